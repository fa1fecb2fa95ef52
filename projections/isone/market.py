"""ISO New England's Forward Capacity Market."""

from collections.abc import Callable
from importlib import import_module
from typing import TYPE_CHECKING, Any

from events.calendar import Month
from projections.core.market import Determinants, Market
from projections.core.rules import RuleBook
from projections.core.run import Run
from projections.isone.auction.declaration import AUCTION
from projections.isone.codes import CODES

if TYPE_CHECKING:
    from projections.core.carrying import Outlook

_PUBLIC = """
    apr_history auction_parameters auction_results fuel_prices handy_whitman interfaces lmps loads
    offer_thresholds periods published reconfiguration_results scarcity_conditions scarcity_intervals
    shortages zone_limits zones"""


def _late(module: str, name: str) -> Callable[..., Any]:
    """The provisions are loaded on first use, since what reads an issued version needs none of them."""
    return lambda *arguments: getattr(import_module(f"projections.isone.{module}"), name)(*arguments)


def _determinants() -> Determinants:
    from projections.isone.auction.reports import AUCTION_QUANTITIES, AUCTION_TABLES, auction_quantity
    from projections.isone.line_zones import zone_of
    from projections.isone.show import DETERMINANTS

    return Determinants(DETERMINANTS, AUCTION_TABLES, AUCTION_QUANTITIES, auction_quantity, zone_of=zone_of)


def _outlook() -> "Outlook":
    from projections.isone.forecast import OUTLOOK

    return OUTLOOK


def _resource_names(run: Run, month: Month) -> dict[tuple[str, str], str]:
    from projections.isone.supply.suppliers import registry

    facts = (entry.fact for entry in registry(run, month).values())
    return {(fact.participant, fact.resource): fact.name for fact in facts if fact.name}


MARKET = Market(
    name=AUCTION.market,
    title="ISO New England",
    rule_book=RuleBook("projections.isone"),
    codes=CODES,
    settle=_late("settlement", "settle"),
    months_covered=_late("settlement", "months_covered"),
    parts=_late("settlement", "parts"),
    warnings_on=_late("warnings", "warnings_on"),
    check_facts=_late("checks", "check_facts"),
    check_lines=_late("checks.changes", "check_lines"),
    months_checked=_late("checks", "months_checked"),
    differences_from_published=_late("portfolio.zone_figures", "differences_from_published"),
    determinants=_determinants,
    outlook=_outlook,
    auction=AUCTION,
    public_tables=_PUBLIC.split(),
    resource_names=_resource_names,
)
