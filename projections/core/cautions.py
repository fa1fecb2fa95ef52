"""A statement's warnings. Each has an id by which it is accepted, and knows whose lines it can change."""

from collections.abc import Collection, Iterable, Mapping

from events.calendar import Month, describe_months
from projections.core.terms import Citation


class Caution(str):
    """Its text, which ends in its id, so that it passes wherever a warning is only words."""

    id: str
    # The participants whose lines it can change. None is everyone.
    reach: frozenset[str] | None = None
    # For a finding: the rows that it doubts, the first being the one that it names, and whose they are.
    rows: tuple[Citation, ...] = ()
    owner: str | None = None

    def reaches(self, participant: str | None) -> bool:
        return participant is None or self.reach is None or participant in self.reach


def caution(id: str, text: str, reach: Collection[str] | None = None) -> Caution:
    """Users' scripts name the id, so it never changes."""
    made = Caution(f"{text} [{id}]")
    made.id, made.reach = id, None if reach is None else frozenset(reach)
    return made


def cautions(id: str, texts: Iterable[str]) -> list[Caution]:
    return [caution(id, text) for text in texts]


def reaching(participants: Collection[str], warnings: Iterable[Caution]) -> list[Caution]:
    """Those that name nobody of their own reach these participants alone."""
    limited = list(warnings)
    for warning in limited:
        if warning.reach is None:
            warning.reach = frozenset(participants)
    return limited


def by_month(warnings: Mapping[Month, Iterable[str]]) -> tuple[str, ...]:
    """Each warning once, after the months that have it."""
    months: dict[str, list[Month]] = {}
    for month, own in warnings.items():
        for warning in own:
            months.setdefault(warning, []).append(month)
    return tuple(f"{describe_months(when)}: {warning}" for warning, when in months.items())
