"""`show zones` and `published`."""

from collections.abc import Iterator

from events.calendar import Month
from events.errors import InputError
from projections.core.missing import each
from projections.core.report import TWELVE_PLACES, Report, Row, dollars, figure
from projections.core.run import Run
from projections.core.statement import warnings_of
from projections.isone.load.adjustments import total_load_obligation
from projections.isone.load.charges import zone_cost
from projections.isone.load.ctr import fund_pool, fund_portion
from projections.isone.load.daily.charges import effective_rate
from projections.isone.load.method import is_by_rates, load_obligations, zone_obligation
from projections.isone.portfolio.zone_figures import own_figures
from projections.isone.settlement import settle
from projections.isone.show.cells import by_zone
from projections.isone.supply.prices import penalty_price, reference_price
from projections.isone.zones import Zone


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
        (month, key.zone, key.name, figure(value, TWELVE_PLACES), str(key.day) if key.day else None)
        for month in months
        for key, value in own_figures(run, month).items()
    ]
    return Report(("month", "zone", "name", "value", "date"), rows, warnings)


def zones_table(run: Run, months: list[Month]) -> Report:
    def rows(zone: Zone, month: Month) -> Iterator[Row]:
        cost = None if is_by_rates(run, month) else zone_cost(run, zone, month)
        has_fund = cost and not zone.is_rest_of_pool
        yield (
            zone.kind,
            " ".join(zone.load_zones),
            figure(reference_price(run, zone)),
            figure(penalty_price(run, zone, month)),
            dollars(cost.cost) if cost else None,
            figure(cost.paid_mw) if cost else None,
            figure(cost.net_regional_clearing_price) if cost else None,
            figure(zone_obligation(run, zone, month)),
            figure(total_load_obligation(run, zone, month, load_obligations)),
            dollars(fund_portion(run, zone, month)) if has_fund else None,
            dollars(fund_pool(run, zone, month).amount) if has_fund else None,
            next(iter(zone.within), None),
            None if cost else figure(effective_rate(run, zone, month)),
        )

    columns = (
        "month capacity_zone kind load_zones reference_price penalty_price cost paid_mw "
        "net_regional_clearing_price capacity_requirement_mw load_obligation_mw "
        "ctr_fund_portion ctr_fund_balance within effective_charge_rate"
    )
    warnings = _whole_market(run, months)
    return Report(tuple(columns.split()), by_zone(run, months, rows), warnings)
