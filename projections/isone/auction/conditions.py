"""Inadequate supply, insufficient competition and the merging of zones (III.13.2.8, III.13.2.3.4)."""

from dataclasses import dataclass

from projections.core.run import Run, once
from projections.core.terms import Quantity, greatest, least
from projections.isone.auction.book import book
from projections.isone.auction.frame import PRICE
from projections.isone.auction.needs import needs
from projections.isone.auction.results import zone_price
from projections.isone.zones import Zone, modelled_pool, modelled_zones


@dataclass(frozen=True)
class Condition:
    name: str = "normal"
    existing_rate: Quantity | None = None
    new_rate: Quantity | None = None


@once
def _own_condition(run: Run, zone: Zone) -> Condition:
    if not zone.is_import_constrained:
        return Condition()
    own, frame, price = needs(run, zone), book(run, zone.period).frame, zone_price(run, zone).price
    pool = zone_price(run, modelled_pool(run, zone.period)).price
    name, rate = "Payment rate for existing resources", greatest(frame.net_cone, pool)
    if own.is_inadequate:
        existing = rate.named(
            name,
            PRICE,
            "III.13.2.8.1.1(a)",
            zone.name,
            given=[own.required_mw, own.new_mw],
            note="Inadequate Supply.",
        )
        return Condition("inadequate_supply", existing, frame.starting_price)
    if (failed := own.lack_of_competition()) is None:
        return Condition()
    note = f"Insufficient Competition, by test {failed[0]}."
    existing = least(price, rate).named(name, PRICE, "III.13.2.8.2", zone.name, given=failed[1], note=note)
    return Condition("insufficient_competition", existing, price)


@once
def condition(run: Run, zone: Zone) -> Condition:
    """The two auctions' fixed rates reach every zone named, once any zone lacks competition."""
    own, day = _own_condition(run, zone), zone.period.first_day
    found = (_own_condition(run, each) for each in modelled_zones(run, zone.period))
    grounds = [
        each.existing_rate for each in found if each.name == "insufficient_competition" and each.existing_rate
    ]
    if not grounds or own.name == "inadequate_supply":
        return own
    fixed_in = run.choice("auction.fixed_existing_rate_in", day)
    if fixed_in.value != (
        "nema" if "NEMA" in zone.load_zones and not zone.is_rest_of_pool else "all_but_nema"
    ):
        return own
    rate = run.number("auction.fixed_existing_rate", day).named(
        "Fixed payment rate for existing resources",
        PRICE,
        "III.13.2.8.2",
        zone.name,
        given=[fixed_in, *grounds],
    )
    return Condition("insufficient_competition", rate, zone_price(run, zone).price)


def is_merged(run: Run, zone: Zone) -> bool:
    """Through 2015-16, a zone whose price did not separate becomes part of rest-of-pool (III.13.2.3.4(a))."""
    if zone.is_rest_of_pool or not run.is_on("auction.merge_zones", zone.period.first_day):
        return False
    return zone_price(run, zone).rule == "rest_of_pool" and condition(run, zone).name == "normal"
