"""Figures that PJM published."""

from decimal import Decimal

from events.calendar import Period
from events.pjm import PjmPublished
from projections.core.run import Run, once
from projections.core.terms import Quantity
from projections.pjm.sections import PRICE_UNIT
from projections.pjm.tables import rows_by

# Each figure's name in a derivation, and its unit.
FIGURES = {
    "obligation_mw": ("Base Zonal UCAP Obligation", "MW"),
    "preliminary_price": ("Preliminary Zonal Capacity Price", PRICE_UNIT),
    "ctr_credit_rate": ("Base Zonal CTR Credit Rate", PRICE_UNIT),
    "final_obligation_mw": ("Final Zonal UCAP Obligation", "MW"),
    "final_scaling_factor": ("Final Zonal RPM Scaling Factor", ""),
    "final_price": ("Final Zonal Capacity Price", PRICE_UNIT),
    "final_ctr_credit_rate": ("Final Zonal CTR Credit Rate", PRICE_UNIT),
    "total_credits": ("total credits", "$/day"),
    "incremental_ctr_credit_rate": ("Final Incremental CTR Credit Rate", PRICE_UNIT),
    "export_distribution_rate": ("export distribution rate", PRICE_UNIT),
    "rebate_credit_rate": ("rebate credit rate", PRICE_UNIT),
    "third_auction_share": ("Third Incremental Auction Component of the Final Zonal Capacity Price", ""),
}
# What a portfolio's load is billed on.
BILLING_FIGURES = ("final_scaling_factor", "final_price", "final_ctr_credit_rate")
# A workbook's cells hold the noise of floats.
_FINEST_STEP = Decimal("1e-4")


def step_of(value: Decimal, coarsest: Decimal) -> Decimal:
    """What a published figure may have been rounded to."""
    return max(min(Decimal(1).scaleb(int(value.as_tuple().exponent)), coarsest), _FINEST_STEP)


@once
def published(run: Run, period: Period, zone: str, name: str) -> Quantity | None:
    words, unit = FIGURES[name]
    for entry in rows_by(run, PjmPublished, period, "zone").get(zone, ()):
        if entry.fact.name == name:
            return entry.number("value", f"Published {words}", f"{zone}, {period}", unit)
    return None
