"""The figures behind the statements, as the tables that `show` prints."""

from collections.abc import Callable

from events.calendar import Month
from projections.core.report import Report
from projections.core.run import Run
from projections.isone.show.annual_scores import annual_scores_table
from projections.isone.show.per import hourly_per_table, per_table
from projections.isone.show.scarcity import performance_table, scarcity_table
from projections.isone.show.shortages import penalties_table, shortages_table
from projections.isone.show.supply import demand_table, obligations_table
from projections.isone.show.zones import load_obligations_table, published_table, zones_table

DETERMINANTS: dict[str, Callable[[Run, list[Month]], Report]] = {
    "per": per_table,
    "hourly-per": hourly_per_table,
    "zones": zones_table,
    "shortages": shortages_table,
    "obligations": obligations_table,
    "load-obligations": load_obligations_table,
    "penalties": penalties_table,
    "scarcity": scarcity_table,
    "performance": performance_table,
    "published": published_table,
    "demand": demand_table,
    "annual-scores": annual_scores_table,
}
