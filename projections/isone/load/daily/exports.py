"""From June 2022, export charges go to the load of the interface's zone as a credit (III.13.7.1.3)."""

from events.calendar import Month
from projections.core.run import Run
from projections.core.statement import Line, Pool
from projections.core.terms import Quantity, total
from projections.isone.codes import EXPORT_CREDIT
from projections.isone.interchange.exports import export_charges
from projections.isone.load.adjustments import total_load_obligation
from projections.isone.load.daily.obligations import load_obligations
from projections.isone.portfolio.published import figures, published_pool
from projections.isone.zones import Zone


def _collected(run: Run, zone: Zone, month: Month) -> Quantity:
    amount = -total(charge.amount for charge in export_charges(run, month) if charge.interface_zone is zone)
    return amount.named(
        "Export charges at the zone's interfaces", "$", EXPORT_CREDIT.section, f"{zone.name}, {month}"
    )


def export_pool(run: Run, zone: Zone, month: Month) -> Pool:
    if run.portfolio:
        return published_pool(run, EXPORT_CREDIT, zone.name, month, "export_charges", "load_obligation")
    return Pool(
        EXPORT_CREDIT,
        zone.name,
        _collected(run, zone, month),
        total_load_obligation(run, zone, month, load_obligations),
    )


def export_credit_lines(run: Run, zone: Zone, month: Month) -> list[Line]:
    # Most months have none, so a portfolio is asked only if it exports there itself.
    is_published = run.portfolio and (zone.name, "export_charges") in figures(run, month)
    if not (is_published or _collected(run, zone, month).sign):
        return []
    weights = load_obligations(run, zone, month)
    if run.portfolio and not any(mw.sign for mw in weights.values()):
        return []
    pool = export_pool(run, zone, month)
    if pool.total_weight.sign <= 0:
        return pool.undistributed()
    return [
        EXPORT_CREDIT.post(who, zone.name, pool.amount * mw / pool.total_weight)
        for who, mw in weights.items()
    ]
