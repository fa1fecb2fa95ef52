"""The PER Adjustment: the rolling average, its cap, and what a resource gives back (III.13.7.2.7.1.1.2)."""

from typing import NamedTuple

from events.calendar import Month, describe_months
from projections.core.cautions import Caution, caution
from projections.core.missing import both, each, unless_lacking
from projections.core.run import Run, once
from projections.core.statement import Line
from projections.core.terms import NOTHING, Quantity, Term, greatest, least, total
from projections.core.units import KW_PER_MW
from projections.isone import codes
from projections.isone.per.monthly import MonthlyPer, monthly_per
from projections.isone.supply.delays import transmission_delay
from projections.isone.supply.payments import fca_payment
from projections.isone.supply.prices import reference_price
from projections.isone.supply.suppliers import DEMAND_TYPES, TRADED_SOURCES, Supplier, for_suppliers
from projections.isone.zones import Zone

_SECTION = "III.13.7.2.7.1.1.2(a)"
# The parameters that act after Monthly PER is known, and so apply to a published figure too.
_APPLIED_MONTHLY = ("per.enabled", "per.window_months")


class AveragePer(NamedTuple):
    rent: Quantity
    window: list[MonthlyPer]


@once
def average_per(run: Run, zone: Zone, month: Month) -> AveragePer:
    months = run.number("per.window_months", month.first_day)
    earlier = month.plus(-int(months.value)).through(month.plus(-1))
    window = each(lambda past: monthly_per(run, zone, past), earlier)
    mean = total(past.rent for past in window) / months
    about = f"{zone.name}, {describe_months(earlier)}"
    return AveragePer(
        mean.named("Average Monthly PER", "$/kW-month", _SECTION, about, given=[zone.definition]), window
    )


@once
def _per_cso(run: Run, supplier: Supplier) -> Quantity:
    """NOTHING where PER can take nothing from the resource, which then needs no prices."""
    if supplier.type in DEMAND_TYPES or not run.is_on("per.enabled", supplier.month.first_day):
        return NOTHING
    if transmission_delay(run, supplier):
        return NOTHING
    mw = greatest(0, supplier.cso_mw - supplier.mw("self_supply"))
    if not mw.value or not unless_lacking(lambda: _per_cap(run, supplier).sign > 0):
        return NOTHING
    return mw.named("PER CSO", "MW", _SECTION, supplier.about)


@once
def _per_cap(run: Run, supplier: Supplier) -> Quantity:
    traded_mw = supplier.mw(*TRADED_SOURCES).named("Net traded MW", "MW", _SECTION, supplier.about)
    cap: Term = fca_payment(run, supplier)
    if traded_mw is not NOTHING:
        cap += traded_mw * reference_price(run, supplier.zone) * KW_PER_MW
    return greatest(0, cap).named("PER cap", "$", _SECTION, supplier.about)


@once
def per_adjustment(run: Run, supplier: Supplier) -> Line | None:
    per_cso_mw = _per_cso(run, supplier)
    if per_cso_mw is NOTHING:
        return None
    average, cap = both(
        lambda: average_per(run, supplier.zone, supplier.month), lambda: _per_cap(run, supplier)
    )
    uncapped = (average.rent * per_cso_mw * KW_PER_MW).named(
        "PER before its cap", "$", _SECTION, supplier.about
    )
    note = "The PER cap bound." if (uncapped - cap).sign > 0 else "The PER cap did not bind."
    applies = run.choice("per.enabled", supplier.month.first_day)
    return supplier.post(codes.PER_ADJUSTMENT, -least(uncapped, cap), applies, note=note)


def per_lines(run: Run, month: Month) -> list[Line]:
    return for_suppliers(run, month, lambda supplier: per_adjustment(run, supplier))


@once
def rents_used(run: Run, month: Month) -> list[MonthlyPer]:
    paying = for_suppliers(run, month, lambda found: None if _per_cso(run, found) is NOTHING else found.zone)
    return [past for zone in dict.fromkeys(paying) for past in average_per(run, zone, month).window]


def per_warnings(run: Run, month: Month) -> list[Caution]:
    return warnings_on(run, rents_used(run, month))


def warnings_on(run: Run, used: list[MonthlyPer]) -> list[Caution]:
    warnings = [
        caution(
            "no-gas-quote",
            f"PER on {day} rests on oil alone: no gas quote is recent enough. "
            "Gas could only have lowered it.",
        )
        for day in sorted({day for past in used for day in past.days_without_gas})
    ]
    hourly_revised = any(
        s.key.startswith("per.") and s.key not in _APPLIED_MONTHLY for s in run.rules.revisions
    )
    if hourly_revised and (fixed := [past.month for past in used if past.is_published]):
        warnings.append(
            caution(
                "published-not-revised",
                f"The Monthly PER of {describe_months(fixed)} is the published figure, which cannot follow "
                "revised rules. Import the hourly prices to replay it.",
            )
        )
    return warnings
