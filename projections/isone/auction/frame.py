"""An auction's starting price, demand, floor and zonal limits (III.13.2.2, III.13.2.4)."""

from dataclasses import dataclass
from fractions import Fraction

from events.calendar import Period
from events.isone import AuctionParameters, ZoneLimit
from projections.core.facts import Entry
from projections.core.missing import both, each, lacking
from projections.core.run import Run, once
from projections.core.terms import NOTHING, Quantity, Term, greatest, least
from projections.isone.auction.market import Demand
from projections.isone.periods import needed_period_figure, period_figure
from projections.isone.zones import Zone, modelled_zones

PRICE = "$/kW-month"


@dataclass(frozen=True)
class Frame:
    cone: Quantity
    net_cone: Quantity
    net_icr_mw: Quantity
    starting_price: Quantity
    round_step: Quantity
    # NOTHING in a period without one.
    floor: Quantity
    dynamic_threshold: Quantity
    # The curve's top price and its two ends; empty under a fixed requirement.
    curve: tuple[Quantity, ...]
    limits_mw: dict[str, Quantity]

    @property
    def demand(self) -> Demand:
        price, top_mw, foot_mw = self.curve or (self.starting_price, self.net_icr_mw, self.net_icr_mw)
        return Demand(Fraction(top_mw.value), Fraction(foot_mw.value), Fraction(price.value))


def zone_limit(run: Run, zone: Zone) -> Entry[ZoneLimit]:
    for entry in run.facts.during(ZoneLimit, zone.period.first_month):
        if entry.fact.capacity_zone == zone.name:
            return entry
    raise lacking(f"zone_limits: supply the requirement or limit of {zone.period} for", zone.name)


def _limits(run: Run, period: Period) -> dict[str, Quantity]:
    def limit(zone: Zone) -> tuple[str, Quantity]:
        if zone.within:
            raise lacking(
                "zones: the auction's rules are those of 2015, which cannot clear a nested zone", zone.name
            )
        name = "Local Sourcing Requirement" if zone.is_import_constrained else "Maximum Capacity Limit"
        return zone.name, zone_limit(run, zone).number("mw", name, zone.name)

    return dict(each(limit, (zone for zone in modelled_zones(run, period) if not zone.is_rest_of_pool)))


def _parameters(run: Run, period: Period) -> Entry[AuctionParameters]:
    for entry in run.facts.during(AuctionParameters, period.first_month):
        return entry
    raise lacking("auction_parameters: supply those of", period)


@once
def _costs_of_entry(run: Run, period: Period) -> tuple[Quantity, Quantity, Term]:
    """CONE, Net CONE, and the highest price that they give."""
    given, day = _parameters(run, period), period.first_day
    cone, published = (
        given.number("cone", "CONE", period),
        given.number("net_cone", "Published Net CONE", period),
    )
    net_cone = published + run.number("auction.net_cone_adder", day)
    net_cone = net_cone.named("Net CONE", PRICE, "III.13.2.4", period)
    return cone, net_cone, greatest(run.number("auction.net_cone_multiple", day) * net_cone, cone)


@once
def starting_price(run: Run, period: Period) -> Quantity:
    """That of `periods`, else the one that the auction's parameters give."""
    is_given = period_figure(run, period, "starting_price") is not NOTHING
    if is_given or not run.facts.during(AuctionParameters, period.first_month):
        return needed_period_figure(run, period, "starting_price")
    return _costs_of_entry(run, period)[2].named("Starting Price", PRICE, "III.13.2.4", period)


@once
def frame(run: Run, period: Period) -> Frame:
    given, limits_mw = both(lambda: _parameters(run, period), lambda: _limits(run, period))
    cone, net_cone, top = _costs_of_entry(run, period)
    day, start = period.first_day, starting_price(run, period)
    curve: tuple[Quantity, ...] = ()
    if given.fact.curve_top_mw is not None and run.is_on("auction.sloped_demand", day):
        curve = (
            top.named("Price at the curve's top", PRICE, "III.13.2.2(a)", period),
            given.number("curve_top_mw", "Requirement at 0.200 LOLE", period),
            given.number("curve_foot_mw", "Requirement at 0.011 LOLE", period),
        )
    kind, floor = run.choice("auction.price_floor", day), NOTHING
    if kind.value != "none":
        level = (
            run.number("auction.floor_price", day)
            if kind.value == "fixed"
            else run.number("auction.floor_share", day) * cone
        )
        if level.value > start.value:
            # No price is above the starting price (III.13.2.3.3).
            level = least(level, start)
        floor = level.named("Price floor", PRICE, "III.13.2.7.3(b)", period, given=[kind])
    threshold = given.number("dynamic_threshold", "Dynamic De-List Bid Threshold", period)
    return Frame(
        cone,
        net_cone,
        given.number("net_icr_mw", "Net ICR", period),
        start,
        run.number("auction.round_step", day),
        floor,
        threshold,
        curve,
        limits_mw,
    )
