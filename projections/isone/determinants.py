"""The figures behind the statements, as the tables that `show` prints."""

from collections.abc import Callable, Iterator
from datetime import datetime
from decimal import Decimal
from functools import partial

from events import Shortage
from events.calendar import Month, clock_time, describe_months, local_month
from events.errors import InputError
from events.fields import plain
from projections.core.facts import Entry
from projections.core.missing import GapError, both, each
from projections.core.money import rounded
from projections.core.report import Report, Row
from projections.core.run import Run
from projections.core.statement import warnings_of
from projections.core.terms import NOTHING, Term
from projections.isone.availability import event_score
from projections.isone.ctr import fund_pool, fund_portion, total_load_obligation
from projections.isone.load import load_obligations, zone_cost
from projections.isone.monthly_per import MonthlyPer, monthly_per
from projections.isone.penalties import penalties, penalty_factor
from projections.isone.per import average_per, warnings_on
from projections.isone.prices import penalty_price, reference_price
from projections.isone.requirements import participant_requirements, zone_requirement
from projections.isone.settlement import settle
from projections.isone.shortage_events import check_shortage_zones, recognise
from projections.isone.spans import minutes_in
from projections.isone.suppliers import Supplier, for_suppliers, suppliers
from projections.isone.zone_figures import own_figures
from projections.isone.zones import Zone, zones

_NINE_PLACES, _TWELVE_PLACES = Decimal("1e-9"), Decimal("1e-12")


def _figure(term: Term) -> Decimal:
    return Decimal(plain(rounded(term.value, _NINE_PLACES)))


def _dollars(term: Term) -> Decimal:
    return rounded(term.value)


def _by_zone(run: Run, months: list[Month], rows: Callable[[Zone, Month], Iterator[Row]]) -> list[Row]:
    def of_month(month: Month) -> list[list[Row]]:
        return each(
            lambda zone: [(month, zone.name, *row) for row in rows(zone, month)], zones(run, month.period)
        )

    return [row for by_zone in each(of_month, months) for found in by_zone for row in found]


def _not_in_force(run: Run, months: list[Month], key: str, what: str) -> list[str]:
    off = [month for month in months if not run.is_on(key, month.first_day)]
    return [f"{describe_months(off)}: {what} ({key} is false)."] if off else []


def per_table(run: Run, months: list[Month]) -> Report:
    used: list[MonthlyPer] = []
    unreached: list[GapError] = []

    def figure(window: Callable[[], tuple[Term, list[MonthlyPer]]]) -> Decimal | None:
        try:
            rent, behind = window()
        except GapError as error:
            unreached.append(error)
            return None
        used.extend(behind)
        return rounded(rent.value, _NINE_PLACES)

    def own(zone: Zone, month: Month) -> tuple[Term, list[MonthlyPer]]:
        found = monthly_per(run, zone, month)
        return found.rent, [found]

    def average(zone: Zone, month: Month) -> tuple[Term, list[MonthlyPer]]:
        found = average_per(run, zone, month)
        return found.rent, found.window

    rows: list[Row] = []
    for month in months:
        try:
            known = zones(run, month.period)
        except GapError as error:
            unreached.append(error)
            continue
        rows += [
            (month, z.name, figure(partial(own, z, month)), figure(partial(average, z, month))) for z in known
        ]
    gaps = GapError({gap for error in unreached for gap in error.gaps})
    if not rows:
        raise gaps
    warnings = [
        *_not_in_force(run, months, "per.enabled", "PER is not deducted"),
        *warnings_on(run, used),
        *(f"Some figures are left blank. {problem}" for problem in gaps.problems()),
    ]
    return Report(("month", "capacity_zone", "monthly_per", "average_per"), rows, tuple(warnings))


def _whole_market(run: Run, months: list[Month]) -> tuple[str, ...]:
    """Zone-wide figures are a statement's own, so they are refused or warned of when it is."""
    if run.portfolio:
        raise InputError(
            "A portfolio has no zone-wide figures of its own. `capledger log published` lists the ISO's."
        )
    return warnings_of(each(lambda month: settle(run, month), months))


def published_table(run: Run, months: list[Month]) -> Report:
    """In the columns of the `published` table, so that a participant can import it."""
    warnings = _whole_market(run, months)
    rows: list[Row] = [
        (month, *key, Decimal(plain(rounded(value, _TWELVE_PLACES))))
        for month in months
        for key, value in own_figures(run, month).items()
    ]
    return Report(("month", "zone", "name", "value"), rows, warnings)


def zones_table(run: Run, months: list[Month]) -> Report:
    def rows(zone: Zone, month: Month) -> Iterator[Row]:
        cost = zone_cost(run, zone, month)
        constrained = not zone.is_rest_of_pool
        yield (
            zone.kind,
            " ".join(zone.load_zones),
            _figure(reference_price(run, zone)),
            _figure(penalty_price(run, zone, month)),
            _dollars(cost.cost),
            _figure(cost.paid_mw),
            _figure(cost.net_regional_clearing_price),
            _figure(zone_requirement(run, zone, month)),
            _figure(total_load_obligation(run, zone, month)),
            _dollars(fund_portion(run, zone, month)) if constrained else None,
            _dollars(fund_pool(run, zone, month).amount) if constrained else None,
        )

    columns = (
        *(
            "month",
            "capacity_zone",
            "kind",
            "load_zones",
            "reference_price",
            "penalty_price",
            "cost",
            "paid_mw",
        ),
        *("net_regional_clearing_price", "capacity_requirement_mw", "load_obligation_mw"),
        *("ctr_fund_portion", "ctr_fund_balance"),
    )
    warnings = _whole_market(run, months)
    return Report(columns, _by_zone(run, months, rows), warnings)


