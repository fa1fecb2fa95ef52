"""Which months a file could change: those whose settlement or checks read where it would write."""

from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from events.base import Fact
from events.calendar import Month
from events.markets import DEFAULT_MARKET
from events.record import Event
from ledger.api import PlainLedger
from ledger.api.arguments import Options, hints_from
from ledger.closing.versions import issued_versions
from ledger.intake.bills.reading import bill_reader
from ledger.intake.importing import import_batch
from ledger.intake.readers.batch import Batch
from ledger.intake.readers.files import read_paths
from ledger.store.drafts import Draft
from ledger.store.log import Log
from ledger.views.garbage_collection import collection_paused
from ledger.views.view import View
from projections.core.facts import Facts
from projections.core.missing import MissingDataError


class Span(NamedTuple):
    table: str
    first: str
    last: str

    def meets(self, other: "Span") -> bool:
        return self.table == other.table and self.first <= other.last and other.first <= self.last


class Preview(NamedTuple):
    tables: frozenset[str]
    # Of its new and changed facts.
    writes: frozenset[Span]


def log_of(ledger: PlainLedger) -> Log:
    return ledger._log


@collection_paused()
def preview(log: Log, path: Path) -> Preview:
    batch, writes = Batch(), set[Span]()

    def note(_: int, drafts: list[Draft]) -> list[str]:
        writes.update(Span(draft.kind, draft.first_month, draft.last_month) for draft in drafts)
        return []

    # A bill changes no month, so it is read only to be passed over.
    read_paths(batch, [path], hints_from(), bill_reader(log, lambda: DEFAULT_MARKET))
    report = import_batch(log, batch, None, dry_run=True, review=note)
    return Preview(frozenset(report.by_table), frozenset(writes))


class _Watched:
    def __init__(self, log: Log) -> None:
        self._log, self.reads = log, set[Span]()

    def facts(self, position: int) -> Facts:
        def source(model: type[Fact], first: Month, last: Month) -> list[Event]:
            self.reads.add(Span(model.table, first, last))
            return self._log.bearing_on(model, first, last, position)

        return Facts(source)


def reads_of(ledger: PlainLedger, options: Options, month: Month) -> set[Span]:
    """Found by settling it, so that no rule's look back is listed here. `options` are a first version's."""
    log, basis = log_of(ledger), ledger._basis(options)
    versions = issued_versions(log, basis.market, basis.position, (month, month))
    watched = _Watched(log)
    view = View(watched, versions[-1].carried_to(basis.position) if versions else basis)
    with suppress(MissingDataError):
        view.cautions(view.statements([month])[0])
    return watched.reads
