"""The totals that several pages show."""

from collections.abc import Iterable
from dataclasses import replace
from decimal import Decimal
from typing import cast

from ledger.reports.html.tables import Table
from ledger.reports.statements import PARTS, Amounts, gains_and_losses, sums_by_part
from projections.core.market import Market
from projections.core.money import add_up, rounded
from projections.core.report import Report


def in_all(amounts: Iterable[Decimal]) -> Decimal:
    return rounded(add_up(amounts))


def parts_of(market: Market, lines: Amounts | None) -> tuple[Decimal | None, ...]:
    """In the order of PARTS, and blank where the lines are not known."""
    if lines is None:
        return (None,) * len(PARTS)
    return sums_by_part(market, ((key[2], amount) for key, amount in lines.items()))


def sums_of(market: Market, lines: Report) -> Table:
    return Table.of(
        Report(PARTS, [sums_by_part(market, ((str(row[2]), cast(Decimal, row[4])) for row in lines.rows))])
    )


def paid_and_charged(lines: Report) -> Table:
    return Table.of(replace(gains_and_losses(lines, "code"), columns=("code", "paid", "charged", "net")))