def shortages_table(run: Run, months: list[Month]) -> Report:
    def rows(zone: Zone, month: Month) -> Iterator[Row]:
        found = recognise(run, zone)
        listed: list[tuple[datetime, datetime, list[Entry[Shortage]], Decimal, Decimal | None, str]] = []
        for event in found.events:
            ends = event.start, event.spans[-1].end
            minutes = _figure(event.length_minutes)
            if Month.of(event.day) != month:
                if any(local_month(row.fact.start) == month for row in event.rows):
                    listed.append(
                        (
                            *ends,
                            event.rows,
                            minutes,
                            None,
                            f"belongs to {Month.of(event.day)}, where it starts",
                        )
                    )
            elif event.counts:
                listed.append((*ends, event.rows, minutes, _figure(penalty_factor(run, event)), ""))
            else:
                why = f"event {event.number} of its day, beyond shortage.max_per_day"
                listed.append((*ends, event.rows, minutes, None, why))
        for row, why in found.rejected.items():
            fact = row.fact
            if local_month(fact.start) == month:
                listed.append(
                    (fact.start, fact.end, [row], _figure(Term(minutes_in(fact.end - fact.start))), None, why)
                )
        for start, end, sources, minutes, factor, why in sorted(listed, key=lambda item: item[:2]):
            ids = " ".join(row.fact.id for row in sources)
            triggers = " ".join(dict.fromkeys(row.fact.trigger for row in sources))
            yield (
                clock_time(start),
                clock_time(end),
                minutes,
                ids,
                triggers,
                "no" if why else "yes",
                factor,
                why,
            )

    columns = (
        "month",
        "capacity_zone",
        "start",
        "end",
        "minutes",
        "ids",
        "triggers",
        "counts",
        "penalty_factor",
        "reason",
    )
    _, listed = both(
        lambda: each(partial(check_shortage_zones, run), months), lambda: _by_zone(run, months, rows)
    )
    return Report(
        columns, listed, tuple(_not_in_force(run, months, "penalty.enabled", "no penalties are assessed"))
    )


def obligations_table(run: Run, months: list[Month]) -> Report:
    sources = ("fca", "self_supply", "reconfiguration", "bilateral")
    rows: list[Row] = [
        (
            s.month,
            s.resource,
            s.participant,
            s.type,
            s.zone.name,
            *(_figure(s.mw(x)) for x in sources),
            _figure(s.cso_mw),
        )
        for found in each(lambda month: suppliers(run, month), months)
        for s in found
    ]
    columns = (
        "month",
        "resource",
        "participant",
        "type",
        "capacity_zone",
        *(f"{x}_mw" for x in sources),
        "cso_mw",
    )
    return Report(columns, rows)


def load_obligations_table(run: Run, months: list[Month]) -> Report:
    def rows(zone: Zone, month: Month) -> Iterator[Row]:
        for participant, mw in load_obligations(run, zone, month).items():
            required = participant_requirements(run, zone, month).get(participant, NOTHING)
            yield participant, _figure(required), _figure(mw - required), _figure(mw)

    columns = (
        "month",
        "capacity_zone",
        "participant",
        "capacity_requirement_mw",
        "adjustment_mw",
        "load_obligation_mw",
    )
    return Report(columns, _by_zone(run, months, rows))


def penalties_table(run: Run, months: list[Month]) -> Report:
    def rows(found: Supplier) -> list[Row]:
        return [
            (
                *(
                    found.month,
                    found.resource,
                    found.participant,
                    found.zone.name,
                    clock_time(penalty.event.start),
                ),
                _figure(event_score(run, found, penalty.event)),
                *(_dollars(penalty.uncapped), _dollars(penalty.amount), " ".join(penalty.bound_by)),
            )
            for penalty in penalties(run, found)
        ]

    columns = (
        "month",
        "resource",
        "participant",
        "capacity_zone",
        "start",
        "score",
        "before_caps",
        "penalty",
        "cap",
    )
    _, by_month = both(
        lambda: each(partial(check_shortage_zones, run), months),
        lambda: each(lambda month: for_suppliers(run, month, rows), months),
    )
    listed = [row for by_supplier in by_month for own in by_supplier for row in own]
    return Report(
        columns, listed, tuple(_not_in_force(run, months, "penalty.enabled", "no penalties are assessed"))
    )


DETERMINANTS: dict[str, Callable[[Run, list[Month]], Report]] = {
    "per": per_table,
    "zones": zones_table,
    "shortages": shortages_table,
    "obligations": obligations_table,
    "load-obligations": load_obligations_table,
    "penalties": penalties_table,
    "published": published_table,
}
