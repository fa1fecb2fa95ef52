"""The demand and the import limits of an incremental auction (Manual 18, 3.5 and 5.5)."""

from typing import Self

from pydantic import model_validator

from events.base import PeriodFact
from events.fields import MW, Name, PositiveMW
from events.pjm.fields import IncrementalAuction, Price


class PjmIncrementalBid(PeriodFact):
    """A buy bid or, with `release`, a sell offer of PJM's own. Those of PJM name it as their participant."""

    table = "pjm_incremental_bids"
    key_columns = ("period", "auction", "id")

    auction: IncrementalAuction
    id: Name
    participant: Name
    lda: Name
    mw: PositiveMW
    price: Price
    resource: Name | None = None
    end_price: Price | None = None
    release: bool | None = None

    @property
    def is_from_pjm(self) -> bool:
        return self.participant.upper() == "PJM"

    @model_validator(mode="after")
    def _keeps_the_rules(self) -> Self:
        rise = 0 if self.end_price is None else self.end_price - self.price
        for is_broken, expected in (
            (not self.is_from_pjm and (rise or self.release), "an end_price or a release only from PJM"),
            (self.resource and self.is_from_pjm, "no resource on a bid of PJM's"),
            (self.release and rise < 0, "an end_price no lower than the price of a release"),
            (not self.release and rise > 0, "an end_price no higher than the price of a buy bid"),
        ):
            if is_broken:
                raise ValueError(f"expected {expected}")
        return self


class PjmIncrementalLimit(PeriodFact):
    """The import capability that earlier auctions left to an LDA."""

    table = "pjm_incremental_limits"
    key_columns = ("period", "auction", "lda")

    auction: IncrementalAuction
    lda: Name
    import_limit_mw: MW
