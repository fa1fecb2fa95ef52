"""Who holds a Capacity Supply Obligation in a month, where, and how much (III.13.7)."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from typing import Any, TypeVar

from events.calendar import Month
from events.fields import plain
from events.isone import CsoBilateral, Obligation, Resource
from projections.core.cautions import Caution, caution
from projections.core.facts import Entry
from projections.core.missing import GapError, each, lacking
from projections.core.run import Run, once_for_the_facts
from projections.core.statement import Code, Line
from projections.core.terms import NOTHING, Cited, Node, Premise, Quantity, Term, total
from projections.isone.sections import LATER_TEXT_FROM
from projections.isone.zones import Zone, zone_holding

R = TypeVar("R")

# These answer for their monthly reduction (III.13.7.2.7.5), in place of PER and availability.
DEMAND_TYPES = frozenset({"on_peak", "seasonal_peak", "real_time_demand_response", "emergency_generation"})
GENERATING_TYPES = ("generator", "intermittent", "settlement_only", "intermittent_settlement_only")
_MW_NAMES = {
    "fca": "FCA MW",
    "self_supply": "Self-supplied MW",
    "reconfiguration": "Reconfiguration MW",
    "intermittent_reduction": "Reduced MW",
    "substitution": "Substitution MW",
}
TRADED_SOURCES = ("reconfiguration", "substitution", "bilateral")
PAID_SOURCES = ("fca", "intermittent_reduction", "reconfiguration", "substitution")


@dataclass(eq=False, slots=True)
class Held:
    """MW that a resource took on or, where negative, shed."""

    source: str
    mw: Term
    # An obligation's or, where the source is `bilateral`, a CSO bilateral's.
    entry: Entry[Any]


@dataclass(eq=False, slots=True)
class Supplier:
    """A resource in a month, as it stood on the month's first day."""

    resource: str
    month: Month
    type: str
    participant: str
    load_zone: str
    zone: Zone
    held: tuple[Held, ...]
    # Those of its MW. Most resources have one, and most rules ask for another.
    sources: frozenset[str]
    cso_mw: Quantity
    registration: Premise
    entry: Entry[Resource]
    about: str

    def mw(self, *sources: str) -> Term:
        if self.sources.isdisjoint(sources):
            return NOTHING
        return total([held.mw for held in self.held if held.source in sources])

    def obligations(self, source: str) -> list[tuple[Term, Entry[Obligation]]]:
        if source not in self.sources:
            return []
        return [(held.mw, held.entry) for held in self.held if held.source == source]

    def doubt(self, id: str, text: str) -> Caution:
        """For its owner, and for those whose lines read its obligations."""
        doubted: list[Cited] = [self.entry, *(held.entry for held in self.held)]
        return caution(id, text, doubts=(row.event.position for row in doubted), owner=self.participant)

    def post(self, code: Code, amount: Term, *given: Node, note: str = "") -> Line:
        return code.post(
            self.participant, self.resource, amount, given=(*given, self.registration), note=note
        )


@once_for_the_facts
def holdings(run: Run, month: Month) -> dict[str, list[Held]]:
    """Every obligation and CSO bilateral that covers the month, by resource."""
    found: dict[str, list[Held]] = defaultdict(list)
    for entry in run.facts.during(Obligation, month):
        fact = entry.fact
        mw = entry.number("mw", _MW_NAMES[fact.source], f"obligation {fact.id}")
        found[fact.resource].append(Held(fact.source, mw, entry))
    for trade in run.facts.during(CsoBilateral, month):
        mw = trade.number("mw", "Bilateral MW", f"bilateral {trade.fact.id}")
        for resource, signed in ((trade.fact.to_resource, mw), (trade.fact.from_resource, -mw)):
            if resource is not None:
                found[resource].append(Held("bilateral", signed, trade))
    return dict(sorted(found.items()))


def is_recorded(run: Run, month: Month, resource: str) -> bool:
    """Whether the ledger can tell the resource's CSO. A month that has nothing, or only what earlier
    elections carry into it, may just not be imported yet."""
    held = holdings(run, month)
    facts = (part.entry.fact for parts in held.values() for part in parts)
    return resource in held or any(
        not isinstance(fact, Obligation) or fact.cleared_period in (None, month.period) for fact in facts
    )


