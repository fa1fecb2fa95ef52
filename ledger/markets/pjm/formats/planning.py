"""The workbook of planning parameters, which has a column for each LDA."""

import re
from decimal import Decimal

from events.fields import plain
from events.pjm import PjmDemandPoint, PjmPlanning
from ledger.intake.readers.cells import normal_name
from ledger.intake.readers.options import UnreadableError
from ledger.markets.pjm.formats.grid import Line, Workbook, area_name
from projections.core.money import CENT, EXACT, ZERO, rounded

_POINT = re.compile(r"point_([a-z0-9]+)_ucap_(price|level)")
_FIGURES = {
    "cetl_mw": "cetl",
    "net_cone": "net_cone_mw_day_ucap_price",
    "reliability_requirement_mw": "reliability_requirement_adjusted_for_frr",
}
# From 2028/29, these two rows stand in place of Net CONE.
_CONE_PARTS = {"gross": "gross_cone_mw_day_ucap_price", "offset": "e_as_value_mw_day_ucap_price"}
# The sheet of Net CONE has its own names for some LDAs.
_ALIASES = {"PPL": "PL", "PSEG": "PS", "PSEGNORTH": "PSNORTH", "ATSICLEVELAND": "ATSI-CLEVELAND"}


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


def _cone_lines(book: Workbook) -> dict[str, Line]:
    """The sheet of Net CONE has a row for each zone, which names the LDAs that take its value."""
    needed = {"zone": "^zone_lda$", "ICAP Net CONE": "^net_cone.*icap_price", "ldas": "^lda_modeled"}
    lines = book.table("", needed, net_cone="^net_cone.*ucap_price")
    named = ((area_name(name), line) for line in lines for name in str(line.cells["ldas"]).split(","))
    return {_ALIASES.get(name, name): line for name, line in named}


def _figures(rows: dict[str, Line], lda: str) -> dict[str, Decimal | None]:
    figures = {column: line.maybe(lda) for column, line in rows.items()}
    gross, offset = figures.pop("gross", None), figures.pop("offset", None)
    if gross is not None and offset is not None:
        figures["net_cone"] = max(rounded(EXACT.subtract(gross, offset)), ZERO)
    return figures


def _icap_net_cone(book: Workbook, line: Line, lda: str, net_cone: Decimal | None) -> Decimal | None:
    own = line.maybe("net_cone")
    if own is not None and net_cone is not None and abs(own - net_cone) > CENT:
        book.batch.remarks.append(
            f"{line.sheet.source.place(line.row)}: the Net CONE of {lda} is {plain(own)}, but the planning "
            f"parameters give {plain(net_cone)}, which was taken. Its ICAP Net CONE is this row's."
        )
    return line.maybe("ICAP Net CONE")


def read_planning(book: Workbook) -> None:
    ldas, lines = _labelled_rows(book)
    by_label, curves, cones = dict(reversed(lines)), _curves(lines), _cone_lines(book)
    labels = dict(_FIGURES)
    if labels["net_cone"] not in by_label and _CONE_PARTS["offset"] in by_label:
        del labels["net_cone"]
        labels |= _CONE_PARTS
    if absent := [label for label in labels.values() if label not in by_label]:
        raise UnreadableError(f"expected rows for {', '.join(absent)}")
    rows = {column: by_label[label] for column, label in labels.items()}
    place = rows["cetl_mw"].sheet.source.place(rows["cetl_mw"].row)
    if unlisted := [lda for lda in ldas if lda not in cones]:
        book.batch.remarks.append(f"{place}: the workbook gives no ICAP Net CONE for {', '.join(unlisted)}.")
    if all(point["level"].maybe(lda) is None for point in curves[0].values() for lda in ldas):
        book.batch.remarks.append(f"{place}: the workbook has no demand curves yet.")
    for lda in ldas:
        figures = _figures(rows, lda)
        note = "Its figures are those of rows " + ", ".join(str(line.row) for line in rows.values()) + "."
        if cone := cones.get(lda):
            figures["net_cone_icap"] = _icap_net_cone(book, cone, lda, figures.get("net_cone"))
            note += f" Its ICAP Net CONE is that of [{cone.sheet.source.sheet}] row {cone.row}."
        book.add(PjmPlanning, rows["cetl_mw"], note, lda=lda, **figures)
        given = [curve for curve in curves if any(p["level"].maybe(lda) is not None for p in curve.values())]
        for name, point in given[-1].items() if given else ():
            level, price = point["level"], point["price"]
            if level.maybe(lda) is not None or price.maybe(lda) is not None:
                columns = {"lda": lda, "point": name, "mw": level.number(lda), "price": price.number(lda)}
                book.add(PjmDemandPoint, level, f"Its price is that of row {price.row}.", **columns)
