"""Tests of a month's facts against each other and against the range of real markets."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from events.base import Fact
from events.calendar import ONE_DAY, Month
from events.pjm import (
    PjmAuctionTransaction,
    PjmCommitment,
    PjmExport,
    PjmFinalZone,
    PjmIlr,
    PjmIncrementalResult,
    PjmLoad,
    PjmParameters,
    PjmPrd,
    PjmPublished,
    PjmResource,
    PjmResult,
    PjmRight,
    PjmZone,
)
from events.tables import TABLES_BY_MARKET
from projections.core.cautions import Caution
from projections.core.checks import (
    all_of,
    as_kw,
    doubted_rows,
    finding,
    jumps,
    limit,
    repeated_rows,
    similar_names,
    spelt,
    too_many_mw,
)
from projections.core.facts import Entry
from projections.core.money import EXACT, ZERO, add_up
from projections.core.run import Run, once
from projections.core.statement import Line
from projections.core.units import DAYS_PER_YEAR, KW_PER_MW, MONTHS_PER_YEAR
from projections.pjm import codes
from projections.pjm.deficiency.checks import deficiency_findings
from projections.pjm.load.published import FIGURES
from projections.pjm.performance.checks import CHECKS as PERFORMANCE_CHECKS
from projections.pjm.sections import PRICE_UNIT
from projections.pjm.settlement import daily_amounts, settle
from projections.pjm.supply.commitments import commitments
from projections.pjm.tables import row_of, rows

_ZONE_SIZES: dict[type[Fact], tuple[str, ...]] = {
    PjmZone: ("forecast_mw", "peak_mw"),
    PjmFinalZone: ("forecast_mw", "peak_mw"),
}
# The tables whose rows have a participant.
_HELD_SIZES: dict[type[Fact], tuple[str, ...]] = {
    PjmRight: ("mw",),
    PjmIlr: ("mw",),
    PjmExport: ("reserved_mw",),
    PjmPrd: ("base_mw", "third_mw"),
}


def _commitments(run: Run, month: Month) -> Iterator[Caution]:
    most, factor = limit(run, month, "largest_resource_mw"), limit(run, month, "capability_factor")
    own = {entry for held in commitments(run, month).values() for entry, _ in held}
    region_mw = max((entry.fact.cleared_mw for entry in rows(run, PjmResult, month.period)), default=ZERO)
    is_whole = not run.portfolio or ZERO < region_mw <= add_up(e.fact.mw for e in own if e.fact.is_base)
    in_order = sorted(own, key=lambda entry: entry.event.position)
    yield from too_many_mw(
        "resource-mw", in_order, ("make_whole_mw",), most, "any resource has", lambda fact: fact.seller
    )
    for name, held in commitments(run, month).items():
        for entry in dict.fromkeys(entry for entry, _ in held):
            fact = entry.fact
            unit = row_of(run, PjmResource, month.period, "resource", name)
            results = [
                e for e in rows(run, PjmResult, month.period) if e.fact.lda == fact.lda and fact.is_base
            ]
            cleared_mw = add_up(result.fact.cleared_mw for result in results)
            beside: Sequence[Entry[Any]]
            if unit and unit.fact.icap_mw and fact.mw > EXACT.multiply(unit.fact.icap_mw, factor):
                against, beside = (
                    f"though pjm_resources gives {name} only {spelt(unit.fact.icap_mw)} MW",
                    [unit],
                )
            elif cleared_mw and fact.mw > cleared_mw:
                against, beside = f"though all of {fact.lda} cleared {spelt(cleared_mw)} MW", results
            elif not is_whole and fact.mw.copy_abs() > most:
                # A whole market's commitments must add up to its results, and one row may stand for many.
                against, beside = f"more than any resource has (at most {spelt(most)})", []
            else:
                continue
            yield finding(
                "resource-mw",
                f"mw is {spelt(fact.mw)}, {against}. {as_kw(fact.mw)}",
                entry,
                *beside,
                owner=fact.seller,
            )
    for model, columns in _HELD_SIZES.items():
        yield from too_many_mw(
            "resource-mw", rows(run, model, month.period), columns, most, "any resource has"
        )
    deals = run.facts.during(PjmAuctionTransaction, month)
    yield from too_many_mw(
        "resource-mw", deals, ("mw",), most, "any resource has", lambda f: f.seller or f.buyer
    )


def _prices(run: Run, month: Month) -> Iterator[Caution]:
    least, most = limit(run, month, "lowest_price"), limit(run, month, "highest_price")
    # Each with whether it is a price of annual capacity. The others can be next to nothing.
    prices: list[tuple[Entry[Any], str, Decimal | None, bool]] = [
        *(
            (e, "clearing_price", e.fact.clearing_price, e.fact.product == "annual")
            for e in rows(run, PjmResult, month.period)
        ),
        *(
            (e, "price", e.fact.price or e.fact.new_entry_price, False)
            for e in rows(run, PjmCommitment, month.period)
        ),
        *((e, "price", e.fact.price, False) for e in run.facts.during(PjmAuctionTransaction, month)),
        *(
            (e, "clearing_price", e.fact.clearing_price, False)
            for e in rows(run, PjmIncrementalResult, month.period)
        ),
        *(
            (e, e.fact.name, e.fact.value, e.fact.name.endswith("_price"))
            for e in rows(run, PjmPublished, month.period)
            if FIGURES[e.fact.name][1] == PRICE_UNIT
        ),
    ]
    for entry, name, price, is_annual in prices:
        if price and price.copy_abs() > most:
            slip = f"If it is in $/MW-year, it is {spelt(EXACT.divide(price, DAYS_PER_YEAR))} $/MW-day."
        elif price and is_annual and price < least:
            by_day = EXACT.divide(EXACT.multiply(price, KW_PER_MW * MONTHS_PER_YEAR), DAYS_PER_YEAR)
            slip = (
                f"If it is in $/kW-month, it is {spelt(by_day)} $/MW-day."
                if price > 0
                else "Its sign may be turned."
            )
        else:
            continue
        text = (
            f"{name} is {spelt(price)}, outside the {spelt(least)} to {spelt(most)} of real auctions. {slip}"
        )
        yield finding("price-range", text, entry, owner=getattr(entry.fact, "seller", None))


def _loads(run: Run, month: Month) -> Iterator[Caution]:
    period, most = month.period, limit(run, month, "system_mw")
    for model, columns in _ZONE_SIZES.items():
        yield from too_many_mw("load-mw", rows(run, model, period), columns, most, "all of PJM")
    most = limit(run, month, "zone_mw")
    yield from too_many_mw("load-mw", rows(run, PjmLoad, period), ("peak_load_mw",), most, "any zone has")
    totals: dict[str, list[tuple[Decimal, Entry[Any]]]] = defaultdict(list)
    zones: list[Entry[Any]] = [*rows(run, PjmZone, period), *rows(run, PjmFinalZone, period)]
    for entry in zones:
        totals[entry.fact.zone].append((max(entry.fact.forecast_mw, entry.fact.peak_mw or ZERO), entry))
    for figure in rows(run, PjmPublished, period):
        if figure.fact.name.endswith("obligation_mw"):
            totals[figure.fact.zone].append((figure.fact.value, figure))
    for load in rows(run, PjmLoad, period):
        zone_mw, source = max(totals[load.fact.zone], key=lambda pair: pair[0], default=(most, load))
        if zone_mw < load.fact.peak_load_mw <= most:
            text = (
                f"peak_load_mw is {spelt(load.fact.peak_load_mw)}, though {source.citation().place()} "
                "gives all of "
                f"{load.fact.zone} {spelt(zone_mw)} MW. {as_kw(load.fact.peak_load_mw)}"
            )
            yield finding("load-mw", text, load, source, owner=load.fact.participant)


def _factors(run: Run, month: Month) -> Iterator[Caution]:
    most = limit(run, month, "highest_factor")
    factors: list[tuple[Entry[Any], str, Decimal]] = [
        *((e, "fpr", e.fact.fpr) for e in rows(run, PjmParameters, month.period)),
        *(
            (e, e.fact.name, e.fact.value)
            for e in rows(run, PjmPublished, month.period)
            if e.fact.name == "final_scaling_factor"
        ),
    ]
    for entry, name, factor in factors:
        if factor > most or EXACT.multiply(factor, most) < 1:
            yield finding(
                "load-mw",
                f"{name} is {spelt(factor)}, though it should be near 1. It may be a percentage, or only "
                "the margin.",
                entry,
            )


def _other_parties(run: Run, month: Month) -> dict[str, Entry[Any]]:
    models: list[type[Fact]] = [*_HELD_SIZES, PjmLoad]
    held: list[Entry[Any]] = [entry for model in models for entry in rows(run, model, month.period)]
    deals = run.facts.during(PjmAuctionTransaction, month)
    parties = {who: e for e in reversed(deals) for who in (e.fact.seller, e.fact.buyer) if who}
    return parties | {entry.fact.participant: entry for entry in reversed(held)}


def _names(run: Run, month: Month) -> Iterator[Caution]:
    held = list(dict.fromkeys(entry for own in commitments(run, month).values() for entry, _ in own))
    sellers = {entry.fact.seller: entry for entry in reversed(held)}
    yield from similar_names("participant", sellers | _other_parties(run, month))
    yield from doubted_rows(run, month, TABLES_BY_MARKET["pjm"].values())
    yield from repeated_rows(held)
    yield from repeated_rows(run.facts.during(PjmAuctionTransaction, month))
    yield from repeated_rows(rows(run, PjmExport, month.period))
    yield from repeated_rows(rows(run, PjmRight, month.period))


@once
def check_facts(run: Run, month: Month) -> list[Caution]:
    return all_of(
        run,
        month,
        (_commitments, _prices, _names, _loads, _factors, deficiency_findings, *PERFORMANCE_CHECKS),
    )


def _steady_lines(run: Run, month: Month) -> list[Line]:
    """Of the subjects that have an amount on each day, since a part of a month is no slip."""
    days: dict[tuple[str, str, str], set[date]] = defaultdict(set)
    for part in daily_amounts(run, month):
        if part.code in (codes.RESOURCE_CREDIT, codes.RELIABILITY_CHARGE) and part.amount.sign:
            days[part.participant, part.code.code, part.subject] |= {
                part.days.first + ONE_DAY * n for n in range(part.days.length)
            }
    return [line for line in settle(run, month).lines if len(days[line[:3]]) == len(month.days())]


def check_lines(run: Run, month: Month) -> list[Caution]:
    return all_of(
        run,
        month,
        [lambda run, month: jumps(run, month, _steady_lines(run, month), _steady_lines(run, month.plus(-1)))],
    )
