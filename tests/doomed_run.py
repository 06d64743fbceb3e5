"""`python -m tests.doomed_run DIR MOMENT` runs the job and dies, with no clean-up, at that moment."""

import os
import sys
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


if __name__ == "__main__":
    root, moment = sys.argv[1:]
    # A moment is a table or step just written to, a file just put in place, or the start of a statement.
    die_after(
        Database, "insert", lambda _, table, _rows, step=None, **__: moment in (table, f"{table} {step}")
    )
    die_after(Database, "execute", lambda _, sql, **__: sql.startswith(moment))
    die_after(Path, "replace", lambda _, target: target.name == moment)
    main(["run", "--dir", root])
