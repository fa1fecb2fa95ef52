"""Availability penalties and their four caps (III.13.7.2.7.1.2, III.13.7.2.7.1.3)."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from events.calendar import Month, clock_time, describe_months
from events.isone import Outage
from projections.core.facts import Entry
from projections.core.missing import both, each
from projections.core.run import Run, once
from projections.core.statement import Line
from projections.core.terms import (
    NOTHING,
    Node,
    Quantity,
    Term,
    greatest,
    least,
    round_down,
    round_up,
    to_the_cent,
    total,
)
from projections.core.units import KW_PER_MW, MINUTES_PER_HOUR, MONTHS_PER_YEAR
from projections.isone import codes
from projections.isone.per.adjustment import per_adjustment
from projections.isone.shortages.availability.hours import available_mw, events_faced
from projections.isone.shortages.availability.scores import event_score
from projections.isone.shortages.events import ShortageEvent
from projections.isone.shortages.stretches import minutes_in
from projections.isone.supply.prices import penalty_price
from projections.isone.supply.suppliers import Supplier, changed_hands, supplier

_PENALTY = "III.13.7.2.7.1.2(b)"
_CAPS = "III.13.7.2.7.1.3"


class Penalty(NamedTuple):
    """What one event costs one resource, as a positive amount."""

    event: ShortageEvent
    uncapped: Quantity
    amount: Quantity
    bound_by: tuple[str, ...]
    # The least room under the caps; None where there was nothing to cap.
    room: Quantity | None
    period_room: Quantity | None


class _Cap(NamedTuple):
    scope: str
    limit: Quantity
    taken: list[Penalty]

    def room(self, changed_hands: bool) -> Quantity:
        section, about = self.limit.section, self.limit.about
        taken = (
            total(p.amount for p in self.taken if p.amount.value)
            .named("Penalties so far", "$", section, about)
            .involving_others(changed_hands)
        )
        if taken is NOTHING:
            return self.limit
        return (self.limit - taken).named(f"Room under the {self.scope} cap", "$", section, about)


@once
def annualized_payment(run: Run, resource: Supplier) -> Quantity:
    if resource.cso_mw.value <= 0:
        return NOTHING
    monthly = penalty_price(run, resource.zone, resource.month) * resource.cso_mw * KW_PER_MW
    return (monthly * MONTHS_PER_YEAR).named("Annualized FCA Payment", "$", _PENALTY, resource.about)


@once
def penalty_factor(run: Run, event: ShortageEvent) -> Quantity:
    beyond = greatest(
        0, event.length_minutes / MINUTES_PER_HOUR - run.number("penalty.base_hours", event.day)
    )
    partial = run.choice("penalty.partial_hour", event.day)
    if partial.value != "prorate":
        beyond = round_up(beyond) if partial.value == "round_up" else round_down(beyond)
    hours = beyond.named("Additional hours", "hours", _PENALTY, str(event), given=[partial])
    factor = (
        run.number("penalty.base_factor", event.day)
        + run.number("penalty.hourly_increment", event.day) * hours
    )
    return factor.named("Penalty Factor", "", _PENALTY, str(event))


@once
def penalties(run: Run, resource: Supplier) -> list[Penalty]:
    """The month's penalties in order of time, each cut to the room that the earlier ones left."""
    events = events_faced(run, resource)
    if not events:
        return []
    _, annualized = both(lambda: available_mw(run, resource), lambda: annualized_payment(run, resource))
    taken: list[Penalty] = []
    for event in events:
        about = f"{resource.resource}, {event}"
        uncapped = annualized * penalty_factor(run, event) * (1 - event_score(run, resource, event))
        uncapped = uncapped.named("Penalty before caps", "$", _PENALTY, about)
        taken.append(_capped(run, resource, event, uncapped, taken))
    return taken


def _capped(
    run: Run, resource: Supplier, event: ShortageEvent, uncapped: Quantity, taken: list[Penalty]
) -> Penalty:
    amount: Term = uncapped
    bound_by: tuple[str, ...] = ()
    room = period_room = None
    # No penalty needs no cap, nor the earlier months' data that the caps rest on.
    if uncapped.sign:
        annualized, day, about = annualized_payment(run, resource), event.day, resource.about
        daily = run.number("penalty.daily_cap", day) * annualized
        daily = daily.named("Daily cap", "$", f"{_CAPS}(a)", f"{resource.resource}, {day}")
        monthly = run.number("penalty.monthly_cap", day) * annualized / MONTHS_PER_YEAR
        outage_caps, period_cap = both(
            lambda: list(_outage_caps(run, resource, event, taken)),
            lambda: _period_cap(run, resource, event, taken),
        )
        caps = [
            _Cap("daily", daily, [earlier for earlier in taken if earlier.event.day == day]),
            _Cap("monthly", monthly.named("Monthly cap", "$", f"{_CAPS}(b)", about), taken),
            *outage_caps,
            period_cap,
        ]
        rooms = [cap.room(changed_hands(run, resource)) for cap in caps]
        room = greatest(0, least(*rooms)).named("Least room under the caps", "$", _CAPS, uncapped.about)
        amount, period_room = least(uncapped, room), rooms[-1]
        if (uncapped - room).sign > 0:
            binding = (cap.scope for cap, left in zip(caps, rooms, strict=True) if (left - room).sign <= 0)
            bound_by = tuple(dict.fromkeys(binding))
    note = f"{_which_bound(bound_by)}." if bound_by else ""
    return Penalty(
        event,
        uncapped,
        to_the_cent(amount).named("Penalty", "$", _CAPS, uncapped.about, note=note),
        bound_by,
        room,
        period_room,
    )


