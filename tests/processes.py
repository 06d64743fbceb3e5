import time
from contextlib import suppress

import psutil


def is_alive(process):
    """In a container, nothing may be there to collect an orphan that has ended."""
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


def assert_all_end(processes):
    """The limit only keeps a fault from hanging the suite."""
    deadline = time.monotonic() + 60
    while alive := list(filter(is_alive, processes)):
        assert time.monotonic() < deadline, alive
        time.sleep(0.05)
