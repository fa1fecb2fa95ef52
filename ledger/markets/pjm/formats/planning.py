"""The workbook of planning parameters, which has a column for each LDA."""

import re

from events.pjm import PjmDemandPoint, PjmPlanning
from ledger.intake.readers.cells import normal_name
from ledger.intake.readers.options import UnreadableError
from ledger.markets.pjm.formats.grid import Line, Workbook, area_name

_POINT = re.compile(r"point_([a-z0-9]+)_ucap_(price|level)")
_FIGURES = {
    "cetl_mw": "cetl",
    "net_cone": "net_cone_mw_day_ucap_price",
    "reliability_requirement_mw": "reliability_requirement_adjusted_for_frr",
}


def _labelled_rows(book: Workbook) -> tuple[list[str], list[tuple[str, Line]]]:
    """The LDAs, and each row below their names by its label."""
    for sheet, index, cells in book.rows():
        below = sheet.rows[index + 1 : index + 3]
        if "RTO" in cells[1:] and any("CETL" in row for row in below):
            first = cells.index("RTO")
            names = {area_name(cell): n for n, cell in enumerate(cells) if n >= first and cell}
            lines = []
            for number, row in zip(sheet.numbers[index + 1 :], sheet.rows[index + 1 :], strict=True):
                padded = [*row, *[""] * len(cells)]
                line = Line(sheet, number, {name: padded[n] for name, n in names.items()})
                lines.append((normal_name(str(padded[first - 1])), line))
            return list(names), lines
    raise UnreadableError("expected a row of LDAs that starts with RTO, above their CETO and CETL")


def _curves(lines: list[tuple[str, Line]]) -> list[dict[str, dict[str, Line]]]:
    """The plain curve, then that adjusted for price-responsive demand: each point's price and level."""
    curves: list[dict[str, dict[str, Line]]] = [{}]
    for label, line in lines:
        if label.startswith("vrr_curve_adjusted"):
            curves.append({})
        elif match := _POINT.match(label):
            curves[-1].setdefault(match[1], {})[match[2]] = line
    if not curves[0] or any(len(point) < 2 for curve in curves for point in curve.values()):
        raise UnreadableError("expected a price and a level for each point of the demand curve")
    return curves


def read_planning(book: Workbook) -> None:
    ldas, lines = _labelled_rows(book)
    by_label, curves = dict(reversed(lines)), _curves(lines)
    if absent := [label for label in _FIGURES.values() if label not in by_label]:
        raise UnreadableError(f"expected rows for {', '.join(absent)}")
    rows = {column: by_label[label] for column, label in _FIGURES.items()}
    note = "Its figures are those of rows " + ", ".join(str(line.row) for line in rows.values()) + "."
    for lda in ldas:
        figures = {column: line.maybe(lda) for column, line in rows.items()}
        book.add(PjmPlanning, rows["cetl_mw"], note, lda=lda, **figures)
        given = [curve for curve in curves if any(p["level"].maybe(lda) is not None for p in curve.values())]
        for name, point in given[-1].items() if given else ():
            level, price = point["level"], point["price"]
            if level.maybe(lda) is not None or price.maybe(lda) is not None:
                columns = {"lda": lda, "point": name, "mw": level.number(lda), "price": price.number(lda)}
                book.add(PjmDemandPoint, level, f"Its price is that of row {price.row}.", **columns)
