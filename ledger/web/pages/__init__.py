"""Each page's data, from the ledger. A market's own pages extend `Pages`."""

from typing import ClassVar

from ledger.web.pages.ahead import Ahead
from ledger.web.pages.base import Menu, Tab
from ledger.web.pages.differences import Differences
from ledger.web.pages.overview import Home
from ledger.web.pages.sources import Sources
from ledger.web.pages.statements import Statements
from ledger.web.pages.studies import Studies


class Pages(Ahead, Studies, Differences, Sources, Statements, Home):
    """Those that every market has."""

    tabs: ClassVar[tuple[Tab, ...]] = (
        Tab("diff", "Changes", among="issued"),
        Tab("bill", "The bill", among="billed"),
    )
    menu: ClassVar[Menu] = (
        ("/", "Overview", None),
        ("/months", "Versions", None),
        ("/resources", "Resources", None),
        ("/disputes", "Disputes", None),
        ("/forecast", "Forecast", None),
        ("/replay", "Replay", None),
        ("/files", "Files", None),
    )
