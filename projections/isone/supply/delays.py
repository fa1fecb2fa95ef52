"""New units that are built, but wait for planned transmission (III.13.7.1.1.3(h), (i))."""

from events.calendar import Month
from events.isone import TransmissionDelay
from projections.core.facts import Entry
from projections.core.missing import each, lacking
from projections.core.run import Run, once
from projections.isone.supply.suppliers import GENERATING_TYPES, Supplier, of_type


@once
def _delays(run: Run, month: Month) -> dict[str, Entry[TransmissionDelay]]:
    found: dict[str, Entry[TransmissionDelay]] = {}
    for entry in run.facts.during(TransmissionDelay, month):
        if found.setdefault(entry.fact.resource, entry) is not entry:
            raise lacking(
                f"transmission_delays: expected one row to cover {month}; correct", entry.fact.resource
            )
    return found


def transmission_delay(run: Run, supplier: Supplier) -> Entry[TransmissionDelay] | None:
    return _delays(run, supplier.month).get(supplier.resource)


def check_delays(run: Run, month: Month) -> None:
    each(
        lambda name: of_type(run, month, name, TransmissionDelay.table, *GENERATING_TYPES),
        _delays(run, month),
    )
