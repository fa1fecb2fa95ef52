"""Statements and the differences between them, as tables and their totals."""

from collections import defaultdict
from collections.abc import Iterable
from decimal import Decimal
from typing import cast

from events.errors import InputError
from ledger.reports.formats import TOTAL
from projections.core.market import Market
from projections.core.money import EXACT, add_up, rounded
from projections.core.report import Report, Row
from projections.core.run import Run
from projections.core.statement import Statement

LINE_COLUMNS = ("month", "participant", "code", "subject")
PARTS = ("supply", "net_charge", "other", "total")
LineKey = tuple[str, str, str, str]
Amounts = dict[LineKey, Decimal]
NIL = Decimal("0.00")


def amounts(statements: Iterable[Statement]) -> Amounts:
    return {
        (month, participant, code, subject): amount.value
        for month, lines in ((str(own.month), own.lines) for own in statements)
        for participant, code, subject, amount in lines
        if amount.value
    }


def line_zones(market: Market, run: Run, statements: Iterable[Statement]) -> dict[LineKey, str]:
    if (zone_of := market.determinants().zone_of) is None:
        raise InputError(f"--by: {market.title} has no zones.")
    return {
        (str(own.month), *line[:3]): zone_of(run, own.month, line) for own in statements for line in own.lines
    }


def differing(before: Amounts, after: Amounts) -> list[LineKey]:
    changed = [key for key, amount in after.items() if before.get(key) != amount]
    return sorted([*changed, *(key for key in before if key not in after)])


def lines_report(lines: Amounts, participant: str | None, warnings: tuple[str, ...]) -> Report:
    rows: list[Row] = [(*key, amount) for key, amount in lines.items() if participant in (None, key[1])]
    return Report((*LINE_COLUMNS, "amount"), rows, warnings)


def changes_report(
    before: Amounts, after: Amounts, participant: str | None, warnings: tuple[str, ...] = ()
) -> Report:
    keys = (key for key in differing(before, after) if participant in (None, key[1]))
    pairs = ((key, before.get(key, NIL), after.get(key, NIL)) for key in keys)
    rows: list[Row] = [(*key, old, new, EXACT.subtract(new, old)) for key, old, new in pairs]
    return Report((*LINE_COLUMNS, "baseline", "revised", "change"), rows, warnings)


def sums_by_part(market: Market, coded: Iterable[tuple[str, Decimal]]) -> tuple[Decimal, ...]:
    """Of amounts with their codes, in the order of PARTS."""
    found: dict[str, list[Decimal]] = defaultdict(list)
    for code, amount in coded:
        found[market.codes[code].part if code in market.codes else "other"].append(amount)
        found["total"].append(amount)
    return tuple(rounded(add_up(found[part])) for part in PARTS)


def participant_totals(market: Market, lines: Report) -> Report:
    """Each participant's supply total, net charge, other lines and overall total, by month."""
    coded: dict[Row, list[tuple[str, Decimal]]] = defaultdict(list)
    for month, participant, code, _, amount in lines.rows:
        coded[month, participant].append((str(code), cast(Decimal, amount)))
    rows = [(*key, *sums_by_part(market, own)) for key, own in coded.items()]
    return Report(("month", "participant", *PARTS), rows, lines.warnings)


def gains_and_losses(changes: Report, by: str) -> Report:
    """The changes summed by a column: months in their order, and all else by the greatest net gain."""
    index = changes.columns.index(by)
    grouped = defaultdict(list)
    for row in changes.rows:
        grouped[str(row[index])].append(cast(Decimal, row[-1]))

    def sums(own: list[Decimal]) -> tuple[Decimal, ...]:
        return tuple(
            rounded(add_up(part)) for part in ([c for c in own if c > 0], [c for c in own if c < 0], own)
        )

    summed = {name: sums(own) for name, own in sorted(grouped.items())}
    names = list(summed) if by == "month" else sorted(summed, key=lambda n: summed[n][-1], reverse=True)
    rows: list[Row] = [(name, *summed[name]) for name in names]
    rows.append((TOTAL, *sums([change for own in grouped.values() for change in own])))
    return Report((by, "gains", "losses", "net"), rows)


def changes_from_baseline(compared: Report) -> Report:
    """Of rule sets side by side: what each adds to the baseline."""
    at = compared.columns.index("baseline")
    names = tuple(f"change under {name}" for name in compared.columns[at + 1 :])

    def changes(row: Row) -> Row:
        baseline, *revised = cast(tuple[Decimal, ...], row[at:])
        return *row[:at], *(EXACT.subtract(amount, baseline) for amount in revised)

    return Report((*compared.columns[:at], *names), list(map(changes, compared.rows)), dollar_columns=names)
