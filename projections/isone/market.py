"""ISO New England's Forward Capacity Market."""

from typing import TYPE_CHECKING

from events.calendar import Month
from projections.core.market import Determinants, Market
from projections.core.rules import RuleBook
from projections.core.run import Run
from projections.isone.auction.declaration import AUCTION
from projections.isone.checks import check_facts, months_checked
from projections.isone.checks.changes import check_lines
from projections.isone.codes import CODES
from projections.isone.portfolio.zone_figures import differences_from_published
from projections.isone.settlement import months_covered, parts, settle
from projections.isone.supply.suppliers import registry
from projections.isone.warnings import warnings_on

if TYPE_CHECKING:
    from projections.core.carrying import Outlook

_PUBLIC = """
    apr_history auction_parameters auction_results fuel_prices handy_whitman interfaces lmps loads
    offer_thresholds periods published reconfiguration_results scarcity_conditions scarcity_intervals
    shortages zone_limits zones"""


def _determinants() -> Determinants:
    from projections.isone.auction.reports import AUCTION_QUANTITIES, AUCTION_TABLES, auction_quantity
    from projections.isone.line_zones import zone_of
    from projections.isone.show import DETERMINANTS

    return Determinants(DETERMINANTS, AUCTION_TABLES, AUCTION_QUANTITIES, auction_quantity, zone_of=zone_of)


def _outlook() -> "Outlook":
    from projections.isone.forecast import OUTLOOK

    return OUTLOOK


def _resource_names(run: Run, month: Month) -> dict[tuple[str, str], str]:
    facts = (entry.fact for entry in registry(run, month).values())
    return {(fact.participant, fact.resource): fact.name for fact in facts if fact.name}


MARKET = Market(
    name=AUCTION.market,
    title="ISO New England",
    rule_book=RuleBook("projections.isone"),
    codes=CODES,
    settle=settle,
    months_covered=months_covered,
    parts=parts,
    warnings_on=warnings_on,
    check_facts=check_facts,
    check_lines=check_lines,
    months_checked=months_checked,
    differences_from_published=differences_from_published,
    determinants=_determinants,
    outlook=_outlook,
    auction=AUCTION,
    public_tables=_PUBLIC.split(),
    resource_names=_resource_names,
)
