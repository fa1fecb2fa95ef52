"""What an import of New England's tables points out."""

from events.base import Fact
from events.calendar import Month, describe_months
from events.isone import Availability, DailyPeakContribution, DemandAudit, DemandValue, ImportOffer, Shortage
from events.isone.locations import LOAD_ZONES, SYSTEM
from ledger.intake.readers.batch import Batch
from ledger.intake.remarks import Named, Remarks
from projections.core.facts import Facts
from projections.markets import market_named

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
# Tables that count only while a rule is switched on.
_RULE_OF_TABLE: dict[type[Fact], str] = {
    DemandValue: "demand.variances",
    DemandAudit: "demand.variances",
    ImportOffer: "import.penalties",
    DailyPeakContribution: "load.charge_rates",
}


def _misdated_availability(batch: Batch, stored: Facts) -> list[str]:
    """A correction that misses the shortages of its month would change nothing."""
    days = {day for model, _, day in batch.days if model is Availability}
    if not days:
        return []
    shortages = [read.fact for read in batch.facts.values() if isinstance(read.fact, Shortage)]
    shortages += [entry.fact for entry in stored.ever(Shortage)]
    used = (day for day in days for s in shortages if s.falls_on(day))
    short = {month for shortage in shortages for month in shortage.months()}
    if not (missed := sorted(set(map(Month.of, days)) & short - set(map(Month.of, used)))):
        return []
    return [f"Availability for {describe_months(missed)} is not used yet: no shortage falls on its days."]


def _is_on(key: str, month: Month) -> bool:
    return bool(market_named("isone").rule_book.built_in.at(key, month.first_day).value)


def _outside_their_era(batch: Batch, _: Facts) -> list[str]:
    months: dict[type[Fact], set[Month]] = {model: set() for model in _RULE_OF_TABLE}
    for read in batch.facts.values():
        if type(read.fact) in months:
            months[type(read.fact)].add(read.fact.months()[0])
    for model, _subject, day in batch.days:
        if model in months:
            months[model].add(Month.of(day))
    return [
        f"{table.table} for {describe_months(idle)} are not used: {key} is false then."
        for table, key in _RULE_OF_TABLE.items()
        if (idle := [month for month in months[table] if not _is_on(key, month)])
    ]


REMARKS = Remarks(_NAMES, (_misdated_availability, _outside_their_era))
