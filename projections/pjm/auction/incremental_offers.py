"""Each resource's rows in an incremental auction, read as one offer."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

from events.calendar import Period
from events.pjm import PjmIncrementalOffer
from events.pjm.fields import AuctionName
from projections.core.facts import Entry
from projections.core.missing import lacking
from projections.core.run import Run, once
from projections.core.terms import Quantity, Term
from projections.pjm.sections import manual
from projections.pjm.tables import rows_by


@dataclass(frozen=True, eq=False)
class IncrementalOffer:
    period: Period
    auction: AuctionName
    resource: str
    entries: list[Entry[PjmIncrementalOffer]]

    @property
    def about(self) -> str:
        return f"{self.resource}, {self.period}, {self.auction}"

    def given(self, column: str) -> Entry[PjmIncrementalOffer] | None:
        """The row that gives a column which holds for all its segments."""
        found = [entry for entry in self.entries if getattr(entry.fact, column) is not None]
        if len({getattr(entry.fact, column) for entry in found}) > 1:
            raise lacking(f"pjm_incremental_offers: give one {column} to all the segments of", self.about)
        return next(iter(found), None)

    def needed(self, column: str, name: str) -> Quantity:
        return (self.given(column) or self.entries[0]).needed(column, name, self.about)

    def icap_mw(self, entry: Entry[PjmIncrementalOffer]) -> Quantity:
        return entry.number("icap_mw", "Offer", ", ".join(filter(None, (self.about, entry.fact.segment))))

    @property
    def elects_alternative_cap(self) -> bool:
        entry = self.given("alternative_cap")
        return bool(entry and entry.fact.alternative_cap)

    @cached_property
    def factor(self) -> Term:
        """Unforced MW for each installed one (Manual 18, 5.4.1)."""
        if self.given("accredited_factor"):
            if self.given("offer_eford"):
                raise lacking(
                    "pjm_incremental_offers: give either an accredited_factor or EFORds to", self.about
                )
            return self.needed("accredited_factor", "Accredited UCAP Factor")
        if not self.given("offer_eford"):
            raise lacking(
                "pjm_incremental_offers: supply the offer_eford, or the accredited_factor, of", self.about
            )
        return 1 - self.eford

    @cached_property
    def eford(self) -> Quantity:
        if self.given("accredited_factor"):
            return (1 - self.factor).named("Share that is not accredited", "", manual("5.4.1"), self.about)
        return self.needed("offer_eford", "Sell Offer EFORd")


@once
def incremental_offers(run: Run, period: Period, auction: AuctionName) -> dict[str, IncrementalOffer]:
    found = defaultdict(list)
    for entry in rows_by(run, PjmIncrementalOffer, period, "auction").get(auction, ()):
        found[entry.fact.resource].append(entry)
    for resource, own in found.items():
        # A row without a segment is the whole offer, so its MW would count twice.
        if len(own) > 1 and not all(entry.fact.segment for entry in own):
            what = f"pjm_incremental_offers: in {period}:{auction}, retract the row without a segment of"
            raise lacking(what, resource)
    return {resource: IncrementalOffer(period, auction, resource, own) for resource, own in found.items()}
