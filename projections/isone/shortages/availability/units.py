"""Available MW from the hourly status of a generator, a Settlement Only Resource or an import."""

from projections.core.missing import both
from projections.core.money import ZERO
from projections.core.run import Run
from projections.core.series import HourEntry
from projections.core.terms import NOTHING, Node, Term, greatest, least, stated
from projections.core.units import MINUTES_PER_HOUR
from projections.isone.shortages.availability.readings import Reading, planned_outage, planned_outage_off_peak
from projections.isone.supply.suppliers import Supplier

_UNIT = "III.13.7.1.1.3"
_CASES = {"online": "a", "not_following": "e", "transmission_outage": "f", "self_schedule_denied": "g"}
_IMPORT_CASES = {
    "delivering": "a",
    "not_requested": "b",
    "not_offered": "c",
    "not_delivered": "c",
    "interface_full": "d",
}


def _offline_case(run: Run, unit: Supplier, row: HourEntry) -> tuple[str, list[Node]]:
    day, minutes = row.hour.day, row.needed("start_minutes", "Cold notification and start time")
    fast = run.number("availability.fast_start_minutes", day)
    if minutes.value <= fast.value:
        return "b", [minutes, fast]
    slow = run.number(f"availability.{'long' if unit.entry.fact.long_start else 'slow'}_start_hours", day)
    if (minutes - slow * MINUTES_PER_HOUR).sign > 0:
        return "d", [minutes, slow, unit.registration]
    competitive = row.premise("offered_competitively", "Offered competitively")
    return "c" if competitive.value == "yes" else "d", [minutes, fast, slow, competitive]


def _mw_in_case(unit: Supplier, row: HourEntry, case: str) -> Term:
    if case == "d":
        return stated(ZERO, "0, since it is off-line and not available in time")
    column = (
        ("metered_mw", "Metered output") if case == "e" else ("economic_max_mw", "Economic Maximum Limit")
    )
    offered_mw, cnr_mw = both(
        lambda: row.needed(*column),
        lambda: unit.entry.needed("cnr_capability_mw", "CNR Capability", unit.resource),
    )
    # Sales come off both the MW and their ceiling: (j), and the section's opening words.
    return greatest(0, least(offered_mw, cnr_mw) - row.number("export_mw", "External Transaction sales"))


def generator_reading(run: Run, unit: Supplier, row: HourEntry) -> Reading:
    status = row.premise("status", "Status")
    case, grounds = _CASES.get(status.value, "d"), list[Node]()
    # Blank output is taken on the status's word.
    metered_mw = row.number("metered_mw", "Metered output")
    if status.value == "online" and metered_mw is not NOTHING and not metered_mw.sign:
        mw = stated(ZERO, "0, since its {} is not above zero", metered_mw)
    elif status.value == "offline" and metered_mw.sign:
        mw = stated(ZERO, "0, since it is off-line, but its {} is not zero", metered_mw)
    else:
        if status.value == "offline":
            case, grounds = _offline_case(run, unit, row)
        mw = _mw_in_case(unit, row, case)
    available_mw = mw.named("Available MW", "MW", f"{_UNIT}({case})", row.about, given=[status, *grounds])
    return Reading(available_mw, planned_outage(row))


def settlement_only_reading(run: Run, row: HourEntry) -> Reading:
    metered_mw = row.needed("metered_mw", "Metered output")
    return Reading(
        metered_mw.named("Available MW", "MW", "III.13.7.1.4.1", row.about), planned_outage_off_peak(run, row)
    )


def import_reading(row: HourEntry) -> Reading:
    status = row.premise("status", "Status")
    case = _IMPORT_CASES[status.value]
    none = stated(ZERO, "0, since it was not offered, or not delivered on request")
    mw = none if case == "c" else row.needed("transaction_mw", "External Transaction MW")
    return Reading(
        mw.named("Available MW", "MW", f"III.13.7.1.2({case})", row.about, given=[status]),
        planned_outage(row),
    )
