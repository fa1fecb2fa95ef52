"""Hourly prices and system load in ISO New England's reports and Web Services."""

import re
from dataclasses import replace
from typing import Any

from events.base import Fact
from events.isone import Lmp, Load
from events.isone.locations import SYSTEM, find_location
from ledger.intake.readers.batch import Batch, Source
from ledger.intake.readers.cells import normal_name, parse_text, squeezed
from ledger.intake.readers.headers import table_in_name
from ledger.intake.readers.options import Hints, UnreadableError
from ledger.intake.readers.sheets import Cells, Sheet, is_blank
from ledger.intake.readers.tables import read_table
from ledger.intake.readers.text import records_sheet
from ledger.markets.isone.formats.replies import records_of
from ledger.markets.isone.formats.settlement_reports import settlement_report

Records = list[tuple[int, Cells]]

ONLY_HOURLY = "settlement needs hourly real-time prices"
PRELIMINARY = "{} holds preliminary prices. Import the final ones later, with a --reason if they differ."
_NO_DATA = "no data exists for this period"
_SYSTEM_LOAD = (
    "{} gives the system's metered load. The tariff's scaling factor uses its Real-Time Load Obligation, "
    "which the SMD workbook holds."
)


def read_prices(batch: Batch, sheet: Sheet, columns: dict[str, int], records: Records) -> None:
    used = [
        record
        for record in records
        if find_location(parse_text(record[1][columns["location"]])) not in (None, SYSTEM)
    ]
    if skipped := len(records) - len(used):
        batch.notes["Prices at locations that settlement never uses, skipped"] += skipped
    read_table(batch, sheet.select(columns, used), Lmp, Hints(decimal="point", dates="month-first"))


def read_system_load(batch: Batch, sheet: Sheet, columns: dict[str, int], records: Records) -> None:
    batch.remarks.append(_SYSTEM_LOAD.format(sheet.source.place()))
    read_table(
        batch,
        sheet.select(columns, records),
        Load,
        Hints(location=SYSTEM, decimal="point", dates="month-first"),
    )


def places_of(sheet: Sheet, **wanted: str) -> dict[str, int]:
    names = [squeezed(heading) for heading in sheet.headings]
    if absent := [heading for heading in wanted.values() if squeezed(heading) not in names]:
        raise UnreadableError(f"expected the columns {', '.join(absent)}")
    return {ours: names.index(squeezed(heading)) for ours, heading in wanted.items()}


def is_report(sheet: Sheet) -> bool:
    """The ISO's envelope: rows start with C (comment), H (heading), D (data) or T (their count)."""
    marks = [cells[0] for cells in sheet.rows[:60] if not is_blank(cells)]
    return marks[:1] == ["C"] and len(set(marks) - {"C", "H", "D", "T"}) <= 1


def read_report(batch: Batch, sheet: Sheet, *_: object) -> None:
    rows = [
        (number, cells)
        for number, cells in zip(sheet.numbers, sheet.rows, strict=True)
        if not is_blank(cells)
    ]
    title = " ".join(map(str, rows[0][1][1:])).strip()
    if settlement_report(sheet):
        raise UnreadableError(
            f"it is a bill ({title!r}), and holds no facts: `capledger reconcile` compares one"
        )
    words = normal_name(title)
    comments = " ".join(normal_name(str(cells[1])) for _, cells in rows if cells[0] == "C" and cells[1:])
    if re.search(r"day_ahead|(five|5)_min", comments):
        raise UnreadableError(f"it is a day-ahead or five-minute report ({title!r}); {ONLY_HOURLY} and loads")
    is_prices = "lmp" in words or "locational_marginal" in words
    if "real_time" not in words or not (is_prices or "system_load" in words):
        raise UnreadableError(
            f"expected the ISO's real-time hourly LMP or system load report; found {title!r}"
        )
    empty = [number for number, cells in rows if any(_NO_DATA in str(cell).lower() for cell in cells[:2])]
    if empty and not any(cells[0] == "D" and number not in empty for number, cells in rows):
        batch.remarks.append(f"{sheet.source.place()} says that no data exists for its period.")
        return
    _check_whole(rows)
    header = next(((number, cells) for number, cells in rows if cells[0] == "H"), None)
    if header is None:
        raise UnreadableError("expected a row of headings that starts with H")
    data = [header, *((number, cells) for number, cells in rows if cells[0] == "D")]
    table = replace(
        sheet, rows=[cells for _, cells in data], numbers=[number for number, _ in data], header_at=0
    )
    hour = {"date": "Date", "hour_ending": "Hour Ending"}
    if is_prices:
        # The preliminary report has shorter headings.
        is_short = "lmp" in table.columns and "location_id" not in table.columns
        location, price = ("Location", "LMP") if is_short else ("Location ID", "Locational Marginal Price")
        if is_short or "prelim" in f"{comments} {sheet.source.file.lower()}":
            batch.remarks.append(PRELIMINARY.format(sheet.source.place()))
        columns = places_of(table, **hour, location=location, price=price)
        read_prices(batch, table, columns, list(table.records(batch)))
    else:
        read_system_load(batch, table, places_of(table, **hour, mw="Total Load"), list(table.records(batch)))


