"""What a month lacks behind the gaps that stopped it. Without the zones, say, nothing asks for a price."""

from collections.abc import Iterable, Iterator

from events.base import Fact
from events.calendar import Month
from events.isone import (
    AuctionParameters,
    AuctionResult,
    Availability,
    CapacityZone,
    CostIndex,
    Ctr,
    DailyPeakContribution,
    DemandHour,
    DemandValue,
    ImportStatus,
    Lmp,
    NetworkLoad,
    Obligation,
    PeakContribution,
    Performance,
    ReconfigurationResult,
    ReconfigurationTransaction,
    ReliabilityAgreement,
    Resource,
    ResponseStatus,
    ScarcityInterval,
    Shortage,
    UnitStatus,
)
from events.tables import TABLES
from projections.core.missing import Gap, likely_too, names_in
from projections.core.run import Run
from projections.core.terms import NOTHING
from projections.isone.periods import period_figure
from projections.isone.portfolio.published import figures
from projections.isone.supply.suppliers import DEMAND_TYPES, holdings, registry

# The tables whose gaps can hide others.
_HIDING = {
    "zones",
    "resources",
    "obligations",
    "auction_results",
    "peak_contributions",
    "availability",
    "performance",
    "handy_whitman",
    "energy_efficiency",
    "scarcity_intervals",
    "shortages",
}
_WHERE = {"starting_price": "starting_price in periods", "monthly_per": "monthly_per in published (or lmps)"}


def _has(run: Run, month: Month, *models: type[Fact]) -> bool:
    return any(run.facts.holds(model, month) for model in models)


def _supply_needs(run: Run, month: Month) -> Iterator[str]:
    day, held = month.first_day, [entry.fact for entry in run.facts.during(Obligation, month)]
    known = registry(run, month)
    types = {known[name].fact.type if name in known else None for name in holdings(run, month)}
    if not types and run.portfolio:
        return
    if not known:
        yield Resource.table
    if not _has(run, month, AuctionResult) and (
        not run.portfolio or any(own.source == "fca" for own in held)
    ):
        yield AuctionResult.table
    if any(own.cleared_period not in (None, month.period) for own in held) and not run.facts.ever(CostIndex):
        yield CostIndex.table
    is_annual = not run.portfolio and any(own.auction not in (None, "monthly") for own in held)
    if (is_annual or _has(run, month, ReconfigurationTransaction)) and not _has(
        run, month, ReconfigurationResult
    ):
        yield ReconfigurationResult.table
    is_retained = any(own.retained_price is not None for own in held) or _has(
        run, month, ReliabilityAgreement
    )
    if is_retained and not run.portfolio and not _has(run, month, NetworkLoad):
        yield NetworkLoad.table
    has_rents = any(name == "monthly_per" for _, name in figures(run, month.plus(-1)))
    if (
        run.is_on("per.enabled", day)
        and types - DEMAND_TYPES
        and not has_rents
        and not _has(run, month.plus(-1), Lmp)
    ):
        yield "monthly_per"
    if (
        run.is_on("demand.variances", day)
        and types & DEMAND_TYPES
        and not run.facts.ever(DemandValue)
        and not _has(run, month, DemandHour)
    ):
        yield DemandValue.table
    if run.is_on("penalty.enabled", day) and _has(run, month, Shortage) and types - DEMAND_TYPES:
        if not _has(run, month, Availability, UnitStatus, ImportStatus, ResponseStatus):
            yield Availability.table
        yield from _unpublished(run, month, "availability_penalties", "available_mw")
    if run.is_on("performance.enabled", day) and _has(run, month, ScarcityInterval):
        if not _has(run, month, Performance):
            yield Performance.table
        if period_figure(run, month.period, "starting_price") is NOTHING and not _has(
            run, month, AuctionParameters
        ):
            yield "starting_price"
        yield from _unpublished(run, month, "performance_balance", "performance_cso_mw")
        if run.is_on("performance.reallocate", day):
            yield from _unpublished(run, month, "performance_overpayment", "performance_positive_mwh")


def _unpublished(run: Run, month: Month, first: str, *others: str) -> tuple[str, ...]:
    """Whether the others are needed depends on the first."""
    is_given = any(name == first for _, name in figures(run, month))
    return () if is_given or not run.portfolio else (first, *others)


def _load_needs(run: Run, month: Month) -> Iterator[str]:
    has_peak = _has(run, Month(f"{month.period.first_month.year - 1}-01"), PeakContribution)
    if not run.portfolio and not has_peak:
        yield PeakContribution.table
    if _has(run, month, Ctr) and not _has(run, month, AuctionResult):
        yield AuctionResult.table
    has_units = any(entry.fact.basis == "pool_planned_unit" for entry in run.facts.during(Ctr, month))
    if has_units and run.is_on("load.charge_rates", month.first_day):
        yield from _unpublished(run, month, "ctr_pool_planned_rate")
    if has_peak or _has(run, month, DailyPeakContribution):
        if run.is_on("load.charge_rates", month.first_day):
            yield from _unpublished(
                run, month, "zonal_capacity_obligation", "peak_contribution", "effective_charge_rate"
            )
        else:
            yield from _unpublished(
                run, month, "capacity_requirement", "peak_contribution", "net_regional_clearing_price"
            )


def hidden_gaps(run: Run, month: Month, listed: Iterable[Gap]) -> list[Gap]:
    """Only tables and figures of which the month has nothing at all, and that no gap names yet."""
    said = names_in(listed)
    if said.isdisjoint(_HIDING):
        return []
    needs = [*_supply_needs(run, month), *_load_needs(run, month)]
    if not _has(run, month, CapacityZone):
        needs.append(CapacityZone.table)
    unsaid = (need for need in needs if need not in said)
    return likely_too(
        month, (need if need in TABLES else _WHERE.get(need, f"{need} in published") for need in unsaid)
    )
