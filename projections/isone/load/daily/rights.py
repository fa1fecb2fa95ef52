"""Specifically allocated Capacity Transfer Rights, from June 2022 (III.13.7.5.4.4, .4.5)."""

from collections import defaultdict
from typing import NamedTuple

from events.calendar import Month
from events.isone import Ctr
from projections.core.missing import each
from projections.core.run import Run, once
from projections.core.statement import Line
from projections.core.terms import Quantity, total
from projections.core.units import KW_PER_MW
from projections.isone.codes import CTR_SPECIFIC
from projections.isone.load.ctr import rights_in
from projections.isone.supply.prices import auction_price
from projections.isone.zones import Zone, rest_of_pool, zone_holding, zone_outside

_CODE = CTR_SPECIFIC._replace(section="III.13.7.5.4")


class Right(NamedTuple):
    holder: str
    mw: Quantity
    value: Quantity


def _valued(run: Run, right: Ctr, mw: Quantity, to_zone: Zone, from_zone: Zone, section: str) -> Right:
    to_price, from_price = each(lambda zone: auction_price(run, zone, "clearing_price"), (to_zone, from_zone))
    value = (mw * (to_price - from_price) * KW_PER_MW).named(
        "Value of the right", "$", section, right.id, given=[to_zone.definition, from_zone.definition]
    )
    return Right(right.participant, mw, value)


@once
def upgrade_rights(run: Run, zone: Zone, month: Month) -> list[Right]:
    if zone.is_rest_of_pool:
        return []
    outside = zone_outside(run, zone)
    sides = (zone, outside) if zone.is_import_constrained else (outside, zone)
    held = (own for own in rights_in(run, zone, month) if own[0].basis == "transmission_upgrade")
    return each(lambda own: _valued(run, *own, *sides, "III.13.7.5.4.4(f)"), held)


@once
def unit_rights(run: Run, zone: Zone, month: Month) -> list[Right]:
    """Only a holder in an import-constrained zone has one."""

    def valued(own: tuple[Ctr, Quantity]) -> Right:
        where = own[0].unit_load_zone
        unit_zone = zone_holding(run, zone.period, where) if where else rest_of_pool(run, zone.period)
        return _valued(run, *own, zone, unit_zone, "III.13.7.5.4.5(b)")

    held = (own for own in rights_in(run, zone, month) if own[0].basis == "pool_planned_unit")
    return each(valued, held) if zone.is_import_constrained else []


def right_lines(run: Run, zone: Zone, month: Month) -> list[Line]:
    values = defaultdict(list)
    for right in (*upgrade_rights(run, zone, month), *unit_rights(run, zone, month)):
        values[right.holder].append(right.value)
    return [_CODE.post(holder, zone.name, total(own)) for holder, own in values.items()]
