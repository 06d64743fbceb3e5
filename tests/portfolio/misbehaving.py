"""Stands in for a bank's run. A worker imports it, so it imports little."""

import os
import time

from dagster_project.orchestration.portfolio_run import BankOutcome


def misbehave(errand):
    if errand.crash:
        (errand.root / errand.bank / "told").write_text(errand.crash, encoding="utf-8")
    elif errand.bank == "dies":
        os._exit(9)
    elif errand.bank == "hangs":
        time.sleep(600)
    return BankOutcome(ran=True, troubles=(str(os.getpid()),))
