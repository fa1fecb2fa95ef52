"""Every month as it stands: its latest version, or else what the facts give now."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from events.calendar import Month
from ledger.reports.statements import Amounts, LineKey
from ledger.web.pages.base import Base, Summary


class Issued(NamedTuple):
    version: int
    portfolio: bool
    lines: Amounts


class Standing(NamedTuple):
    month: Month
    issued: Issued | None
    # None while it is being computed, or where nobody asked for it.
    now: Summary | None

    @property
    def version(self) -> int | None:
        return self.issued.version if self.issued else None

    @property
    def lines(self) -> Amounts | None:
        return self.issued.lines if self.issued else self.now.lines if self.now else None

    @property
    def state(self) -> str | None:
        return self.now.state if self.now else None

    def among(self, is_wanted: Callable[[LineKey], bool]) -> Amounts | None:
        return None if self.lines is None else {key: own for key, own in self.lines.items() if is_wanted(key)}


class Standings(Base):
    def _issued(self, as_of: str | None) -> Mapping[str, Issued]:
        latest = {version.issued.month: version for version, _ in self._ledger.versions(as_of)}
        return {
            month: Issued(
                own.issued.version,
                own.issued.portfolio,
                {key: amount for key, amount in own.amounts().items() if self._only in (None, key[1])},
            )
            for month, own in latest.items()
        }

    def _standings(self, with_states: bool = True) -> list[Standing]:
        """The latest first. Without states, an issued month is not settled again."""
        as_of = str(self._moment.position) if self._moment else None
        issued, found = self._once(self._issued, as_of), []
        for month in map(Month, reversed(self._once(self.outline).months)):
            is_wanted = with_states or month not in issued
            now = self._aside(self.summary, month=month, as_of=as_of) if is_wanted else None
            found.append(Standing(month, issued.get(month), now))
        return found
