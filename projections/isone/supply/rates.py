"""The rate of one `fca` obligation: its own price, its interface's or its zone's; indexed if it was
elected for several periods (III.13.7.2.1.1(a), III.13.2.3.3(d))."""

from events.calendar import Period
from events.isone import CostIndex, Interface, Obligation, Offer
from projections.core.facts import Entry
from projections.core.missing import both, each, lacking
from projections.core.run import Run, once
from projections.core.terms import NOTHING, Quantity, least
from projections.isone.periods import interface_named
from projections.isone.sections import cited
from projections.isone.supply.prices import auction_price, auction_result, reference_price, zone_payment_rate
from projections.isone.supply.suppliers import Supplier, suppliers
from projections.isone.zones import zone_holding


def elected_in(supplier: Supplier, obligation: Entry[Obligation]) -> Period | None:
    """The period that a multi-year election cleared for, from that period on. Only new capacity can elect."""
    fact = obligation.fact
    cleared_as_existing = fact.cleared_period == supplier.month.period and fact.status == "existing"
    return None if cleared_as_existing else fact.cleared_period


def payment_rate(
    run: Run, supplier: Supplier, obligation: Entry[Obligation], prorated: bool = True
) -> Quantity:
    cleared, period = elected_in(supplier, obligation), supplier.month.period
    if cleared is None or cleared == period:
        status = "new" if cleared else obligation.fact.status
        return _rate_when_cleared(run, supplier, obligation, period, status, prorated)
    most = run.number("election.additional_periods", cleared.first_month.first_day)
    if not 0 < period.first_month.year - cleared.first_month.year <= most.value:
        what = f"obligations: an election ends {most.value} periods after its cleared_period; correct"
        raise lacking(what, obligation.fact.id)
    rate, indexes = both(
        lambda: _rate_when_cleared(run, supplier, obligation, cleared, "new", prorated),
        lambda: each(lambda each_period: _index_before(run, each_period), (period, cleared)),
    )
    about = f"obligation {obligation.fact.id}"
    given = obligation.premise("Cleared for", cleared, about), most
    return (rate * indexes[0] / indexes[1]).named(
        "Indexed payment rate", "$/kW-month", cited("III.13.7.2.1.1(a)", supplier.month), about, given=given
    )


def _rate_when_cleared(
    run: Run,
    supplier: Supplier,
    obligation: Entry[Obligation],
    period: Period,
    status: str | None,
    prorated: bool,
) -> Quantity:
    if prorated and obligation.fact.price is not None:
        return obligation.number("price", "Payment rate", f"obligation {obligation.fact.id}")
    zone = zone_holding(run, period, supplier.load_zone)
    own = _interface_price(run, supplier, period, prorated)
    if own is not NOTHING and auction_result(run, zone).fact.condition == "normal":
        return own
    rate = zone_payment_rate(run, zone, obligation, status, prorated)
    if own is NOTHING:
        return rate
    # Reading: a full interface only lowers what an import is paid.
    return least(own, rate).named(
        "Import's payment rate", "$/kW-month", "III.13.2.8", f"obligation {obligation.fact.id}"
    )


@once
def _index_before(run: Run, period: Period) -> Quantity:
    year = period.first_month.year - 1
    for entry in run.facts.ever(CostIndex):
        if entry.fact.year == year:
            return entry.number("index", "Handy-Whitman Index", f"{year}-12-31")
    raise lacking("handy_whitman: supply the index in effect on December 31 of", year)


def interface_of(run: Run, supplier: Supplier, period: Period) -> Entry[Interface] | None:
    name = supplier.entry.fact.interface if supplier.type == "import" else None
    return interface_named(run, period, name) if name else None


def _interface_price(run: Run, supplier: Supplier, period: Period, prorated: bool = True) -> Quantity:
    """NOTHING unless the interface cleared at a price of its own."""
    entry = interface_of(run, supplier, period)
    if entry is None:
        return NOTHING
    column = "prorated_price" if prorated and entry.fact.prorated_price is not None else "clearing_price"
    about = f"{entry.fact.interface}, {period}"
    price = entry.number(column, "Interface's Capacity Clearing Price", about)
    return price.named(
        "Interface price", "$/kW-month", "III.13.2.3.3(d)", about, given=[supplier.registration]
    )


def _recorded_interface_price(run: Run, supplier: Supplier) -> Quantity:
    """An auction that the ledger clears leaves a full interface's price on its imports' obligations."""
    period, interface = supplier.month.period, supplier.entry.fact.interface
    if not interface or not run.facts.during(Offer, period.first_month):
        return NOTHING
    others = (s for s in suppliers(run, supplier.month) if s.entry.fact.interface == interface)
    for _, entry in (own for found in (supplier, *others) for own in found.obligations("fca")):
        price = entry.fact.price if entry.fact.cleared_period in (None, period) else None
        if price is not None and price < auction_price(run, supplier.zone, "clearing_price").value:
            return entry.number("price", "Interface's Capacity Clearing Price", f"obligation {entry.fact.id}")
    return NOTHING


@once
def interface_reference_price(run: Run, supplier: Supplier) -> Quantity:
    """The price behind an import's offer and delivery penalties."""
    zone, own = supplier.zone, _interface_price(run, supplier, supplier.month.period)
    if own is NOTHING and (own := _recorded_interface_price(run, supplier)) is NOTHING:
        return reference_price(run, zone)
    if auction_result(run, zone).fact.condition == "normal":
        return own
    lower = least(own, auction_price(run, zone, "existing_rate"))
    return lower.named("Interface's reference price", "$/kW-month", "III.13.7.2.7.2.1", supplier.about)
