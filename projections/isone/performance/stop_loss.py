"""The most that a resource can lose in a month, and in a period."""

from events.calendar import Month
from projections.core.run import Run, once
from projections.core.terms import NOTHING, Quantity, greatest, to_the_cent, total
from projections.isone.auction.frame import starting_price
from projections.isone.performance import SECTION
from projections.isone.supply.prices import auction_price
from projections.isone.supply.suppliers import Supplier, changed_hands, holdings
from projections.isone.units import KW_PER_MW, MONTHS_PER_YEAR


def monthly_limit(run: Run, resource: Supplier) -> Quantity:
    limit = starting_price(run, resource.month.period) * resource.cso_mw * KW_PER_MW
    return to_the_cent(limit).named("Monthly stop-loss", "$", SECTION, resource.about)


@once
def _cso(run: Run, name: str, month: Month) -> Quantity:
    held = total(part.mw for part in holdings(run, month).get(name, ()))
    return held.named("CSO", "MW", "III.13.7", f"{name}, {month}")


def period_limit(run: Run, resource: Supplier) -> Quantity:
    month = resource.month
    earlier = (
        _cso(run, resource.resource, past) for past in month.period.first_month.through(month.plus(-1))
    )
    # Of equal months only the latest is cited.
    distinct = {mw.value: mw for mw in (*earlier, resource.cso_mw) if mw is not NOTHING}
    highest = greatest(*distinct.values()).named("Highest CSO so far", "MW", SECTION, resource.about)
    clearing = auction_price(run, resource.zone, "clearing_price")
    months = run.number("performance.stop_loss_months", month.first_day)
    price = months * (starting_price(run, month.period) - clearing) + clearing * MONTHS_PER_YEAR
    limit = highest.involving_others(changed_hands(run, resource)) * price * KW_PER_MW
    return to_the_cent(limit).named("Annual stop-loss", "$", SECTION, resource.about)
