"""Rows that are laid over the recorded facts for one result, and never written."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from pathlib import Path

from events.errors import first_few
from events.record import Event
from ledger.intake.importing import compare_batch
from ledger.intake.readers.batch import Batch, ReadDay, Source
from ledger.intake.readers.cells import printable
from ledger.intake.readers.options import Hints
from ledger.store.drafts import as_if_appended
from ledger.store.log import Log
from ledger.views.garbage_collection import collection_paused
from projections.core.cautions import Caution, caution, cautions
from projections.core.citing import ASSUMED, NEVER_RECORDED
from projections.core.formulas import nodes_below
from projections.core.terms import Node

# Its name and hash, since two folders may each have a file of one name.
File = tuple[str | None, str | None]


@dataclass(frozen=True)
class Overlay:
    # What an import would append. Their positions only put them in order, after the recorded events.
    events: tuple[Event, ...]
    # Those too whose rows are all recorded already.
    files: frozenset[File]
    warnings: tuple[Caution, ...]

    def uncited(self, roots: Iterable[Node]) -> frozenset[File]:
        """The files that have rows here, but none in these derivations."""
        leaves = (node.origin for node in nodes_below(roots) if not isinstance(node.origin, str | None))
        cited = {_file_of(leaf.event) for leaf in leaves if leaf.event.hash in (NEVER_RECORDED, ASSUMED)}
        return frozenset(map(_file_of, self.events)) - cited

    def without(self, files: Collection[File]) -> "Overlay":
        return replace(self, events=tuple(event for event in self.events if _file_of(event) not in files))


@collection_paused()
def read_to_lay(paths: list[Path], hints: Hints) -> Batch:
    from ledger.intake.readers.files import read_paths

    batch = Batch(failure="The files of --with cannot be used.")
    read_paths(batch, paths, hints)
    # A file within an archive is named after the archive. A folder's empty templates are no surprise.
    if read := {source.file.partition("/")[0] for source in _sources(batch)}:
        names = (printable(path.name) for path in paths if not path.is_dir())
        batch.remarks += [f"{name} adds no row, so it changes no fact." for name in names if name not in read]
    return batch


@collection_paused()
def overlay_of(log: Log, position: int, batch: Batch) -> Overlay:
    """It is compared with the log at that position, and so holds for a basis at that position alone."""
    drafts, remarks = compare_batch(log, position, batch)
    events = as_if_appended(drafts, position, NEVER_RECORDED)
    files = frozenset((source.file, source.sha256) for source in _sources(batch))
    warnings = [_rests_on(events)] if events else []
    if same := files.difference(map(_file_of, events)):
        text = f"These files change no fact, since all their rows are recorded already: {_named(same)}."
        warnings.append(caution("what-if-idle", text))
    elif not files:
        warnings.append(caution("what-if-idle", "The files of --with hold no rows, so they change no fact."))
    return Overlay(events, files, (*warnings, *cautions("what-if-remark", remarks)))


def assumed_events(log: Log, position: int, overlay: Overlay | None, batch: Batch) -> tuple[Event, ...]:
    """A forecast's own rows, to follow the overlay's. Nobody wrote them, so they draw no remarks."""
    drafts, _ = compare_batch(log, position, batch)
    return as_if_appended(drafts, position + len(overlay.events if overlay else ()), ASSUMED)


def unread(files: Collection[File]) -> Caution:
    text = f"Nothing here depends on the rows of {_named(files)}. Check their dates and names."
    return caution("what-if-idle", text)


def is_remark(warning: Caution) -> bool:
    return warning.id == "what-if-remark"


def is_echo(warning: Caution, findings: Iterable[str]) -> bool:
    """A reader's doubt is said once, as the finding that it becomes."""
    doubt = warning.partition(": ")[2].rpartition(" [")[0]
    return is_remark(warning) and bool(doubt) and any(f": {doubt} " in found for found in findings)


def _file_of(event: Event) -> File:
    return event.source_file, event.source_sha256


def _named(files: Iterable[File]) -> str:
    return ", ".join(first_few(sorted(str(name) for name, _ in files)))


def _sources(batch: Batch) -> set[Source]:
    found = {read.source for read in batch.facts.values()}
    for day in batch.days.values():
        found.update([day.source] if isinstance(day, ReadDay) else (source for _, source, _ in day.values()))
    return found


def _rests_on(events: Iterable[Event]) -> Caution:
    """The counts show a row that was meant to replace another, but has a key of its own."""
    counts: dict[File, Counter[str]] = defaultdict(Counter)
    for event in events:
        rows = (event.source_rows or "").count(",") + 1
        counts[_file_of(event)]["new" if event.action == "new" else "changed"] += rows
    listed = [
        f"{name} ({', '.join(f'{count:,} {what}' for what, count in sorted(own.items()))})"
        for (name, _), own in counts.items()
    ]
    text = f"This counts facts that are not recorded, so it cannot be issued: {', '.join(first_few(listed))}."
    return caution("what-if", text)
