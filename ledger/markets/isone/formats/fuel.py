"""The EIA's workbooks of fuel prices: New York Harbor diesel, and ICE's gas at Algonquin Citygates."""

from dataclasses import replace

from events.isone import FuelPrice
from ledger.intake.readers.batch import Batch
from ledger.intake.readers.cells import PLAIN, column_reader, normal_name
from ledger.intake.readers.sheets import BAD, Sheet

_OIL_SERIES = "EER_EPD2DXL0_PF4_Y35NY_DPG"
_GAS_HUB = "algonquin_citygates"
_GAS_COLUMNS = ("price_hub", "trade_date", "wtd_avg_price_mmbtu")


def is_oil(sheet: Sheet) -> bool:
    """The EIA puts a title, then the series' keys, then the headings."""
    return len(sheet.rows) > 2 and _OIL_SERIES in sheet.rows[1]


def read_oil(batch: Batch, sheet: Sheet, *_: object) -> None:
    table = replace(sheet, header_at=2)
    _read_quotes(batch, table, "oil", 0, sheet.rows[1].index(_OIL_SERIES), None)


def is_gas(sheet: Sheet) -> bool:
    return set(_GAS_COLUMNS) <= set(sheet.columns)


def read_gas(batch: Batch, sheet: Sheet, *_: object) -> None:
    hub, traded, price = (sheet.columns.index(name) for name in _GAS_COLUMNS)
    _read_quotes(batch, sheet, "gas", traded, price, hub)


def _read_quotes(batch: Batch, sheet: Sheet, fuel: str, traded: int, price: int, hub: int | None) -> None:
    read_day = sheet.reader(batch, traded, column_reader(FuelPrice, "date"), PLAIN)
    read_price = sheet.reader(batch, price, column_reader(FuelPrice, "price"), PLAIN)
    for number, cells in sheet.records(batch):
        if hub is not None and normal_name(str(cells[hub])) != _GAS_HUB:
            batch.notes["Gas quotes for hubs other than Algonquin Citygates, skipped"] += 1
        elif cells[price] == "":
            batch.notes[f"Days with no {fuel} quote, skipped"] += 1
        else:
            day, quote = read_day(number, cells), read_price(number, cells)
            if day is not BAD and quote is not BAD:
                fact = FuelPrice.model_validate({"date": day, "fuel": fuel, "price": quote})
                batch.add(fact, sheet.source, number)
