"""Writes folder.zip with the code that released format 2: `python -m tests.warehouse.format_2.make`.

The bank is the simulated one of format 1. Here Dale's fall raised an alert too, and both were mailed.
"""

from pathlib import Path

from tests.warehouse.format_1.make import make

COMMIT = "c9aeef9"

if __name__ == "__main__":
    make(COMMIT, Path(__file__).with_name("folder.zip"))
