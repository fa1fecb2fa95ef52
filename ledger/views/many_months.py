"""Settling or replaying many months on several cores, with the result that a view gives on one."""

from collections.abc import Callable, Sequence
from decimal import Decimal
from functools import partial
from typing import NamedTuple

from events.calendar import Month
from events.errors import LedgerError
from ledger.reports.statements import Amounts, LineKey, amounts, lines_report
from ledger.store.log import Log
from ledger.views.cores import cores_for, shared_out
from ledger.views.date_ranges import months_in
from ledger.views.garbage_collection import collection_paused
from ledger.views.view import Basis, Settled, View, as_one, check_participant
from projections.core.missing import Gap, GapError, MissingDataError
from projections.core.report import Report
from projections.core.rules import Setting


class _Outcome(NamedTuple):
    """Of one month in one view."""

    gaps: tuple[Gap, ...] = ()
    keys: Sequence[LineKey] = ()
    # As text, which passes between processes several times as fast.
    amounts: Sequence[str] = ()
    participants: frozenset[str] = frozenset()
    warnings: Sequence[str] = ()
    zones: dict[LineKey, str] | None = None
    # The revisions that its process had not read by then.
    unread: Sequence[Setting] = ()


class _Job(NamedTuple):
    basis: Basis
    participant: str | None = None
    is_replay: bool = False
    zoned: bool = False

    def sides(self, view: View) -> list[View]:
        return [view.baseline, view] if self.is_replay else [view]

    def work_on(self, log: Log) -> Callable[[Month], list[_Outcome]]:
        return partial(self.outcomes, View(log, self.basis))

    def outcomes(self, view: View, month: Month) -> list[_Outcome]:
        return [self._outcome(side, month) for side in self.sides(view)]

    def _outcome(self, view: View, month: Month) -> _Outcome:
        try:
            statement = view.statement(month)
        except GapError as error:
            return _Outcome(error.gaps)
        lines = amounts([statement])
        return _Outcome(
            keys=list(lines),
            amounts=list(map(str, lines.values())),
            participants=frozenset(line.participant for line in statement.lines),
            warnings=list(map(str, view.cautions(statement, self.participant))),
            unread=view.unread_revisions(),
            zones=view.zones([statement]) if self.zoned else None,
        )


def settle(log: Log, view: View, basis: Basis, months: str, participant: str | None) -> Report:
    if (sides := _on_cores(log, view, _Job(basis, participant), months_in(months))) is None:
        return view.settle(months, participant)
    (settled,) = sides
    check_participant(settled.participants, participant, months)
    return lines_report(settled.amounts, participant, settled.warnings)


def replay(log: Log, view: View, basis: Basis, months: list[Month], zoned: bool) -> Sequence[Settled]:
    sides = _on_cores(log, view, _Job(basis, is_replay=True, zoned=zoned), months)
    return sides or view.replay(months, False, zoned)


@collection_paused()
def _on_cores(log: Log, view: View, job: _Job, months: list[Month]) -> list[Settled] | None:
    """None leaves it to the view. Only that can tell whether any month cites a laid file, or which of
    several errors comes first."""
    if job.basis.overlay:
        return None
    cores = cores_for(log, len(months), lambda: len(months) * _rows_in(log, months[len(months) // 2]))
    if cores == 1:
        return None
    try:
        found = shared_out(log, cores, partial(job.outcomes, view), months, job.work_on)
    except LedgerError:
        return None
    sides, errors = [], []
    for side, outcomes in zip(job.sides(view), zip(*found, strict=True), strict=True):
        try:
            with side.listing_gaps("replay" if job.is_replay else "settle", months):
                sides.append(_joined(side, months, outcomes))
        except MissingDataError as error:
            errors.append(error)
    if errors:
        raise as_one(errors) if job.is_replay else errors[0]
    return sides


def _rows_in(log: Log, month: Month) -> int:
    sql = "SELECT count(*) FROM events WHERE last_month >= :month AND first_month <= :month"
    return int(log.database.query(sql, month=str(month))[0][0])


def _joined(view: View, months: list[Month], outcomes: Sequence[_Outcome]) -> Settled:
    if gaps := {gap for own in outcomes for gap in own.gaps}:
        raise GapError(gaps)
    lines: Amounts = {}
    zones: dict[LineKey, str] = {}
    for own in outcomes:
        lines.update(zip(own.keys, map(Decimal, own.amounts), strict=True))
        zones.update(own.zones or {})
    unread = [setting for setting in outcomes[0].unread if all(setting in own.unread for own in outcomes)]
    warnings = {month: own.warnings for month, own in zip(months, outcomes, strict=True)}
    participants = {name for own in outcomes for name in own.participants}
    return Settled(lines, participants, view.joined_warnings(warnings, unread), zones)