def _check_whole(rows: Records) -> None:
    """Reports that were joined into one file each have their own count."""
    count = 0
    for number, cells in rows:
        count += cells[0] == "D"
        if cells[0] == "T":
            stated = re.match(r"[0-9]{1,12}", str(cells[1]) if cells[1:] else "")
            if not stated or int(stated[0]) != count:
                raise UnreadableError(
                    f"the report was cut off: row {number} does not count its {count:,} rows of data"
                )
            count = 0
    if rows[-1][1][0] != "T":
        raise UnreadableError(
            "the report was cut off: it lacks the last row, which starts with T. Download it again"
        )
    if strays := [number for number, cells in rows if cells[0] not in ("C", "H", "D", "T")]:
        raise UnreadableError(f"expected row {strays[0]} to start with C, H, D or T")


def is_web_service(document: Any) -> bool:
    return (
        isinstance(document, dict)
        and len(document) == 1
        and bool(re.search(r"(Lmp|Load)s?$", next(iter(document))))
    )


def read_web_service(batch: Batch, source: Source, document: dict[str, Any], hints: Hints) -> None:
    (name,) = document
    kind = name.removesuffix("s")
    if kind not in ("HourlyLmp", "HourlySystemLoad"):
        raise UnreadableError(f"it holds {name}; {ONLY_HOURLY} (HourlyLmps) and loads (HourlySystemLoads)")
    if kind == "HourlyLmp":
        check_real_time(source.file, Lmp, hints, "a Web Services reply")
    if not (records := records_of(batch, source, document)):
        return
    sheet = records_sheet(source, [(row, _with_location_id(record)) for row, record in records])
    rows = list(sheet.records(batch))
    if kind == "HourlyLmp":
        read_prices(
            batch,
            sheet,
            places_of(sheet, hour_start="BeginDate", location="Location", price="LmpTotal"),
            rows,
        )
    else:
        read_system_load(batch, sheet, places_of(sheet, hour_start="BeginDate", mw="Load"), rows)


def _with_location_id(record: Any) -> Any:
    if isinstance(record, dict) and isinstance(place := record.get("Location"), dict):
        return record | {"Location": place.get("@LocId") or place.get("$")}
    return record


def check_real_time(file: str, model: type[Fact], hints: Hints, what: str) -> None:
    """Day-ahead and real-time replies look alike, so the file's name or the user must say."""
    name = normal_name(file)
    if re.search(r"(?<![a-z])(da|dam|dalmps?)(?![a-z])|day_?ahead", name):
        raise UnreadableError(f"its name says that it is day-ahead; {ONLY_HOURLY}")
    is_named = table_in_name(file.rpartition("/")[2]) is model
    is_said = re.search(r"(?<![a-z])(rt|rtm|rtlmps?)(?![a-z])|real_?time", name)
    if hints.table is not model and not is_named and not is_said:
        raise UnreadableError(
            f"{what} does not say whether it is real-time or day-ahead. "
            f"If it is real-time, put rt in its name, or give --table {model.table}"
        )
