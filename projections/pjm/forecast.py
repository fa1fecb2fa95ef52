"""What a forecast of PJM carries into a Delivery Year. Within one, its rows hold by themselves."""

from collections import defaultdict
from collections.abc import Iterator

from events.calendar import Month, Period
from events.pjm import (
    PjmCommitment,
    PjmDeficiencyRate,
    PjmExport,
    PjmIlr,
    PjmLoad,
    PjmParameters,
    PjmPosition,
    PjmPrd,
    PjmPublished,
    PjmResult,
    PjmRight,
)
from projections.core.carrying import Carried, Outlook, Roll, is_recorded, lapsed, latest_on, left_off, moved
from projections.core.cautions import Caution, caution
from projections.core.facts import Entry
from projections.core.run import Run, once
from projections.pjm.load.charges import zone_names
from projections.pjm.load.published import published
from projections.pjm.tables import rows, rows_by

# A participant and a zone.
_Load = tuple[str, str]
_CTR_RATE = "final_ctr_credit_rate"


def _parameters(run: Run, period: Period) -> Iterator[Carried]:
    known = [entry for entry in run.facts.ever(PjmParameters) if entry.fact.period <= period]
    if known and (latest := max(known, key=lambda entry: entry.fact.period)).fact.period < period:
        yield moved(latest, latest.fact.period, period=period)


def _billing_figures(run: Run, period: Period) -> Iterator[Carried]:
    """Only beside the year's own price. Without that, its base auction says more than last year's bill."""
    earlier = (entry for entry in run.facts.ever(PjmPublished) if entry.fact.period < period)
    latest = {(e.fact.zone, e.fact.name): e for e in sorted(earlier, key=lambda entry: entry.fact.period)}
    for (zone, name), entry in latest.items() if run.portfolio else ():
        is_wanted = name in ("final_scaling_factor", _CTR_RATE, "final_obligation_mw")
        if (
            is_wanted
            and published(run, period, zone, "final_price")
            and not published(run, period, zone, name)
        ):
            then = entry.fact.period
            caveat = f"The CTR credit rate of {zone} is that of {then}, though each auction sets its own."
            yield moved(entry, then, period=period)._replace(caveat=caveat if name == _CTR_RATE else "")


@once
def _load_rolls(run: Run) -> dict[str, dict[Period, Roll[_Load]]]:
    """A whole market's zones are known one by one, since none can be without load."""
    found: dict[str, dict[Period, list[Entry[PjmLoad]]]] = defaultdict(lambda: defaultdict(list))
    for entry in sorted(
        run.facts.ever(PjmLoad), key=lambda e: e.fact.effective_from or e.fact.period.first_day
    ):
        found["" if run.portfolio else entry.fact.zone][entry.fact.period].append(entry)
    return {
        zone: {
            period: Roll(
                {(entry.fact.participant, entry.fact.zone): entry for entry in own},
                any(is_recorded(entry) and entry.fact.is_from_the_start for entry in own),
            )
            for period, own in periods.items()
        }
        for zone, periods in found.items()
    }


def _unrenewed(run: Run, period: Period, is_whole: bool) -> Iterator[Entry[PjmLoad]]:
    """The latest rows of load that has none on the year's first day, of rolls that are whole or are not."""
    opening = {
        (e.fact.participant, e.fact.zone) for e in rows(run, PjmLoad, period) if e.fact.is_from_the_start
    }
    for zone, rolls in _load_rolls(run).items():
        is_billed = run.portfolio or zone in zone_names(run, period)
        if is_billed and is_whole == (period in rolls and rolls[period].is_whole):
            earlier = latest_on(roll for then, roll in rolls.items() if then < period)
            yield from (entry for load, entry in earlier.items() if load not in opening)


def _loads(run: Run, period: Period) -> Iterator[Carried]:
    for entry in _unrenewed(run, period, is_whole=False):
        # A load that has ended would only ask for its zone's prices.
        if entry.fact.peak_load_mw:
            yield moved(
                entry, entry.fact.effective_from or entry.fact.period, period=period, effective_from=None
            )


def _load_left_off(run: Run, month: Month) -> Iterator[Caution]:
    """A portfolio's file may have held only some of its zones."""
    period = month.period
    facts = (entry.fact for entry in (_unrenewed(run, period, is_whole=True) if run.portfolio else ()))
    gone = ((own.participant, own.zone) for own in facts if own.peak_load_mw)
    return left_off(PjmLoad.table, period.first_day, gone)


def _ended(run: Run, month: Month) -> Iterator[Caution]:
    def sellers(resource: str, then: Month) -> list[str]:
        held = rows_by(run, PjmCommitment, then.period, "resource").get(resource, ())
        return sorted({entry.fact.seller for entry in held})

    yield from lapsed(run, month, PjmCommitment, "resource", sellers)
    for model in (PjmRight, PjmIlr, PjmPrd, PjmExport):
        yield from lapsed(run, month, model, "participant")
    for dated in (PjmPosition, PjmDeficiencyRate):
        ends = [
            e.fact.last_day
            for e in run.facts.during(dated, month.period.first_month, month.period.last_month)
        ]
        if ends and max(ends) < month.days()[-1]:
            yield caution("not-carried", f"The {dated.table} end on {max(ends)}, and are not carried on.")


OUTLOOK = Outlook(
    carriers=(_parameters, _billing_figures, _loads),
    warnings=(_ended, _load_left_off),
    never_assumed="emergency, deficiency or failed test",
    has_auction=lambda run, period: run.facts.holds(PjmResult, period.first_month),
)
