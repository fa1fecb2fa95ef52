"""The sheet of a derivation: its amount, then its quantities as formulas, then the inputs that they read."""

import math
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from typing import Any

from events.errors import InputError
from events.fields import plain
from ledger.reports.excel_formulas import VALUE_COLUMN, tolerance
from ledger.reports.live_rows import Row
from ledger.reports.workbooks import DOLLARS, HEADING, MOST_ROWS, check_length

_COLUMNS = {
    "Quantity": 38,
    "About": 36,
    "Value": 22,
    "Unit": 14,
    "Formula or source": 58,
    "Section": 31,
    "In the ledger": 22,
    "Check": 11,
    "Note, on the ledger's figures": 64,
}
_VALUE, _WORDS, _SECTION, _LEDGER, _CHECK, _NOTE = 2, 4, 5, 6, 7, 8
# The amount, its change and the headings stay in view. The guide follows them.
_FROZEN, _TOP = 3, 4
_RECHECK = "Recheck"
_GUIDE = (
    "Change a yellow input, and the amount follows. A change cannot alter which formula applies or who "
    "shares a sum, bring in an hour or a row that played no part, or move a grey, fixed cell. "
    f"Check says {_RECHECK} where a sign or a ground has changed. "
    "To be sure of a new amount, run capledger on the new facts."
)
_HELD = " An input without a source is held as it was, even if other inputs enter it."
_GROUNDS = "Grounds: these decided a formula or a fixed cell. Changing one does not move the amount."
_AGREES, _CHANGED = "As the ledger computed it.", "Changed here. This is not the ledger's figure."
_IN_DOUBT = f"May be wrong: another formula may apply. See {_RECHECK}, column H."
_LOOKS: dict[str, dict[str, Any]] = {
    "input": {"bg_color": "#FFF8DC", "font_color": "#0000FF"},
    "fixed": {"bg_color": "#E0E0E0"},
    "ledger": {"font_color": "#666666"},
    "title": {"bold": True, "font_size": 14},
}
_WRAPPED = {"valign": "top", "text_wrap": True}
# A column's width counts digits, and letters are narrower.
_LETTERS_IN_A_DIGIT = 1.1
_WIDTHS, _LINE_HEIGHT, _MOST_LINES = list(_COLUMNS.values()), 15, 27
_LONGEST_TITLE = 28
_ALARM = {"bold": True, "font_color": "#9C0006", "bg_color": "#FFC7CE"}


def _below(roots: Sequence[Row], of: Callable[[Row], Iterable[Row]]) -> list[Row]:
    """Level by level, so that the terms of a sum stand together."""
    found = list(dict.fromkeys(roots))
    seen = set(found)
    for row in found:
        for other in of(row):
            if other not in seen:
                seen.add(other)
                found.append(other)
    return found


def _by_source(row: Row) -> tuple[int, str, str, int]:
    if row.event:
        return 1, row.event.file or "", row.event.sheet or "", row.event.row or 0
    return 2 if row.words else 0, row.words, "", 0


def _sections(top: Row, lines: Sequence[Row]) -> dict[str, list[Row]]:
    live = _below([top, *lines], Row.reads)
    listed = set(lines) | ({top} if lines else set())
    others = [row for row in live if row not in listed]
    sections = {
        "Lines": list(dict.fromkeys(lines)),
        "Quantities": [row for row in others if row.kind != "input"],
        "Inputs": sorted((row for row in others if row.kind == "input"), key=_by_source),
        _GROUNDS: _below(live, lambda row: (*row.reads(), *row.grounds))[len(live) :],
    }
    return {title: rows for title, rows in sections.items() if rows}


def _check(row: Row, is_live: bool) -> str:
    """Rules choose their formulas by their grounds and by the signs of quantities."""
    now, then = f"{VALUE_COLUMN}{row.row}", f"G{row.row}"
    if isinstance(row.value, str):
        return f'=IF({now}={then},"","{_RECHECK}")'
    within = plain(tolerance(row.held))
    if row.is_ground or not row.value:
        test = f"ABS({now}-{then})>{within}"
    elif is_live:
        test = f"{now}<-{within}" if row.value > 0 else f"{now}>{within}"
    else:
        return ""
    formula = f'IF({test},"{_RECHECK}","")'
    # A sum would pass over text in silence.
    return f'=IF(ISNUMBER({now}),{formula},"{_RECHECK}")' if row.kind == "input" else f"={formula}"


def _fit(sheet: Any, at: int, texts: dict[int, str]) -> None:
    """Not every viewer makes room for wrapped text."""
    lines = max(
        math.ceil(len(text) / _WIDTHS[column] / _LETTERS_IN_A_DIGIT) for column, text in texts.items()
    )
    if lines > 1:
        sheet.set_row(at, _LINE_HEIGHT * min(lines, _MOST_LINES))


