"""The instalments in which PJM bills a month's charges and bonuses (Manual 18, 9.1.10)."""

from decimal import Decimal

from events.calendar import Month
from projections.core.money import share
from projections.core.run import Run


def instalments(run: Run, month: Month, amount: Decimal) -> dict[Month, Decimal]:
    """Equal to the cent, through May. A first bill that falls after May is the only one."""
    first = month.plus(int(run.number("performance.billing_lag_months", month.first_day).value))
    months = first.through(max(first, month.period.last_month))
    cents = share(amount, dict.fromkeys(months, Decimal(1)))
    return {billed: cents[billed] for billed in months}
