"""The template environment. It escapes everything, so a user's text stays text."""

from decimal import Decimal
from functools import cache
from urllib.parse import urlencode

from jinja2 import Environment, PackageLoader, StrictUndefined

from events.calendar import Month
from ledger import __version__
from ledger.reports.formats import cell_text
from ledger.web import charts
from projections.core.money import rounded
from projections.isone.codes import CODES

_SIX_PLACES = Decimal("1e-6")
_HEADINGS = {"per": "PER", "mw": "MW", "lmp": "LMP", "ctr": "CTR", "cso": "CSO", "fca": "FCA", "apr": "APR"}


def address(path: str, /, **query: object) -> str:
    """Ids may hold any character, so they travel in the query."""
    given = {name: value for name, value in query.items() if value not in (None, "", [])}
    return f"{path}?{urlencode(given, doseq=True)}" if given else path


def shown(value: object) -> str:
    if not isinstance(value, Decimal):
        return "" if value is None else str(value)
    short = rounded(value, _SIX_PLACES)
    text = cell_text(value, ",") if short == value else f"≈{cell_text(short, ',')}"
    return text.replace("-", "−")


def heading(column: str) -> str:
    text = " ".join(_HEADINGS.get(word, word) for word in column.split("_"))
    return text[:1].upper() + text[1:]


@cache
def environment() -> Environment:
    found = Environment(
        loader=PackageLoader("ledger.web"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    found.filters |= {
        "shown": shown,
        "heading": heading,
        "month_name": lambda month: f"{Month(month).first_day:%B %Y}",
        "line_name": lambda code: CODES[code].name if code in CODES else heading(code),
        "moment": lambda stamp: f"{stamp[:10]} {stamp[11:16]} UTC" if stamp else "",
    }
    found.tests["figure"] = lambda value: isinstance(value, Decimal | int)
    found.globals |= {"address": address, "charts": charts, "program_version": __version__}
    return found
