"""The figures behind the statements, as the tables that `show` prints."""

from collections.abc import Callable

from events.calendar import Month
from projections.core.report import Report
from projections.core.run import Run
from projections.isone.show.annual_scores import annual_scores_table
from projections.isone.show.daily import daily_table
from projections.isone.show.exposure import exposure_table
from projections.isone.show.load import load_charges_table, load_obligations_table
from projections.isone.show.per import hourly_per_table, per_table
from projections.isone.show.scarcity import intervals_table, performance_table, scarcity_table
from projections.isone.show.shortages import penalties_table, shortages_table
from projections.isone.show.supply import demand_table, obligations_table
from projections.isone.show.zones import published_table, zones_table

DETERMINANTS: dict[str, Callable[[Run, list[Month]], Report]] = {
    "per": per_table,
    "hourly-per": hourly_per_table,
    "zones": zones_table,
    "shortages": shortages_table,
    "obligations": obligations_table,
    "load-obligations": load_obligations_table,
    "load-charges": load_charges_table,
    "daily": daily_table,
    "penalties": penalties_table,
    "scarcity": scarcity_table,
    "performance": performance_table,
    "performance-intervals": intervals_table,
    "exposure": exposure_table,
    "published": published_table,
    "demand": demand_table,
    "annual-scores": annual_scores_table,
}
