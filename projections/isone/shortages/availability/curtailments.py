"""Forced and scheduled curtailments of a Demand Response Resource's assets (III.13.7.1.5.10.2(a))."""

from datetime import date, timedelta

from events.calendar import ONE_DAY, ONE_HOUR, Hour, Month, Period, day_start, local_day
from events.isone import Curtailment
from projections.core.facts import Entry
from projections.core.money import ZERO
from projections.core.run import Run, once
from projections.core.terms import Node, Quantity, Term, least, stated, total
from projections.core.units import MINUTES_PER_HOUR
from projections.isone.shortages.stretches import minutes_in

_SECTION = "III.13.7.1.5.10.2(a)"


def _notice_days(run: Run, fact: Curtailment) -> Quantity:
    day = local_day(fact.start)
    is_large = (fact.interruptible_mw or ZERO) >= run.number("response.large_asset_mw", day).value
    return run.number("response.large_notice_days" if is_large else "response.notice_days", day)


def _why_ineligible(run: Run, fact: Curtailment) -> str | None:
    first = local_day(fact.start)
    if fact.end - fact.start < day_start(first + ONE_DAY) - day_start(first):
        return "it is shorter than a day"
    if (first - (fact.notice_date or first)).days < _notice_days(run, fact).value:
        return "its notice came too late"
    return None


@once
def _scheduled_days(run: Run, component: str, period: Period) -> list[date]:
    """The period's days that eligible scheduled curtailments touch, in order."""
    days = set()
    for entry in run.facts.during(Curtailment, period.first_month, period.last_month):
        fact = entry.fact
        if fact.component == component and fact.kind == "scheduled" and not _why_ineligible(run, fact):
            first, last = local_day(fact.start), local_day(fact.end - timedelta.resolution)
            days |= {first + step * ONE_DAY for step in range((last - first).days + 1)}
    return sorted(day for day in days if Month.of(day).period == period)


def _adjustment(run: Run, entry: Entry[Curtailment], hour: Hour) -> Quantity:
    fact = entry.fact
    given: list[Node] = [entry.premise("Curtailment", fact.kind, fact.id)]
    overlap = min(fact.end, hour.start + ONE_HOUR) - max(fact.start, hour.start)
    mw = least(
        entry.number("mw", "Curtailed MW", fact.id), entry.number("audited_mw", "Asset's audited MW", fact.id)
    )
    if overlap < ONE_HOUR:
        mw = mw * Term(minutes_in(overlap)) / MINUTES_PER_HOUR
    if fact.kind == "scheduled":
        most = run.number("response.curtailment_days", hour.day)
        given += [_notice_days(run, fact), most]
        allowed = _scheduled_days(run, fact.component, Month.of(hour.day).period)[: int(most.value)]
        used_up = None if hour.day in allowed else "the period's days are used up"
        if why := _why_ineligible(run, fact) or used_up:
            mw = stated(ZERO, f"0, since {why}")
    case = "i" if fact.kind == "forced" else "ii"
    return mw.named("Curtailment adjustment", "MW", f"{_SECTION}({case})", f"{fact.id}, {hour}", given=given)


def curtailed_mw(run: Run, component: str, hour: Hour) -> Term:
    return total(
        _adjustment(run, entry, hour)
        for entry in run.facts.during(Curtailment, Month.of(hour.day))
        if entry.fact.component == component
        and entry.fact.start < hour.start + ONE_HOUR
        and hour.start < entry.fact.end
    )
