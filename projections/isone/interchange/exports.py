"""Charges for capacity exported through another zone's interface (III.13.7.2.2.A, later III.13.7.1.3)."""

from collections import defaultdict
from typing import NamedTuple

from events.calendar import Month
from events.isone import Export
from projections.core.facts import Entry
from projections.core.missing import both, each
from projections.core.run import Run, once
from projections.core.statement import Line
from projections.core.terms import Quantity, Term, to_the_cent, total
from projections.core.units import KW_PER_MW
from projections.isone.codes import EXPORT_CHARGE
from projections.isone.sections import citing
from projections.isone.supply.prices import auction_price
from projections.isone.supply.suppliers import Supplier, registered
from projections.isone.zones import Zone, zone_named


class ExportCharge(NamedTuple):
    resource: Supplier
    interface_zone: Zone
    amount: Quantity


@once
def export_charges(run: Run, month: Month) -> list[ExportCharge]:
    """One for each resource and interface zone, since each zone's price takes in whole cents."""
    exported: dict[tuple[Supplier, Zone], list[Term]] = defaultdict(list)

    def place(entry: Entry[Export]) -> None:
        resource, interface = both(
            lambda: registered(run, month, entry.fact.resource),
            lambda: zone_named(run, month, entry.fact.interface_zone, Export.table),
        )
        is_exempt = resource.zone.is_import_constrained or interface.is_export_constrained
        if resource.zone is not interface and not is_exempt:
            exported[resource, interface].append(entry.number("mw", "Exported MW", entry.fact.id))

    def charge(key: tuple[Supplier, Zone]) -> ExportCharge:
        resource, interface = key
        there, here = each(
            lambda zone: auction_price(run, zone, "clearing_price"), (interface, resource.zone)
        )
        amount = to_the_cent(-((there - here) * total(exported[key]) * KW_PER_MW))
        about, given = (
            f"{resource.resource} through {interface.name}",
            [interface.definition, resource.zone.definition],
        )
        return ExportCharge(
            *key,
            amount.named(
                "Charge for an export", "$", citing(EXPORT_CHARGE, month).section, about, given=given
            ),
        )

    each(place, run.facts.during(Export, month))
    return each(charge, exported)


def export_lines(run: Run, month: Month) -> list[Line]:
    by_resource = defaultdict(list)
    for charge in export_charges(run, month):
        by_resource[charge.resource].append(charge.amount)
    return [
        resource.post(citing(EXPORT_CHARGE, month), total(amounts))
        for resource, amounts in by_resource.items()
    ]
