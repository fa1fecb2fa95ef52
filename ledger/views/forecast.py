"""Months that are not yet wholly known, settled on assumed rows that are laid over the facts."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from events.calendar import Month, Period
from events.codec import key_of
from events.record import DOUBT
from ledger.intake.readers.batch import Batch, Source
from ledger.store.log import Log
from ledger.views.assumptions import Assumed, assumptions_report, warnings_of
from ledger.views.overlay import Overlay, assumed_events
from ledger.views.view import Basis, View
from projections.core.carrying import Carried, Outlook
from projections.core.cautions import Caution, by_month, caution
from projections.core.checks import all_of
from projections.core.citing import ASSUMED
from projections.core.formulas import nodes_below
from projections.core.missing import MissingDataError
from projections.core.report import Report
from projections.core.rules import Rules
from projections.core.run import Run
from projections.core.statement import Statement
from projections.core.terms import Quantity

_ASSUMED_NOTE = "Assumed: carried from"
_ADVICE = "A forecast could carry none of these forward. Import them, or give your own estimates with --with."


class ForecastView(View):
    def __init__(self, log: Log, basis: Basis) -> None:
        self._log, self._position = log, basis.position
        self._outlook = basis.market.outlook() if basis.market.outlook else Outlook()
        super().__init__(log, basis)

    def _start(self, rules: Rules, overlay: Overlay | None) -> None:
        super()._start(rules, overlay)
        self._runs: dict[Period, Run] = {}
        # By table and key.
        self._carried: dict[Period, dict[tuple[str, str], Carried]] = {}
        self._used: dict[tuple[Month, str | None], list[Assumed]] = {}

    def _run_for(self, month: Month) -> Run:
        """Each period has its own assumed rows, so a month comes out the same in every range."""
        period = month.period
        if period not in self._runs:
            carried = self._outlook.carried(self._run, period)
            self._carried[period] = {(row.fact.table, key_of(row.fact)): row for row in carried}
            events = assumed_events(self._log, self._position, self._overlay, _batch_of(carried))
            self._runs[period] = self._run.on(self._run.facts.followed_by(events)) if events else self._run
        return self._runs[period]

    def assumptions(self, months: str, participant: str | None) -> Report:
        statements = self._asked_for(months, participant, partial=False)
        report = assumptions_report(self._assumed(statements, participant))
        return replace(report, warnings=self.warnings(statements, participant))

    def _assumed(self, statements: list[Statement], participant: str | None) -> list[Assumed]:
        """The assumed figures in the derivations of these lines. One of 0.00 rests on its figures too."""
        for statement in statements:
            if (slot := (statement.month, participant)) not in self._used:
                self._used[slot] = list(self._assumed_in(statement, participant))
        return [own for statement in statements for own in self._used[statement.month, participant]]

    def _assumed_in(self, statement: Statement, participant: str | None) -> Iterator[Assumed]:
        carried = self._carried[statement.month.period]
        roots = (line.amount for line in statement.lines if participant in (None, line.participant))
        for node in nodes_below(roots) if carried else ():
            event = None if isinstance(node.origin, str | None) else node.origin.event
            if event and event.hash == ASSUMED and isinstance(node, Quantity):
                yield Assumed(statement.month, node, carried[event.kind, event.key])

    def findings(self, month: Month, statement: Statement | None = None) -> list[Caution]:
        return [found for found in super().findings(month, statement) if found.id != "not-begun"]

    def cautions(self, statement: Statement, participant: str | None = None) -> list[Caution]:
        month, found = statement.month, super().cautions(statement, participant)
        found += (own for own in all_of(self._run, month, self._outlook.warnings) if own.reaches(participant))
        # Load alone can do without the auction, on the published figures of its period.
        if not statement.lines and not self._outlook.has_auction(self._run, month.period):
            found.append(caution("no-auction", _no_auction(month.period)))
        return list(dict.fromkeys(found))

    def _warnings(self, statements: list[Statement], participant: str | None) -> tuple[str, ...]:
        nature = (
            "This is a forecast, and cannot be issued. "
            f"It assumes no {self._outlook.never_assumed} beyond what is recorded or given."
        )
        assumed = warnings_of(self._assumed(statements, participant))
        return caution("forecast", nature), *by_month(assumed), *super()._warnings(statements, participant)

    def _cautions_by_month(
        self, statements: list[Statement], participant: str | None
    ) -> dict[Month, list[Caution]]:
        """A slip in a row is found again in every copy of it, and is said once, for all their months."""
        first: dict[object, Caution] = {}

        def said(found: Caution) -> Caution:
            if not found.rows or found.id == "month-change":
                return found
            row = found.rows[0]
            place = found.id, found.owner, row.table, row.sha256, row.file, row.sheet, row.row
            earlier = first.setdefault(place, found)
            return earlier if _ASSUMED_NOTE in (row.note or "") else found

        found = super()._cautions_by_month(statements, participant)
        return {month: list(dict.fromkeys(map(said, own))) for month, own in found.items()}

    @contextmanager
    def listing_gaps(self, verb: str, months: list[Month] | str) -> Iterator[None]:
        try:
            with super().listing_gaps(verb.replace("settle", "forecast"), months):
                yield
        except MissingDataError as error:
            periods = () if isinstance(months, str) else sorted({month.period for month in months})
            # Only a period that the problems name, since load alone can do without its auction.
            said = " ".join(error.problems)
            unsold = (
                _no_auction(period)
                for period in periods
                if not self._outlook.has_auction(self._run, period)
                and any(when in said for when in (period, *period.first_month.through(period.last_month)))
            )
            raise MissingDataError(error.summary, [*unsold, *error.problems, _ADVICE]) from None


def _no_auction(period: Period) -> str:
    return f"The auction of {period} is not recorded, and no price or obligation is carried into that period."


def _source_of(row: Carried) -> tuple[Source, int]:
    """The row that it is carried from. A reader's doubt about that row goes with it."""
    cited = row.source.citation()
    where = "not recorded" if cited.position is None else f"position {cited.position}"
    doubt = cited.note if cited.note and cited.note.startswith(DOUBT) else ""
    note = " ".join(filter(None, (doubt, f"{_ASSUMED_NOTE} {row.since} ({where}).", row.note)))
    return Source(cited.file or cited.table, cited.sha256, cited.sheet, note), cited.row or 0


def _batch_of(carried: list[Carried]) -> Batch:
    batch = Batch(failure="The assumed figures cannot be used.")
    for row in carried:
        batch.add(row.fact, *_source_of(row))
    return batch
