"""A sheet that is not quite a table. Skipping it as notes would lose its facts."""

import re
from collections.abc import Sequence
from difflib import get_close_matches

from events.base import Fact
from events.tables import TABLES
from ledger.intake.readers.cells import normal_name, squeezed
from ledger.intake.readers.headers import required_columns
from ledger.intake.readers.sheets import Sheet, column_named

_NOTES = re.compile(r"(^|_)(notes?|read_?me|about|instructions|summary|contents|cover)(_|$)")
_TITLE_ROWS = 10
_LONGEST_HEADING = 40


def _resembled(columns: list[str], headings: Sequence[str]) -> int:
    """How many of the columns have a heading of their own that is like them."""
    left, count = list(headings), 0
    for column in columns:
        words = set(column.split("_"))
        like = [own for own in left if words <= set(own.split("_")) or set(own.split("_")) <= words]
        if like := like or get_close_matches(column, left, 1, 0.8):
            left.remove(column if column in like else like[0])
            count += 1
    return count


def _is_named_like(model: type[Fact], name: str) -> bool:
    stem = squeezed(model.table).removesuffix("s")
    return stem in squeezed(name) or bool(get_close_matches(stem, [squeezed(name)], 1, 0.8))


def is_named_as_notes(sheet: Sheet) -> bool:
    return bool(_NOTES.search(normal_name(sheet.source.sheet or "")))


def nearly(sheet: Sheet) -> tuple[int, str] | None:
    """The row of its header, and what it lacks."""
    name = sheet.source.sheet or ""
    if is_named_as_notes(sheet):
        return None
    filled = [n for n, cells in enumerate(sheet.rows) if sum(cell != "" for cell in cells) > 1]
    near = []
    for index in (n for n in filled[:-1] if n in filled[:_TITLE_ROWS] or n == sheet.header_index):
        texts = [
            own for own in sheet.rows[index][:200] if isinstance(own, str) and len(own) <= _LONGEST_HEADING
        ]
        headings = [column_named(text) or normal_name(text) for text in texts if text]
        for model in TABLES.values():
            required = required_columns(model, Sheet.of(sheet.source, [texts]))
            count, is_named = _resembled(required, headings), _is_named_like(model, name)
            if count >= (1 if is_named else max(3, len(required) - 1)):
                lacking = [column for column in required if column not in headings]
                near.append(((is_named, count / len(required), count), index, model.table, lacking))
    if not near:
        return None
    _, index, table, lacking = max(near, key=lambda own: own[0])
    mend = (
        f"lacks the columns {', '.join(lacking)}. Give it those"
        if lacking
        else f"has others too. Name it {table}"
    )
    return sheet.numbers[index], f"it looks like {table}, but {mend}; or, to skip it, put Notes in its name"
