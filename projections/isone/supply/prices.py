"""What the auction pays, and the prices that other provisions refer to (III.13.2.7.3, III.13.2.8)."""

from events.calendar import Month
from events.isone import AuctionResult, Obligation
from projections.core.facts import Entry
from projections.core.missing import lacking
from projections.core.run import Run, once
from projections.core.terms import Premise, Quantity, Term, least
from projections.isone.zones import Zone

_COLUMN_NAMES = {
    "clearing_price": "Capacity Clearing Price",
    "prorated_price": "Prorated Capacity Clearing Price",
    "existing_rate": "Payment rate for existing resources",
    "new_rate": "Payment rate for new resources",
}


@once
def auction_result(run: Run, zone: Zone) -> Entry[AuctionResult]:
    for entry in run.facts.during(AuctionResult, zone.period.first_month):
        if entry.fact.capacity_zone == zone.name:
            return entry
    raise lacking(f"auction_results: supply the result of {zone.period} for", zone.name)


@once
def auction_price(run: Run, zone: Zone, column: str) -> Quantity:
    return auction_result(run, zone).number(column, _COLUMN_NAMES[column], f"{zone.name}, {zone.period}")


@once
def _condition(run: Run, zone: Zone) -> Premise:
    result = auction_result(run, zone)
    return result.premise("Auction condition", result.fact.condition, f"{zone.name}, {zone.period}")


@once
def _adjusted_clearing_price(run: Run, zone: Zone) -> Quantity:
    prorated = auction_result(run, zone).fact.prorated_price is not None
    return auction_price(run, zone, "prorated_price" if prorated else "clearing_price")


def zone_payment_rate(
    run: Run, zone: Zone, obligation: Entry[Obligation], status: str | None, prorated: bool
) -> Quantity:
    """What the zone's auction pays a resource of that status, with or without proration at the floor."""
    fact = obligation.fact
    result = auction_result(run, zone).fact
    if result.condition == "normal":
        rate = _adjusted_clearing_price(run, zone) if prorated else auction_price(run, zone, "clearing_price")
        return rate.named("Payment rate", "$/kW-month", "III.13.2.7.3", zone.name, given=[zone.definition])
    if status is None:
        what = f"obligations: {zone.name} had {result.condition} in {zone.period}"
        raise lacking(f"{what}; supply the status (existing or new) of", fact.id)
    if status == "existing":
        column = "existing_rate"
    elif result.new_rate is not None:
        column = "new_rate"
    elif result.condition == "insufficient_competition":
        column = "clearing_price"
    else:
        raise lacking(
            f"auction_results: supply the new_rate (the starting price) of {zone.period} for", zone.name
        )
    # An administered rate was prorated only if it was just the floor.
    if not prorated and getattr(result, column) == result.prorated_price:
        column = "clearing_price"
    given = [_condition(run, zone), obligation.premise("Status", status), zone.definition]
    return auction_price(run, zone, column).named(
        "Payment rate", "$/kW-month", "III.13.2.8", zone.name, given=given
    )


@once
def reference_price(run: Run, zone: Zone) -> Quantity:
    """The price behind the PER cap, penalties and CTRs. The tariff spells it out each time, with no name."""
    price: Term = _adjusted_clearing_price(run, zone)
    section, given = "III.13.2.7.3(b)", [zone.definition]
    if auction_result(run, zone).fact.condition != "normal":
        price = least(auction_price(run, zone, "clearing_price"), auction_price(run, zone, "existing_rate"))
        section, given = "III.13.2.8", [_condition(run, zone), *given]
    return price.named("Reference price", "$/kW-month", section, f"{zone.name}, {zone.period}", given=given)


@once
def penalty_price(run: Run, zone: Zone, month: Month) -> Quantity:
    if zone.is_import_constrained and auction_result(run, zone).fact.condition == "inadequate_supply":
        price = run.number("penalty.inadequate_supply_price", month.first_day)
        given = [_condition(run, zone), zone.definition]
        return price.named("Penalty price", "$/kW-month", "III.13.2.8.1.1(d)", zone.name, given=given)
    return reference_price(run, zone).named("Penalty price", "$/kW-month", "III.13.7.2.7.1.2", zone.name)
