"""The resources behind the offers, and who controls them."""

from collections import Counter
from dataclasses import dataclass
from datetime import date

from events.calendar import Period
from events.pjm import PjmAffiliate, PjmAuction, PjmCosts, PjmOffer, PjmResource
from projections.core.facts import Entry
from projections.core.missing import lacking
from projections.core.run import Run, once
from projections.core.terms import Premise, Quantity
from projections.pjm.ldas import Lda, check_ldas_named, ldas
from projections.pjm.tables import check_names, needed_row, row_of, rows, rows_by


@dataclass(frozen=True, eq=False)
class Unit:
    entry: Entry[PjmResource]

    @property
    def fact(self) -> PjmResource:
        return self.entry.fact

    @property
    def name(self) -> str:
        return self.fact.resource

    @property
    def period(self) -> Period:
        return self.fact.period

    @property
    def about(self) -> str:
        return f"{self.name}, {self.period}"

    def needed(self, column: str, name: str) -> Quantity:
        return self.entry.needed(column, name, self.about)

    def premise(self, column: str, name: str) -> Premise:
        value = getattr(self.fact, column)
        if value is None:
            raise lacking(f"pjm_resources: supply the {column} of", self.about)
        return self.entry.premise(name, str(value), self.about)


@once
def units(run: Run, period: Period) -> dict[str, Unit]:
    found = {entry.fact.resource: Unit(entry) for entry in rows(run, PjmResource, period)}
    if not found:
        raise lacking("pjm_resources: supply those of", period)
    check_ldas_named(run, period, PjmResource)
    what = f"pjm_resources: supply a row of {period} for these, which {{}} name"
    check_names(run, period, (PjmOffer, PjmCosts), "resource", found, what)
    return found


def lda_of(run: Run, unit: Unit) -> Lda:
    offer = row_of(run, PjmOffer, unit.period, "resource", unit.name)
    return ldas(run, unit.period)[offer.fact.lda if offer else unit.premise("lda", "LDA").value]


@once
def _families(run: Run, period: Period) -> dict[str, str]:
    """Affiliation runs both ways and through chains. A family goes by its topmost name."""
    links = {entry.fact.seller: entry.fact.affiliate_of for entry in rows(run, PjmAffiliate, period)}
    found = {}
    for seller in links:
        trail = [seller]
        while trail[-1] in links and links[trail[-1]] not in trail:
            trail.append(links[trail[-1]])
        top = trail[-1]
        # A trail that runs back into itself has no one top, so the first name on its loop stands in.
        found[seller] = min(trail[trail.index(links[top]) :]) if top in links else top
    return found


def supplier_of(run: Run, offer: PjmOffer) -> str:
    """With its affiliates, and with what it controls by contract (DD 6.3(b))."""
    seller = units(run, offer.period)[offer.resource].fact.controlled_by or offer.seller
    return _families(run, offer.period).get(seller, seller)


def idle_affiliates(run: Run, period: Period) -> list[str]:
    """Those whose family has fewer than two sellers, as when a name is misspelt."""
    families = _families(run, period)
    sellers = {*rows_by(run, PjmOffer, period, "seller"), *rows_by(run, PjmResource, period, "controlled_by")}
    sizes = Counter(families.get(seller, seller) for seller in sellers)
    return [seller for seller, family in families.items() if sizes[family] < 2]


def auction_day(run: Run, period: Period) -> tuple[date, Premise]:
    entry = needed_row(run, PjmAuction, period, "period", period)
    if entry.fact.held_on is None:
        raise lacking("pjm_auctions: supply the held_on of", period)
    return entry.fact.held_on, entry.premise(
        "Day of the Base Residual Auction", str(entry.fact.held_on), period
    )
