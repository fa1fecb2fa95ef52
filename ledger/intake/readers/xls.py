"""The layout of an .xls file's sheets, which the library that reads their values does not give."""

import struct
from collections.abc import Iterator
from typing import Any

from ledger.intake.readers.layout import ERROR, UNCALCULATED, Layout
from ledger.intake.readers.styles import SLIVER, Style

# The kinds of record that tell of formulas. xlrd gives a formula's result as if it had been typed.
_FORMULA, _END, _CALC_MODE, _UNCALCED, _SHEET, _RECALC_ID = 0x06, 0x0A, 0x0D, 0x5E, 0x85, 0x1C1
_WORKSHEET = 0


def xls_layouts(names: list[str], about: dict[str, Any]) -> dict[str, Layout]:
    """Of the visible sheets. Paired by order, since the two libraries can decode a name differently."""
    stream = about["stream"]
    styles = {n: style for n, own in enumerate(about["styles"]) if any(style := Style.of(*own))}
    book = list(_records(stream, 0, (_SHEET, _RECALC_ID)))
    # A spreadsheet notes which of its versions last calculated the workbook.
    was_calculated = any(kind == _RECALC_ID and any(data[4:]) for kind, data in book)
    listed = (struct.unpack_from("<IxB", data) for kind, data in book if kind == _SHEET)
    starts = [(name, at) for name, (at, kind) in zip(names, listed, strict=True) if kind == _WORKSHEET]
    layouts = {}
    for (name, start), sheet in zip(starts, about["sheets"], strict=True):
        if sheet is not None:
            layouts[name] = _layout(sheet, styles)
            _mark_formulas(layouts[name], stream, start, was_calculated)
    return layouts


def _layout(sheet: dict[str, Any], styles: dict[int, Style]) -> Layout:
    layout = Layout(
        hidden_rows=_hidden(sheet["heights"]),
        hidden_columns=_hidden(sheet["widths"]),
        faults=dict.fromkeys(sheet["errors"], ERROR),
    )
    for row, numbers in enumerate(sheet["styles"] if styles else ()):
        for column, number in enumerate(numbers):
            if number in styles:
                styles[number].mark(layout, (row, column))
    return layout


def _hidden(sizes: dict[int, float]) -> list[range]:
    return [range(n, n + 1) for n, size in sizes.items() if size < SLIVER]


def _mark_formulas(layout: Layout, stream: bytes, start: int, was_calculated: bool) -> None:
    records = list(_records(stream, start, (_FORMULA, _CALC_MODE, _UNCALCED)))
    is_manual = (_CALC_MODE, b"\0\0") in records
    # Under manual calculation, any edit leaves a sheet marked as not calculated.
    awaits_calculation = not was_calculated or (not is_manual and _UNCALCED in dict(records))
    for row, column, result in (struct.unpack_from("<HH2x8s", own) for k, own in records if k == _FORMULA):
        layout.is_stale = is_manual
        # A program that cannot calculate stores a zero or empty text for each formula.
        is_empty_text = result[0] == 3 and result.endswith(b"\xff\xff")
        if awaits_calculation and (is_empty_text or not any(result)):
            layout.faults[row, column] = UNCALCULATED


def _records(stream: bytes, at: int, kinds: tuple[int, ...]) -> Iterator[tuple[int, bytes]]:
    """Those of some kinds, up to the end of the part that starts here."""
    while True:
        kind, size = struct.unpack_from("<HH", stream, at)
        if kind == _END:
            return
        at += 4 + size
        if kind in kinds:
            yield kind, stream[at - size : at]
