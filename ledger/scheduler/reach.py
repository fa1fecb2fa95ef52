"""Which months a file could change: those whose settlement or checks read where it would write."""

from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from events.calendar import Month
from events.markets import DEFAULT_MARKET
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
from ledger.views.reads import Span, Watcher
from ledger.views.view import View
from projections.core.missing import MissingDataError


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


def reads_of(ledger: PlainLedger, options: Options, month: Month) -> set[Span]:
    """Found by settling it. `options` are a first version's."""
    log, basis = log_of(ledger), ledger._basis(options)
    versions = issued_versions(log, basis.market, basis.position, (month, month))
    watcher = Watcher(log)
    view = View(watcher, versions[-1].carried_to(basis.position) if versions else basis)
    with suppress(MissingDataError):
        view.cautions(view.statements([month])[0])
    return watcher.reads
