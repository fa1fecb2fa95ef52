"""Imports' offer and delivery penalties go to load (III.13.7.2.7.2.1)."""

from events.calendar import Month
from projections.core.missing import each
from projections.core.run import Run, once
from projections.core.statement import Line, Pool
from projections.core.terms import NOTHING, Term, total
from projections.isone.codes import IMPORT_CREDIT
from projections.isone.import_penalties import import_penalty_lines
from projections.isone.load import load_obligations, total_load_obligation, zone_cost
from projections.isone.published import figures, published_pool
from projections.isone.zones import Zone, zones

_SECTION = IMPORT_CREDIT.section


@once
def _by_zone(run: Run, month: Month) -> tuple[dict[str, Term], list[Line]]:
    """Reading: a zone's capacity credits are the payments to its resources, before PER."""
    collected = -total(line.amount for line in import_penalty_lines(run, month))
    if not collected.sign:
        return {}, []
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
    return pool.share(paid), pool.undistributed()


def credit_pool(run: Run, zone: Zone, month: Month) -> Pool:
    if run.portfolio:
        return published_pool(run, IMPORT_CREDIT, zone.name, month, "import_penalties", "load_obligation")
    share = _by_zone(run, month)[0].get(zone.name, NOTHING)
    amount = share.named("Zone's share of import penalties", "$", _SECTION, f"{zone.name}, {month}")
    return Pool(IMPORT_CREDIT, zone.name, amount, total_load_obligation(run, zone, month))


def import_credit_lines(run: Run, month: Month) -> list[Line]:
    def lines(zone: Zone) -> list[Line]:
        # Most months have no such penalties, so a portfolio is not asked to say so.
        if not (
            (zone.name, "import_penalties") in figures(run, month)
            if run.portfolio
            else _by_zone(run, month)[0]
        ):
            return []
        weights = load_obligations(run, zone, month)
        return credit_pool(run, zone, month).lines(weights) if weights or not run.portfolio else []

    credited = [line for found in each(lines, zones(run, month.period)) for line in found]
    return credited if run.portfolio else credited + _by_zone(run, month)[1]
