"""Performance Assessment Intervals, and the LDAs that each covers."""

from dataclasses import dataclass
from datetime import date, datetime

from events.calendar import Month, clock_time, local_day
from events.pjm import PjmAssessmentInterval
from projections.core.facts import Entry
from projections.core.missing import each, lacking
from projections.core.run import Run, once
from projections.pjm.ldas import Lda, ldas
from projections.pjm.sections import manual

ASSESSMENT = manual("8.4A")


@dataclass(eq=False, slots=True)
class Interval:
    entry: Entry[PjmAssessmentInterval]
    area: Lda
    start: datetime
    day: date
    when: str

    @property
    def about(self) -> str:
        return f"{self.area.name}, {self.when}"


@once
def declared(run: Run, month: Month) -> list[Entry[PjmAssessmentInterval]]:
    """There are none on days when the rules do not apply."""
    entries = run.facts.during(PjmAssessmentInterval, month)
    return [own for own in entries if run.is_on("performance.enabled", local_day(own.fact.interval_start))]


def _lda_named(run: Run, month: Month, name: str, named_by: str) -> Lda:
    known = ldas(run, month.period)
    if name not in known:
        raise lacking(f"pjm_ldas: supply a row of {month.period} for these, which {named_by} name", name)
    return known[name]


@once
def intervals(run: Run, month: Month) -> list[Interval]:
    """In order of time. Where one area lies within another, the wider alone is assessed."""

    def interval(entry: Entry[PjmAssessmentInterval]) -> Interval:
        area, start = _lda_named(run, month, entry.fact.lda, entry.fact.table), entry.fact.interval_start
        return Interval(entry, area, start, local_day(start), clock_time(start))

    found = each(interval, declared(run, month))
    listed = {(own.start, own.area) for own in found}
    widest = (own for own in found if not any((own.start, lda) in listed for lda in own.area.chain()[:-1]))
    return sorted(widest, key=lambda own: (own.start, own.area.name))


@once
def covering(run: Run, month: Month, lda: str, named_by: str) -> dict[datetime, Interval]:
    """The intervals in which a resource of the LDA is assessed, in order of time."""
    if not declared(run, month):
        return {}
    around = _lda_named(run, month, lda, named_by).chain()
    return {own.start: own for own in intervals(run, month) if own.area in around}
