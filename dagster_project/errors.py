"""Faults that a user can mend. The command line prints these without a traceback."""


class FairshareError(Exception):
    """The work could not be done. The message gives the cause and the remedy."""

    exit_status = 1
    told = False
    """Whether its alert has been dealt with, so that no caller sends another."""


class UsageError(FairshareError):
    """A wrong call, setting or network file."""

    exit_status = 2


class UnreadableFileError(FairshareError):
    """A file of which no line can be trusted."""
