"""Capacity Transfer Rights: their quantities, their value, and the zones' rates."""

from events.calendar import Period
from events.pjm import PjmCtrTotal, PjmRight
from projections.core.money import ZERO
from projections.core.run import Run, once
from projections.core.terms import NOTHING, Quantity, Term, greatest, stated, total
from projections.pjm.load.areas import Area, area_adder, area_obligation, areas, areas_of, internal_mw
from projections.pjm.load.obligations import Zone, base_obligation, ilr_obligation
from projections.pjm.load.prd import adjusted_preliminary_price
from projections.pjm.sections import CTRS, PRICE_UNIT
from projections.pjm.tables import check_names, row_of, rows_by

# Each kind of right that comes ahead of load's: its column in pjm_ctrs, and its name.
RIGHTS = {
    "upgrade": ("upgrade_mw", "Qualifying Transmission Upgrades"),
    "incremental_ctr": ("incremental_mw", "Incremental CTRs"),
}


@once
def constrained_areas(run: Run, period: Period) -> dict[str, Area]:
    found = {name: area for name, area in areas(run, period).items() if not area.is_region}
    what = f"{{}}: in {period}, expected an LDA of whole zones below the region, or a zone with a part; found"
    check_names(run, period, (PjmCtrTotal, PjmRight), "lda", found, what)
    return found


def _published(run: Run, area: Area, column: str, name: str) -> Quantity:
    entry = row_of(run, PjmCtrTotal, area.period, "lda", area.name)
    return entry.number(column, name, area.about) if entry else NOTHING


def held_mw(run: Run, area: Area, kind: str) -> Term:
    """What the ledger knows the holders of."""
    entries = rows_by(run, PjmRight, area.period, "lda").get(area.name, ())
    return total(e.number("mw", "Right held", e.fact.id) for e in entries if e.fact.kind == kind)


@once
def rights_mw(run: Run, area: Area, kind: str) -> Quantity:
    column, name = RIGHTS[kind]
    given = _published(run, area, column, name)
    if given is not NOTHING:
        return given
    return held_mw(run, area, kind).named(name, "MW", CTRS, area.about).involving_others()


@once
def total_ctr_mw(run: Run, area: Area) -> Quantity:
    """A published total may be net of grandfathered credits, which nothing else shows."""
    given = _published(run, area, "total_mw", "Total CTRs")
    if given is not NOTHING:
        return given
    ilr_mw = total(ilr_obligation(run, zone) for zone in area.zones)
    imported = area_obligation(run, area) - internal_mw(run, area) - ilr_mw
    return imported.named("Total CTRs", "MW", CTRS, area.about)


def left_to_load(run: Run, area: Area, rest: Term, name: str, section: str) -> Quantity:
    """A negative balance stands only under `ctr.negative_value`."""
    given = [run.choice("ctr.negative_value", area.period.first_day)] if rest.sign < 0 else []
    if given and given[0].value != "true":
        rest = greatest(rest, 0)
    return rest.named(name, "MW", section, area.about, given=given)


@once
def load_ctr_mw(run: Run, area: Area) -> Quantity:
    rest = total_ctr_mw(run, area) - total(rights_mw(run, area, kind) for kind in RIGHTS)
    return left_to_load(run, area, rest, "CTRs allocated to load", CTRS)


def has_ctrs(run: Run, area: Area) -> bool:
    """A zone that is no LDA need not give its cleared capacity while its CTRs are worth nothing."""
    return bool(area.lda or area_adder(run, area).sign or area.zones[0].entry.fact.cleared_mw is not None)


@once
def _allocations(run: Run, zone: Zone) -> dict[Area, Quantity]:
    """By shares of the base obligation. An area with no adder has CTRs too, though they are worth nothing."""
    return {
        area: (load_ctr_mw(run, area) * base_obligation(run, zone) / area_obligation(run, area)).named(
            "CTR allocation", "MW", CTRS, f"{area.name} to {zone.about}"
        )
        for area in areas_of(run, zone)
        if area.name in constrained_areas(run, zone.period) and has_ctrs(run, area)
    }


@once
def ctr_value(run: Run, zone: Zone) -> Quantity:
    worth = total(mw * area_adder(run, area) for area, mw in _allocations(run, zone).items())
    return or_zero(worth, zone).named("Economic value of the zone's CTRs", "$/day", CTRS, zone.about)


def or_zero(term: Term, zone: Zone) -> Term:
    """A zone outside every constrained LDA has none, and its row of pjm_zones is the reason."""
    if term is not NOTHING:
        return term
    return stated(
        ZERO,
        "none, since no constrained LDA holds this {}",
        zone.entry.number("forecast_mw", "load", zone.about),
    )


def largest_allocation(zone: Zone, allocations: list[Quantity]) -> Quantity:
    """Nested LDAs' allocations overlap, so the zone has the largest of them."""
    most = greatest(0, *allocations) if allocations else NOTHING
    return or_zero(most, zone).named("CTRs allocated to the zone", "MW", CTRS, zone.about)


@once
def ctr_mw(run: Run, zone: Zone) -> Quantity:
    return largest_allocation(zone, list(_allocations(run, zone).values()))


@once
def ctr_credit_rate(run: Run, zone: Zone) -> Quantity:
    rate = ctr_value(run, zone) / base_obligation(run, zone)
    return rate.named("Base Zonal CTR Credit Rate", PRICE_UNIT, CTRS, zone.about)


@once
def ilr_price(run: Run, zone: Zone) -> Quantity:
    """The same figure is the preliminary net load price."""
    price = adjusted_preliminary_price(run, zone) - ctr_credit_rate(run, zone)
    return price.named("Zonal ILR Price", PRICE_UNIT, CTRS, zone.about)
