"""Market Seller Offer Caps: avoidable costs less projected revenues, or opportunity cost (DD 6.4)."""

from collections.abc import Callable
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from events.calendar import Period
from events.pjm import PjmAuction, PjmCosts, PjmRevenue
from projections.core.facts import Entry
from projections.core.missing import each, lacking
from projections.core.run import Run, once
from projections.core.terms import NOTHING, Node, Quantity, Term, greatest, least, mean, total
from projections.pjm.auction.book import by_resource
from projections.pjm.mitigation.defaults import default_acr, growth
from projections.pjm.mitigation.investments import SECTION, apir, offer_limits
from projections.pjm.mitigation.units import Unit, auction_day, units
from projections.pjm.sections import PRICE_UNIT, YEARLY_UNIT
from projections.pjm.tables import days_in, needed_row, row_of

_EXPENSES = ("aoml", "aae", "ame", "ave", "atfi", "acc", "acle")
# The auctions of the first three Delivery Years all look back from 2006.
_FIRST_ROLLING_YEAR, _EARLY_REVENUES_END = Period("2010-11"), 2007


class Cap(NamedTuple):
    basis: str
    price: Quantity
    acr: Quantity | None = None
    revenues: Quantity | None = None


def _adjustment_factor(run: Run, unit: Unit, costs: Entry[PjmCosts]) -> Quantity:
    period = unit.period
    inflation = costs.number("inflation_adjustment", "Adjustment for inflation", unit.about)
    if inflation is NOTHING:
        day, held = auction_day(run, period)
        years = Term(Decimal(period.first_day.year - day.year))
        inflation = (growth(run, period, day.year - 1, years) - 1).named(
            "Adjustment for inflation", "", SECTION, period, given=[held]
        )
    factor = run.number("acr.adjustment_factor", period.first_day) + inflation
    return factor.named("Adjustment Factor", "", SECTION, unit.about)


def _acr(run: Run, unit: Unit, with_apir: bool) -> Quantity:
    costs = row_of(run, PjmCosts, unit.period, "resource", unit.name)
    if costs is None:
        rate = default_acr(run, unit) * days_in(unit.period)
    else:
        expenses = total(costs.number(name, name.upper(), unit.about) for name in _EXPENSES)
        rate = _adjustment_factor(run, unit, costs) * expenses + costs.number("arpir", "ARPIR", unit.about)
    rate += apir(run, unit) if with_apir else NOTHING
    return rate.named("Avoidable Cost Rate", YEARLY_UNIT, SECTION, unit.about)


@once
def _revenue_rows(run: Run) -> dict[tuple[str, int], Entry[PjmRevenue]]:
    return {(entry.fact.resource, entry.fact.year): entry for entry in run.facts.ever(PjmRevenue)}


def _projected_revenues(run: Run, unit: Unit) -> Quantity:
    count = run.number("revenues.years", unit.period.first_day)
    given: list[Node] = [count]
    end = _EARLY_REVENUES_END
    if unit.period >= _FIRST_ROLLING_YEAR:
        day, held = auction_day(run, unit.period)
        end, given = day.year, [count, held]
    years = list(range(end - int(count.value), end))
    is_new = unit.fact.in_service is not None and unit.fact.in_service > date(years[0], 1, 1)
    if (joined := unit.fact.in_pjm_since) and not is_new:
        given.append(unit.premise("in_pjm_since", "In PJM since"))
        whole = [year for year in years if joined <= date(year, 1, 1)]
        years, is_new = whole or years, not whole

    def revenue(year: int) -> Quantity:
        entry = _revenue_rows(run).get((unit.name, year))
        if entry is None or (is_new and not entry.fact.comparable):
            whose = "comparable units' net revenues, marked so," if is_new else "the net revenues"
            raise lacking(f"pjm_revenues: supply {whose} of {year} for", unit.name)
        return entry.number("net_revenue", "Net revenues", f"{unit.name}, {year}")

    average = mean(each(revenue, years))
    return average.named("Projected PJM Market Revenues", YEARLY_UNIT, "DD 6.8(d)", unit.about, given=given)


@once
def _export_room(run: Run, period: Period) -> tuple[Quantity, set[str]]:
    """The limit, and the opportunity cost offers that fit within it, highest first (DD 6.7(d)(ii))."""
    entry = needed_row(run, PjmAuction, period, "period", period)
    limits = each(
        lambda pair: entry.needed(*pair, period),
        [
            ("export_limit_mw", "Firm export capability"),
            ("external_import_limit_mw", "External import capability"),
        ],
    )
    limit = least(*limits).named("Most exports", "MW", "DD 6.7(d)(ii)", period)
    claims = [
        u for u in units(run, period).values() if u.kind == "existing" and u.fact.opportunity_cost is not None
    ]
    room: Term = limit
    accepted = set()
    for unit in sorted(claims, key=lambda unit: (-(unit.fact.opportunity_cost or 0), unit.name)):
        room -= total(segment.max_mw for segment in by_resource(run, period).get(unit.name, ()))
        if room.sign >= 0:
            accepted.add(unit.name)
    return limit, accepted


@once
def _offer_cap(run: Run, unit: Unit, with_apir: bool, eford: Quantity | None) -> Cap:
    """For the Base Residual Auction or, given that offer's `eford`, for an incremental one."""

    def named(price: Term, *given: Node, note: str = "") -> Quantity:
        return price.named(
            "Market Seller Offer Cap",
            PRICE_UNIT,
            "DD 6.4(a)",
            unit.about,
            given=[*given, *filter(None, [unit.existing_since])],
            note=note,
        )

    if unit.fact.agreed_cap is not None:
        return Cap("agreed", named(unit.needed("agreed_cap", "Agreed offer cap")))
    given, note = [], ""
    if unit.fact.opportunity_cost is not None:
        limit, accepted = _export_room(run, unit.period)
        opportunity = unit.needed("opportunity_cost", "Opportunity Cost")
        if unit.name in accepted:
            return Cap("opportunity_cost", named(opportunity, limit))
        given, note = [opportunity, limit], "Higher opportunity costs fill the exports."
    parts: list[Callable[[], Quantity]] = [
        lambda: _acr(run, unit, with_apir),
        lambda: _projected_revenues(run, unit),
        lambda: eford or unit.needed("offer_eford", "Sell Offer EFORd"),
    ]
    acr, revenues, outage_rate = each(lambda part: part(), parts)
    price = greatest(acr - revenues, 0) / days_in(unit.period) / (1 - outage_rate)
    # An option bounds only the offers in a Base Residual Auction (DD 6.8(a)).
    if eford is None and (limits := list(offer_limits(run, unit))):
        price = least(price, *limits)
    basis = "unit_specific" if row_of(run, PjmCosts, unit.period, "resource", unit.name) else "default"
    return Cap(basis, named(price, *given, note=note), acr, revenues)


def base_cap(run: Run, unit: Unit) -> Cap:
    return _offer_cap(run, unit, True, None)


def base_cap_without_apir(run: Run, unit: Unit) -> Cap:
    return _offer_cap(run, unit, False, None)


def incremental_cap(run: Run, unit: Unit, eford: Quantity) -> Cap:
    return _offer_cap(run, unit, True, eford)
