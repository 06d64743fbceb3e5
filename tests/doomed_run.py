"""Runs the job in a process that dies, with no clean-up, at a given moment."""

import multiprocessing
import os
from pathlib import Path

from dagster_project.cli import main
from dagster_project.warehouse.database import Database

KILLED = 137


def die_after(owner, name, is_the_moment):
    original = getattr(owner, name)

    def doomed(*arguments, **options):
        result = original(*arguments, **options)
        if is_the_moment(*arguments, **options):
            os._exit(KILLED)
        return result

    setattr(owner, name, doomed)


def run_until(root, moment):
    # A moment is a table or step just written to, a file just put in place, or how a line of SQL starts.
    die_after(Database, "insert", lambda _, table, _rows, step=None, **__: moment in (table, f"done {step}"))
    die_after(Database, "execute", lambda _, sql, **__: f"\n{moment}" in f"\n{sql}")
    die_after(Path, "replace", lambda _, target: target.name == moment)
    main(["run", "--dir", root])


def exit_status(root, moment):
    if "forkserver" in multiprocessing.get_all_start_methods():  # so that the libraries are imported once
        context = multiprocessing.get_context("forkserver")
        context.set_forkserver_preload(["dagster_project.definitions", "great_expectations"])
    else:
        context = multiprocessing.get_context("spawn")
    process = context.Process(target=run_until, args=(str(root), moment))
    process.start()
    process.join()
    return process.exitcode
