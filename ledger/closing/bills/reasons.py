"""Why a billed line differs from ours, in sentences."""

from collections.abc import Iterator
from decimal import Decimal
from itertools import combinations
from typing import NamedTuple

from events.bills import ALL_SUBJECTS
from events.fields import plain
from ledger.closing.bills.ours import Ours
from ledger.closing.bills.theirs import TheirLine, Theirs
from ledger.reports.statements import LineKey
from projections.core.billing import figures_of
from projections.core.money import CENT, EXACT, ZERO, rounded
from projections.core.solving import Solution, held_totals, solutions
from projections.core.statement import Line
from projections.core.terms import Quantity

_SHOWN = Decimal("1e-6")
_MOST_SOLUTIONS = 6
# A bill that drops its zeros writes 259.000 as 259, so a figure counts to this place at least.
_LEAST_PLACES = {"mw": Decimal("0.1"), "rate": CENT}


class _Figure(NamedTuple):
    kind: str
    name: str
    unit: str
    ours: Decimal
    theirs: Decimal

    @property
    def step(self) -> Decimal:
        own = Decimal(1).scaleb(int(self.theirs.as_tuple().exponent))
        return min(own, _LEAST_PLACES["rate" if self.kind == "rate" else "mw"])

    @property
    def differs(self) -> bool:
        """Reports give signs in their own ways, and a wrong one shows in the amount."""
        return rounded(self.ours.copy_abs(), self.step) != self.theirs.copy_abs()

    def __str__(self) -> str:
        theirs = self.theirs.copy_sign(self.ours) if self.ours else self.theirs
        return (
            f"Their {self.name} is {_spelt(theirs, self.unit)}, and ours is {_spelt(self.ours, self.unit)}."
        )


def _spelt(number: Decimal, unit: str, step: Decimal = _SHOWN) -> str:
    return f"{Decimal(plain(rounded(number, step))):,} {unit}".rstrip()


def _figures(key: LineKey, ours: Ours, billed: TheirLine) -> Iterator[_Figure]:
    line = ours.line(key) if (billed.mw, billed.rate) != (None, None) else None
    known = figures_of(line, ours.month) if line else {}
    for kind, theirs in (("mw", billed.mw), ("rate", billed.rate)):
        if theirs is not None and (own := known.get(kind)):
            yield _Figure(kind, own.name, own.unit, own.value, theirs)
    if billed.obligation_mw is not None:
        name, held = ours.obligations
        if key[3] in held and ours.holds(key):
            yield _Figure("obligation", name, "MW", held[key[3]], billed.obligation_mw)


def differing_figures(key: LineKey, ours: Ours, billed: TheirLine) -> list[str]:
    return [str(own) for own in _figures(key, ours, billed) if own.differs]


def reasons(key: LineKey, ours: Ours, theirs: Theirs) -> Iterator[str]:
    billed, line, amount = theirs.lines.get(key), ours.line(key), ours.amount(key) or ZERO
    if billed is None:
        yield from _unbilled(key, ours, theirs)
        return
    # A row too few or too many would otherwise pass for other MW.
    if on_rows := theirs.lacking_days(*key[:3]) or _on_rows(amount, billed, ours):
        yield on_rows
        return
    figures = list(_figures(key, ours, billed))
    differing = [own for own in figures if own.differs]
    # One that is ours to the places printed may still be the very figure that they used.
    near = (own for own in figures if not own.differs and own.ours.copy_abs() != own.theirs.copy_abs())
    for named, is_exact in (
        (differing, True),
        *(([*differing, own], True) for own in near),
        (differing, False),
    ):
        if line and named and _account_for(named, line, ours, billed.amount, is_exact):
            yield from (*map(str, named), "That accounts for the whole difference.")
            return
    yield from map(str, differing)
    if agreeing := [own.name for own in figures if not own.differs]:
        yield f"The {' and the '.join(agreeing)} agree{'s' * (len(agreeing) == 1)}."
    if slip := next(_slips(key, ours, theirs, billed), None):
        yield slip
    elif line is None:
        yield "Its derivation is not at hand." if amount else _unknown(key, ours)
    else:
        yield _needed(line.amount, billed.amount, is_rest=bool(differing))


def _on_rows(amount: Decimal, billed: TheirLine, ours: Ours) -> str | None:
    excess, days = EXACT.subtract(billed.amount, amount), len(ours.month.days())
    if amount and len(billed.rows) == 1 and billed.amount == rounded(EXACT.divide(amount, days)):
        return f"It is one day's part of ours. The reports of the other {days - 1} days may be missing."
    for (first, one), (second, other) in combinations(
        (row for row in billed.rows if row[1].amount == excess), 2
    ):
        if one.day == other.day and first.bill.day == second.bill.day:
            return f"It is billed twice: in {first.file} row {one.row}, and in {second.file} row {other.row}."
    return None


