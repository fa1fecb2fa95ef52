"""Which method charges a month's load, and what the rest of the settlement takes from it."""

from contextlib import suppress

from events.base import Fact
from events.calendar import Month
from events.isone import (
    CapacityZone,
    Ctr,
    DailyPeakContribution,
    FailureToCover,
    Obligation,
    ReconfigurationResult,
)
from projections.core.cautions import Caution, caution, cautions
from projections.core.missing import GapError
from projections.core.run import Run, once
from projections.core.statement import Line, Part, lines_of
from projections.core.terms import Quantity
from projections.isone.load import charges, requirements
from projections.isone.load.ctr import fund_lines, specific_lines
from projections.isone.load.daily import obligations as daily
from projections.isone.load.daily.charges import charge_lines, rate_warnings
from projections.isone.load.daily.costs import unnamed_auctions
from projections.isone.load.daily.exports import export_credit_lines
from projections.isone.load.daily.rights import right_lines
from projections.isone.load.peaks import peak_in_force
from projections.isone.portfolio.published import CHARGES, figures
from projections.isone.zones import Zone, parts_by_zone

_BY_PRICE = {"load_charge": charges.zone_charges, "ctr_specific": specific_lines, "ctr_fund": fund_lines}
_BY_RATES = {"load_charge": charge_lines, "ctr_specific": right_lines, "export_credit": export_credit_lines}
LOAD_PARTS = {*_BY_PRICE, *_BY_RATES}
_LATER_TABLES: tuple[type[Fact], ...] = (DailyPeakContribution, ReconfigurationResult, FailureToCover)
# The earlier method has a failure_to_cover_rate too.
_LATER_FIGURES = {
    "zonal_capacity_obligation",
    "effective_charge_rate",
    *(f"{charge}_rate" for charge in CHARGES if charge != "failure_to_cover"),
}


def _parts(run: Run, month: Month, by_rates: bool) -> list[Part]:
    posts = _BY_RATES if by_rates else _BY_PRICE

    def check_peaks() -> list[Line]:
        if by_rates:
            peak_in_force(run, month, daily.PEAK_LAG)
        else:
            requirements.check_peaks(run, month)
        return []

    return [Part("load_charge", "", check_peaks), *parts_by_zone(run, month, posts)]


@once
def _lines(run: Run, month: Month, by_rates: bool) -> list[Line]:
    return lines_of(_parts(run, month, by_rates))


def _holds_later_inputs(run: Run, month: Month) -> bool:
    obligations = (entry.fact for entry in run.facts.during(Obligation, month))
    return (
        any(name in _LATER_FIGURES for _, name in figures(run, month))
        or any(run.facts.during(table, month) for table in _LATER_TABLES)
        or any(entry.fact.within for entry in run.facts.during(CapacityZone, month))
        or any(entry.fact.unit_load_zone for entry in run.facts.during(Ctr, month))
        or any(held.auction or held.seasonal or held.source == "substitution" for held in obligations)
    )


@once
def _lacking_for_rates(run: Run, month: Month) -> list[str]:
    """What to supply, where the ledger holds the earlier method's inputs and only those."""
    if _holds_later_inputs(run, month):
        return []
    try:
        _lines(run, month, True)
    except GapError as error:
        with suppress(GapError):
            _lines(run, month, False)
            return error.problems()
    return []


def is_by_rates(run: Run, month: Month) -> bool:
    return run.is_on("load.charge_rates", month.first_day) and not _lacking_for_rates(run, month)


def load_lines(run: Run, month: Month) -> list[Line]:
    """Charges, rights and their funds."""
    return _lines(run, month, is_by_rates(run, month))


def load_parts(run: Run, month: Month) -> list[Part]:
    return _parts(run, month, is_by_rates(run, month))


def zone_obligation(run: Run, zone: Zone, month: Month) -> Quantity:
    return (daily.zonal_obligation if is_by_rates(run, month) else requirements.zone_requirement)(
        run, zone, month
    )


def load_shares(run: Run, zone: Zone, month: Month) -> dict[str, Quantity]:
    """Before trades and credits."""
    return (daily.mean_shares if is_by_rates(run, month) else requirements.participant_requirements)(
        run, zone, month
    )


def load_obligations(run: Run, zone: Zone, month: Month) -> dict[str, Quantity]:
    return (daily.load_obligations if is_by_rates(run, month) else charges.load_obligations)(run, zone, month)


def load_warnings(run: Run, month: Month) -> list[Caution]:
    if is_by_rates(run, month):
        own = (
            cautions("rates-differ", rate_warnings(run, month))
            if run.portfolio
            else cautions("unnamed-auction", unnamed_auctions(run, month))
        )
        return [*cautions("peak-year", daily.peak_warnings(run, month)), *own]
    warnings = cautions("peak-year", requirements.peak_warnings(run, month))
    if run.is_on("load.charge_rates", month.first_day):
        text = (
            "Load is charged by the method that ended in May 2022, since the month has only its inputs. "
            f"Today's method needs more. {'. '.join(_lacking_for_rates(run, month))}."
        )
        warnings.append(caution("earlier-load-method", text))
    return warnings
