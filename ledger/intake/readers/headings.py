"""What a heading says besides its column's name: a unit, an aside, or that it is the user's notes."""

import re
from typing import NamedTuple

from ledger.intake.readers.cells import normal_name, squeezed

_BRACKETED = re.compile(r"([^(\[]*)[(\[]([^)\]]*)[)\]]")
_TRAILING = re.compile(r"(.*?)(?:[ _,]+in)?(?:[ _,]*([$¢€£%].*)|(?:^|[ _,]+)([kmg]w))", re.IGNORECASE)
_SIZES = {"kw": -3, "mw": 0, "gw": 3}
_MONEY = {"$": 0, "usd": 0, "dollars": 0, "¢": -2, "c": -2, "cents": -2}
_TIMES = {"h": "h", "day": "day", "d": "day"} | dict.fromkeys(("month", "mo", "mon", "mth"), "month")
_TIMES |= dict.fromkeys(("year", "yr"), "year")
_PRICE = re.compile(rf"({'|'.join(map(re.escape, _MONEY))})/([kmg]w)[-/]?({'|'.join(_TIMES)})?")
_OTHER_UNITS = {"$": "$", "usd": "$", "dollars": "$", "min": "minutes", "minutes": "minutes"}
_OTHER_UNITS |= dict.fromkeys(("%", "percent", "pct"), "%")
# Any other aside may change the meaning, as UTC, winter and thousands do.
_HARMLESS = frozenset(
    {"cso", "optional", "required", "key", "id", "name", "text", "yesno", "yn", "124", "he", "rt", "realtime"}
    | {"et", "ept", "eastern", "local", "yyyy", "yyyyyy", "yyyymm", "yyyymmdd", "inclusive"}
)
_NOTES = re.compile(
    r"(^|_)((foot)?notes?|comments?|remarks?|memo|description|(check|review|enter)ed_by)(_|$)"
)


class Measure(NamedTuple):
    """A unit, as a power of ten of its kind's."""

    kind: str
    power: int = 0


def measure_in(text: str) -> Measure | None:
    text = re.sub(r"^in |\s|\.", "", text.lower().replace(" per ", "/").replace("–", "-"))
    if text in _SIZES:
        return Measure("MW", _SIZES[text])
    if match := _PRICE.fullmatch(text):
        return Measure(f"$/MW-{_TIMES.get(match[3], '')}", _MONEY[match[1]] - _SIZES[match[2]])
    if text in _OTHER_UNITS:
        return Measure(_OTHER_UNITS[text])
    return Measure(text) if re.search(r"[$¢€£%]|[kmg]w", text) else None


def split_heading(heading: str) -> tuple[str, str]:
    """Its name and its unit. An aside that is neither a unit nor harmless stays in the name."""
    if len(heading) > 100:
        return heading, ""
    if match := _BRACKETED.fullmatch(heading):
        if measure_in(match[2]):
            return match[1].strip(), match[2].strip()
        if squeezed(match[2]) not in _HARMLESS:
            return heading, ""
        heading = match[1].strip()
    match = _TRAILING.fullmatch(heading)
    return (match[1], match[2] or match[3]) if match else (heading, "")


def is_notes(heading: str) -> bool:
    return bool(_NOTES.search(normal_name(heading[:100])))