def capped_outages(run: Run, resource: Supplier, event: ShortageEvent) -> Iterator[Entry[Outage]]:
    """The short outages across two months that the event meets. Reading: they cause its whole penalty."""
    for entry in _outages(run, resource.month).get(resource.resource, ()):
        outage = entry.fact
        if len(set(outage.months())) > 1 and event.meets(outage.start, outage.end):
            longest = run.number("penalty.outage_hours", event.day) * MINUTES_PER_HOUR
            if minutes_in(outage.end - outage.start) <= longest.value:
                yield entry


def _outage_caps(run: Run, resource: Supplier, event: ShortageEvent, taken: list[Penalty]) -> Iterator[_Cap]:
    for entry in capped_outages(run, resource, event):
        outage, longest = entry.fact, run.number("penalty.outage_hours", event.day)
        months = _in_months(run, resource, outage.months())
        average = total(each(lambda month: annualized_payment(run, month), months)) / 2
        limit = run.number("penalty.monthly_cap", event.day) * average / MONTHS_PER_YEAR
        words = f"{clock_time(outage.start)} to {clock_time(outage.end)}"
        given: list[Node] = [entry.premise("Outage", words, outage.id), longest]
        earlier = [
            penalty
            for month in months
            if month.month < resource.month
            and any(e.meets(outage.start, outage.end) for e in events_faced(run, month))
            for penalty in penalties(run, month)
        ]
        yield _Cap(
            "outage",
            limit.named(
                "Outage cap", "$", f"{_CAPS}(b)", f"{resource.resource}, outage {outage.id}", given=given
            ).involving_others(changed_hands(run, resource)),
            [penalty for penalty in (*earlier, *taken) if penalty.event.meets(outage.start, outage.end)],
        )


def _period_cap(run: Run, resource: Supplier, event: ShortageEvent, taken: list[Penalty]) -> _Cap:
    to_date = resource.month.period.first_month.through(resource.month)
    months = _in_months(run, resource, to_date)
    per_lines, earlier = both(
        lambda: each(lambda month: per_adjustment(run, month), months),
        lambda: each(lambda month: penalties(run, month), months[:-1]),
    )
    section, about = f"{_CAPS}(c)", f"{resource.resource}, {describe_months(to_date)}"
    # Reading: the PER deducted to date, not a forecast of the whole period's.
    deducted = (
        (-total(line.amount for line in per_lines if line))
        .named("PER deducted", "$", section, about)
        .involving_others(changed_hands(run, resource))
    )
    limit = run.number("penalty.period_cap", event.day) * annualized_payment(run, resource) - deducted
    so_far = [*(penalty for month in earlier for penalty in month), *taken]
    return _Cap("period", limit.named("Period cap", "$", section, about), so_far)


def _in_months(run: Run, resource: Supplier, months: Iterable[Month]) -> list[Supplier]:
    """The same resource in those of the months in which it had a CSO."""
    return [found for found in each(lambda month: supplier(run, month, resource.resource), months) if found]


@once
def _outages(run: Run, month: Month) -> dict[str, list[Entry[Outage]]]:
    by_resource: dict[str, list[Entry[Outage]]] = {}
    for entry in run.facts.during(Outage, month):
        by_resource.setdefault(entry.fact.resource, []).append(entry)
    return by_resource


def _which_bound(scopes: Iterable[str]) -> str:
    return " and ".join(f"the {scope} cap" for scope in scopes).capitalize() + " bound"


@once
def availability_penalty(run: Run, resource: Supplier) -> Line | None:
    assessed = penalties(run, resource)
    if not assessed:
        return None
    days: dict[tuple[str, ...], dict[str, None]] = {}
    for penalty in assessed:
        if penalty.bound_by:
            days.setdefault(penalty.bound_by, {})[str(penalty.event.day)] = None
    note = " ".join(f"{_which_bound(scopes)} on {', '.join(when)}." for scopes, when in days.items())
    applies = run.choice("penalty.enabled", resource.month.first_day)
    amount = -total(penalty.amount for penalty in assessed)
    return resource.post(codes.AVAILABILITY_PENALTY, amount, applies, note=note or "No cap bound.")
