"""Numbers in another unit than their column's: kW for MW, or a percentage for a fraction."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from functools import partial

from events.base import Fact, HourlyFact, unit_of
from ledger.intake.readers.batch import Batch
from ledger.intake.readers.cells import Cell, Notation, column_type, squeezed
from ledger.intake.readers.headings import measure_in, split_heading
from ledger.intake.readers.layout import Percent
from ledger.intake.readers.numbers import is_accounting_zero, parse_number
from ledger.intake.readers.options import UnreadableError
from ledger.intake.readers.sheets import Sheet
from projections.core.money import EXACT

# These have no unit of their own, and yet are no fractions.
_DOLLARS = ("price", "amount")
# No fraction or factor in any table is larger, so a larger number under % is a percentage.
_LARGEST_FRACTION = 2


def power_between(given: str, ours: str) -> int | None:
    """Of ten, from one unit to the other. Days, months and years differ by no exact factor."""
    theirs, own = measure_in(given), measure_in(ours)
    if theirs and own and theirs.kind == own.kind:
        return theirs.power - own.power
    # A bare dollar sign says nothing against a price.
    return 0 if theirs and theirs.kind == "$" and ours.startswith("$") else None


def scaled(cell: Cell, notation: Notation, power: int) -> Cell:
    """What is no number is left for its column to refuse."""
    with suppress(ValueError):
        return parse_number(cell, notation.decimal).scaleb(power, EXACT)
    return cell


def _fraction(cell: Cell, notation: Notation, power: int) -> Cell:
    if isinstance(cell, Percent):
        return Decimal(cell)
    if isinstance(cell, str) and cell.endswith("%"):
        number = scaled(cell[:-1].strip(), notation, -2)
        return number if isinstance(number, Decimal) else cell
    return scaled(cell, notation, power) if power else cell


def _quantity(cell: Cell, notation: Notation, power: int) -> Cell:
    if isinstance(cell, Percent):
        return f"{cell.scaleb(2, EXACT):f}%"
    return scaled(cell, notation, power) if power else cell


def _check_percentages(sheet: Sheet, index: int, notation: Notation) -> None:
    cells = (own[index] for own in sheet.body if len(own) > index and not isinstance(own[index], Percent))
    bare = [number for cell in cells if isinstance(number := scaled(cell, notation, 0), Decimal)]
    if any(bare) and max(bare) <= _LARGEST_FRACTION:
        raise UnreadableError(
            f"{max(bare)} under {sheet.headings[index]} may be a fraction or a percentage: "
            "write % in each cell, or take it out of the heading"
        )


def in_our_units(batch: Batch, sheet: Sheet, model: type[Fact], notation: Notation) -> Sheet:
    changes: dict[int, Callable[[Cell], Cell]] = {}
    for index, (heading, name) in enumerate(zip(sheet.headings, sheet.columns, strict=True)):
        if name not in model.model_fields or column_type(model, name) is not Decimal:
            continue
        ours = unit_of(model, name) or ("$" if name in _DOLLARS else "")
        given = split_heading(heading)[1]
        # Some names end in a unit, as dollars_per_kw does.
        given = "" if given.isalpha() and squeezed(heading) == squeezed(name) else given
        is_fraction = not ours and (measure := measure_in(given)) is not None and measure.kind == "%"
        power = -2 if is_fraction else power_between(given, ours or "$") if given else 0
        if power is None:
            expected = (
                f"expected {name} in {ours}" if unit_of(model, name) else f"expected no unit for {name}"
            )
            raise UnreadableError(f"row {sheet.header_row}, column {heading}: {expected}; found {given}")
        if is_fraction:
            _check_percentages(sheet, index, notation)
        place = sheet.source.place()
        if power:
            batch.remarks.append(f"{place}: {heading} was converted to {ours or 'a fraction'}.")
        elif split_heading(heading)[0] != heading and squeezed(heading) != squeezed(name):
            batch.remarks.append(f"{place}: {heading} was read as {name}.")
        # A long series is not searched for the sake of a remark.
        texts = sheet.distinct_texts(index) if not (ours and issubclass(model, HourlyFact)) else set()
        if any(map(is_accounting_zero, texts)):
            batch.remarks.append(f"{place}: $ - under {heading} was read as 0, which Excel shows so.")
        percentage = None if ours else min((text for text in texts if text.endswith("%")), default=None)
        if percentage and not power:
            batch.remarks.append(f"{place}: percentages such as {percentage} were read as fractions.")
        if power or percentage or sheet.layout.percents:
            changes[index] = partial(_quantity if ours else _fraction, notation=notation, power=power)
    return _changed(sheet, changes) if changes else sheet


def _changed(sheet: Sheet, changes: Mapping[int, Callable[[Cell], Cell]]) -> Sheet:
    body = [[changes[n](cell) if n in changes else cell for n, cell in enumerate(own)] for own in sheet.body]
    return replace(sheet, rows=[*sheet.rows[: sheet.header_index + 1], *body], header_at=sheet.header_index)
