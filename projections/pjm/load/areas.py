"""The areas that load is priced by, and the Preliminary Zonal Capacity Price.

An area is an LDA made of whole zones. An LDA that is only part of a zone has no load of its own, so its
adder is spread over that zone, which PJM's workbooks then call an equivalent.
"""

from dataclasses import dataclass

from events.calendar import Period
from events.pjm import PjmResult
from projections.core.missing import lacking
from projections.core.run import Run, once
from projections.core.terms import Quantity, Term, total
from projections.pjm.ldas import Lda, check_ldas_named, ldas
from projections.pjm.load.obligations import Zone, base_obligation, zones
from projections.pjm.results import cleared_mw, locational_adder, make_whole_cost, product_adder_cost
from projections.pjm.sections import CLEARING, OBLIGATIONS, PRICE_UNIT, PRICES


@dataclass(frozen=True, eq=False)
class Area:
    name: str
    period: Period
    zones: tuple[Zone, ...]
    # None for a zone that is no LDA, though part of it is.
    lda: Lda | None
    parts: tuple[Lda, ...]

    @property
    def about(self) -> str:
        return f"{self.name}, {self.period}"

    @property
    def is_region(self) -> bool:
        return self.lda is not None and self.lda.parent is None

    @property
    def ldas(self) -> list[Lda]:
        return [*filter(None, [self.lda]), *self.parts]


def _parts(zone: Zone) -> tuple[Lda, ...]:
    inside = [child for child in zone.lda.children if child.entry.fact.part_of_zone == zone.name]
    return tuple(lda for child in inside for lda in child.nest())


@once
def areas(run: Run, period: Period) -> dict[str, Area]:
    """Parents first."""
    check_ldas_named(run, period, PjmResult)
    every, found = zones(run, period).values(), {}
    parts = {lda for zone in every for lda in _parts(zone)}
    for lda in ldas(run, period).values():
        inside = tuple(zone for zone in every if lda in zone.lda.chain())
        # An LDA holds whole zones or is part of one: never both, and never neither.
        if bool(inside) == (lda in parts):
            what = f"pjm_ldas: in {period}, give zones, or else as part_of_zone a zone of its parent, to"
            raise lacking(what, lda.name)
        if not inside:
            continue
        split = [zone for zone in inside if zone.lda is lda and _parts(zone)]
        if split and len(inside) == 1 and lda.parent:
            # The LDA is just that zone, so one area serves for both.
            found[lda.name] = Area(lda.name, period, inside, lda, _parts(split[0]))
            continue
        found[lda.name] = Area(lda.name, period, inside, lda, ())
        for zone in split:
            if zone.name in ldas(run, period):
                raise lacking(f"pjm_zones: in {period}, an LDA with other load has the name of", zone.name)
            found[zone.name] = Area(zone.name, period, (zone,), None, _parts(zone))
    return found


def areas_of(run: Run, zone: Zone) -> list[Area]:
    return [area for area in areas(run, zone.period).values() if zone in area.zones]


@once
def area_obligation(run: Run, area: Area) -> Quantity:
    obligations = total(base_obligation(run, zone) for zone in area.zones)
    return obligations.named("LDA Base UCAP Obligation", "MW", OBLIGATIONS, area.about)


@once
def internal_mw(run: Run, area: Area) -> Quantity:
    if area.lda:
        return cleared_mw(run, area.lda)
    return area.zones[0].entry.needed("cleared_mw", "Cleared internal capacity", area.about)


@once
def area_adder(run: Run, area: Area) -> Quantity:
    """A part's adder is weighted by its share of the zone's cleared capacity."""
    own = [locational_adder(run, area.lda)] if area.lda else []
    if not area.parts:
        return own[0]
    earned = total(locational_adder(run, lda) * cleared_mw(run, lda) for lda in area.parts)
    weighted = earned / _whole_zone_mw(run, area) if earned.sign else earned
    return total([*own, weighted]).named("Weighted Locational Price Adder", PRICE_UNIT, CLEARING, area.about)


def _whole_zone_mw(run: Run, area: Area) -> Quantity:
    whole = internal_mw(run, area)
    if any((cleared_mw(run, lda) - whole).sign > 0 for lda in area.parts):
        raise lacking(
            f"pjm_zones: in {area.period}, cleared_mw must include that of its parts for", area.name
        )
    return whole


@once
def _adjustments(run: Run, area: Area) -> list[Term]:
    """Costs are shared over the load of the LDA in which they arise."""
    return [
        (total(cost(run, lda) for lda in area.ldas) / area_obligation(run, area)).named(
            f"Adjustment for {name}", PRICE_UNIT, PRICES, area.about
        )
        for name, cost in (("product adders", product_adder_cost), ("make-whole", make_whole_cost))
    ]


def price_parts(run: Run, area: Area) -> list[Term]:
    """What the area adds to the price of its zones."""
    return [area_adder(run, area), *_adjustments(run, area)]


@once
def preliminary_price(run: Run, zone: Zone) -> Quantity:
    parts = (part for area in areas_of(run, zone) for part in price_parts(run, area))
    return total(parts).named("Preliminary Zonal Capacity Price", PRICE_UNIT, PRICES, zone.about)
