"""An event's kept file, and the rows of it that the event cites."""

import json
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from events.bills import Bill
from events.codec import cell
from events.errors import InputError
from events.record import Event
from ledger.intake.bills.sections import document_of
from ledger.intake.importing import ATTACHED, Counts, ImportReport, import_batch
from ledger.intake.readers.batch import Batch, ReadDay, Source
from ledger.intake.readers.blocks import blocks_of
from ledger.intake.readers.files import sheets_as_written
from ledger.intake.readers.formats import format_of
from ledger.intake.readers.headers import tables_fitting
from ledger.intake.readers.options import Hints
from ledger.intake.readers.python import kept_frame
from ledger.intake.readers.sheets import Cells, Sheet, cell_at
from ledger.store.attachments import unpacked
from ledger.store.log import Log
from projections.core.report import Report, Row


def attach(log: Log, batch: Batch, older: set[str], take: Callable[[Batch], ImportReport]) -> ImportReport:
    """Keeps the files that older events cite. Their rows must not undo what was corrected or retracted
    since. Any other file's rows go to `take`."""
    counts, notes = ImportReport(), []
    is_mixed = len(older) < batch.files.count()
    try:
        found = import_batch(log, _part(batch, lambda own: own.sha256 in older), None, dry_run=True)
    except InputError as error:
        notes += [f"Their rows were not compared with the ledger's: {own}" for own in error.problems[:1]]
    else:
        by_table = {table: Counts(unchanged=own.unchanged) for table, own in found.by_table.items()}
        counts = ImportReport(unchanged=found.unchanged, by_table=by_table)
        if differing := found.new + found.changed:
            notes.append(
                f"Rows of theirs that differ from the facts now, and were not imported: {differing:,}. "
                "To import those too, run this again with a --reason."
            )
    if not is_mixed:
        log.append(lambda position: [], None, batch.files)
        return replace(counts, notes=(f"{ATTACHED}: {len(batch.files.for_older_events):,}", *notes))
    rest = take(_part(batch, lambda own: own.sha256 not in older))
    by_table = counts.by_table | {
        table: replace(own, unchanged=own.unchanged + counts.by_table.get(table, Counts()).unchanged)
        for table, own in rest.by_table.items()
    }
    return replace(
        rest,
        unchanged=rest.unchanged + counts.unchanged,
        by_table=dict(sorted(by_table.items())),
        notes=(*rest.notes, *notes),
    )


def _part(batch: Batch, is_wanted: Callable[[Source], bool]) -> Batch:
    """Some sources' rows, with all the batch's files, remarks and problems."""
    part = replace(
        batch, facts={key: own for key, own in batch.facts.items() if is_wanted(own.source)}, days={}
    )
    for key, day in batch.days.items():
        if isinstance(day, ReadDay):
            if is_wanted(day.source):
                part.days[key] = day
        elif steps := {n: step for n, step in day.items() if is_wanted(step[1])}:
            part.days[key] = steps
    return part


def cited_file(log: Log, position: int) -> tuple[Event, bytes]:
    head = log.head()
    if not 0 < position <= head:
        raise InputError(f"There is no position {position}: the log ends at {head}.")
    log.check_gapless()
    event = log.events_at([position])[position]
    log.check([event])
    if event.source_file is None or event.source_sha256 is None:
        origin = f" It came from {event.source_file}." if event.source_file else ""
        raise InputError(f"The event at position {position} was not read from a file.{origin}")
    if (content := unpacked(log.database, event.source_sha256)) is None:
        raise InputError(
            f"The ledger does not keep {event.source_file}, whose SHA-256 is {event.source_sha256}. "
            "Import that same file again to attach it."
        )
    return event, content


class Excerpt(NamedTuple):
    rows: Report
    marked: list[int]
    # The numbers of the rows on either side of it, if the file has more.
    before: int | None
    after: int | None


def cited_rows(event: Event, content: bytes, encoding: str | None) -> Report:
    sheet, places = _cited_places(event, content, encoding)
    return _under_header(event, sheet, places[0], places)


def rows_around(event: Event, content: bytes, number: int | None, most: int) -> Excerpt:
    """The part of the sheet that holds the row of that number, or else the event's first."""
    sheet, places = _cited_places(event, content, None)
    if number is not None and number not in sheet.numbers:
        raise InputError(f"{sheet.source.place()} has nothing in row {number}.")
    marked = places if number is None else [sheet.numbers.index(number)]
    first = marked[0] - marked[0] % most
    end = min(first + most, len(sheet.numbers))
    return Excerpt(
        _under_header(event, sheet, places[0], range(first, end)),
        [sheet.numbers[place] for place in marked],
        sheet.numbers[first - 1] if first else None,
        sheet.numbers[end] if end < len(sheet.numbers) else None,
    )


def _cited_places(event: Event, content: bytes, encoding: str | None) -> tuple[Sheet, list[int]]:
    source = Source(event.source_file or "", event.source_sha256, event.source_sheet)
    batch = Batch(failure=f"The rows of {source.place()} cannot be shown. --output gives the file.")
    frame = kept_frame(source, content)
    sheets = [frame] if frame else sheets_as_written(batch, source, content, Hints(encoding=encoding))
    sheet = next((own for own in sheets if own.source == source), None)
    numbers = sorted(set(json.loads(event.source_rows or "[]")))
    places = {number: at for at, number in enumerate(sheet.numbers)} if sheet else {}
    if sheet is None or not numbers or not places.keys() >= set(numbers):
        batch.raise_problems()
        raise InputError(batch.failure)
    return sheet, [places[number] for number in numbers]


def _under_header(event: Event, sheet: Sheet, cited: int, places: Sequence[int]) -> Report:
    header = _header_above(sheet, cited, is_bill=event.kind == Bill.table)
    places = [place for place in places if place == cited or list(sheet.rows[place]) != list(header)]
    rows, numbers = [sheet.rows[place] for place in places], [sheet.numbers[place] for place in places]
    filled = [
        n
        for n in range(max(map(len, (header, *rows))))
        if any(cell_at(own, n) != "" for own in (header, *rows))
    ]
    listed: list[Row] = [
        (number, *(cell(cell_at(cells, n)) for n in filled))
        for number, cells in zip(numbers, rows, strict=True)
    ]
    return Report(
        tuple(_distinct(["row", *(cell_at(header, n) or f"column {n + 1}" for n in filled)])), listed
    )


def _header_above(sheet: Sheet, place: int, is_bill: bool) -> Cells:
    number = sheet.numbers[place]
    for section in document_of([sheet]).sections if is_bill else ():
        if any(number == own for own, _ in section.rows):
            return sheet.rows[sheet.numbers.index(section.header_row)]
    block = next(own for own in blocks_of(sheet) if number in own.numbers)
    if block.header_row < number and (
        sheet.header_at is not None or format_of(sheet) or tables_fitting(block, Hints())
    ):
        return block.headings
    # In a publisher's own layout, it is the nearest row of words alone.
    for cells in map(sheet.rows.__getitem__, reversed(range(place))):
        filled = [str(own) for own in cells if own != ""]
        if len(filled) > 1 and not any(re.fullmatch(r"[-+$(]*[\d.,E-]*\d[)%]?", text) for text in filled):
            return cells
    return block.headings


def _distinct(headings: list[object]) -> Iterator[str]:
    seen: set[str] = set()
    for number, heading in enumerate(headings):
        text = " ".join(str(heading).split())
        yield f"{text} ({number})" if text in seen else text
        seen.add(text)