class LiveSheet:
    """`top` is the amount. If it is the total of `lines`, those come first."""

    def __init__(self, top: Row, lines: Sequence[Row] = ()) -> None:
        self._top, self._is_total = top, bool(lines)
        self._sections = _sections(top, lines)
        self._last = _TOP
        for rows in self._sections.values():
            self._last += 1
            for row in rows:
                row.row = self._last = self._last + 1
        if self._last > MOST_ROWS:
            raise InputError(
                f"The derivation's {self._last:,} rows do not fit in a sheet. Write a part of it with "
                "`explain --depth` or `--focus`, or fewer months."
            )
        self._styles: dict[tuple[str, str], Any] = {}

    def write(self, book: Any, name: str, warnings: int) -> None:
        self._book, self._sheet = book, book.add_worksheet(name)
        sheet = self._sheet
        for index, (heading, width) in enumerate(_COLUMNS.items()):
            # Text is set off from a number or a formula before it.
            look = {"align": "right" if index in (_VALUE, _LEDGER) else "left"}
            indent = {"indent": int(index - 1 in (_VALUE, _WORDS, _LEDGER))}
            sheet.set_column(index, index, width, book.add_format(_WRAPPED | look | indent))
            sheet.write_string(_FROZEN - 1, index, heading, book.add_format(HEADING | look | indent))
        self._write_top(warnings)
        band = book.add_format({"bold": True, "font_color": "#FFFFFF", "bg_color": "#44546A"})
        for title, rows in self._sections.items():
            sheet.merge_range(rows[0].row - 2, 0, rows[0].row - 2, _NOTE, title, band)
            for row in rows:
                self._write_row(row, is_live=title != _GROUNDS)
        first = _TOP + 1
        moved = f"IF(ISNUMBER($G{first}),ABS($C{first}-$G{first})>ABS($G{first})/10^12+10^-7)"
        self._mark(_TOP, _VALUE, self._last - 1, moved, {"bold": True, "font_color": "#C55A11"})
        self._mark(_TOP, _CHECK, self._last - 1, f'$H{first}="{_RECHECK}"', _ALARM)
        self._mark(0, _WORDS, 0, f'$E$1="{_IN_DOUBT}"', _ALARM)
        sheet.freeze_panes(_FROZEN, 0)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.repeat_rows(_FROZEN - 1)

    def _mark(self, first: int, column: int, last: int, test: str, look: dict[str, Any]) -> None:
        rule = {"type": "formula", "criteria": f"={test}", "format": self._book.add_format(look)}
        self._sheet.conditional_format(first, column, last, column, rule)

    def _style(self, look: str, row: Row) -> Any:
        shown = "#,##0.00##" if row.unit == "$" else "#,##0.00#######"
        if look == "title" and row.unit == "$":
            shown = DOLLARS
        if (look, shown) not in self._styles:
            usual = {"num_format": shown, "valign": "top", "align": "right"}
            wraps = {"text_wrap": look in ("words", "ledger")}
            self._styles[look, shown] = self._book.add_format(usual | wraps | _LOOKS.get(look, {}))
        return self._styles[look, shown]

    def _write_top(self, warnings: int) -> None:
        book, sheet, top = self._book, self._sheet, self._top
        formula = top.held.text() if self._is_total else top.cell.text()
        sheet.write_string(0, 0, top.name, book.add_format(_LOOKS["title"] | _WRAPPED))
        sheet.write_string(0, 1, top.about)
        sheet.set_row(0, 40 if len(top.name) > _LONGEST_TITLE else 22)
        sheet.write_formula(0, _VALUE, f"={formula}", self._style("title", top), top.value)
        sheet.write_string(0, _VALUE + 1, top.unit)
        if isinstance(top.value, Decimal):
            places = plain(-tolerance(top.held).log10())
            sheet.write_string(1, 0, "Change from the ledger's figure")
            sheet.write_formula(1, _VALUE, f"=ROUND(C1-G1,{places})", self._style("formula", top), 0)
            sheet.write_number(0, _LEDGER, top.value, self._style("ledger", top))
            doubts = f'COUNTIF(H{_TOP + 1}:H{self._last},"{_RECHECK}")'
            verdict = f'=IF({doubts}>0,"{_IN_DOUBT}",IF(C2=0,"{_AGREES}","{_CHANGED}"))'
            sheet.write_formula(0, _WORDS, verdict, None, _AGREES)
        if inputs := self._sections.get("Inputs", []):
            where = f"internal:'{sheet.name}'!{VALUE_COLUMN}{inputs[0].row}"
            sheet.write_url(1, 1, where, string="Go to the inputs")
        if warnings:
            said = f"Warnings: {warnings:,}. Read them before you rely on this."
            sheet.write_url(1, _WORDS, "internal:Warnings!A1", book.add_format(_ALARM), said)
        guide = book.add_format({"italic": True, "text_wrap": True, "valign": "vcenter"})
        sheet.merge_range(
            _TOP - 1, 0, _TOP - 1, _WORDS, _GUIDE + _HELD * any(not row.words for row in inputs), guide
        )
        sheet.set_row(_TOP - 1, 48)

    def _write_row(self, row: Row, is_live: bool) -> None:
        sheet, at = self._sheet, row.row - 1
        section = f"position {row.event.position}" if row.event and row.event.position else row.section
        texts = {
            0: row.name,
            1: row.about,
            3: row.unit,
            _WORDS: row.words,
            _SECTION: section,
            _NOTE: row.note,
        }
        if isinstance(row.value, str):
            self._write_text(at, _VALUE, row.value, self._style("words", row))
            self._write_text(at, _LEDGER, row.value, self._style("ledger", row))
        else:
            style = self._style(row.kind if is_live or row.kind == "fixed" else "formula", row)
            if row.kind == "formula":
                sheet.write_formula(at, _VALUE, f"={row.held.text()}", style, row.value)
            else:
                sheet.write_number(at, _VALUE, row.value, style)
            sheet.write_number(at, _LEDGER, row.value, self._style("ledger", row))
        for column, text in texts.items():
            if text:
                self._write_text(at, column, text)
        _fit(sheet, at, texts | {_VALUE: row.value} if isinstance(row.value, str) else texts)
        if check := _check(row, is_live):
            sheet.write_formula(at, _CHECK, check, None, "")

    def _write_text(self, at: int, column: int, text: str, style: Any = None) -> None:
        check_length(text, self._sheet.name, at + 1, chr(ord("A") + column))
        self._sheet.write_string(at, column, text, style)
