"""A statement's derivations in the form that an issued version keeps. docs/design.md describes it.

It holds the leaves and the arithmetic, and no rule's code. Every later release must read it, and must
give each operator the meaning that it has here.
"""

import json
import operator
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property
from itertools import accumulate
from typing import Any, NamedTuple

from projections.core.statement import Line
from projections.core.terms import (
    NOTHING,
    Cited,
    Node,
    Origin,
    Premise,
    Quantity,
    Term,
    greatest,
    least,
    round_down,
    round_up,
    to_the_cent,
    total,
)

FORMAT = 1
# In a formula: the next of the node's inputs, and the sum of no terms.
_INPUT, _NOTHING = "_", "nothing"
OPERATORS: dict[str, Callable[..., Term]] = {
    "+": operator.add,
    "−": operator.sub,
    "×": operator.mul,
    "÷": operator.truediv,
    "negate": operator.neg,
    "sum": lambda *terms: total(terms),
    "min": least,
    "max": greatest,
    "ceiling": round_up,
    "floor": round_down,
    "cents": to_the_cent,
}
# What reading raises where the content is not of this form.
DAMAGE = (ValueError, TypeError, LookupError, ArithmeticError, StopIteration, RecursionError, AttributeError)

# A node's table and row.
Place = tuple[int, int]


class _Shape(NamedTuple):
    """What the nodes of one table share."""

    name: str
    # None where the value is words.
    unit: str | None
    section: str
    note: str
    involves_others: bool
    rule: str | None
    # None for a leaf.
    formula: Any
    # How many inputs each node has, and how many figures.
    inputs: int
    figures: int


@dataclass
class _Columns:
    """Most numbers are steps from the one before, since a month repeats itself and steps then pack well."""

    subjects: list[int] = field(default_factory=list)
    times: list[int] = field(default_factory=list)
    figures: list[str] = field(default_factory=list)
    input_tables: list[int] = field(default_factory=list)
    input_rows: list[int] = field(default_factory=list)
    positions: list[int] = field(default_factory=list)
    places: list[int] = field(default_factory=list)

    def as_steps(self) -> dict[str, Any]:
        latest: dict[int, int] = {}
        input_rows = []
        for table, row in zip(self.input_tables, self.input_rows, strict=True):
            input_rows.append(row - latest.get(table, 0))
            latest[table] = row
        stepped = {name: _steps(getattr(self, name)) for name in _STEPPED}
        return vars(self) | stepped | {"input_rows": input_rows}

    @classmethod
    def from_steps(cls, stored: dict[str, Any]) -> "_Columns":
        latest: dict[int, int] = {}
        input_rows = []
        for table, step in zip(stored["input_tables"], stored["input_rows"], strict=True):
            latest[table] = row = latest.get(table, 0) + step
            input_rows.append(row)
        summed = {name: list(accumulate(stored[name])) for name in _STEPPED}
        return cls(**stored | summed | {"input_rows": input_rows})


_STEPPED = ("subjects", "times", "positions", "places")


def _steps(numbers: list[int]) -> list[int]:
    return list(map(operator.sub, numbers, [0, *numbers]))


def _spelt(term: Term, inputs: list[Node], figures: list[str]) -> Any:
    if isinstance(term, Quantity):
        if term is NOTHING:
            return _NOTHING
        inputs.append(term)
        return _INPUT
    if not term.operator:
        return str(term.value)
    if term.operator not in OPERATORS:
        figures.append(str(term.value))
    return term.operator, *[_spelt(operand, inputs, figures) for operand in term.operands]


