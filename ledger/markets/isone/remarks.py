"""What an import of New England's tables points out."""

from events.calendar import Month, day_start, describe_months, local_day
from events.isone import Availability, Shortage
from events.isone.locations import LOAD_ZONES, SYSTEM
from ledger.intake.readers.batch import Batch
from ledger.intake.remarks import Named, Remarks
from projections.core.facts import Facts

_NAMES = (
    Named(
        "resource", ("resource", "from_resource", "to_resource", "repowers", "conditional_on"), "resources"
    ),
    Named("zone", ("capacity_zone", "interface_zone", "zone"), "zones", (SYSTEM, *LOAD_ZONES)),
    Named("participant", ("participant", "for_participant", "from_participant", "to_participant")),
    Named("interface", ("interface",)),
    Named("station", ("station",)),
    Named("asset", ("asset",)),
)


def _unused_availability(batch: Batch, stored: Facts) -> list[str]:
    """A forgotten or misdated shortage, or a misdated correction."""
    days = {day for model, _, day in batch.days if model is Availability}
    if not days:
        return []
    shortages = [read.fact for read in batch.facts.values() if isinstance(read.fact, Shortage)]
    shortages += [entry.fact for entry in stored.ever(Shortage)]
    used = (day for day in days for s in shortages if local_day(s.start) <= day and day_start(day) < s.end)
    calm = sorted(set(map(Month.of, days)) - set(map(Month.of, used)))
    if not calm:
        return []
    return [f"Availability for {describe_months(calm)} is not used yet: no shortage falls on its days."]


REMARKS = Remarks(_NAMES, (_unused_availability,))
