"""PJM's Reliability Pricing Model."""

from typing import TYPE_CHECKING

from projections.core.market import Determinants, Market
from projections.core.rules import RuleBook
from projections.pjm.auction.records import AUCTION
from projections.pjm.checks import check_facts, check_lines
from projections.pjm.codes import CODES
from projections.pjm.line_zones import zone_of
from projections.pjm.load.zone_figures import differences
from projections.pjm.settlement import months_covered, parts, settle, warnings_on
from projections.pjm.show import MONTHLY_TABLES, PERIOD_TABLES
from projections.pjm.show.incremental import incremental_determinants
from projections.pjm.show.quantities import QUANTITIES, quantity

if TYPE_CHECKING:
    from projections.core.carrying import Outlook

_PUBLIC = """
    pjm_auctions pjm_cost_indices pjm_ctrs pjm_demand_curves pjm_final_zones pjm_ldas pjm_parameters
    pjm_incremental_limits pjm_incremental_results pjm_planning pjm_published pjm_requirements pjm_results
    pjm_zones pjm_deficiency_rates pjm_assessment_intervals"""


def _outlook() -> "Outlook":
    from projections.pjm.forecast import OUTLOOK

    return OUTLOOK


MARKET = Market(
    name=AUCTION.market,
    title="PJM",
    rule_book=RuleBook("projections.pjm"),
    codes=CODES,
    settle=settle,
    months_covered=months_covered,
    parts=parts,
    warnings_on=warnings_on,
    check_facts=check_facts,
    check_lines=check_lines,
    months_checked=lambda table, first, last: (first, last),
    differences_from_published=lambda run, month: differences(run, month.period),
    determinants=lambda: Determinants(
        MONTHLY_TABLES, PERIOD_TABLES, QUANTITIES, quantity, incremental_determinants, zone_of=zone_of
    ),
    outlook=_outlook,
    auction=AUCTION,
    public_tables=_PUBLIC.split(),
)
