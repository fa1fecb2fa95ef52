"""What one input of a line would have to be, all else unchanged, for the line to come to another amount."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping
from decimal import Decimal
from typing import NamedTuple

from projections.core.billing import MONEY
from projections.core.kept import OPERATORS
from projections.core.money import CENT, EXACT, ZERO, cleared, rounded
from projections.core.terms import NOTHING, Quantity, Term, arithmetic_of

# More quantities of one name than this, such as the hours of a month, move together.
_MOST_APART = 3
_MOST_INPUTS = 12
_MOST_PLACES = 9
_MOST_STEPS = 40
# Multiples of our value, from the nearest outwards, among which a solution is bracketed. None turns its sign.
_TRIALS = tuple(map(Decimal, ["0.9", "1.1", "0.5", "2", "0", "20", "2000"]))
_ONE = Decimal(1)


class Solution(NamedTuple):
    inputs: tuple[Quantity, ...]
    # The value of each or, where they differ, a factor on all.
    value: Decimal
    is_factor: bool
    # Whether another input bears its name.
    is_one_of_several: bool = False

    @property
    def digits(self) -> int:
        return len(self.value.normalize(EXACT).as_tuple().digits)


def solutions(line: Quantity, amount: Decimal) -> list[Solution]:
    """The roundest first, since a figure that someone typed has few digits. An input that cannot give the
    amount, such as one behind a cap, is left out."""
    inputs = _main_inputs(line)
    names = Counter(own[0].name for own in inputs)
    found = filter(None, (_solved(line, own, amount) for own in inputs[:_MOST_INPUTS]))
    named = (own._replace(is_one_of_several=names[own.inputs[0].name] > 1) for own in found)
    return sorted(named, key=lambda own: own.digits)


def held_totals(line: Quantity) -> list[str]:
    """The quantities that others' figures enter. The line's own rows may enter them too."""
    found, waiting, seen = dict[str, None](), [line], set()
    while waiting:
        for own in (own for own in _read_by(waiting.pop()) if own not in seen):
            seen.add(own)
            if own.involves_others:
                found[own.name] = None
            else:
                waiting.append(own)
    return list(found)


def _read_by(term: Term) -> Iterator[Quantity]:
    """Through the steps that can be worked out again, and past the caps that did not bind."""
    step = term if isinstance(term, Quantity) else _workable(term)
    for place, operand in enumerate(step.operands if step else ()):
        if (
            place
            and term.operator in ("min", "max")
            and operand.value != term.value
            and term.operands[0].operands
        ):
            continue
        if not isinstance(operand, Quantity):
            yield from _read_by(operand)
        elif operand is not NOTHING:
            yield operand


def _workable(step: Term) -> Term | None:
    """A share counts without its spare cents. Other steps in words keep their values."""
    spelt = step if step.operator in OPERATORS else arithmetic_of(step)
    if spelt and spelt.operator == "share":
        return spelt.operands[0]
    return spelt if spelt and spelt.operator in OPERATORS else None


def _is_open(node: Quantity) -> bool:
    return bool(node.operands) and not node.involves_others


def _main_inputs(line: Quantity) -> list[tuple[Quantity, ...]]:
    """The first quantities below the line's dollars, and then the few rows that those rest on."""
    first: dict[Quantity, None] = {}
    rows: dict[Quantity, None] = {}
    seen = set()

    def visit(node: Quantity, is_below: bool) -> None:
        for own in _read_by(node):
            is_input = not is_below and not (own.unit in MONEY and _is_open(own))
            # One that only renames another is that other.
            while is_input and _is_open(own) and isinstance(renamed := own.operands[0], Quantity):
                own = renamed
            if is_input:
                first[own] = None
            elif own.origin is not None and not isinstance(own.origin, str):
                rows[own] = None
            if _is_open(own) and (own, is_below or is_input) not in seen:
                seen.add((own, is_below or is_input))
                visit(own, is_below or is_input)

    visit(line, is_below=False)
    further = (own for own in _by_name([row for row in rows if row not in first]) if len(own) <= _MOST_APART)
    groups = [*_by_name(list(first)), *further]
    return [part for own in groups for part in ([own] if len(own) > _MOST_APART else zip(own))]


def _by_name(nodes: list[Quantity]) -> list[tuple[Quantity, ...]]:
    groups = defaultdict(list)
    for node in nodes:
        groups[node.name].append(node)
    return list(map(tuple, groups.values()))


def _with(line: Quantity, values: Mapping[Quantity, Decimal], to_the_cent: bool) -> Decimal:
    done: dict[Term, Term] = {node: Term(value) for node, value in values.items()}

    def again(term: Term) -> Term:
        if term not in done:
            done[term] = term
            step = (term if _is_open(term) else None) if isinstance(term, Quantity) else _workable(term)
            operands = list(map(again, step.operands)) if step else []
            if step and any(new is not old for new, old in zip(operands, step.operands, strict=True)):
                is_passed_on = isinstance(step, Quantity) or (step.operator == "cents" and not to_the_cent)
                done[term] = operands[0] if is_passed_on else OPERATORS[step.operator](*operands)
        return done[term]

    return again(line).value


def _solved(line: Quantity, inputs: tuple[Quantity, ...], amount: Decimal) -> Solution | None:
    is_factor = len({own.value for own in inputs}) > 1

    def miss(value: Decimal, to_the_cent: bool = False) -> Decimal | None:
        values = {own: EXACT.multiply(own.value, value) if is_factor else value for own in inputs}
        try:
            return cleared(EXACT.subtract(_with(line, values, to_the_cent), amount))
        except ArithmeticError:
            return None

    root = _root(miss, _ONE if is_factor else inputs[0].value)
    if root is None:
        return None
    for places in range(_MOST_PLACES + 1):
        if miss(value := rounded(root, _ONE.scaleb(-places)), to_the_cent=True) == 0:
            return Solution(inputs, value, is_factor)
    # Parts that are each rounded can step over a cent.
    off = miss(root)
    return Solution(inputs, value, is_factor) if off is not None and off.copy_abs() <= CENT else None


def _root(miss: Callable[[Decimal], Decimal | None], start: Decimal) -> Decimal | None:
    here = miss(start)
    for multiple in _TRIALS if here is not None else ():
        there = miss(trial := EXACT.multiply(start or _ONE, multiple))
        if here and there is not None and EXACT.multiply(here, there) <= 0:
            return _between(miss, (start, here), (trial, there))
    return None


def _between(
    miss: Callable[[Decimal], Decimal | None], one: tuple[Decimal, Decimal], other: tuple[Decimal, Decimal]
) -> Decimal | None:
    """The Illinois method, which takes one step where the amount is linear."""
    (a, at_a), (b, at_b) = one, other
    for _ in range(_MOST_STEPS):
        if rounded(at_b, CENT.scaleb(-_MOST_PLACES)) == ZERO:
            break
        slope = EXACT.divide(EXACT.subtract(b, a), EXACT.subtract(at_b, at_a))
        c = EXACT.subtract(b, EXACT.multiply(at_b, slope))
        if (at_c := miss(c)) is None:
            return None
        a, at_a = (b, at_b) if EXACT.multiply(at_c, at_b) < 0 else (a, EXACT.divide(at_a, 2))
        b, at_b = c, at_c
    return b
