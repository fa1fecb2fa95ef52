"""The lines of a bill beyond auction credits and load's charges, and the warnings on them."""

from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from typing import NamedTuple

from events.calendar import Month, Period
from events.pjm import PjmAuctionTransaction, PjmExport, PjmLoad, PjmPrd, PjmZone
from projections.core.cautions import Caution, caution, cautions
from projections.core.checks import Check
from projections.core.missing import each
from projections.core.run import Run
from projections.core.statement import Code, Line, holders_of
from projections.core.terms import Quantity
from projections.pjm import codes
from projections.pjm.daily import Daily
from projections.pjm.load.charges import base_priced_zones
from projections.pjm.load.distribution import to_load
from projections.pjm.load.era import follows_manual
from projections.pjm.load.exports import export_amounts, export_rate, export_warnings
from projections.pjm.load.prd import prd_differences
from projections.pjm.load.rebates import (
    cleared_rows,
    rebate_amounts,
    rebate_rate,
    rebate_resources,
    rebate_warnings,
)
from projections.pjm.supply.commitments import commitments
from projections.pjm.supply.credits import prd_amounts, right_warnings
from projections.pjm.supply.incremental import bid_warnings, buy_bids, make_whole_charges
from projections.pjm.supply.seasons import season_warnings
from projections.pjm.supply.transactions import transaction_amounts, transactions
from projections.pjm.tables import rows, rows_by

_OF_THE_MANUAL = (
    codes.MAKE_WHOLE_CHARGE,
    codes.TRANSACTION_CHARGE,
    codes.TRANSACTION_CREDIT,
    codes.EXPORT_CHARGE,
    codes.EXPORT_DISTRIBUTION,
    codes.PRD_CREDIT,
)


class Provision(NamedTuple):
    """Amounts that are computed together. `amounts` takes the run, the month, and the subject if any."""

    what: str
    subject: str
    amounts: Callable[..., list[Daily]]
    holders: Iterable[str]


def _returned(code: Code, rate: Callable[[Run, Period, str], Quantity]) -> Callable[..., list[Daily]]:
    return lambda run, month, zone: to_load(run, month, zone, code, rate(run, month.period, zone))


def provisions(run: Run, month: Month) -> Iterator[Provision]:
    period = month.period
    if bids := buy_bids(run, month):
        yield Provision(
            codes.MAKE_WHOLE_CHARGE.code, "", make_whole_charges, [e.fact.seller for e, _ in bids]
        )
    for resource, deals in transactions(run, month).items():
        parties = [who for deal in deals for who in (deal.fact.seller, deal.fact.buyer) if who]
        yield Provision("auction-specific transactions", resource, transaction_amounts, parties)
    for export in rows(run, PjmExport, period):
        yield Provision(
            "export charges and credits", export.fact.id, export_amounts, [export.fact.participant]
        )
    for zone, held in rows_by(run, PjmPrd, period, "zone").items():
        yield Provision(codes.PRD_CREDIT.code, zone, prd_amounts, [entry.fact.participant for entry in held])
    owing = rebate_resources(run, period)
    for resource in owing:
        sellers = [entry.fact.seller for entry in cleared_rows(run, period, resource)]
        yield Provision(codes.REBATE_CHARGE.code, resource, rebate_amounts, sellers)
    interfaces = rows_by(run, PjmExport, period, "interface_zone")
    for zone, loads in rows_by(run, PjmLoad, period, "zone").items():
        for code, rate, arises in (
            (codes.EXPORT_DISTRIBUTION, export_rate, zone in interfaces),
            (codes.REBATE_CREDIT, rebate_rate, bool(owing)),
        ):
            if rate(run, period, zone).sign if run.portfolio else arises:
                yield Provision(code.code, zone, _returned(code, rate), [e.fact.participant for e in loads])


def provision_amounts(run: Run, month: Month) -> list[Daily]:
    found = each(lambda own: own.amounts(run, month, *filter(None, [own.subject])), provisions(run, month))
    return list(chain(*found))


def provision_periods(run: Run) -> set[Period]:
    """The years that have such lines, whatever else they have."""
    spans = [
        e.fact.months() for model in (PjmAuctionTransaction, PjmExport, PjmPrd) for e in run.facts.ever(model)
    ]
    return {month.period for first, last in spans for month in first.through(last)}


def provision_checks(lines: list[Line]) -> tuple[Check, ...]:
    def on_the_era(run: Run, month: Month) -> Iterator[Caution]:
        held = [entry.fact for own in commitments(run, month).values() for entry, _ in own]
        sellers = {
            fact.seller for fact in held if fact.is_seasonal or (fact.make_whole_mw and not fact.is_base)
        }
        if (reach := sellers | holders_of(lines, *_OF_THE_MANUAL)) and not follows_manual(run, month.period):
            yield caution(
                "later-rule",
                f"We lack the rules of {month.period} for seasons, incremental make-whole, auction-specific "
                "transactions, exports and price-responsive demand, so these follow Manual 18 of 2025.",
                reach,
            )

    def on_prd(run: Run, month: Month) -> list[Caution]:
        if not rows(run, PjmZone, month.period) or (
            run.portfolio and not base_priced_zones(run, month.period)
        ):
            return []
        reach = holders_of(lines, codes.RELIABILITY_CHARGE, codes.PRD_CREDIT, codes.EXPORT_CHARGE)
        return cautions("prd-adjustment", prd_differences(run, month.period), reach)

    return on_the_era, on_prd, season_warnings, bid_warnings, right_warnings, export_warnings, rebate_warnings