@once_for_the_facts
def registry(run: Run, month: Month) -> dict[str, Entry[Resource]]:
    def effective(entry: Entry[Resource]) -> date:
        return entry.fact.effective_from or date.min

    entries = sorted(run.facts.ever(Resource), key=effective)
    return {entry.fact.resource: entry for entry in entries if effective(entry) <= month.first_day}


def registered_row(run: Run, month: Month, resource: str) -> Entry[Resource]:
    if (entry := registry(run, month).get(resource)) is None:
        raise lacking(f"resources: supply a row in force on {month.first_day} for", resource)
    return entry


def supplier(run: Run, month: Month, resource: str) -> Supplier | None:
    """The resource in that month, or None if it has no CSO there."""
    has_cso = total(part.mw for part in holdings(run, month).get(resource, ())).sign > 0
    return registered(run, month, resource) if has_cso else None


@once_for_the_facts
def registered(run: Run, month: Month, resource: str) -> Supplier:
    """The resource in that month, with or without obligations."""
    held = holdings(run, month).get(resource, [])
    entry = registered_row(run, month, resource)
    fact = entry.fact
    zone = zone_holding(run, month.period, fact.load_zone)
    about = f"{resource}, {month}"
    cso_mw = total([part.mw for part in held]).named("CSO", "MW", "III.13.7", about)
    # The later text provides for a negative one (III.13.7.2.4, III.13.5.1(j)).
    if cso_mw.value < 0 and month < LATER_TEXT_FROM:
        what = f"obligations: a CSO cannot be negative; correct what was shed in {month} by"
        raise lacking(what, f"{resource} ({plain(cso_mw.value)} MW)")
    registration = entry.premise(
        "Resource", f"{fact.participant}'s {fact.type} in {fact.load_zone}", resource
    )
    return Supplier(
        resource,
        month,
        fact.type,
        fact.participant,
        fact.load_zone,
        zone,
        tuple(held),
        frozenset([part.source for part in held]),
        cso_mw,
        registration,
        entry,
        about,
    )


@once_for_the_facts
def _owners(run: Run) -> dict[str, set[str]]:
    owners = defaultdict(set)
    for entry in run.facts.ever(Resource):
        owners[entry.fact.resource].add(entry.fact.participant)
    return owners


def changed_hands(run: Run, supplier: Supplier) -> bool:
    """Whether its other months may be another participant's."""
    return len(_owners(run)[supplier.resource]) > 1


def of_type(run: Run, month: Month, resource: str, table: str, *types: str) -> Supplier:
    """The resource that a row of the table names. A row for another type would be lost in silence."""
    found = registered(run, month, resource)
    if found.type not in types:
        raise lacking(f"{table}: expected only resources of type {' or '.join(types)}; correct", resource)
    return found


def for_suppliers(
    run: Run, month: Month, compute: Callable[[Supplier], R | None], zone: Zone | None = None
) -> list[R]:
    """What each supplier yields, or each of the zone's. A gap in one's data does not hide another's."""

    def of_resource(resource: str) -> None:
        if (found := registered(run, month, resource)).zone is zone or zone is None:
            compute(found)

    try:
        wanted = suppliers(run, month) if zone is None else suppliers_in(run, zone, month)
    except GapError:
        each(of_resource, holdings(run, month))
        raise
    return [result for result in each(compute, wanted) if result is not None]


@once_for_the_facts
def suppliers_in(run: Run, zone: Zone, month: Month) -> list[Supplier]:
    return [found for found in suppliers(run, month) if found.zone is zone]


@once_for_the_facts
def suppliers(run: Run, month: Month) -> list[Supplier]:
    return each(lambda resource: registered(run, month, resource), holdings(run, month))


def negative_csos(run: Run, month: Month) -> list[Caution]:
    """They are rare, so a row is more likely to be missing or mistyped."""
    return [
        found.doubt(
            "negative-cso",
            f"{found.resource} has a negative CSO of {plain(found.cso_mw.value)} MW. Check what it shed.",
        )
        for found in suppliers(run, month)
        if found.cso_mw.value < 0
    ]
