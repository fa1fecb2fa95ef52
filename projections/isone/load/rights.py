"""The tariff's own allocations of rights, as `ctrs` rows (III.13.7.3.3.2(c), III.13.7.3.3.6)."""

import csv
from decimal import Decimal
from importlib.resources import files

from events.fields import plain
from projections.core.money import EXACT
from projections.core.report import Report, Row

_COLUMNS = (
    "id",
    "participant",
    "load_zone",
    "basis",
    "first_month",
    "last_month",
    "mw",
    "winter_mw",
    "zone_kind",
)
_POOL_PLANNED = ("pool_planned_unit", "2010-06", "2040-12")
_CASCO_BAY: Row = (
    *("Casco Bay", "Casco Bay", "ME", "transmission_upgrade", "2010-06", "9999-12"),
    *(Decimal(325), None, "export_constrained"),
)
# Wyman 4 is the one Pool-Planned Unit in Maine. Its nominal summer and winter MW:
_WYMAN_4_MW = (Decimal("586.725"), Decimal("608.575"))
_WARNINGS = (
    "For the first eight towns, the tariff's printed winter totals differ from their shares of the units' "
    "nominal MW. These rows use the printed totals.",
    "The tariff names no load zones for the holders: those here are ours, by geography. Check them, and put "
    "in your own participant ids.",
    "From June 2022 a Pool-Planned Unit right follows the MW that each unit cleared, and its unit's zone "
    "(III.13.7.5.4.5). For those months, give a row for each unit, with its unit_load_zone.",
    "Shorten last_month if a unit retires, or Casco Bay stops paying for its upgrades.",
)


def tariff_rights() -> Report:
    holders = list(
        csv.DictReader(
            (files("projections.isone.load") / "pool_planned_units.csv").read_text("utf-8").splitlines()
        )
    )
    rows = [_CASCO_BAY]
    for holder in holders:
        name, seasons = holder["holder"], (Decimal(holder[column]) for column in ("summer_mw", "winter_mw"))
        rows.append(
            (f"PPU {name}", name, holder["load_zone"], *_POOL_PLANNED, *seasons, "import_constrained")
        )
    for holder in holders:
        if share := EXACT.divide(Decimal(holder["wyman_4_percent"]), 100):
            name, seasons = (
                holder["holder"],
                (Decimal(plain(EXACT.multiply(share, mw))) for mw in _WYMAN_4_MW),
            )
            rows.append((f"Wyman 4 {name}", name, "ME", *_POOL_PLANNED, *seasons, "export_constrained"))
    return Report(_COLUMNS, rows, _WARNINGS)
