"""A sheet of ISO New England's "SMD hourly" workbook."""

import re
from collections import defaultdict
from datetime import date
from decimal import Decimal

from events.calendar import REPEATED_HOUR, Hour, hour_endings
from events.fields import plain
from events.isone import Lmp, Load
from events.isone.locations import HUB, SYSTEM, find_location
from ledger.intake.readers.batch import Batch
from ledger.intake.readers.cells import Cell, parse_hour_label, parse_text
from ledger.intake.readers.clocks import HourEndings
from ledger.intake.readers.days import Target, take_days
from ledger.intake.readers.options import Hints, UnreadableError
from ledger.intake.readers.sheets import BAD, Sheet
from ledger.intake.readers.tables import hour_ending_reader, notation_of, value_reader
from projections.core.money import EXACT

_HOUR = ("hour", "hr_end")
_DEMAND = ("demand", "rt_demand")
_PRICE = ("rt_lmp",)
# Through this year the autumn hour 2 holds the sum of its two hours; later, their average.
_LAST_YEAR_OF_SUMS = 2015
_SPRING = "SMD, spring clock change: rows for hour 2, which did not exist, dropped"
_SPRING_IN_ORDER = "SMD, spring clock change: days whose hours are numbered 1 to 23, read in that order"
_AUTUMN_AVERAGE = "SMD, autumn clock change: hour 2 is two hours' average, given to both"
_AUTUMN_SUM = "SMD, autumn clock change: hour 2 is two hours' sum, and each was given half"


def is_smd(sheet: Sheet) -> bool:
    return all(set(names) & set(sheet.columns) for names in (("date",), _HOUR, _DEMAND, _PRICE))


def smd_columns(sheet: Sheet) -> list[int]:
    """The places of the few that are read."""
    used = ("date", *_HOUR, *_DEMAND, *_PRICE)
    return [n for n, name in enumerate(sheet.columns) if name in used]


def read_smd(batch: Batch, sheet: Sheet, name: str, hints: Hints) -> None:
    place = _location(name, hints.location)
    # The control area's sheet holds the Hub's price and the system's load.
    priced_at, loaded_at = (HUB, SYSTEM) if place in (HUB, SYSTEM) else (place, place)
    hour_index, price_index, load_index = (_index(sheet, names) for names in (_HOUR, _PRICE, _DEMAND))
    types = {sheet.columns.index("date"): date, price_index: Decimal, load_index: Decimal}
    notation = notation_of(batch, sheet, types, hints)
    read_hour = hour_ending_reader(batch, sheet, hour_index, notation)
    read_price = value_reader(batch, sheet, price_index, Lmp, "price", notation)
    read_load = value_reader(batch, sheet, load_index, Load, "mw", notation)
    # A sheet that labels the repeated hour has each day's true hours, and needs no mending.
    has_true_hours = any(text.upper().endswith("2X") for text in sheet.distinct_texts(hour_index))
    targets = [Target(Lmp, priced_at, {"price": price_index}), Target(Load, loaded_at, {"mw": load_index})]
    rest = take_days(batch, sheet, HourEndings(hour_index), targets, notation)
    rows = [(number, cells, read_hour(number, cells)) for number, cells in rest.records(batch)]
    spring: dict[date, dict[str, Cell]] = defaultdict(dict)
    for _, cells, hour in rows:
        if hour is not BAD and len(hour_endings(hour.day)) == 23:
            spring[hour.day][parse_hour_label(cells[hour_index])] = cells[load_index]
    true_days = {day for day, loads in spring.items() if _has_true_hours(loads)}
    for number, cells, hour in rows:
        if hour is BAD:
            continue
        source, label = sheet.source, parse_hour_label(cells[hour_index])
        if hour.day in true_days and "3" in spring[hour.day]:
            hour, source = Hour(hour.day, int(label) - 1), source._replace(note=_SPRING_IN_ORDER)
            batch.notes[_SPRING_IN_ORDER] += label == "1"
        hours, day_length = [hour], len(hour_endings(hour.day))
        is_hour_two = day_length != 24 and not has_true_hours and label == "2" and hour.day not in true_days
        if is_hour_two and day_length == 23:
            batch.notes[_SPRING] += 1
            continue
        price, load = read_price(number, cells), read_load(number, cells)
        if price is BAD or load is BAD:
            continue
        if is_hour_two:
            is_sum = hour.day.year <= _LAST_YEAR_OF_SUMS
            if is_sum:
                price, load = _half(price), _half(load)
            hours.append(Hour.ending(hour.day, REPEATED_HOUR))
            source = source._replace(note=_AUTUMN_SUM if is_sum else _AUTUMN_AVERAGE)
            batch.notes[str(source.note)] += 1
        for each_hour in hours:
            batch.add_step(Lmp, priced_at, each_hour, (price,), source, number)
            batch.add_step(Load, loaded_at, each_hour, (load,), source, number)


def _has_true_hours(loads: dict[str, Cell]) -> bool:
    """Whether a spring day's hour 2 is a real one: the labels skip 3 instead, or run from 1 to 23."""
    if "3" not in loads:
        return "4" in loads
    # The row that stands in for the missing hour has often no load.
    return loads.keys() == {str(n) for n in range(1, 24)} and bool(parse_text(loads["2"]).strip("0.,"))


def _index(sheet: Sheet, names: tuple[str, ...]) -> int:
    indexes = [index for index, column in enumerate(sheet.columns) if column in names]
    if len(indexes) > 1:
        raise UnreadableError(
            f"expected only one of the columns {', '.join(sheet.headings[i] for i in indexes)}"
        )
    return indexes[0]


def _half(text: str) -> str:
    return plain(EXACT.divide(Decimal(text), 2))


def location_in(name: str) -> str | None:
    """The location that ends a file's or a sheet's name."""
    # One year's workbook calls Connecticut's sheet CTx.
    words = re.split(r"[ _-]+", re.sub(r"(?i)(?<=CT)x$", "", name))
    return next(filter(None, (find_location(" ".join(words[start:])) for start in range(len(words)))), None)


def _location(name: str, given: str | None) -> str:
    named = location_in(name)
    if not given:
        if named:
            return named
        raise UnreadableError(
            "expected an SMD file's name to end in its location, such as _CT; or give --location"
        )
    place = find_location(given)
    if place is None:
        raise UnreadableError(f"--location: expected a load zone, or ISONE CA; found {given!r}")
    if named and place != named and {place, named} != {HUB, SYSTEM}:
        raise UnreadableError(f"its name says {named}, but --location says {place}; expected them to agree")
    return place
