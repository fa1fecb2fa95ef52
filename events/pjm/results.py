"""A Delivery Year's planning parameters, and what its auctions cleared."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from events.base import PeriodFact
from events.fields import MW, Name, SignedMW
from events.pjm.fields import AuctionName, DailyDollars, DatedFact, Kind, Price, Product, Season


class PjmPlanning(PeriodFact):
    table = "pjm_planning"
    schema_version = 2
    key_columns = ("period", "lda")

    lda: Name
    net_cone: Price | None = None
    reliability_requirement_mw: MW | None = None
    cetl_mw: MW | None = None
    net_cone_icap: Price | None = None


class PjmResult(PeriodFact):
    """Its MW include those of nested LDAs. Its dollars do not."""

    table = "pjm_results"
    key_columns = ("period", "lda", "product")

    lda: Name
    product: Product
    clearing_price: Price
    cleared_mw: MW
    make_whole_mw: MW | None = None
    summer_make_whole: DailyDollars | None = None
    winter_make_whole: DailyDollars | None = None
    new_entry_make_whole: DailyDollars | None = None


class PjmCommitment(DatedFact):
    table = "pjm_commitments"
    schema_version = 2
    key_columns = ("period", "id", "effective_from")

    id: Name
    resource: Name
    seller: Name
    lda: Name
    product: Product
    mw: SignedMW
    make_whole_mw: MW | None = None
    auction: AuctionName | None = None
    price: Price | None = None
    new_entry_year: Annotated[int, Field(ge=1)] | None = None
    new_entry_price: Price | None = None
    kind: Kind | None = None
    season: Season | None = None

    @property
    def auction_name(self) -> AuctionName:
        return self.auction or "base"

    @property
    def is_base(self) -> bool:
        return self.auction_name == "base"

    @property
    def is_seasonal(self) -> bool:
        return self.season in ("summer", "winter")

    @model_validator(mode="after")
    def _fits_its_auction(self) -> Self:
        if self.is_base and (self.mw < 0 or (self.price is not None and not self.is_seasonal)):
            raise ValueError(
                "expected a price, or negative MW, only from an incremental auction; "
                "a seasonal commitment may have a price too"
            )
        if not self.is_base and (self.price is None or self.new_entry_year):
            raise ValueError("expected an incremental auction's price, and no new entry")
        if self.mw < 0 and (self.make_whole_mw or self.is_seasonal):
            raise ValueError("expected no make-whole and no season on a buy bid, whose MW are negative")
        if (self.new_entry_year is None) != (self.new_entry_price is None):
            raise ValueError("expected both new_entry_year and new_entry_price, or neither")
        return self
