"""What a bill holds besides auction credits and load's charges."""

from typing import Literal, Self

from pydantic import model_validator

from events.base import PeriodFact
from events.fields import MW, Name, PositiveMW, Ratio
from events.pjm.fields import AuctionName, DailyDollars, DatedFact, DaysFact, IncrementalAuction, Price


class PjmIncrementalResult(PeriodFact):
    table = "pjm_incremental_results"
    key_columns = ("period", "auction", "lda")

    auction: IncrementalAuction
    lda: Name
    clearing_price: Price
    # These two are the whole auction's, on any of its rows.
    buy_bid_mw: PositiveMW | None = None
    make_whole: DailyDollars | None = None


class PjmAuctionTransaction(DaysFact):
    """An Auction Specific MW Transaction (Manual 18, 9.3.5). A portfolio leaves the other party blank."""

    table = "pjm_auction_transactions"
    key_columns = ("id",)

    id: Name
    resource: Name
    seller: Name | None = None
    buyer: Name | None = None
    mw: PositiveMW
    auction: AuctionName | None = None
    price: Price | None = None

    @model_validator(mode="after")
    def _has_two_sides(self) -> Self:
        if self.seller == self.buyer:
            raise ValueError("expected a seller, a buyer, or two that differ")
        return self


class PjmExport(PeriodFact):
    """Capacity that leaves PJM on long-term firm transmission service (Manual 18, 9.3.6)."""

    table = "pjm_exports"
    key_columns = ("period", "id")

    id: Name
    participant: Name
    source_zone: Name
    interface_zone: Name
    reserved_mw: MW
    cetl_share: Ratio | None = None
    imported_mw: MW | None = None

    @model_validator(mode="after")
    def _one_import(self) -> Self:
        if self.cetl_share is not None and self.imported_mw is not None:
            raise ValueError("expected cetl_share or imported_mw, not both")
        return self


class PjmPrd(DatedFact):
    """A provider's committed Nominal PRD Value, while it has a registration in effect (Manual 18, 9.4.4)."""

    table = "pjm_prd"
    key_columns = ("period", "participant", "zone", "effective_from")

    participant: Name
    zone: Name
    base_mw: MW
    third_mw: MW | None = None


class PjmRebate(PeriodFact):
    """What a seller elected after an unfinished project set a price (DD 6.8(a))."""

    table = "pjm_rebates"
    key_columns = ("period", "resource")

    resource: Name
    election: Literal["pay", "escrow", "invest"]
    daily_rebate: DailyDollars | None = None
