"""Price-responsive demand: its quantities, and the adjustment that funds its credits.

No text gives the adjustment. Ours is inferred from PJM's results for 2025/26 and 2026/27.
"""

from collections import defaultdict
from collections.abc import Iterator

from events.calendar import Period
from events.fields import plain
from events.pjm import PjmPrd
from projections.core.facts import Entry
from projections.core.missing import each, lacking
from projections.core.money import CENT, rounded
from projections.core.run import Run, once
from projections.core.terms import NOTHING, Quantity, Term, greatest, total
from projections.pjm.days import Days, Stretch, stretches, year_of
from projections.pjm.load.areas import Area, areas_of, preliminary_price, price_parts
from projections.pjm.load.obligations import (
    Zone,
    base_obligation,
    base_scaling_factor,
    fpr,
    pool_scaling_factor,
    zone_named,
    zones,
)
from projections.pjm.load.published import published, step_of
from projections.pjm.sections import PRICE_UNIT, PRICES, manual
from projections.pjm.tables import rows_by

_NAME = "Adjustment for price-responsive demand"
_SECTION = manual("5.9.1")


def providers(run: Run, period: Period, zone: str, days: Days) -> list[Stretch[PjmPrd]]:
    entries = rows_by(run, PjmPrd, period, "zone").get(zone, ())
    return stretches(entries, lambda fact: fact.participant, days)


def provided_mw(entry: Entry[PjmPrd], column: str) -> Quantity:
    auction = "Base Residual" if column == "base_mw" else "Third Incremental"
    about = f"{entry.fact.participant}, {entry.fact.zone}"
    return entry.number(column, f"Nominal PRD Value committed in the {auction} Auction", about)


@once
def nominal_mw(run: Run, zone: Zone, column: str) -> Quantity:
    """As published, or else the most that a whole market's providers have on any day."""
    name, period = "Zonal Nominal PRD Value", zone.period
    given = zone.entry.number("prd_mw", name, zone.about) if column == "base_mw" else NOTHING
    if given is not NOTHING or run.portfolio:
        return given
    year = providers(run, period, zone.name, year_of(period))
    sums = [mw for _, held in year if (mw := total(provided_mw(e, column) for e in held)).sign]
    most = greatest(*sums) if len(sums) > 1 else total(sums)
    return most.named(name, "MW", manual("9.4.4"), zone.about).involving_others()


def third_share(run: Run, period: Period, zone: str) -> Quantity:
    share = published(run, period, zone, "third_auction_share")
    if share is None or abs(share.value) > 1:
        raise lacking(f"pjm_published: supply the third_auction_share of {period}, as a fraction, for", zone)
    return share


@once
def prd_zones(run: Run, period: Period) -> list[Zone]:
    """Those with demand committed in the Base Residual Auction."""
    if not run.portfolio:
        each(lambda name: zone_named(run, period, name), rows_by(run, PjmPrd, period, "zone"))
    return [zone for zone in zones(run, period).values() if nominal_mw(run, zone, "base_mw").sign]


def _credited_mw(run: Run, zone: Zone) -> Term:
    mw = nominal_mw(run, zone, "base_mw")
    return mw * base_scaling_factor(run, zone) * fpr(run, zone.period) if mw.sign else NOTHING


def _pool_mw(run: Run, zone: Zone) -> Term:
    """The same without the zone's own load growth."""
    return nominal_mw(run, zone, "base_mw") * pool_scaling_factor(run, zone.period) * fpr(run, zone.period)


def _priced_areas(run: Run, zone: Zone) -> list[Area]:
    """The region, and those around the zone that add to its price."""
    return [area for area in areas_of(run, zone) if area.is_region or total(price_parts(run, area)).sign]


@once
def _groups(run: Run, period: Period) -> dict[Area, list[Zone]]:
    """The zones that share a price, by the innermost area that sets it."""
    found = defaultdict(list)
    for zone in zones(run, period).values():
        found[_priced_areas(run, zone)[-1]].append(zone)
    return dict(found)


@once
def is_spread_known(run: Run, period: Period) -> bool:
    """PJM has spread the cost of demand in a constrained LDA of several zones in differing ways."""
    chains = [_priced_areas(run, zone)[1:] for zone in prd_zones(run, period)]
    return all(len(area.zones) == 1 for chain in chains for area in chain)


