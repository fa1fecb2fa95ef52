"""The errors that a user can mend."""

from collections.abc import Iterable


class LedgerError(Exception):
    """Something stands in the way, and nothing was written. `problems` lists what."""

    def __init__(self, summary: str, problems: Iterable[str] = ()) -> None:
        self.summary = summary
        self.problems = tuple(problems)
        super().__init__(summary, self.problems)

    def __str__(self) -> str:
        return "\n".join([self.summary, *(f"  - {problem}" for problem in self.problems)])


class InputError(LedgerError):
    """A file, a rule or an argument is not what was expected."""
