"""The template environment. It escapes everything, so a user's text stays text."""

from decimal import Decimal
from functools import cache
from urllib.parse import urlencode

from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined, Undefined, pass_context
from jinja2.runtime import Context

from events.calendar import Month
from events.fields import plain
from ledger import __version__
from ledger.reports.formats import cell_text
from projections.core.money import rounded

_SIX_PLACES = Decimal("1e-6")
_INITIALS = ("per", "mw", "lmp", "ctr", "cso", "fca", "apr", "lda", "ilr", "icap", "acr", "mwh")


def address(path: str, /, **query: object) -> str:
    """Ids may hold any character, so they travel in the query."""
    given = {
        name: value
        for name, value in query.items()
        if not isinstance(value, Undefined) and value not in (None, "", [])
    }
    return f"{path}?{urlencode(given, doseq=True)}" if given else path


def shown(value: object) -> str:
    if not isinstance(value, Decimal):
        return "" if value is None else str(value)
    short = rounded(value, _SIX_PLACES)
    if short == value and -int(value.as_tuple().exponent) > 6:
        value = Decimal(plain(value))
    text = cell_text(value, ",") if short == value else f"≈{cell_text(short, ',')}"
    return text.replace("-", "−")


def money(value: object) -> str:
    """Such as −$1,234.50."""
    if not isinstance(value, Decimal | int):
        return shown(value)
    whole, _, fraction = shown(Decimal(value)).partition(".")
    digits = whole.lstrip("≈−")
    return f"{whole.removesuffix(digits)}${digits}.{fraction.ljust(2, '0')}"


def month_name(month: str) -> str:
    return f"{Month(month).first_day:%B %Y}"


def heading(column: str) -> str:
    text = " ".join(
        word.upper().replace("MWH", "MWh") if word in _INITIALS else word for word in column.split("_")
    )
    return text[:1].upper() + text[1:]


@pass_context
def _line_name(context: Context, code: str) -> str:
    codes = context["market"].codes
    return codes[code].name if code in codes else heading(code)


@cache
def environment(*packages: str) -> Environment:
    """With the templates here, and those of the packages named."""
    found = Environment(
        loader=ChoiceLoader([PackageLoader(name) for name in ("ledger.reports.html", *packages)]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    found.filters |= {
        "shown": shown,
        "heading": heading,
        "thousands": "{:,}".format,
        "month_name": month_name,
        "money": money,
        "line_name": _line_name,
        "moment": lambda stamp: f"{stamp[:10]} {stamp[11:16]} UTC" if stamp else "",
    }
    found.tests["figure"] = lambda value: isinstance(value, Decimal | int)
    found.globals |= {"address": address, "program_version": __version__}
    return found
