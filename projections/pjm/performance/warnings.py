"""What a statement should say of an emergency: rules that we lack, and blanks that it had to assume."""

from collections.abc import Iterator

from events.calendar import Month, Period, describe_intervals
from events.pjm import PjmAssessmentInterval, PjmPrd, PjmZone
from projections.core.cautions import Caution, caution, reaching
from projections.core.checks import Check, all_of
from projections.core.run import Run
from projections.core.statement import Line, holders_of
from projections.pjm import codes
from projections.pjm.days import Days
from projections.pjm.deficiency.charges import upgrades
from projections.pjm.deficiency.positions import committed_on, holdings_of, position_rows, row_on, span_of
from projections.pjm.load.prd import providers
from projections.pjm.performance.actual import REDUCING, deliveries, owed_in, resources
from projections.pjm.performance.demand import unforced_factor
from projections.pjm.performance.intervals import covering, declared, intervals
from projections.pjm.tables import row_of, rows_by

_TRANSITION = Period("2016-17"), Period("2019-20")


def era_warnings(run: Run, month: Month) -> Iterator[Caution]:
    is_applied = run.is_on("performance.enabled", month.first_day)
    if _TRANSITION[0] <= month.period <= _TRANSITION[1]:
        text = "Capacity Performance applied by then. This statement lacks its charges and bonuses."
        if is_applied:
            text = (
                "We lack the rules of Capacity Performance's first years. This statement uses the later ones."
            )
        yield caution("capacity-performance", text)
    elif month.period < _TRANSITION[0] and not is_applied and run.facts.holds(PjmAssessmentInterval, month):
        text = f"Capacity Performance began in {_TRANSITION[0]}. Earlier intervals count for nothing."
        yield caution("outside-era", text)


def _reach(run: Run, seller: str) -> list[str] | None:
    """In a whole market, one seller's charge is others' bonus."""
    return [seller] if run.portfolio else None


def _unknown_factors(run: Run, month: Month) -> Iterator[Caution]:
    for resource in resources(run, month):
        if not any(own.kind in REDUCING for own in holdings_of(run, resource, month)):
            continue
        days = {interval.day for interval in owed_in(run, resource, month)}
        held = ((holding, day) for day in days for holding in committed_on(run, resource, day))
        for seller in sorted({own.seller for own, day in held if unforced_factor(run, own, day) is None}):
            text = (
                f"{resource} is expected to reduce load by its unforced MW. Its committed reduction is those "
                "MW ÷ its factor: give its accredited_factor in pjm_positions."
            )
            yield caution("committed-reduction", text, _reach(run, seller), owner=seller)


def _unknown_imports(run: Run, month: Month) -> Iterator[Caution]:
    facts = () if run.portfolio else (own.entry.fact for own in intervals(run, month) if not own.area.parent)
    if blank := [own.interval_start for own in facts if own.balancing_ratio is own.net_imports_mw is None]:
        text = (
            f"The Balancing Ratio counts no imports for {describe_intervals(blank)}. Give their "
            "net_imports_mw in pjm_assessment_intervals, even if it is 0."
        )
        yield caution("net-imports", text)


def _frr_commitments(run: Run, month: Month) -> Iterator[Caution]:
    for resource, positions in position_rows(run, month.period).items():
        spans = [span_of(own.fact) for own in positions if own.fact.frr_mw]
        found = deliveries(run, resource, month) if spans else ()
        days = (own for own in found if own.actual_mw.sign and any(s.holds(own.interval.day) for s in spans))
        for seller in sorted({own.seller for own in days}):
            text = (
                f"{resource} has FRR commitments, which are not assessed here. Its actual_mw must leave out "
                "what it delivered for them."
            )
            yield caution("frr-performance", text, _reach(run, seller), owner=seller)


def _late_upgrades(run: Run, month: Month) -> Iterator[Caution]:
    """One that is in service has neither a shortfall nor a bonus."""
    for right in (own.fact for own in upgrades(run, month.period)):
        days = {own.day for own in intervals(run, month) if own.area.name == right.lda}
        positions = (row_on(run, right.id, right.participant, day) for day in days)
        if any(own and own.fact.icap_mw < right.mw for own in positions):
            text = f"Upgrade {right.id} was late in an emergency of {right.lda}. We lack its charge for that."
            yield caution(
                "upgrade-performance", text, _reach(run, right.participant), owner=right.participant
            )


def _price_responsive(run: Run, month: Month) -> Iterator[Caution]:
    """A zone whose LDA the ledger lacks may lie in any area."""
    for zone in rows_by(run, PjmPrd, month.period, "zone"):
        row = row_of(run, PjmZone, month.period, "zone", zone)
        found = covering(run, month, row.fact.lda, PjmZone.table).values() if row else intervals(run, month)
        spans = (Days(day, day) for day in {own.day for own in found})
        held = (own.fact for days in spans for own in providers(run, month.period, zone, days)[0].in_force)
        for provider in sorted({own.participant for own in held if own.base_mw or own.third_mw}):
            text = (
                f"Price-responsive demand in {zone} was committed in an emergency. This statement lacks its "
                "charges and bonuses."
            )
            yield caution("capacity-performance", text, _reach(run, provider), owner=provider)


_CHECKS: tuple[Check, ...] = (
    _unknown_factors,
    _unknown_imports,
    _frr_commitments,
    _late_upgrades,
    _price_responsive,
)


def assumptions(run: Run, month: Month) -> list[Caution]:
    """A check that lacks data belongs to lines that could not be computed either."""
    return all_of(run, month, _CHECKS) if declared(run, month) else []


def performance_warnings(lines: list[Line], run: Run, month: Month) -> Iterator[Caution]:
    assessed = holders_of(lines, codes.NON_PERFORMANCE, codes.BONUS, codes.UPGRADE_CREDIT)
    sellers = assessed | holders_of(lines, codes.RESOURCE_CREDIT, codes.INCREMENTAL_AUCTION)
    yield from reaching(sellers, era_warnings(run, month))
    yield from reaching(assessed | holders_of(lines, codes.PRD_CREDIT), assumptions(run, month))
