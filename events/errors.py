"""The errors that a user can mend."""

from collections.abc import Collection, Iterable, Sequence
from difflib import get_close_matches

_MOST_LISTED = 25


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


def expected_among(wanted: str, known: Collection[str]) -> str:
    """What to tell a user who named something that is not known."""
    if not known:
        return "There are none."
    if len(known) <= 12:
        return f"Expected one of {', '.join(sorted(known))}."
    close = get_close_matches(wanted, sorted(known), n=5, cutoff=0)
    return f"Of {len(known):,}, the closest are {', '.join(close)}."


def first_few(lines: Sequence[str], whose: str = "") -> list[str]:
    """As many as a message should list, and a count of the rest."""
    if len(lines) <= _MOST_LISTED:
        return list(lines)
    return [*lines[:_MOST_LISTED], f"{whose}and {len(lines) - _MOST_LISTED:,} more"]
