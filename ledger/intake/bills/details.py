"""The MW and rate of a line, from a section that has a row for each obligation."""

from collections import defaultdict
from decimal import Decimal
from itertools import combinations
from typing import NamedTuple

from events.bills import BilledAmount
from ledger.intake.bills.columns import BadCellError, Columns
from ledger.intake.bills.maps import Detail
from ledger.intake.readers.cells import parse_text
from projections.core.money import EXACT, add_up

# Beyond this many kinds of obligation, some of them add up to a line's amount by chance.
_MOST_GROUPS = 8


class _Part(NamedTuple):
    amount: Decimal
    mw: Decimal
    rate: Decimal


def parts_by_subject(columns: Columns, subject: str, detail: Detail) -> dict[str, dict[str, list[_Part]]]:
    """By subject and group. Rows that earn nothing, such as self-supply, are no part of a line."""
    parts: dict[str, dict[str, list[_Part]]] = defaultdict(lambda: defaultdict(list))
    for row in columns.rows():
        try:
            amount, mw = columns.number(row, detail.amount), columns.number(row, detail.mw)
            rate = next((n for own in detail.rate if (n := columns.number(row, own)) is not None), None)
            if amount and mw is not None and rate is not None:
                group = parse_text(columns.cell(row[1], detail.group))
                parts[columns.name(row, subject)][group].append(_Part(amount, mw, rate))
        except BadCellError:
            continue
    return parts


def detailed(billed: BilledAmount, groups: dict[str, list[_Part]]) -> BilledAmount:
    """The groups that belong to a line are those that add up to it, so their names need not be known."""
    sizes = range(1, len(groups) + 1) if billed.amount and len(groups) <= _MOST_GROUPS else ()
    choices = (
        [p for own in chosen for p in own] for n in sizes for chosen in combinations(groups.values(), n)
    )
    matching = [own for own in choices if add_up(part.amount for part in own) == billed.amount]
    if len(matching) != 1 or billed.mw is not None or billed.rate is not None:
        return billed
    mw, rate = weighted([(part.mw, part.rate) for part in matching[0]])
    return billed.model_copy(update={"mw": mw, "rate": rate})


def weighted(pairs: list[tuple[Decimal, Decimal]]) -> tuple[Decimal, Decimal | None]:
    """The sum of the MW, and the mean of the rates by them, to as many places as any rate has."""
    mw, rates = add_up(own for own, _ in pairs), [rate for _, rate in pairs]
    if len(set(rates)) == 1:
        return mw, rates[0]
    step = Decimal(1).scaleb(min(-3, *(int(rate.as_tuple().exponent) for rate in rates)))
    cost = add_up(EXACT.multiply(*pair) for pair in pairs)
    return mw, EXACT.quantize(EXACT.divide(cost, mw), step) if mw else None
