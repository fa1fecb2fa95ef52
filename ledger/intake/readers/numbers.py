"""Numbers as people and spreadsheets write them."""

import re
import unicodedata
from collections.abc import Iterable
from decimal import ROUND_HALF_EVEN, Context, Decimal

from ledger.intake.readers.options import MOST_NUMBER_CHARACTERS, DecimalMark

# A spreadsheet's 19.740000000000002 is 19.74.
at_15_digits = Context(prec=15, rounding=ROUND_HALF_EVEN).create_decimal

_PLAIN = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]{1,3})?")
_DRESSED = re.compile(
    r"(\()?\s*([-+])?\s*(\$)?\s*([-+(])?\s*([0-9.,' ]*[0-9.](?:[eE][-+]?[0-9]{1,3})?)\s*(\)|-)?"
)
_GROUPED = {
    "point": re.compile(r"([1-9][0-9]{0,2}([,' ])[0-9]{3}(\2[0-9]{3})*|[0-9]*)(\.[0-9]*)?([eE].*)?"),
    "comma": re.compile(r"([1-9][0-9]{0,2}([.' ])[0-9]{3}(\2[0-9]{3})*|[0-9]*)(,[0-9]*)?([eE].*)?"),
}
_EXPECTED = "expected a number such as 1234.5"


def is_accounting_zero(text: str) -> bool:
    """Excel's accounting format shows 0 as `$ -`. A dash alone may as well mean that nothing is known."""
    return text.startswith("$") and text[1:].strip() in ("-", "–")


def _undress(text: str) -> tuple[str, str, bool]:
    """The sign, the digits with their marks, and whether it is in dollars."""
    match = _DRESSED.fullmatch(unicodedata.normalize("NFKC", text).replace("−", "-").replace("\u2019", "'"))
    marks = "".join(match[group] or "" for group in (1, 2, 4, 6)) if match else ""
    if not match or marks not in ("", "+", "-", "()"):
        raise ValueError(_EXPECTED)
    return "-" * (marks in ("-", "()")), match[5], bool(match[3])


def _readings(text: str) -> dict[str, str]:
    """The plain number that the text is under each decimal mark."""
    sign, digits, is_dollars = _undress(text)
    found = {}
    for mark, others in (("point", ",' "), ("comma", ".' ")):
        if _GROUPED[mark].fullmatch(digits):
            plain = sign + digits.translate(dict.fromkeys(map(ord, others))).replace(",", ".")
            if _PLAIN.fullmatch(plain):
                found[mark] = plain
    # Dollars are written with a point, unless they cannot be.
    return {"point": found["point"]} if is_dollars and "point" in found else found


def decimal_mark_shown(texts: Iterable[str]) -> DecimalMark | None:
    """The mark that some of the texts can only have. A point prevails, and the commas are then refused."""
    shown: DecimalMark | None = None
    for text in texts:
        if ("." in text or "," in text) and len(text) <= MOST_NUMBER_CHARACTERS:
            try:
                marks = list(_readings(text.removesuffix("%")))
            except ValueError:
                continue
            if marks == ["point"]:
                return "point"
            if marks == ["comma"]:
                shown = "comma"
    return shown


def parse_number(cell: str | Decimal, mark: DecimalMark | None = "point") -> Decimal:
    """Without a mark, a comma that could be either is refused."""
    if isinstance(cell, Decimal):
        return cell
    if len(cell) > MOST_NUMBER_CHARACTERS:
        raise ValueError(f"expected a number of at most {MOST_NUMBER_CHARACTERS} characters")
    if mark != "comma" and _PLAIN.fullmatch(cell):
        return at_15_digits(cell)
    if is_accounting_zero(cell):
        return Decimal(0)
    readings = _readings(cell)
    if mark is None and "," in cell and len(set(readings.values())) > 1:
        raise ValueError(
            "the comma may mark decimals or thousands: say which with --decimal comma or --decimal point"
        )
    if (mark or "point") not in readings:
        other = f", with a decimal {mark} as the rest of the file (or give --decimal)" if readings else ""
        raise ValueError(f"expected a number{other}" if other else _EXPECTED)
    return at_15_digits(readings[mark or "point"])
