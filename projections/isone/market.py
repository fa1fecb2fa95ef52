"""ISO New England's Forward Capacity Market."""

from projections.core.market import Market
from projections.isone.auction.records import AUCTION
from projections.isone.auction.reports import AUCTION_QUANTITIES, AUCTION_TABLES, auction_quantity
from projections.isone.codes import CODES
from projections.isone.rules import RULE_BOOK
from projections.isone.settlement import months_covered, settle
from projections.isone.show import DETERMINANTS
from projections.isone.zone_figures import differences_from_published

MARKET = Market(
    name=AUCTION.market,
    title="ISO New England",
    rule_book=RULE_BOOK,
    codes=CODES,
    settle=settle,
    months_covered=months_covered,
    differences_from_published=differences_from_published,
    monthly_tables=DETERMINANTS,
    period_tables=AUCTION_TABLES,
    quantities=AUCTION_QUANTITIES,
    quantity=auction_quantity,
    auction=AUCTION,
)
