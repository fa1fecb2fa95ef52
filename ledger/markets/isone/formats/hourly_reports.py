"""Hourly prices and system load in ISO New England's reports and Web Services, and in gridstatus's frames."""

import re
from contextlib import suppress
from dataclasses import replace
from datetime import timedelta
from typing import Any

from events.isone import Lmp, Load
from events.isone.locations import SYSTEM, find_location
from ledger.intake.readers.batch import Batch, Source
from ledger.intake.readers.cells import normal_name, parse_text, squeezed
from ledger.intake.readers.dates import parse_timestamp
from ledger.intake.readers.options import Hints, UnreadableError
from ledger.intake.readers.sheets import Cells, Sheet, is_blank
from ledger.intake.readers.tables import read_table
from ledger.intake.readers.text import records_sheet
from ledger.markets.isone.formats.replies import records_of

Records = list[tuple[int, Cells]]

_ONLY_HOURLY = "settlement needs hourly real-time prices"
_NO_DATA = "no data exists for this period"
_SYSTEM_LOAD = (
    "{} gives the system's metered load. The tariff's scaling factor uses its Real-Time Load Obligation, "
    "which the SMD workbook holds."
)


def _read_prices(batch: Batch, sheet: Sheet, columns: dict[str, int], records: Records) -> None:
    used = [
        record
        for record in records
        if find_location(parse_text(record[1][columns["location"]])) not in (None, SYSTEM)
    ]
    if skipped := len(records) - len(used):
        batch.notes["Prices at locations that settlement never uses, skipped"] += skipped
    read_table(batch, sheet.select(columns, used), Lmp, Hints(decimal="point", dates="month-first"))


def _read_system_load(batch: Batch, sheet: Sheet, columns: dict[str, int], records: Records) -> None:
    batch.remarks.append(_SYSTEM_LOAD.format(sheet.source.place()))
    read_table(
        batch,
        sheet.select(columns, records),
        Load,
        Hints(location=SYSTEM, decimal="point", dates="month-first"),
    )


def _indexes(sheet: Sheet, **wanted: str) -> dict[str, int]:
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
    words = normal_name(title)
    comments = " ".join(normal_name(str(cells[1])) for _, cells in rows if cells[0] == "C" and cells[1:])
    if re.search(r"day_ahead|(five|5)_min", comments):
        raise UnreadableError(
            f"it is a day-ahead or five-minute report ({title!r}); {_ONLY_HOURLY} and loads"
        )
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
        columns = _indexes(table, **hour, location="Location ID", price="Locational Marginal Price")
        _read_prices(batch, table, columns, list(table.records(batch)))
    else:
        _read_system_load(batch, table, _indexes(table, **hour, mw="Total Load"), list(table.records(batch)))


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
        raise UnreadableError(f"it holds {name}; {_ONLY_HOURLY} (HourlyLmps) and loads (HourlySystemLoads)")
    if kind == "HourlyLmp":
        _check_real_time(source.file, hints)
    if not (records := records_of(batch, source, document)):
        return
    sheet = records_sheet(source, [(row, _with_location_id(record)) for row, record in records])
    rows = list(sheet.records(batch))
    if kind == "HourlyLmp":
        _read_prices(
            batch, sheet, _indexes(sheet, hour_start="BeginDate", location="Location", price="LmpTotal"), rows
        )
    else:
        _read_system_load(batch, sheet, _indexes(sheet, hour_start="BeginDate", mw="Load"), rows)


def _with_location_id(record: Any) -> Any:
    if isinstance(record, dict) and isinstance(place := record.get("Location"), dict):
        return record | {"Location": place.get("@LocId") or place.get("$")}
    return record


def _check_real_time(file: str, hints: Hints) -> None:
    """Day-ahead and real-time replies look alike, so the file's name or the user must say."""
    name = normal_name(file)
    if re.search(r"(?<![a-z])(da|dam|dalmps?)(?![a-z])|day_?ahead", name):
        raise UnreadableError(f"its name says that it is day-ahead; {_ONLY_HOURLY}")
    if hints.table is not Lmp and not re.search(
        r"(?<![a-z])(rt|rtm|rtlmps?)(?![a-z])|real_?time|^lmps", name
    ):
        raise UnreadableError(
            "a Web Services reply does not say whether it is real-time or day-ahead. "
            "If it is real-time, put rt in its name, or give --table lmps"
        )


def is_gridstatus(sheet: Sheet) -> bool:
    return {"lmp", "location"} <= set(sheet.columns) and _start_column(sheet) is not None


def _start_column(sheet: Sheet) -> str | None:
    return next(
        (name for name in ("interval_start", "interval_start_utc", "time") if name in sheet.columns), None
    )


def read_gridstatus(batch: Batch, sheet: Sheet, *_: object) -> None:
    start = _start_column(sheet) or ""
    columns = _indexes(sheet, hour_start=start, location="Location", price="LMP")
    market, end = _indexes(sheet, market="Market")["market"], start.replace("start", "end")
    records = list(sheet.records(batch))
    if others := {
        str(cells[market])
        for _, cells in records
        if "real_time_hourly" not in normal_name(str(cells[market]))
    }:
        raise UnreadableError(f"its market is {', '.join(sorted(others))}; {_ONLY_HOURLY} (REAL_TIME_HOURLY)")
    if end != start and end in sheet.columns:
        for ends in {(cells[columns["hour_start"]], cells[sheet.columns.index(end)]) for _, cells in records}:
            with suppress(ValueError, TypeError):
                if parse_timestamp(ends[1]) - parse_timestamp(ends[0]) != timedelta(hours=1):
                    raise UnreadableError(f"the interval from {ends[0]} is not an hour long; {_ONLY_HOURLY}")
    _read_prices(batch, sheet, columns, records)
