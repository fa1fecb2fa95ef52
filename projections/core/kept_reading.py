"""Reading kept derivations back: a line as far as it is opened, or every step at once."""

import json
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager
from decimal import Decimal
from functools import cache, partial
from typing import Any

from projections.core.kept import FORMAT, INPUT, NO_TERMS, OPERATORS, Columns, Place, Shape
from projections.core.money import add, divide, multiply, subtract
from projections.core.statement import Line
from projections.core.terms import NOTHING, Cited, Deferred, Node, Origin, Premise, Quantity, Term

# What reading raises where the content is not of this form.
DAMAGE = (ValueError, TypeError, LookupError, ArithmeticError, StopIteration, RecursionError, AttributeError)
# The commonest steps, without the cost of a term for each.
_ON_NUMBERS: dict[str, Callable[..., Decimal]] = {
    "+": add,
    "−": subtract,
    "×": multiply,
    "÷": divide,
    "min": min,
    "max": max,
}


class WrongValueError(Exception):
    """A kept value is not what its inputs come to."""


class Tables:
    """Each is decoded when it is first read."""

    def __init__(self, content: bytes) -> None:
        first, *self._stored = content.split(b"\n")
        whole = json.loads(first)
        if whole["format"] != FORMAT:
            raise ValueError("another capacity-ledger wrote them")
        self._words = whole["words"]
        self.shapes = [Shape(**own) for own in whole["tables"]]
        self.roots: dict[tuple[str, str, str], Place] = {
            (who, code, subject): (table, row) for who, code, subject, table, row in whole["lines"]
        }
        if any(table < 0 or row < 0 for table, row in self.roots.values()):
            raise ValueError("a line has no place")
        self.decoded: dict[int, Columns] = {}

    def columns(self, table: int) -> Columns:
        if (own := self.decoded.get(table)) is None:
            own = Columns.from_steps(json.loads(self._stored[table]))
            if not self._fits(self.shapes[table], own):
                raise ValueError(f"the columns of {self.shapes[table].name} do not fit together")
            self.decoded[table] = own
        return own

    def _fits(self, shape: Shape, own: Columns) -> bool:
        """So that reading by the row and by the column cannot differ, and no node rests on itself."""
        rows, is_leaf = len(own.subjects), shape.formula is None
        cited = rows if is_leaf and not shape.rule else 0
        return (
            (len(own.times), len(own.positions), len(own.places)) == (rows, cited, cited)
            and (len(own.figures), len(own.input_rows)) == (rows * shape.figures, rows * shape.inputs)
            and (not is_leaf or (shape.inputs, shape.figures, own.values) == (0, 1, {}))
            and min(own.subjects + own.times + own.places) >= 0
            and max(own.subjects + own.times) < len(self._words)
            and all(self.shapes[below].height < shape.height for below in set(own.input_tables))
        )

    def about(self, table: int, row: int) -> str:
        own = self.columns(table)
        about: str = self._words[own.subjects[row]] + self._words[own.times[row]]
        return about

    def check_value(self, table: int, row: int, found: Decimal) -> None:
        if found != Decimal(kept := self.columns(table).values[row]):
            label = f"{self.shapes[table].name} [{self.about(table, row)}]"
            raise WrongValueError(f"{label} comes to {found}, and not {kept}")

    def amounts(self) -> dict[tuple[str, str, str], Decimal]:
        """Every line's, from the leaves alone, with every kept value checked. It builds no derivation."""
        values: dict[int, Sequence[Any]] = {}
        for table, shape in sorted(enumerate(self.shapes), key=lambda own: own[1].height):
            own = self.columns(table)
            if shape.formula is None:
                values[table] = own.figures if shape.unit is None else list(map(Decimal, own.figures))
                continue
            inputs = _columns([values[at][row] for at, row in own.inputs()], shape.inputs)
            found = _values(shape.formula, len(own.subjects), inputs, _columns(own.figures, shape.figures))
            # Words are no number, and this refuses them.
            values[table] = list(map(Decimal.canonical, found))
            for row in own.values:
                self.check_value(table, row, found[row])
        return {key: Decimal.canonical(values[table][row]) for key, (table, row) in self.roots.items()}


