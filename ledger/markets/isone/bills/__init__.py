"""The ISO's reports whose columns we know."""

from decimal import Decimal
from importlib.resources import files
from typing import cast

from events.calendar import Month
from ledger.views.view import View


def maps() -> dict[str, str]:
    found = (file for file in files(__name__).iterdir() if file.name.endswith(".toml"))
    return {file.name: file.read_text("utf-8") for file in found}


def obligations(view: View, month: Month) -> tuple[str, dict[str, Decimal]]:
    """What a report's `obligation_mw` stands for, and ours by resource."""
    table = view.show("obligations", month)
    resource, mw = map(table.columns.index, ("resource", "cso_mw"))
    return "Capacity Supply Obligation", {str(row[resource]): cast(Decimal, row[mw]) for row in table.rows}
