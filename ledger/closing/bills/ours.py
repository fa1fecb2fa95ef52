"""Our side of a comparison with a bill: the facts under some rules, or issued versions."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from decimal import Decimal
from functools import cache, cached_property

from events.bills import ALL_SUBJECTS
from events.calendar import Month
from events.errors import LedgerError
from ledger.closing.derivations import KeptDerivations
from ledger.closing.versions import Version
from ledger.markets import part_of
from ledger.reports.statements import Amounts, LineKey, amounts
from ledger.store.log import Log
from ledger.views.view import View
from projections.core.market import Market
from projections.core.missing import MissingDataError
from projections.core.money import add_up
from projections.core.statement import Line, Statement
from projections.core.terms import total

_PARTIAL = "partial"


class Ours:
    """One month, as the facts give it."""

    def __init__(self, view: View, market: Market, month: Month, may_be_partial: bool = False) -> None:
        self.view, self.market, self.month = view, market, month
        self._may_be_partial = may_be_partial
        # Why only a part of the month could be computed.
        self.lack: MissingDataError | None = None

    @cached_property
    def statement(self) -> Statement:
        """A report of supply can be checked before the figures for load are known."""
        try:
            return self.view.statements([self.month])[0]
        except MissingDataError as error:
            if not self._may_be_partial:
                raise
            self.lack = error
        with suppress(MissingDataError):
            return self.view.partial_statements([self.month], None)[0]
        raise self.lack

    @cached_property
    def amounts(self) -> Amounts:
        return amounts([self.statement])

    @cached_property
    def _lines(self) -> dict[LineKey, Line]:
        return {(str(self.month), *line[:3]): line for line in self.statement.lines}

    def amount(self, key: LineKey) -> Decimal | None:
        if key[3] != ALL_SUBJECTS:
            return self.amounts.get(key)
        parts = [amount for own, amount in self.amounts.items() if own[:3] == key[:3]]
        return add_up(parts) if parts else None

    def line(self, key: LineKey) -> Line | None:
        """It may be one of 0.00, or the sum of all a participant's lines of a code."""
        if key[3] != ALL_SUBJECTS:
            return self._line(key)
        lines = [self._line(own) for own in self.amounts if own[:3] == key[:3]]
        if not lines or None in lines or key[2] not in self.market.codes:
            return None
        return self.market.codes[key[2]].post(key[1], key[3], total(own.amount for own in lines if own))

    def holds(self, key: LineKey) -> bool:
        """Whether its subject is its participant's, whose figures may then be shown."""
        return any(own[:2] == key[:2] and own[3] == key[3] for own in self.amounts)

    def _line(self, key: LineKey) -> Line | None:
        return self._lines.get(key)

    def warnings(self, participant: str | None) -> list[str]:
        found = self.view.warnings([self.statement], participant)
        if self.lack is None:
            return [*found, *self._published()]
        whole = self.statement._replace(
            warnings=tuple(w for w in self.statement.warnings if w.id != _PARTIAL)
        )
        return [
            *self.view.warnings([whole], participant),
            f"Only a part of {self.month} can be computed, so a line that the bill lacks may go unnoticed. "
            f"`capledger settle {self.month} --partial` lists the rest.",
        ]

    def _published(self) -> list[str]:
        return [
            f"A published figure differs, which is the usual cause. {figure}"
            for figure in self.view.differences_from_published([self.month])
        ]

    @cached_property
    def obligations(self) -> tuple[str, Mapping[str, Decimal]]:
        """What the market calls a subject's whole obligation, and each one's MW."""
        find = part_of(self.market.name, "bills", "obligations")
        with suppress(MissingDataError):
            if find:
                name, held = find(self.view, self.month)
                return name, held
        return "", {}


class Issued(Ours):
    """One month, as it was issued."""

    def __init__(self, log: Log, version: Version) -> None:
        super().__init__(View(log, version.basis()), version.market, version.issued.month)
        self._version = version
        self._kept: Callable[[], KeptDerivations] = cache(lambda: KeptDerivations(log, version))

    @cached_property
    def amounts(self) -> Amounts:
        return self._version.amounts()

    def _line(self, key: LineKey) -> Line | None:
        if self._version.keeps_derivations:
            return self._kept().lines([key[1:]])[0] if key[1:] in self._kept().amounts() else None
        with suppress(LedgerError):
            # Today's derivation is no ground for another amount.
            if (line := super()._line(key)) and line.amount.value == self.amounts.get(key, 0):
                return line
        return None

    def warnings(self, participant: str | None) -> list[str]:
        return self._published()