class Kept:
    """Works a node out from the leaves and the kept values below it.

    `cited` gives a fact by its event and place. Whatever is opened later is opened within `opening`.
    """

    def __init__(
        self,
        tables: Tables,
        cited: Callable[[int, int], Cited],
        opening: Callable[[], AbstractContextManager[None]],
    ) -> None:
        self._tables, self._cited, self._opening = tables, cited, opening
        self._nodes: dict[Place, Node] = {}
        self._inputs = cache(lambda table: tables.columns(table).inputs())

    def line(self, key: tuple[str, str, str]) -> Line:
        amount = self._node(self._tables.roots[key])
        if not isinstance(amount, Quantity):
            raise TypeError("a line's amount is words")
        return Line(*key, amount)

    def _node(self, place: Place) -> Node:
        if (node := self._nodes.get(place)) is None:
            node = self._nodes[place] = self._built(*place)
        return node

    def _built(self, table: int, row: int) -> Node:
        shape, own = self._tables.shapes[table], self._tables.columns(table)
        if shape.formula is not None and row not in own.values:
            return self._computed(table, row)
        name, unit, section, note = shape[:4]
        about = self._tables.about(table, row)
        if shape.formula is not None:
            build = partial(self._opened, table, row)
            closed = Deferred(Decimal(own.values[row]), name, unit or "", section, about, note, build)
            return closed.involving_others(shape.involves_others)
        origin: Origin = shape.rule or self._cited(own.positions[row], own.places[row])
        if unit is None:
            return Premise(own.figures[row], name, origin, section, about, note)
        return Quantity(Decimal(own.figures[row]), name, unit, section, about, origin, note=note)

    def _opened(self, table: int, row: int) -> Quantity:
        with self._opening():
            quantity = self._computed(table, row)
            self._tables.check_value(table, row, quantity.value)
        return quantity

    def _computed(self, table: int, row: int) -> Quantity:
        shape, own = self._tables.shapes[table], self._tables.columns(table)
        about, span = self._tables.about(table, row), slice(row * shape.inputs, (row + 1) * shape.inputs)
        inputs = map(self._node, self._inputs(table)[span])
        term = _term(
            shape.formula, inputs, iter(own.figures[row * shape.figures : (row + 1) * shape.figures])
        )
        given = tuple(inputs)
        named = Quantity(
            term.value, shape.name, shape.unit or "", shape.section, about, None, (term,), given, shape.note
        )
        return named.involving_others(shape.involves_others)


def _term(formula: Any, inputs: Iterator[Any], figures: Iterator[str]) -> Term:
    if isinstance(formula, str):
        term: Term = (
            next(inputs) if formula == INPUT else NOTHING if formula == NO_TERMS else Term(Decimal(formula))
        )
        return term
    name, *parts = formula
    # A step in words has no arithmetic, so its value was kept.
    value = Decimal(next(figures)) if name.startswith("words:") else None
    operands = [_term(part, inputs, figures) for part in parts]
    return OPERATORS[name](*operands) if value is None else Term(value, name, operands)


def _columns(cells: list[Any], width: int) -> Iterator[list[Any]]:
    """Of cells that come row after row."""
    return (cells[at::width] for at in range(width))


def _values(
    formula: Any, rows: int, inputs: Iterator[list[Any]], figures: Iterator[list[str]]
) -> list[Decimal]:
    """The value of `_term`, for all of a table's rows at once."""
    if formula == INPUT:
        return next(inputs)
    if isinstance(formula, str):
        return [NOTHING.value if formula == NO_TERMS else Decimal(formula)] * rows
    name, *parts = formula
    stated = next(figures) if name.startswith("words:") else None
    operands = [_values(part, rows, inputs, figures) for part in parts]
    if stated is not None:
        return list(map(Decimal, stated))
    if name in _ON_NUMBERS and len(operands) == 2:
        return list(map(_ON_NUMBERS[name], *operands))
    return [term.value for term in map(OPERATORS[name], *(map(Term, own) for own in operands))]
