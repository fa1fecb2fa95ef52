"""The resources behind the offers, and who controls them."""

from collections import Counter
from dataclasses import dataclass
from datetime import date

from events.base import ALL_MONTHS
from events.calendar import Period
from events.pjm import (
    PjmAffiliate,
    PjmAuction,
    PjmCommitment,
    PjmCosts,
    PjmIncrementalOffer,
    PjmLda,
    PjmOffer,
    PjmResource,
)
from projections.core.facts import Entry, Facts
from projections.core.missing import lacking
from projections.core.run import Run, once
from projections.core.terms import Premise, Quantity
from projections.pjm.ldas import Lda, check_ldas_named, ldas
from projections.pjm.tables import check_names, needed_row, row_of, rows, rows_by


@dataclass(frozen=True, eq=False)
class Unit:
    entry: Entry[PjmResource]
    # What makes it existing, though its row says that it is planned.
    existing_since: Premise | None = None

    @property
    def kind(self) -> str:
        return "existing" if self.existing_since else self.fact.kind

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


def is_mitigated(run: Run, period: Period) -> bool:
    """Without pjm_resources, the offers are taken as already mitigated."""
    return bool(rows(run, PjmResource, period)) and run.is_on("mitigation.enabled", period.first_day)


def earlier_years(facts: Facts, period: Period) -> list[Period]:
    """Those of which the ledger may know what cleared."""
    span = ALL_MONTHS[0], period.first_month.plus(-1)
    years = {entry.fact.period for entry in facts.during(PjmLda, *span)}
    return sorted(years | {entry.fact.period for entry in facts.during(PjmCommitment, *span)})


@once
def _first_cleared(run: Run, period: Period) -> dict[str, Entry[PjmCommitment]]:
    """Each resource's first commitment of an earlier year. One that starts later was only passed to it."""
    return {
        entry.fact.resource: entry
        for year in reversed(earlier_years(run.facts, period))
        for entry in rows(run, PjmCommitment, year)
        if entry.fact.mw > 0 and entry.fact.is_from_the_start
    }


@once
def unit_of(run: Run, entry: Entry[PjmResource]) -> Unit:
    """A unit is existing once it has cleared, or is in service (DD 6.5(a)(ii)(A); Manual 18, 5.7.1)."""
    fact = entry.fact
    if fact.kind != "planned":
        return Unit(entry)
    if cleared := _first_cleared(run, fact.period).get(fact.resource):
        return Unit(entry, cleared.premise("Existing, since it cleared", cleared.fact.period, fact.resource))
    held = row_of(run, PjmAuction, fact.period, "period", fact.period)
    if held and held.fact.held_on and fact.in_service and fact.in_service <= held.fact.held_on:
        return Unit(entry, entry.premise("Existing, since in service", str(fact.in_service), fact.resource))
    return Unit(entry)


def perhaps_existing(run: Run, unit: Unit) -> Period | None:
    """An earlier year in which a planned unit offered, and of which the ledger holds no commitments."""
    for year in earlier_years(run.facts, unit.period) if unit.kind == "planned" else ():
        offers = (
            ()
            if rows(run, PjmCommitment, year)
            else rows_by(run, PjmOffer, year, "resource").get(unit.name, ())
        )
        if any(not entry.fact.rejected for entry in offers):
            return year
    return None


@once
def units(run: Run, period: Period) -> dict[str, Unit]:
    found = {entry.fact.resource: unit_of(run, entry) for entry in rows(run, PjmResource, period)}
    if not found:
        raise lacking("pjm_resources: supply those of", period)
    check_ldas_named(run, period, PjmResource)
    what = f"pjm_resources: supply a row of {period} for these, which {{}} name"
    check_names(run, period, (PjmOffer, PjmCosts), "resource", found, what)
    return found


def commitment_kind(run: Run, offer: PjmOffer) -> str | None:
    """As pjm_commitments has it, where blank is generation."""
    entry = row_of(run, PjmResource, offer.period, "resource", offer.resource)
    return entry.fact.kind if entry and not entry.fact.is_generation else None


def lda_of(run: Run, unit: Unit) -> Lda:
    offer = row_of(run, PjmOffer, unit.period, "resource", unit.name)
    later = rows_by(run, PjmIncrementalOffer, unit.period, "resource").get(unit.name, ())
    name = offer.fact.lda if offer else unit.fact.lda or next((e.fact.lda for e in later if e.fact.lda), None)
    check_ldas_named(run, unit.period, PjmIncrementalOffer)
    return ldas(run, unit.period)[name or unit.premise("lda", "LDA").value]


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
    sellers |= rows_by(run, PjmIncrementalOffer, period, "seller").keys()
    sizes = Counter(families.get(seller, seller) for seller in sellers)
    return [seller for seller, family in families.items() if sizes[family] < 2]


def auction_day(run: Run, period: Period) -> tuple[date, Premise]:
    entry = needed_row(run, PjmAuction, period, "period", period)
    if entry.fact.held_on is None:
        raise lacking("pjm_auctions: supply the held_on of", period)
    return entry.fact.held_on, entry.premise(
        "Day of the Base Residual Auction", str(entry.fact.held_on), period
    )
