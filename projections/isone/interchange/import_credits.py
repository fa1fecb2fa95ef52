"""Imports' offer and delivery penalties go to load (III.13.7.2.7.2.1)."""

from typing import NamedTuple

from events.calendar import Month
from projections.core.missing import each
from projections.core.run import Run, once
from projections.core.statement import Line, Pool
from projections.core.terms import NOTHING, Term, total
from projections.isone.codes import IMPORT_CREDIT
from projections.isone.interchange.import_penalties import import_penalty_lines
from projections.isone.load.adjustments import total_load_obligation
from projections.isone.load.charges import zone_cost
from projections.isone.load.method import load_obligations
from projections.isone.portfolio.published import figures, published_pool
from projections.isone.zones import Zone, lines_by_zone, zones

_SECTION = IMPORT_CREDIT.section


class _Division(NamedTuple):
    shares: dict[str, Term]
    undistributed: list[Line]


@once
def _by_zone(run: Run, month: Month) -> _Division:
    """Reading: a zone's capacity credits are the payments to its resources, before PER."""
    collected = -total(line.amount for line in import_penalty_lines(run, month))
    if not collected.sign:
        return _Division({}, [])
    known = zones(run, month.period)
    paid = {
        zone.name: cost.payments
        for zone, cost in zip(known, each(lambda z: zone_cost(run, z, month), known), strict=True)
    }
    pool = Pool(
        IMPORT_CREDIT,
        "market",
        collected.named("All import penalties", "$", _SECTION, month),
        total(paid.values()).named("All capacity payments", "$", _SECTION, month),
    )
    return _Division(pool.share(paid), pool.undistributed())


def credit_pool(run: Run, zone: Zone, month: Month) -> Pool:
    if run.portfolio:
        return published_pool(run, IMPORT_CREDIT, zone.name, month, "import_penalties", "load_obligation")
    share = _by_zone(run, month).shares.get(zone.name, NOTHING)
    amount = share.named("Zone's share of import penalties", "$", _SECTION, f"{zone.name}, {month}")
    return Pool(IMPORT_CREDIT, zone.name, amount, total_load_obligation(run, zone, month, load_obligations))


def _zone_lines(run: Run, zone: Zone, month: Month) -> list[Line]:
    # Most months have no such penalties, so a portfolio is not asked to say so.
    if run.portfolio and (zone.name, "import_penalties") not in figures(run, month):
        return []
    if not run.portfolio and not _by_zone(run, month).shares:
        return []
    weights = load_obligations(run, zone, month)
    return credit_pool(run, zone, month).lines(weights) if weights or not run.portfolio else []


def import_credit_lines(run: Run, month: Month) -> list[Line]:
    credited = lines_by_zone(run, month, _zone_lines)
    return credited if run.portfolio else credited + _by_zone(run, month).undistributed
