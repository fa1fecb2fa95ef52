"""Where a month's penalties rest on rows that may be incomplete."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from events.calendar import Month, describe_months, local_month
from events.isone import Shortage
from projections.core.cautions import Caution, caution, cautions
from projections.core.run import Run
from projections.core.terms import NOTHING
from projections.core.units import MONTHS_PER_YEAR
from projections.isone.shortages.availability.hours import is_measured
from projections.isone.shortages.penalties import annualized_payment, capped_outages, penalties
from projections.isone.shortages.triggers import SYSTEM_WIDE, spared_of
from projections.isone.supply.suppliers import Supplier, is_recorded, suppliers
from projections.isone.zones import Zone


def _spared_zones(run: Run, month: Month, zones: Iterable[Zone]) -> dict[Shortage, list[str]]:
    """A row is taken for the zone that it names, even where the tariff would take it for all."""
    rows = (entry.fact for entry in run.facts.during(Shortage, month))
    if not any(row.capacity_zone and row.trigger in SYSTEM_WIDE for row in rows):
        return {}
    spared = defaultdict(list)
    for zone in sorted(set(zones), key=lambda zone: zone.name):
        for row in spared_of(run, zone):
            if local_month(row.fact.start) == month:
                spared[row.fact].append(zone.name)
    return spared


def _spares(row: Shortage, names: list[str]) -> str:
    return (
        f"Shortage {row.id} names {row.capacity_zone} alone, which spares {', '.join(names)}, but "
        f"{row.trigger} reserves are the whole system's (III.13.7.1.1.1). Leave its capacity_zone blank, or "
        "give the trigger declared if the ISO kept it to that zone."
    )


def spared_zone_warnings(run: Run, month: Month, zones: Iterable[Zone]) -> list[str]:
    return [_spares(*found) for found in _spared_zones(run, month, zones).items()]


def _cap_warnings(run: Run, resource: Supplier) -> Iterator[str]:
    """A month that is not imported yet counts as one without a CSO, which may move a cap that spans it."""
    month, name = resource.month, resource.resource
    assessed = [penalty for penalty in penalties(run, resource) if penalty.uncapped.sign]
    for penalty in assessed:
        for outage in capped_outages(run, resource, penalty.event):
            for other in outage.fact.months():
                # A later month can only raise the cap. An earlier one's penalties may also use it up.
                if (other < month or "outage" in penalty.bound_by) and not is_recorded(run, other, name):
                    yield (
                        f"The cap on outage {outage.fact.id} counts no CSO for {name} in {other}, whose "
                        f"obligations the ledger lacks. Import them, or give {name} 0 MW if that is so."
                    )
    if not assessed:
        return
    earlier = month.period.first_month.through(month.plus(-1))
    unknown = [
        past for past in earlier if run.facts.during(Shortage, past) and not is_recorded(run, past, name)
    ]
    if unknown:
        a_month = run.number("penalty.monthly_cap", month.first_day) * annualized_payment(run, resource)
        left = (assessed[-1].period_room or NOTHING) - assessed[-1].amount
        if (a_month / MONTHS_PER_YEAR * len(unknown) - left).sign > 0:
            yield (
                f"The period cap counts no penalties in {describe_months(unknown)}, which had shortages, "
                "but whose obligations the ledger lacks. Import them, or give 0 MW if that is so."
            )


def shortage_warnings(run: Run, month: Month) -> list[Caution]:
    if not run.is_on("penalty.enabled", month.first_day) or not run.facts.during(Shortage, month):
        return []
    measured = [found for found in suppliers(run, month) if is_measured(run, found)]
    warnings = []
    for row, spared in _spared_zones(run, month, (found.zone for found in measured)).items():
        owners = {found.participant for found in measured if found.zone.name in spared}
        warnings.append(caution("zonal-shortage", _spares(row, spared), owners))
    for resource in measured:
        if texts := list(_cap_warnings(run, resource)):
            # A penalty is shared within its zone.
            owners = {found.participant for found in measured if found.zone.name == resource.zone.name}
            warnings += cautions("months-not-imported", texts, owners)
    return warnings
