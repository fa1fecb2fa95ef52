"""Hourly prices and loads in the frames of gridstatus, from its ISONE and ISONEAPI classes."""

from contextlib import suppress
from datetime import timedelta

from events.isone import Lmp, Load
from events.isone.locations import HUB, find_location
from ledger.intake.readers.batch import Batch
from ledger.intake.readers.cells import normal_name, parse_text
from ledger.intake.readers.dates import parse_timestamp
from ledger.intake.readers.options import Hints, UnreadableError
from ledger.intake.readers.sheets import Sheet
from ledger.intake.readers.tables import read_table
from ledger.markets.isone.formats.hourly_reports import (
    ONLY_HOURLY,
    PRELIMINARY,
    Records,
    check_real_time,
    places_of,
    read_prices,
    read_system_load,
)


def is_frame(sheet: Sheet) -> bool:
    return "location" in sheet.columns and bool({"lmp", "load"} & set(sheet.columns) and _start_column(sheet))


def _start_column(sheet: Sheet) -> str:
    return next(
        (name for name in ("interval_start", "interval_start_utc", "time") if name in sheet.columns), ""
    )


def read_frame(batch: Batch, sheet: Sheet, _: str, hints: Hints) -> None:
    start, is_prices = _start_column(sheet), "lmp" in sheet.columns
    value = {"price": "LMP"} if is_prices else {"mw": "Load"}
    columns = places_of(sheet, hour_start=start, location="Location", **value)
    records, end = list(sheet.records(batch)), start.replace("start", "end")
    has_end = end != start and end in sheet.columns
    # Only the system's metered load comes with this column, and it has no day-ahead twin.
    is_metered = not is_prices and "native_load" in sheet.columns
    if "market" in sheet.columns:
        _check_market(sheet.columns.index("market"), records)
    elif not has_end:
        raise UnreadableError("expected the column Market or Interval End, to show that its rows are hours")
    elif not is_metered:
        check_real_time(sheet.source.file, Lmp if is_prices else Load, hints, "a frame with no Market column")
    if has_end:
        _check_hourly(columns["hour_start"], sheet.columns.index(end), records)
    if is_prices:
        if "prelim" in sheet.source.file.lower():
            batch.remarks.append(PRELIMINARY.format(sheet.source.place()))
        read_prices(batch, sheet, columns, records)
    elif is_metered:
        read_system_load(batch, sheet, columns, records)
    else:
        _read_loads(batch, sheet, columns, records)


def _check_market(place: int, records: Records) -> None:
    markets = {str(cells[place]) for _, cells in records}
    if others := sorted(market for market in markets if "real_time_hourly" not in normal_name(market)):
        raise UnreadableError(f"its market is {', '.join(others)}; {ONLY_HOURLY} (REAL_TIME_HOURLY)")


def _check_hourly(start: int, end: int, records: Records) -> None:
    for first, last in {(cells[start], cells[end]) for _, cells in records}:
        with suppress(ValueError, TypeError):
            if parse_timestamp(last) - parse_timestamp(first) != timedelta(hours=1):
                raise UnreadableError(f"the interval from {first} is not an hour long; {ONLY_HOURLY}")


def _read_loads(batch: Batch, sheet: Sheet, columns: dict[str, int], records: Records) -> None:
    used = [
        own for own in records if find_location(parse_text(own[1][columns["location"]])) not in (None, HUB)
    ]
    if skipped := len(records) - len(used):
        batch.notes["Loads at locations that settlement never uses, skipped"] += skipped
    read_table(batch, sheet.select(columns, used), Load, Hints(decimal="point", dates="month-first"))
