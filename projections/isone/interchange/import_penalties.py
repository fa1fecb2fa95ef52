"""Penalties for imports that are not offered or delivered (III.13.7.2.7.2.1, III.13.7.2.7.2.2)."""

from datetime import date
from itertools import groupby

from events.calendar import ONE_DAY, Month, hour_endings
from events.isone import ImportOffer, OfferThreshold
from projections.core.missing import both, each, lacking
from projections.core.money import ZERO
from projections.core.run import Run, once
from projections.core.series import HourEntry
from projections.core.statement import Line
from projections.core.terms import NOTHING, Node, Premise, Quantity, Term, greatest, least, stated, total
from projections.core.units import KW_PER_MW
from projections.isone.codes import IMPORT_PENALTY
from projections.isone.supply.rates import interface_of, interface_reference_price
from projections.isone.supply.suppliers import Supplier, of_type

_SECTION = IMPORT_PENALTY.section
_EXCEPTIONS = {"interface_full": "a", "minimum_generation": "c", "ramping": "c"}


@once
def _threshold(run: Run, day: date) -> Quantity:
    for entry in run.facts.during(OfferThreshold, Month.of(day)):
        if entry.fact.date == day:
            return entry.number("price", "Offer threshold", str(day))
    raise lacking("offer_thresholds: supply the threshold of", day)


def _from_new_york(run: Run, resource: Supplier) -> Premise:
    interface = interface_of(run, resource, resource.month.period)
    if interface is None:
        raise lacking("resources: supply the interface of", resource.resource)
    return interface.premise(
        "From New York", "yes" if interface.fact.new_york else "no", interface.fact.interface
    )


def _overpriced(run: Run, resource: Supplier, row: HourEntry) -> list[Node]:
    """What shows that the hour's offer was too high, if it was."""
    offer = row.number("offer_price", "Offer price")
    if offer is NOTHING:
        return []
    limits = each(lambda day: _threshold(run, day), (row.hour.day, row.hour.day - ONE_DAY))
    if offer.value <= max(limit.value for limit in limits):
        return []
    new_york = _from_new_york(run, resource)
    if new_york.value == "yes":
        limits.append(row.needed("new_york_day_ahead_price", "New York's day-ahead price"))
    return [offer, *limits, new_york] if all(offer.value > limit.value for limit in limits) else []


def _unoffered_mwh(resource: Supplier, rows: list[HourEntry], column: str, name: str) -> Term:
    return total(
        greatest(
            0,
            resource.cso_mw - row.number(column, name) - row.number("planned_outage_mw", "Planned outage MW"),
        )
        for row in rows
        if row.text(column) is not None
    )


def _exception(run: Run, resource: Supplier, row: HourEntry) -> tuple[str, list[Node]] | None:
    if kind := row.text("exception"):
        return _EXCEPTIONS.get(kind, "d"), [row.premise("exception", "Exception")]
    if row.text("offer_price") is None or (new_york := _from_new_york(run, resource)).value == "no":
        return None
    there, here = both(
        lambda: row.needed("new_york_real_time_price", "New York's real-time price"),
        lambda: row.needed("external_node_price", "External Node's LMP"),
    )
    if there.value > here.value and (op4 := row.premise("system_op4", "System-wide OP 4")).value == "no":
        return "b", [new_york, there, here, op4]
    return None


def _undelivered_mwh(run: Run, resource: Supplier, row: HourEntry) -> Quantity:
    if row.text("requested_mw") is None and row.text("delivered_mw") is None:
        return NOTHING
    requested, delivered = both(
        lambda: row.needed("requested_mw", "Requested MW"), lambda: row.needed("delivered_mw", "Delivered MW")
    )
    short = greatest(0, requested - delivered)
    if short.sign and (excused := _exception(run, resource, row)):
        none = stated(ZERO, "none of {}, which is excused", short)
        return none.named(
            "Undelivered energy", "MWh", f"III.13.7.2.7.2.2({excused[0]})", row.about, given=excused[1]
        )
    return short.named("Undelivered energy", "MWh", f"{_SECTION}(c)", row.about)


def _daily_penalty(run: Run, resource: Supplier, day: date, rows: list[HourEntry]) -> Quantity:
    about, days = f"{resource.resource}, {day}", resource.month.days()
    per_mw = interface_reference_price(run, resource) * KW_PER_MW
    a_day = (resource.cso_mw * per_mw / len(days)).named("A day's payment", "$", _SECTION, about)
    per_mwh = (per_mw / sum(len(hour_endings(each_day)) for each_day in days)).named(
        "Hourly rate", "$/MWh", _SECTION, resource.about
    )
    too_high, undelivered = both(
        lambda: [node for found in each(lambda row: _overpriced(run, resource, row), rows) for node in found],
        lambda: total(each(lambda row: _undelivered_mwh(run, resource, row), rows)),
    )
    markets = [
        _unoffered_mwh(resource, rows, column, f"{market} offer").named(
            f"{market} energy not offered", "MWh", f"{_SECTION}(b)", about
        )
        for column, market in (("day_ahead_mw", "Day-ahead"), ("real_time_mw", "Real-time"))
    ]
    unoffered = NOTHING if markets == [NOTHING, NOTHING] else greatest(*markets)
    uncapped = (
        (a_day if too_high else NOTHING).named(
            "Penalty for the offer's price", "$", f"{_SECTION}(a)", about, given=too_high
        )
        + (unoffered * per_mwh).named("Penalty for energy not offered", "$", f"{_SECTION}(b)", about)
        + (undelivered * per_mwh).named("Penalty for energy not delivered", "$", f"{_SECTION}(c)", about)
    )
    if uncapped is NOTHING:
        return NOTHING
    cap = (run.number("import.daily_cap", day) * a_day).named("Daily cap", "$", _SECTION, about)
    note = "The daily cap bound." if (uncapped - cap).sign > 0 else ""
    return least(uncapped, cap).named("Day's penalty", "$", _SECTION, about, note=note)


@once
def import_penalty_lines(run: Run, month: Month) -> list[Line]:
    listed = run.facts.hours(ImportOffer, month)
    if listed and not run.is_on("import.penalties", month.first_day):
        return []

    def line(name: str) -> Line:
        resource = of_type(run, month, name, ImportOffer.table, "import")
        by_day = {
            day: list(rows)
            for day, rows in groupby(listed[name], lambda row: row.hour.day)
            if resource.cso_mw.sign > 0
        }
        daily = dict(
            zip(
                by_day, each(lambda day: _daily_penalty(run, resource, day, by_day[day]), by_day), strict=True
            )
        )
        capped = ", ".join(str(day) for day, penalty in daily.items() if penalty.note)
        note = f"The daily cap bound on {capped}." if capped else "No cap bound."
        return resource.post(IMPORT_PENALTY, -total(daily.values()), note=note)

    return each(line, listed)
