"""The published figures that a portfolio's forecast carries. Those of one event are not among them."""

from collections import defaultdict
from collections.abc import Iterator

from events.calendar import Month, Period
from events.fields import plain
from events.isone import AuctionResult, Ctr, PublishedFigure
from projections.core.carrying import Carried, is_recorded, moved
from projections.core.facts import Entry
from projections.core.run import Run
from projections.isone.forecast.demand import has_winter_value
from projections.isone.portfolio.published import CHARGES

# One zone's figures up to a month, by month and name, in order of time.
_History = dict[Month, dict[str, Entry[PublishedFigure]]]

_SUM, _UNITS = "effective_charge_rate", "ctr_pool_planned_rate"
_NINE = tuple(name for charge in CHARGES if (name := f"{charge}_rate") != _UNITS)
# The earlier method has a failure_to_cover_rate too, so that one says nothing of how a month is charged.
_TELLING_RATES = {_SUM, *_NINE} - {"failure_to_cover_rate"}
_EARLIER = ("capacity_requirement", "net_regional_clearing_price", "ctr_fund_balance", "ctr_fund_mw")
_PEAK, _DAILY_PEAK = "peak_contribution", "daily_peak_contribution"
_DEMAND_POOL = ("demand_penalties", "demand_incentives")
# They come of agreements and exports that end with their period.
_OF_ONE_PERIOD = ("reliability_cost", "export_charges")
_SET_BY_THE_AUCTION = {_SUM, _UNITS, *_NINE, "net_regional_clearing_price", "ctr_fund_balance"}


def has_auction(run: Run, period: Period) -> bool:
    return run.facts.holds(AuctionResult, period.first_month)


def _last_with(history: _History, names: set[str]) -> Month | None:
    return next((month for month in reversed(history) if not names.isdisjoint(history[month])), None)


def _load_names(run: Run, month: Month, history: _History) -> tuple[str, ...]:
    """Those of the method, and of the form of its rates, that the latest figures follow."""
    if not run.is_on("load.charge_rates", month.first_day):
        return _EARLIER
    later = {"zonal_capacity_obligation", *_TELLING_RATES}
    last = _last_with(history, {*later, *_EARLIER})
    if last and later.isdisjoint(history[last]) and run.is_on("load.charge_rates", last.first_day):
        return _EARLIER
    rated = _last_with(history, _TELLING_RATES)
    if rated and _SUM not in history[rated]:
        return "zonal_capacity_obligation", *_NINE, _UNITS
    has_units = any(entry.fact.basis == "pool_planned_unit" for entry in run.facts.during(Ctr, month))
    return "zonal_capacity_obligation", _SUM, *[_UNITS] * has_units


def _has_exports(history: _History) -> bool:
    """A month that was published without export charges had none."""
    for given in reversed(history.values()):
        if "export_charges" in given:
            return True
        if any(is_recorded(entry) for name, entry in given.items() if name in _TELLING_RATES):
            break
    return False


def _names(run: Run, month: Month, history: _History) -> Iterator[str]:
    yield from (*_load_names(run, month, history), _PEAK, *_DEMAND_POOL)
    yield from ("emergency_ratio", "reliability_cost", "network_load")
    if has_exports := _has_exports(history):
        yield "export_charges"
    if has_exports or "import_penalties" in history.get(month, ()):
        yield "load_obligation"


def _source(history: _History, month: Month, name: str) -> Entry[PublishedFigure] | None:
    for then in reversed(history):
        if then == month or (name in _DEMAND_POOL and has_winter_value(then) != has_winter_value(month)):
            continue
        if name in _OF_ONE_PERIOD and then.period != month.period:
            break
        # A month ends on its last daily total.
        if entry := (name == _PEAK and history[then].get(_DAILY_PEAK)) or history[then].get(name):
            return entry
    return None


def _other_auction(run: Run, zone: str, then: Period, now: Period) -> str:
    prices = [
        plain(entry.fact.clearing_price)
        for period in (then, now)
        for entry in run.facts.during(AuctionResult, period.first_month)
        if entry.fact.capacity_zone == zone
    ]
    change = f", in which its price went from {prices[0]} to {prices[1]}" if len(prices) == 2 else ""
    return f"Load in {zone} is charged on figures of {then}, though {now} had its own auction{change}."


def _of_a_zone(run: Run, zone: str, month: Month, history: _History) -> Iterator[Carried]:
    for name in _names(run, month, history):
        if name in history.get(month, ()) or not (entry := _source(history, month, name)):
            continue
        fact = entry.fact
        row = moved(entry, fact.date or fact.month, month=month, name=name, date=None)
        if name not in _SET_BY_THE_AUCTION or fact.month.period == month.period:
            yield row
        elif has_auction(run, month.period):
            yield row._replace(caveat=_other_auction(run, zone, fact.month.period, month.period))


def published_figures(run: Run, period: Period) -> Iterator[Carried]:
    """A whole market works out its own."""
    by_zone: dict[str, _History] = defaultdict(dict)
    entries = run.facts.ever(PublishedFigure) if run.portfolio else []
    for entry in sorted(entries, key=lambda own: (own.fact.month, str(own.fact.date))):
        by_zone[entry.fact.zone].setdefault(entry.fact.month, {})[entry.fact.name] = entry
    for month in period.first_month.through(period.last_month):
        for zone, history in by_zone.items():
            yield from _of_a_zone(run, zone, month, {m: own for m, own in history.items() if m <= month})
