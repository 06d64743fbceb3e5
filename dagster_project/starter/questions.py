"""What `init` cannot choose, and the options that settle it."""

from collections.abc import Sequence
from typing import NamedTuple

from dagster_project.errors import UsageError


class Answer(NamedTuple):
    """One way to settle a question: an option of `init` with its value."""

    label: str
    option: str
    value: str

    def __str__(self) -> str:
        """As it is typed. Double quotes suit every shell."""
        return f"{self.option} {self.value}" if self.value.isalnum() else f'{self.option} "{self.value}"'


class UndecidedError(UsageError):
    """A doubt that one more option settles. On a terminal, the user is asked instead."""

    def __init__(self, doubt: str, answers: Sequence[Answer] = (), option: str = "") -> None:
        """Without `answers`, the user gives the `option` a value of their own."""
        self.doubt, self.answers, self.option = doubt, answers, option
        either = " or ".join(map(str, answers[:6])) or option
        super().__init__(f"{doubt}\nNothing was written. To settle it, run this again with {either}.")
