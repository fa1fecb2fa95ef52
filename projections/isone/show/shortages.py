"""`show shortages` and `penalties`."""

from collections.abc import Callable, Iterable, Iterator
from datetime import datetime
from functools import partial

from events.calendar import Month, clock_time, local_month
from projections.core.missing import both, each
from projections.core.report import Report, Row, dollars, figure
from projections.core.run import Run
from projections.core.terms import Term
from projections.isone.shortages.availability.scores import event_score
from projections.isone.shortages.events import ShortageEvent, all_events
from projections.isone.shortages.penalties import penalties, penalty_factor
from projections.isone.shortages.stretches import Span
from projections.isone.shortages.triggers import check_shortage_zones, stretches
from projections.isone.shortages.warnings import shortage_warnings, spared_zone_warnings
from projections.isone.show.cells import by_zone, not_in_force
from projections.isone.supply.suppliers import Supplier, for_suppliers
from projections.isone.zones import Zone, zones

_SHORTAGE_COLUMNS = ("start", "end", "minutes", "ids", "triggers", "counts", "penalty_factor", "reason")


def _warnings(run: Run, months: list[Month], of_month: Callable[[Month], Iterable[str]]) -> tuple[str, ...]:
    own = (f"{month}: {warning}" for month in months for warning in of_month(month))
    return (*not_in_force(run, months, "penalty.enabled", "no penalties are assessed"), *dict.fromkeys(own))


def _listing(span: Span, minutes: Term, factor: Term | None, why_not: str) -> tuple[datetime, Row]:
    ids = " ".join(row.fact.id for row in span.rows)
    triggers = " ".join(dict.fromkeys(row.fact.trigger for row in span.rows))
    when = clock_time(span.start), clock_time(span.end), figure(minutes)
    return span.start, (
        *when,
        ids,
        triggers,
        "no" if why_not else "yes",
        figure(factor) if factor else None,
        why_not,
    )


def _event_listing(run: Run, event: ShortageEvent, month: Month) -> tuple[datetime, Row]:
    whole = Span(event.start, event.spans[-1].end, tuple(event.rows))
    if Month.of(event.day) != month:
        return _listing(
            whole, event.length_minutes, None, f"belongs to {Month.of(event.day)}, where it starts"
        )
    if not event.counts:
        why_not = f"event {event.number} of its day, beyond shortage.max_per_day"
        return _listing(whole, event.length_minutes, None, why_not)
    return _listing(whole, event.length_minutes, penalty_factor(run, event), "")


def shortages_table(run: Run, months: list[Month]) -> Report:
    def rows(zone: Zone, month: Month) -> Iterator[Row]:
        events = dict.fromkeys(event for place in zone.load_zones for event in all_events(run, zone, place))
        listed = [
            _event_listing(run, event, month)
            for event in events
            if month in (Month.of(event.day), *(local_month(row.fact.start) for row in event.rows))
            and Month.of(event.day) <= month
        ]
        for row, why_not in stretches(run, zone).rejected.items():
            span = Span(row.fact.start, row.fact.end, (row,))
            if local_month(span.start) == month:
                listed.append(_listing(span, Term(span.minutes), None, why_not))
        yield from dict.fromkeys(row for _, row in sorted(listed, key=lambda item: item[0]))

    _, found = both(
        lambda: each(partial(check_shortage_zones, run), months), lambda: by_zone(run, months, rows)
    )
    warnings = _warnings(
        run, months, lambda month: spared_zone_warnings(run, month, zones(run, month.period))
    )
    return Report(("month", "capacity_zone", *_SHORTAGE_COLUMNS), found, warnings)


def penalties_table(run: Run, months: list[Month]) -> Report:
    def rows(found: Supplier) -> list[Row]:
        return [
            (
                found.month,
                found.resource,
                found.participant,
                found.zone.name,
                clock_time(penalty.event.start),
                figure(event_score(run, found, penalty.event)),
                dollars(penalty.uncapped),
                dollars(penalty.amount),
                " ".join(penalty.bound_by),
                dollars(penalty.room) if penalty.room else None,
            )
            for penalty in penalties(run, found)
        ]

    columns = "month resource participant capacity_zone start score before_caps penalty cap room_under_caps"
    _, by_month = both(
        lambda: each(partial(check_shortage_zones, run), months),
        lambda: each(lambda month: for_suppliers(run, month, rows), months),
    )
    listed = [row for by_supplier in by_month for own in by_supplier for row in own]
    return Report(tuple(columns.split()), listed, _warnings(run, months, partial(shortage_warnings, run)))