def _account_for(named: list[_Figure], line: Line, ours: Ours, billed: Decimal, is_exact: bool) -> bool:
    """Whether their figures in place of ours give their amount, exactly or to the places that they print."""
    pairs = {own.kind: (own.ours, own.theirs.copy_sign(own.ours), own.step) for own in named}
    held = next((own for own in named if own.kind == "obligation"), None)
    if held and pairs.pop("obligation") and "mw" not in pairs:
        if not (mw := figures_of(line, ours.month).get("mw")):
            return False
        pairs["mw"] = mw.value, EXACT.add(mw.value, EXACT.subtract(held.theirs, held.ours)), held.step
    amount, slack = line.amount.value, CENT
    for own, theirs, step in pairs.values():
        if not own:
            return False
        each = EXACT.divide(amount, own)
        amount = EXACT.multiply(each, theirs)
        # Ours has more places than they print, so theirs may have too.
        is_cut = not is_exact and rounded(own, step) != own
        slack = EXACT.add(slack, EXACT.multiply(each.copy_abs(), EXACT.divide(step, 2)) if is_cut else CENT)
    return EXACT.subtract(amount, billed).copy_abs() <= slack


def _slips(key: LineKey, ours: Ours, theirs: Theirs, billed: TheirLine) -> Iterator[str]:
    """What is more likely the reading of the report than any input."""
    amount = ours.amount(key) or ZERO
    difference = EXACT.subtract(billed.amount, amount)
    if amount and billed.amount == amount.copy_negate():
        yield (
            "It is ours with the other sign. A trade may be the wrong way round, or the report's charges may "
            "be positive, and its map then needs `negate`."
        )
    if amount and difference.copy_abs() <= EXACT.multiply(CENT, (len(billed.rows) + 1) // 2):
        rows = f"each of its {len(billed.rows)} rows" if len(billed.rows) > 1 else "in another place"
        yield f"It is within what rounding {rows} can give."
    for other, own in ours.amounts.items():
        if own == difference and other[:2] == key[:2] and other not in theirs.lines:
            if other[3] == key[3]:
                yield f"The difference equals our {other[2]}, which the bill may count in this line."
            elif other[2] == key[2] and not amount:
                yield f"It equals our line of {other[3]}. If {key[3]} is their id for that, map it in [ids]."


def _unknown(key: LineKey, ours: Ours) -> str:
    if key[3] == ALL_SUBJECTS or ours.holds(key):
        return "The ledger holds nothing that gives such a line."
    return f"None of {key[1]}'s lines is about {key[3]}. Its rows may be missing, or have another id."


def _unbilled(key: LineKey, ours: Ours, theirs: Theirs) -> Iterator[str]:
    yield "The bill has no such line."
    for other, line in theirs.lines.items():
        if other[:3] == key[:3] and other not in ours.amounts and line.amount == ours.amounts[key]:
            yield f"Its line of {other[3]} has the same amount."
            return
    if listed := sorted({own.bill.subaccount for own in theirs.covering(*key[:3])} - {""}):
        yield (
            f"It is of subaccount {' and '.join(listed)}. If {key[3]} is in another, import every "
            "subaccount's report and reconcile the month."
        )


def _needed(line: Quantity, amount: Decimal, is_rest: bool) -> str:
    opening = "That does not account for it all. " * is_rest
    if not (found := solutions(line, amount)[:_MOST_SOLUTIONS]):
        return f"{opening}No one input of ours could give their amount, as when a cap or a condition differs."
    lead = "any one of these" if len(found) > 1 else "this"
    said = f"{opening}With all else as ours, {lead} would give their amount: {'; '.join(map(_said, found))}."
    if totals := held_totals(line):
        said += (
            f" Each leaves the market's {' and '.join(totals)} unchanged, though settling with it may not."
        )
    return said


def _said(solution: Solution) -> str:
    first, count = solution.inputs[0], len(solution.inputs)
    value = _spelt(solution.value, "" if solution.is_factor else first.unit, Decimal("1e-9"))
    if solution.is_factor:
        return f"each of {count:,} values of {first.name} times {value}"
    ours = _spelt(first.value, "")
    if count == 1 and (origin := first.origin) is not None:
        ours += f", rule {origin}" if isinstance(origin, str) else f", {origin.citation().place()}"
    about = f" [{first.about}]" if solution.is_one_of_several else ""
    return f"{first.name}{about} at {value} (ours is {ours})"
