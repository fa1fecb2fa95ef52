"""A statement's warnings. Each has an id by which it is accepted, and knows whose lines it can change."""

from collections.abc import Collection, Iterable, Mapping
from copy import copy
from typing import Self

from events.calendar import Month, describe_months
from projections.core.terms import Citation


class Caution(str):
    """Its text, which ends in its id, so that it passes wherever a warning is only words."""

    id: str
    # The participants whose lines it can change. None is everyone.
    reach: frozenset[str] | None = None
    # The positions of events. Given some, `reach.decided` finds those participants from the lines.
    doubts: frozenset[int] = frozenset()
    # Whose figure is in doubt, where it is one participant's.
    owner: str | None = None
    # For a finding: the rows that it doubts, the first being the one that it names.
    rows: tuple[Citation, ...] = ()

    def reaches(self, participant: str | None) -> bool:
        """None asks about anyone."""
        return self.reach is None or (bool(self.reach) if participant is None else participant in self.reach)

    @property
    def private_to(self) -> str | None:
        """None if it gives away no participant's figure. Otherwise its owner, or a blank."""
        return (self.owner or "") if self.rows or self.owner else None

    def reaching(self, participants: Collection[str]) -> Self:
        limited = copy(self)
        limited.reach, limited.doubts = frozenset(participants), frozenset()
        return limited


def caution(
    id: str,
    text: str,
    reach: Collection[str] | None = None,
    *,
    doubts: Iterable[int] = (),
    owner: str | None = None,
    rows: Iterable[Citation] = (),
) -> Caution:
    """Users' scripts name the id, so it never changes."""
    made = Caution(f"{text} [{id}]")
    made.id, made.reach = id, None if reach is None else frozenset(reach)
    made.doubts, made.owner, made.rows = frozenset(doubts), owner, tuple(rows)
    return made


def cautions(id: str, texts: Iterable[str], reach: Collection[str] | None = None) -> list[Caution]:
    return [caution(id, text, reach) for text in texts]


def reaching(participants: Collection[str], warnings: Iterable[Caution]) -> list[Caution]:
    """Those that say nothing of their own reach are for these participants alone."""
    return [own if own.doubts or own.reach is not None else own.reaching(participants) for own in warnings]


def as_sent_to(participant: str, warnings: Mapping[str, str | None]) -> list[str]:
    """Given each one's `private_to`. One on a row that is not the participant's gives only its id."""
    return list(
        dict.fromkeys(
            text
            if owner in (None, participant)
            else f"A figure behind these lines is in doubt. [{text.rpartition('[')[2]}"
            for text, owner in warnings.items()
        )
    )


def by_month(warnings: Mapping[Month, Iterable[str]]) -> tuple[str, ...]:
    """Each warning once, after the months that have it."""
    months: dict[str, list[Month]] = {}
    for month, own in warnings.items():
        for warning in own:
            months.setdefault(warning, []).append(month)
    return tuple(f"{describe_months(when)}: {warning}" for warning, when in months.items())