def _paying_mw(obligation: Term, credited: Term, about: str) -> Term:
    if (obligation - credited).sign <= 0:
        raise lacking("pjm_prd or pjm_zones: price-responsive demand must be less than the load of", about)
    return obligation - credited


@once
def _regional_adjustment(run: Run, whole: Area) -> tuple[Quantity, Quantity]:
    """The region's price, and what all load adds to it to pay all the demand that price."""
    price = total(price_parts(run, whole)).named("RTO Capacity Price", PRICE_UNIT, _SECTION, whole.period)
    mw = total(_pool_mw(run, zone) for zone in whole.zones).named("PRD as UCAP", "MW", _SECTION, whole.about)
    paying = _paying_mw(total(base_obligation(run, zone) for zone in whole.zones), mw, whole.about)
    return price, (price * mw / paying).named(f"{_NAME}, over the region", PRICE_UNIT, _SECTION, whole.period)


@once
def _computed(run: Run, area: Area) -> Quantity:
    """Zones that share a price add what their own demand is credited beyond the region's price."""
    own = _groups(run, area.period)[area]
    price, regional = _regional_adjustment(run, areas_of(run, own[0])[0])
    credited = total(each(lambda zone: _credited_mw(run, zone), own))
    if credited is NOTHING:
        return regional
    funded = total(_pool_mw(run, zone) for zone in own) * (price + regional)
    beyond = credited * (preliminary_price(run, own[0]) + regional) - funded
    paying = _paying_mw(total(base_obligation(run, zone) for zone in own), credited, area.about)
    return (regional + beyond / paying).named(_NAME, PRICE_UNIT, _SECTION, area.about)


def _published(zone: Zone) -> Quantity:
    return zone.entry.number("prd_adjustment", _NAME, zone.about)


@once
def _has_published(run: Run, period: Period) -> bool:
    return any(_published(zone) is not NOTHING for zone in zones(run, period).values())


def _is_computed(run: Run, period: Period) -> bool:
    return bool(prd_zones(run, period)) and (is_spread_known(run, period) or not _has_published(run, period))


@once
def prd_adjustment(run: Run, zone: Zone) -> Quantity:
    return (
        _computed(run, _priced_areas(run, zone)[-1]) if _is_computed(run, zone.period) else _published(zone)
    )


@once
def adjusted_preliminary_price(run: Run, zone: Zone) -> Quantity:
    price = preliminary_price(run, zone) + prd_adjustment(run, zone)
    return price.named("Adjusted Zonal Capacity Price", PRICE_UNIT, PRICES, zone.about)


def raised(run: Run, period: Period) -> Term:
    return total(
        prd_adjustment(run, zone) * base_obligation(run, zone) for zone in zones(run, period).values()
    )


def _on_the_sum(run: Run, period: Period) -> Iterator[str]:
    """PJM's credits used the pool's scaling factor in 2022/23 and 2023/24, and the zone's from 2025/26."""
    collected, every = raised(run, period), zones(run, period).values()
    slack = (
        total(base_obligation(run, zone) * Term(step_of(_published(zone).value, CENT)) for zone in every) / 2
    )
    credits = [
        total(mw(run, zone) * adjusted_preliminary_price(run, zone) for zone in prd_zones(run, period))
        for mw in (_pool_mw, _credited_mw)
    ]
    if all((own - collected).value.copy_abs() > slack.value for own in credits):
        yield (
            f"{period}: the prd_adjustment of pjm_zones raises {rounded(collected.value):,} dollars a day, "
            f"but price-responsive demand is credited {rounded(credits[-1].value):,}."
        )


def prd_differences(run: Run, period: Period) -> Iterator[str]:
    if not prd_zones(run, period):
        return
    if not _is_computed(run, period):
        yield from _on_the_sum(run, period)
        return
    if not is_spread_known(run, period):
        yield (
            f"{period}: price-responsive demand lies in a constrained LDA of several zones, and we have "
            "no rule for how PJM spreads its cost there. Supply each zone's prd_adjustment in pjm_zones."
        )
    for zone in zones(run, period).values():
        theirs, ours = _published(zone), prd_adjustment(run, zone)
        if theirs is not NOTHING and (ours - theirs).value.copy_abs() >= (
            step := step_of(theirs.value, CENT)
        ):
            yield (
                f"{period} {zone.name} prd_adjustment: PJM published {plain(rounded(theirs.value, step))}, "
                f"and ours is {plain(rounded(ours.value, step))}."
            )