def kept_form(lines: Iterable[Line]) -> bytes:
    tables: dict[tuple[Any, ...], tuple[int, _Columns]] = {}
    words: dict[str, int] = {}
    places: dict[Node, Place] = {}

    def add(node: Node) -> Place:
        inputs: list[Node] = []
        origin, formula, figures = node.origin, None, list[str]()
        if origin is None:
            assert isinstance(node, Quantity)
            formula = _spelt(node.operands[0], inputs, figures)
            inputs += [given for given in node.given if given is not NOTHING]
        else:
            figures.append(str(node.value))
        below = [places.get(own) or add(own) for own in inputs]
        unit, others = (node.unit, node.involves_others) if isinstance(node, Quantity) else (None, False)
        rule = origin if isinstance(origin, str) else None
        shape = node.name, unit, node.section, node.note, others, rule, formula, len(inputs), len(figures)
        number, columns = tables.get(shape) or tables.setdefault(shape, (len(tables), _Columns()))
        subject = node.about.partition(", ")[0]
        columns.subjects.append(words.setdefault(subject, len(words)))
        columns.times.append(words.setdefault(node.about[len(subject) :], len(words)))
        columns.figures += figures
        for table, row in below:
            columns.input_tables.append(table)
            columns.input_rows.append(row)
        if origin is not None and not isinstance(origin, str):
            event, place = origin.source()
            columns.positions.append(event.position)
            columns.places.append(place)
        places[node] = number, len(columns.subjects) - 1
        return places[node]

    roots = [(*line[:3], *(places.get(line.amount) or add(line.amount))) for line in lines]
    stored = [_Shape(*shape)._asdict() | {"columns": own.as_steps()} for shape, (_, own) in tables.items()]
    content = {"format": FORMAT, "lines": roots, "words": list(words), "tables": stored}
    return json.dumps(content, separators=(",", ":")).encode()


class _Table:
    def __init__(self, stored: dict[str, Any]) -> None:
        self._stored = stored.pop("columns")
        self.shape = _Shape(**stored)

    @cached_property
    def columns(self) -> _Columns:
        return _Columns.from_steps(self._stored)


class Kept:
    """Works a line out from its leaves when it is asked for. `cited` gives a fact by its event and place."""

    def __init__(self, content: bytes, cited: Callable[[int, int], Cited]) -> None:
        stored = json.loads(content)
        if stored["format"] != FORMAT:
            raise ValueError("a newer capacity-ledger wrote them")
        self._words, self._cited = stored["words"], cited
        self._tables = list(map(_Table, stored["tables"]))
        self.roots: dict[tuple[str, str, str], Place] = {
            (who, code, subject): (table, row) for who, code, subject, table, row in stored["lines"]
        }
        self._nodes: dict[Place, Node] = {}

    def line(self, key: tuple[str, str, str]) -> Line:
        amount = self._node(self.roots[key])
        if not isinstance(amount, Quantity):
            raise TypeError("a line's amount is words")
        return Line(*key, amount)

    def leaves(self) -> Iterator[Node]:
        """Of the lines that were asked for."""
        return (node for node in self._nodes.values() if node.origin is not None)

    def _node(self, place: Place) -> Node:
        if (node := self._nodes.get(place)) is None:
            node = self._nodes[place] = self._built(self._tables[place[0]], place[1])
        return node

    def _built(self, table: _Table, row: int) -> Node:
        (name, unit, section, note, others, rule, formula, width, count), own = table.shape, table.columns
        about = self._words[own.subjects[row]] + self._words[own.times[row]]
        figures = iter(own.figures[row * count : (row + 1) * count])
        if formula is None:
            origin: Origin = rule or self._cited(own.positions[row], own.places[row])
            if unit is None:
                return Premise(next(figures), name, origin, section, about, note)
            return Quantity(Decimal(next(figures)), name, unit, section, about, origin, note=note)
        span = slice(row * width, (row + 1) * width)
        inputs = map(self._node, zip(own.input_tables[span], own.input_rows[span], strict=True))
        term = _worked_out(formula, inputs, figures)
        named = Quantity(term.value, name, unit or "", section, about, None, (term,), tuple(inputs), note)
        return named.involving_others(others)


def _worked_out(formula: Any, inputs: Iterator[Any], figures: Iterator[str]) -> Term:
    if isinstance(formula, str):
        term: Term = (
            next(inputs) if formula == _INPUT else NOTHING if formula == _NOTHING else Term(Decimal(formula))
        )
        return term
    name, *parts = formula
    # A step in words has no arithmetic, so its value was kept.
    value = Decimal(next(figures)) if name.startswith("words:") else None
    operands = [_worked_out(part, inputs, figures) for part in parts]
    return OPERATORS[name](*operands) if value is None else Term(value, name, operands)
