"""What a MW of reduced demand is worth as capacity (III.13.7.1.5.1, III.13.7.1.5.1.1, III.13.7.1.5.9)."""

from events.calendar import Period
from projections.core.run import Run, once
from projections.core.terms import NOTHING, Quantity, Term, total
from projections.isone.periods import period_figure
from projections.isone.supply.rates import elected_in
from projections.isone.supply.suppliers import Supplier

_SECTION = "III.13.7.1.5.1"


def _factors(run: Run, supplier: Supplier, elected: Period | None) -> Term:
    """An election keeps the factors of the auction in which it cleared."""
    day = (elected.first_month if elected else supplier.month).first_day
    is_fixed = elected and run.is_on("demand.fixed_loss_factor", day)
    losses = NOTHING if is_fixed else period_figure(run, elected or supplier.month.period, "loss_factor")
    if losses is NOTHING:
        losses = run.number("demand.loss_factor", day)
    return run.number("demand.reserve_margin_factor", day) * losses


@once
def uplift(run: Run, supplier: Supplier) -> Quantity:
    cleared = [(mw, elected_in(supplier, entry)) for mw, entry in supplier.obligations("fca")]
    cleared_mw = supplier.mw("fca")
    if not any(elected for _, elected in cleared) or cleared_mw.sign <= 0:
        return _factors(run, supplier, None).named("Uplift", "", _SECTION, supplier.about)
    # Reading: a resource that cleared in several auctions takes their factors by MW.
    weighted = total(mw * _factors(run, supplier, elected) for mw, elected in cleared) / cleared_mw
    return weighted.named("Uplift", "", f"{_SECTION}.1", supplier.about)
