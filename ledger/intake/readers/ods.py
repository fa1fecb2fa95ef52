"""The layout of an .ods file's sheets, which the library that reads their values does not give."""

from xml.parsers import expat
from zipfile import ZipFile

from ledger.intake.readers.archives import member_content
from ledger.intake.readers.layout import ERROR, UNCALCULATED, Area, Layout, check_cells

_CELLS = ("table:table-cell", "table:covered-table-cell")


def ods_layouts(archive: ZipFile) -> dict[str, Layout]:
    walk, parser = _Walk(), expat.ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler = walk.start, walk.end
    parser.Parse(member_content(archive, "content.xml"), True)
    if not walk.layouts:
        raise ValueError("it has no sheet")
    return walk.layouts


def _count(attributes: dict[str, str], what: str) -> int:
    if (count := int(attributes.get(f"table:number-{what}", 1))) < 1:
        raise ValueError(f"{count} {what}")
    return count


class _Walk:
    """One element may stand for many rows, columns or cells that are alike."""

    def __init__(self) -> None:
        self.layouts: dict[str, Layout] = {}
        self._layout = Layout()
        self._rows, self._column, self._described = range(0), 0, 0
        self._earlier_cells = 0

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        is_hidden = attributes.get("table:visibility", "visible") != "visible"
        if tag in _CELLS:
            self._cell(attributes)
        elif tag == "table:table-row":
            self._rows = range(self._rows.stop, self._rows.stop + _count(attributes, "rows-repeated"))
            self._column = 0
            self._layout.hidden_rows += [self._rows] * is_hidden
        elif tag == "table:table-column":
            columns = range(self._described, self._described + _count(attributes, "columns-repeated"))
            self._described = columns.stop
            self._layout.hidden_columns += [columns] * is_hidden
        elif tag == "table:table":
            self._layout = self.layouts[attributes.get("table:name", "")] = Layout()
            self._rows, self._described = range(0), 0

    def end(self, tag: str) -> None:
        if tag == "table:table":
            self._earlier_cells += self._layout.height * self._layout.width

    def _cell(self, attributes: dict[str, str]) -> None:
        layout, left = self._layout, self._column
        self._column += _count(attributes, "columns-repeated")
        down, across = _count(attributes, "rows-spanned"), _count(attributes, "columns-spanned")
        kind = attributes.get("office:value-type")
        if down * across == 1 and not any("value" in name or "formula" in name for name in attributes):
            return
        layout.height, layout.width = self._rows.stop, max(layout.width, self._column)
        check_cells(self._earlier_cells + layout.height * layout.width)
        places = ((row, column) for row in self._rows for column in range(left, self._column))
        if down * across > 1:
            layout.merged += [Area(row, left, row + down - 1, left + across - 1) for row in self._rows]
        if attributes.get("calcext:value-type") == "error":
            layout.faults.update(dict.fromkeys(places, ERROR))
        elif "table:formula" in attributes and kind is None:
            layout.faults.update(dict.fromkeys(places, UNCALCULATED))
        elif kind == "percentage":
            layout.percents += places
