"""Zonal prices, adders, CTRs and daily amounts."""

from collections.abc import Iterator
from decimal import Decimal
from itertools import pairwise
from operator import attrgetter

from events.calendar import Month, Period
from events.pjm import PjmExport
from events.pjm.fields import PRODUCTS
from projections.core.missing import GapError, each
from projections.core.money import rounded
from projections.core.report import NINE_PLACES, TWELVE_PLACES, Report, Row, dollars, figure
from projections.core.run import Run
from projections.core.statement import warnings_of
from projections.core.terms import NOTHING
from projections.pjm import results
from projections.pjm.auction.records import AUCTION
from projections.pjm.ldas import ldas
from projections.pjm.load.areas import area_adder, area_obligation
from projections.pjm.load.charges import billed_obligation, billing
from projections.pjm.load.ctrs import (
    RIGHTS,
    constrained_areas,
    has_ctrs,
    load_ctr_mw,
    rights_mw,
    total_ctr_mw,
)
from projections.pjm.load.era import follows_manual
from projections.pjm.load.exports import EXPORT_RATE, export_rate
from projections.pjm.load.final import final_price, right_rate
from projections.pjm.load.final_obligations import has_final_loads
from projections.pjm.load.obligations import Zone, zones
from projections.pjm.load.published import BILLING_FIGURES
from projections.pjm.load.rebates import REBATE_RATE, rebate_rate
from projections.pjm.load.weighted import is_adjusted, weighted_price
from projections.pjm.load.zone_figures import MAIN_FIGURES, ZONE_FIGURES, differences, zone_figure
from projections.pjm.settlement import daily_amounts, settle
from projections.pjm.supply.totals import check_commitments
from projections.pjm.tables import rows_by

_DAILY_COLUMNS = "month participant code subject first_day last_day days mw rate daily_amount"


def _cell(run: Run, zone: Zone, name: str) -> Decimal | None:
    try:
        return rounded(zone_figure(run, zone, name).value, NINE_PLACES)
    except GapError:
        if name in MAIN_FIGURES:
            raise
        return None


def prices(run: Run, period: Period) -> list[Row]:
    return each(
        lambda z: (z.name, *each(lambda name: _cell(run, z, name), ZONE_FIGURES)), zones(run, period).values()
    )


def price_warnings(run: Run, period: Period) -> list[str]:
    found = [*AUCTION.staleness(run.facts, period), *differences(run, period)]
    try:
        if not run.portfolio and has_final_loads(run, period):
            each(lambda zone: final_price(run, zone), zones(run, period).values())
    except GapError as error:
        found += [f"The final prices are blank. {problem}" for problem in error.problems()]
    try:
        if is_adjusted(run, period):
            check_commitments(run, period.first_month)
            each(lambda zone: weighted_price(run, zone), zones(run, period).values())
    except GapError as error:
        found += [
            f"The adjusted prices need all incremental auctions' results. {own}" for own in error.problems()
        ]
    return found


def lda_results(run: Run, period: Period) -> Iterator[Row]:
    held = results.products(run, period)
    for name, lda in ldas(run, period).items():
        price = {product: results.clearing_price(run, period, name, product) for product in held}
        premiums = {better: figure(price[better] - price[lesser]) for lesser, better in pairwise(held)}
        yield (
            *(name, lda.parent.name if lda.parent else None, figure(price[held[0]])),
            figure(results.locational_adder(run, lda)) if lda.parent else None,
            *(premiums.get(product) for product in PRODUCTS[1:]),
            *(figure(results.cleared_mw(run, lda)), figure(results.make_whole_mw(run, lda))),
            *(dollars(results.resource_credits(run, lda)), dollars(results.make_whole_cost(run, lda))),
        )


def ctrs(run: Run, period: Period) -> Iterator[Row]:
    for name, area in constrained_areas(run, period).items():
        if has_ctrs(run, area):
            adder, mw = area_adder(run, area), load_ctr_mw(run, area)
            ahead = (rights_mw(run, area, kind) for kind in RIGHTS)
            quantities = area_obligation(run, area), adder, total_ctr_mw(run, area), *ahead, mw
            yield name, *map(figure, quantities), dollars(mw * adder)


def published_figures(run: Run, period: Period) -> Iterator[Row]:
    """What a portfolio needs, as a pjm_published table."""
    for name in zones(run, period):
        for what, value in zip(BILLING_FIGURES, billing(run, period, name), strict=True):
            yield name, what, figure(value, TWELVE_PLACES)
        if name in rows_by(run, PjmExport, period, "interface_zone"):
            yield name, "final_obligation_mw", figure(billed_obligation(run, period, name), TWELVE_PLACES)
        for what, rate in ((EXPORT_RATE, export_rate), (REBATE_RATE, rebate_rate)):
            if (value := rate(run, period, name)) is not NOTHING:
                yield name, what, figure(value, TWELVE_PLACES)
    for name, area in constrained_areas(run, period).items() if not run.portfolio else ():
        if follows_manual(run, period) and rights_mw(run, area, "incremental_ctr").sign:
            value = right_rate(run, area, "incremental_ctr")
            yield name, "incremental_ctr_credit_rate", figure(value, TWELVE_PLACES)


def daily_table(run: Run, months: list[Month]) -> Report:
    statements = each(lambda month: settle(run, month), months)
    rows: list[Row] = [
        (
            *(month, part.participant, part.code.code, part.subject),
            *(str(part.days.first), str(part.days.last), part.days.length),
            *(figure(term) if term else None for term in (part.mw, part.rate, part.amount)),
        )
        for month in months
        for part in sorted(
            daily_amounts(run, month), key=attrgetter("participant", "code", "subject", "days")
        )
        if part.amount.sign
    ]
    return Report(tuple(_DAILY_COLUMNS.split()), rows, warnings_of(statements))
