"""What a statement from June 2018 on should say of rules that the ledger lacks or cannot date."""

from collections.abc import Iterator
from decimal import Decimal

from events.calendar import Month
from events.isone import Performance, ScarcityInterval, Shortage
from projections.core.run import Run
from projections.isone.performance.scores import balancing_ratio, conditions

_OTHER_LOAD_ALLOCATION = Month("2022-06")
_CHANGES_PENDING = Month("2026-01")


def _undated(change: str, rule_file: str) -> str:
    return f"{change}. Its effective date is unknown, so it is not applied. --rules {rule_file} applies it."


def performance_warnings(run: Run, month: Month) -> Iterator[str]:
    day, short = month.first_day, conditions(run, month)

    def is_built_in(key: str) -> bool:
        return not run.rules.at(key, day).revised_by

    if month >= _OTHER_LOAD_ALLOCATION:
        yield (
            f"From {_OTHER_LOAD_ALLOCATION} the ISO allocates cost to load by another method, which we "
            "do not have. The load and CTR lines follow the earlier one."
        )
    if short and month >= _CHANGES_PENDING:
        cap = run.rules.at("performance.ratio_cap", day).value
        if is_built_in("performance.cap_ratio") and any(
            balancing_ratio(run, c).value > Decimal(cap) for c in short
        ):
            yield _undated("A cap of 1.0 on the balancing ratio was ordered in January 2026", "ratio-cap")
        if is_built_in("performance.rate"):
            yield _undated("A cut of the performance rate to $3,500/MWh has been proposed", "rate-3500")
    if run.is_on("performance.enabled", day):
        others = [
            model.table for model in (Shortage, Performance) if not short and run.facts.during(model, month)
        ]
        if others:
            yield f"It has {' and '.join(others)} rows but no scarcity_intervals, so no performance lines."
    elif (
        run.facts.during(ScarcityInterval, month)
        and not run.facts.during(Shortage, month)
        and run.is_on("penalty.enabled", day)
    ):
        yield "It has scarcity_intervals rows, but no shortages, so no availability penalties."
