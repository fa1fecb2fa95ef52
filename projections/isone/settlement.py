"""A month's statement: every provision's lines, closed at zero."""

from collections.abc import Callable, Collection, Iterable, Mapping
from functools import partial
from typing import TypeVar

from events.calendar import YEARS, Month
from events.isone import Obligation, PublishedFigure
from projections.core.cautions import caution
from projections.core.checks import each_of
from projections.core.missing import Gap, GapError, both, each, lacking
from projections.core.run import Run, once
from projections.core.statement import (
    OPERATOR,
    UNDISTRIBUTED,
    Line,
    Part,
    Statement,
    close,
    lines_of,
    statement_of,
)
from projections.core.terms import NOTHING
from projections.isone.auction.elections import check_own_auction
from projections.isone.checks.parties import load_servers, owner_of, resource_owners
from projections.isone.codes import LOAD_CHARGE, PERFORMANCE_ALLOCATION, PERFORMANCE_PAYMENT
from projections.isone.coverage import check_bilaterals, check_names
from projections.isone.demand.energy import energy_lines
from projections.isone.demand.variances import zone_variance_lines
from projections.isone.interchange.exports import export_lines
from projections.isone.interchange.import_credits import import_credit_lines
from projections.isone.interchange.import_penalties import import_penalty_lines
from projections.isone.load.method import LOAD_PARTS, load_parts
from projections.isone.needs import hidden_gaps
from projections.isone.per.adjustment import per_adjustment
from projections.isone.performance.payments import performance_parts
from projections.isone.portfolio.zone_figures import looks_like_portfolio
from projections.isone.sections import cited
from projections.isone.shortages.credits import zone_credits
from projections.isone.shortages.penalties import availability_penalty
from projections.isone.shortages.triggers import check_shortage_zones
from projections.isone.supply.delays import check_delays
from projections.isone.supply.failure_to_cover import failure_lines
from projections.isone.supply.payments import supplier_payments
from projections.isone.supply.reconfiguration import transaction_lines
from projections.isone.supply.reliability import reliability_lines
from projections.isone.supply.suppliers import Supplier, holdings, registered
from projections.isone.warnings import PORTFOLIO_HINT, warnings_on
from projections.isone.zones import parts_by_zone, zone_named

_BY_RESOURCE: dict[str, Callable[[Run, Supplier], Iterable[Line | None]]] = {
    "capacity payments": supplier_payments,
    "per_adjustment": lambda run, resource: [per_adjustment(run, resource)],
    "availability_penalty": lambda run, resource: [availability_penalty(run, resource)],
}
_BY_ZONE = {"availability_credit": zone_credits, "demand penalties and incentives": zone_variance_lines}
_RELIABILITY = "reliability payments and charges"
_AT_ONCE: dict[str, Callable[[Run, Month], list[Line]]] = {
    "reconfiguration_transaction": transaction_lines,
    "failure_to_cover": failure_lines,
    "demand_energy": energy_lines,
    "export_charge": export_lines,
    "import_penalty": import_penalty_lines,
    "import_penalty_credit": import_credit_lines,
    _RELIABILITY: reliability_lines,
}
# A part whose rule is switched off has no lines, and so lacks nothing.
_SWITCHES = {
    "per_adjustment": "per.enabled",
    "availability_penalty": "penalty.enabled",
    "availability_credit": "penalty.enabled",
    "demand penalties and incentives": "demand.variances",
    "import_penalty_credit": "import.penalties",
}
Post = TypeVar("Post")


def _in_force(run: Run, month: Month, posts: Mapping[str, Post]) -> dict[str, Post]:
    return {
        what: post
        for what, post in posts.items()
        if what not in _SWITCHES or run.is_on(_SWITCHES[what], month.first_day)
    }


def _check_shortages(run: Run, month: Month) -> None:
    if run.is_on("penalty.enabled", month.first_day):
        check_shortage_zones(run, month)


def _check_whole_market(run: Run, month: Month) -> None:
    if not run.portfolio:
        if not holdings(run, month):
            raise lacking("obligations: supply those that cover", month)
        check_own_auction(run, month)


def _guard(run: Run, month: Month) -> None:
    """These faults could make any line wrong, though it lacks nothing."""
    each(lambda check: check(run, month), (check_bilaterals, check_delays, check_names, _check_shortages))


def _parts(run: Run, month: Month) -> list[Part]:
    def of_resource(
        post: Callable[[Run, Supplier], Iterable[Line | None]], name: str
    ) -> Iterable[Line | None]:
        return post(run, registered(run, month, name))

    return [
        *(
            Part(what, name, partial(of_resource, post, name))
            for what, post in _in_force(run, month, _BY_RESOURCE).items()
            for name in holdings(run, month)
        ),
        *performance_parts(run, month),
        *parts_by_zone(run, month, _in_force(run, month, _BY_ZONE)),
        *(
            Part(what, "", partial(post, run, month))
            for what, post in _in_force(run, month, _AT_ONCE).items()
        ),
        *load_parts(run, month),
    ]


def parts(run: Run, month: Month) -> list[Part]:
    _check_whole_market(run, month)
    _guard(run, month)
    return [part._replace(holders=_holders(run, month, part)) for part in _parts(run, month)]


def _holders(run: Run, month: Month, part: Part) -> Collection[str] | None:
    if part.what in (*_BY_RESOURCE, PERFORMANCE_PAYMENT.code, PERFORMANCE_ALLOCATION.code) and part.subject:
        return [owner] if (owner := owner_of(run, month, part.subject)) else None
    if part.what in (_RELIABILITY, UNDISTRIBUTED):
        return None if part.what == _RELIABILITY else [OPERATOR]
    zone = zone_named(run, month, part.subject, part.what) if part.subject else None
    if part.what in (*LOAD_PARTS, "import_penalty_credit"):
        return load_servers(run, month, zone if part.what == LOAD_CHARGE.code else None)
    return resource_owners(run, month, zone)


def _statement(run: Run, month: Month) -> Statement:
    _check_whole_market(run, month)
    _, lines = both(lambda: _guard(run, month), lambda: lines_of(_parts(run, month)))
    warnings = each_of(run, month, warnings_on(lines))
    if not run.portfolio:
        return close(month, lines, warnings, cited("III.13.7.3.2", month))
    if not any(line.amount is not NOTHING for line in lines):
        warnings.append(
            caution("empty-portfolio", "The portfolio has no obligation, load or right in this month.")
        )
    return statement_of(month, lines, warnings)


@once
def settle(run: Run, month: Month) -> Statement:
    try:
        return _statement(run, month)
    except GapError as error:
        gaps = [*error.gaps, *hidden_gaps(run, month, error.gaps)]
    if not run.portfolio and looks_like_portfolio(run, month):
        gaps.append(Gap(f"{PORTFOLIO_HINT}. If so, use --portfolio for", month))
    raise GapError(gaps)


def months_covered(run: Run) -> list[Month]:
    """The months that the facts give something to settle."""
    spans = {entry.fact.months() for entry in run.facts.ever(Obligation)}
    spans |= {e.fact.months() for e in run.facts.ever(PublishedFigure) if e.fact.name != "monthly_per"}
    latest = Month(f"{YEARS[-1]}-12")
    return sorted({month for first, last in spans for month in first.through(min(last, latest))})
