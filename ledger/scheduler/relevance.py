"""Whether a file that was not read may hold facts. In doubt, it may."""

import re
from pathlib import Path, PurePath

from events.tables import TABLES
from ledger.intake.readers.cells import normal_name
from ledger.intake.readers.headers import table_in_name
from ledger.scheduler.inbox import MESSAGE, UNFINISHED

_DATA = re.compile(r"\.(csv|tsv|tab|jsonl?|ndjson|parquet|xls[xmb]?|ods|xml|zip|gz|bz2|xz|7z|rar|tar|tgz)")
_NOT_DATA = re.compile(r"\.(pdf|docx?|odt|rtf|pptx?|md|png|jpe?g|gif|tiff?|ini|db|lnk|url|swp|sig|sha256)")
# Zip, gzip, an old workbook, Parquet and JSON.
_DATA_STARTS = (b"PK", b"\x1f\x8b", b"\xd0\xcf\x11\xe0", b"PAR1", b"{", b"[")
_FIGURE = re.compile(r"[-+$(]*\d[\d.:/ -]*\)?")
# No result rests on one, whether or not we can read it.
_SETTLEMENT_REPORT = re.compile(r'(?m)^"?C"?,"?Date: [\d/]+ and Version: ')
_HEAD_BYTES = 2**16


def may_hold_facts(path: Path) -> bool:
    name = PurePath(path.name.lower().lstrip("."))
    if name.suffix in UNFINISHED:
        name = PurePath(name.stem)
    if _NOT_DATA.fullmatch(name.suffix) or MESSAGE in name.name:
        return False
    try:
        with path.open("rb") as file:
            head = file.read(_HEAD_BYTES)
    except OSError:
        return True
    # Without its zeros and its mark, UTF-16 reads as ASCII does.
    text = head.replace(b"\0", b"").decode("ascii", "ignore")
    if _SETTLEMENT_REPORT.search(text):
        return False
    if any(map(_DATA.fullmatch, name.suffixes)) or table_in_name(name.stem):
        return True
    return head.startswith(_DATA_STARTS) or any(map(_is_row, text.splitlines()))


def _is_row(line: str) -> bool:
    """Unlike a sentence, it has a cell that is only a figure, or two that are columns' names."""
    cells = [cell.strip(' "') for cell in re.split(r"[,;\t|]", line)]
    if len(cells) < 2:
        return False
    names = set(map(normal_name, cells))
    return any(map(_FIGURE.fullmatch, cells)) or any(
        len(names & model.model_fields.keys()) > 1 for model in TABLES.values()
    )
