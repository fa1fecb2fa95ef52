"""The Avoidable Project Investment Recovery Rate: capital recovery factors and their options (DD 6.8(a))."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from events.calendar import Period
from events.pjm import PjmDemandPoint, PjmInvestment, PjmResource
from projections.core.facts import Entry
from projections.core.missing import Gap, GapError, each, lacking
from projections.core.run import Run, once
from projections.core.terms import Node, Quantity, total
from projections.core.units import KW_PER_MW
from projections.pjm.ldas import net_cone
from projections.pjm.mitigation.units import Unit, auction_day, lda_of
from projections.pjm.sections import PRICE_UNIT, YEARLY_UNIT
from projections.pjm.tables import rows_by

SECTION = "DD 6.8(a)"
_AGE_BANDS = ("age_1_to_5", "age_6_to_10", "age_11_to_15", "age_16_to_20", "age_21_to_25", "age_25_plus")
_BAND_YEARS = 5
_FIRST_OPTION_YEAR = Period("2009-10")


class Recovery(NamedTuple):
    entry: Entry[PjmInvestment]
    # The row of the tariff's table.
    schedule: str
    rate: Quantity


def _whole_years(since: date, day: date) -> int:
    return day.year - since.year - ((day.month, day.day) < (since.month, since.day))


def _is_entitled(run: Run, unit: Unit, fact: PjmInvestment, in_service: date) -> bool:
    first = fact.first_period
    fuel = unit.premise("fuel", "Fuel").value

    def rule(name: str) -> Quantity:
        return run.number(f"{fact.option}.{name}", first.first_day)

    def age_at_auction() -> int:
        return _whole_years(in_service, auction_day(run, first)[0])

    if first < _FIRST_OPTION_YEAR or fuel == "other":
        return False
    if fact.option == "forty_plus":
        return (
            fuel != "coal" and not unit.fact.paid_under_part_v and age_at_auction() >= rule("least_age").value
        )
    is_old = _whole_years(in_service, first.first_day) >= rule("least_age").value
    if is_old and fact.dollars_per_kw >= rule("least_investment").value:
        return True
    # The second ground for Mandatory CapEx needs no least investment.
    curves = rows_by(run, PjmDemandPoint, unit.period, "lda")
    has_own_curve = any(lda.name in curves for lda in lda_of(run, unit).chain()[1:])
    return fuel == "coal" and has_own_curve and age_at_auction() >= rule("least_coal_age").value


def _schedule(fact: PjmInvestment, in_service: date) -> str:
    if fact.option:
        return _AGE_BANDS[-1] if fact.next_highest else fact.option
    # Its age counts the year that it is in when the first Delivery Year ends.
    age = _whole_years(in_service, fact.first_period.last_day) + 1
    band = min((age - 1) // _BAND_YEARS, len(_AGE_BANDS) - 1)
    if fact.next_highest:
        band -= 1
    if band < 0:
        raise lacking(f"pjm_investments: the unit is too young for that schedule ({SECTION}) for", fact.id)
    return _AGE_BANDS[band]


@once
def _by_resource(run: Run) -> dict[str, list[Entry[PjmInvestment]]]:
    found = defaultdict(list)
    for entry in run.facts.ever(PjmInvestment):
        found[entry.fact.resource].append(entry)
    if unknown := found.keys() - {entry.fact.resource for entry in run.facts.ever(PjmResource)}:
        raise GapError(
            Gap("pjm_resources: supply a row for these, which pjm_investments name", n) for n in unknown
        )
    return found


@once
def recoveries(run: Run, unit: Unit) -> list[Recovery]:
    """Its investments that are within their recovery schedules."""

    def recovery(entry: Entry[PjmInvestment]) -> Recovery | None:
        fact, day = entry.fact, entry.fact.first_period.first_day
        in_service = unit.premise("in_service", "In commercial operation since")
        since = date.fromisoformat(in_service.value)
        schedule = _schedule(fact, since)
        years = run.number(f"recovery_years.{schedule}", day)
        if unit.period.first_day.year - day.year >= years.value:
            return None
        if fact.option and not _is_entitled(run, unit, fact, since):
            raise lacking(
                f"pjm_investments: the unit is not entitled to {fact.option} ({SECTION}) for", fact.id
            )
        invested = entry.number("dollars_per_kw", "Project Investment", fact.id) * KW_PER_MW
        rate = invested * run.number(f"crf.{schedule}", day)
        given: list[Node] = [in_service, years]
        return Recovery(entry, schedule, rate.named("Recovery", YEARLY_UNIT, SECTION, fact.id, given=given))

    begun = [
        entry for entry in _by_resource(run).get(unit.name, ()) if entry.fact.first_period <= unit.period
    ]
    return [found for found in each(recovery, begun) if found]


def apir(run: Run, unit: Unit) -> Quantity:
    rates = total(found.rate for found in recoveries(run, unit))
    return rates.named("Avoidable Project Investment Recovery Rate", YEARLY_UNIT, SECTION, unit.about)


def offer_limits(run: Run, unit: Unit) -> Iterator[Quantity]:
    """The prices that an option's offers in a Base Residual Auction may not exceed."""
    for option in sorted({found.schedule for found in recoveries(run, unit)} - set(_AGE_BANDS)):
        share = run.number(f"{option}.net_cone_share", unit.period.first_day)
        limit = share * net_cone(run, lda_of(run, unit))
        yield limit.named(f"Offer limit of {option}", PRICE_UNIT, SECTION, unit.about)
