"""Supplemental Availability Bilaterals (III.13.7.1.1.4(a))."""

from events.calendar import ONE_HOUR, Hour, Month
from events.isone import SupplementalBilateral
from projections.core.facts import Entry
from projections.core.missing import each
from projections.core.run import Run, once
from projections.core.terms import Quantity, Term, greatest, least, total
from projections.isone.shortages.availability.hours import MEASURED_TYPES, hours_of, readings, zone_events
from projections.isone.shortages.events import ShortageEvent
from projections.isone.supply.suppliers import Supplier, of_type

_SECTION = "III.13.7.1.1.4(a)"


@once
def _in_force(run: Run, hour: Hour) -> list[Entry[SupplementalBilateral]]:
    """Reading: a bilateral serves each clock hour that it touches."""
    trades = run.facts.during(SupplementalBilateral, Month.of(hour.day))
    return [
        trade for trade in trades if trade.fact.start < hour.start + ONE_HOUR and hour.start < trade.fact.end
    ]


def _party(run: Run, month: Month, resource: str) -> Supplier:
    return of_type(run, month, resource, SupplementalBilateral.table, *MEASURED_TYPES)


def supplemental_mw(run: Run, supplier: Supplier, hour: Hour, event: ShortageEvent) -> Term:
    def received(trade: Entry[SupplementalBilateral]) -> Quantity:
        mw, source = trade.number("mw", "Bilateral's MW", trade.fact.id), trade.fact.from_resource
        counted: Term = mw
        # In a portfolio another's availability is unknown, and the MW are those that the ISO counted.
        if source is not None and mw.sign:
            seller = _party(run, supplier.month, source)
            spare_mw = greatest(0, readings(run, seller, {hour: event})[hour].available_mw - seller.cso_mw)
            spare_mw = spare_mw.named("Available MW above the CSO", "MW", _SECTION, f"{source}, {hour}")
            sold = [other for other in _in_force(run, hour) if other.fact.from_resource == source]
            sold_mw = total(other.number("mw", "Bilateral's MW", other.fact.id) for other in sold)
            # Reading: MW that were sold more than once over are shared pro rata.
            counted = mw * least(1, spare_mw / sold_mw.named("MW sold", "MW", _SECTION, f"{source}, {hour}"))
        return counted.named("Supplemental MW", "MW", _SECTION, f"{trade.fact.id}, {hour}").involving_others(
            source is not None
        )

    return total(each(received, (t for t in _in_force(run, hour) if t.fact.to_resource == supplier.resource)))


@once
def supplemental_resources(run: Run, month: Month) -> list[Supplier]:
    """The sellers. Looking up the buyers too shows a misspelt one."""
    trades = [trade.fact for trade in run.facts.during(SupplementalBilateral, month)]
    names = sorted({name for trade in trades for name in (trade.from_resource, trade.to_resource) if name})
    sellers = {trade.from_resource for trade in trades}
    return [
        found for found in each(lambda name: _party(run, month, name), names) if found.resource in sellers
    ]


@once
def hours_on_offer(run: Run, seller: Supplier) -> dict[Hour, Quantity]:
    """For a seller without a CSO: its available MW in those of its zone's event hours that it sold."""
    if seller.cso_mw.sign > 0 or seller not in supplemental_resources(run, seller.month):
        return {}
    sold = {
        hour: event
        for hour, event in hours_of(run, *zone_events(run, seller)).items()
        if any(trade.fact.from_resource == seller.resource for trade in _in_force(run, hour))
    }
    return {hour: reading.available_mw for hour, reading in readings(run, seller, sold).items()}
