"""A statement's derivations in the form that an issued version keeps. docs/design.md describes it.

It holds the leaves and the arithmetic, and no rule's code. Every later release must read it, and must
give each operator the meaning that it has here.
"""

import json
import operator
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from itertools import accumulate
from typing import Any, NamedTuple

from projections.core.statement import Line
from projections.core.terms import (
    NOTHING,
    Node,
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
INPUT, NO_TERMS = "_", "nothing"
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
# A node with this many inputs keeps its value, so that a reader need not work out all that lies below it.
_MANY_INPUTS = 16
# A table is decoded whole, so another is begun once it has this many nodes and inputs.
_FULL = 4096

# A node's table and row.
Place = tuple[int, int]


class Shape(NamedTuple):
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
    # Greater than that of any input's table, so that the tables can be worked out one after another.
    height: int


@dataclass
class Columns:
    """Most numbers are steps from the one before, since a month repeats itself and steps then pack well."""

    subjects: list[int] = field(default_factory=list)
    times: list[int] = field(default_factory=list)
    figures: list[str] = field(default_factory=list)
    input_tables: list[int] = field(default_factory=list)
    # These stay steps until `inputs` is asked, since a kept value is read without them.
    input_rows: list[int] = field(default_factory=list)
    positions: list[int] = field(default_factory=list)
    places: list[int] = field(default_factory=list)
    # By row, for the nodes that keep theirs.
    values: dict[int, str] = field(default_factory=dict)

    def as_steps(self) -> dict[str, Any]:
        return vars(self) | {name: _steps(getattr(self, name)) for name in _STEPPED}

    @classmethod
    def from_steps(cls, stored: dict[str, Any]) -> "Columns":
        read: dict[str, Any] = stored | {name: list(accumulate(stored[name])) for name in _STEPPED}
        read["values"] = {int(row): text for row, text in stored["values"].items()}
        return cls(**read)

    def add_inputs(self, places: Iterable[Place], latest: dict[int, int]) -> None:
        """`latest` holds the last row that these columns name in each table."""
        for table, row in places:
            self.input_tables.append(table)
            self.input_rows.append(row - latest.get(table, 0))
            latest[table] = row

    def inputs(self) -> list[Place]:
        latest: dict[int, int] = {}
        places = []
        for table, step in zip(self.input_tables, self.input_rows, strict=True):
            latest[table] = row = latest.get(table, 0) + step
            if table < 0 or row < 0:
                raise ValueError("an input has no place")
            places.append((table, row))
        return places


_STEPPED = ("subjects", "times", "positions", "places")


def _steps(numbers: list[int]) -> list[int]:
    return list(map(operator.sub, numbers, [0, *numbers]))


def _spelt(term: Term, inputs: list[Node], figures: list[str]) -> Any:
    if isinstance(term, Quantity):
        if term is NOTHING:
            return NO_TERMS
        inputs.append(term)
        return INPUT
    if not term.operator:
        return str(term.value)
    if term.operator not in OPERATORS:
        figures.append(str(term.value))
    return term.operator, *[_spelt(operand, inputs, figures) for operand in term.operands]


class _Writer:
    def __init__(self) -> None:
        self.words: dict[str, int] = {}
        self.shapes: list[Shape] = []
        self.tables: list[Columns] = []
        # The table that takes each shape's next node.
        self._filling: dict[tuple[Any, ...], int] = {}
        self._places: dict[Node, Place] = {}
        self._latest_inputs: dict[int, dict[int, int]] = defaultdict(dict)
        self._parts_kept: set[tuple[str, int]] = set()

    def place(self, node: Node) -> Place:
        return self._places.get(node) or self._add(node)

    def _add(self, node: Node) -> Place:
        inputs: list[Node] = []
        origin, formula, figures, words = node.origin, None, list[str](), self.words
        if origin is None:
            assert isinstance(node, Quantity)
            formula = _spelt(node.operands[0], inputs, figures)
            inputs += [given for given in node.given if given is not NOTHING]
        else:
            figures.append(str(node.value))
        below = list(map(self.place, inputs))
        height = 1 + max([self.shapes[table].height for table, _ in below]) if below else 0
        unit, others = (node.unit, node.involves_others) if isinstance(node, Quantity) else (None, False)
        rule = origin if isinstance(origin, str) else None
        number = self._table_for(
            (
                node.name,
                unit,
                node.section,
                node.note,
                others,
                rule,
                formula,
                len(inputs),
                len(figures),
                height,
            )
        )
        columns = self.tables[number]
        row, subject = len(columns.subjects), node.about.partition(", ")[0]
        columns.subjects.append(words.setdefault(subject, len(words)))
        columns.times.append(words.setdefault(node.about[len(subject) :], len(words)))
        columns.figures += figures
        columns.add_inputs(below, self._latest_inputs[number])
        if origin is not None and not isinstance(origin, str):
            event, place = origin.source()
            columns.positions.append(event.position)
            columns.places.append(place)
        if len(inputs) >= _MANY_INPUTS:
            columns.values[row] = str(node.value)
            self._keep_parts(inputs, columns.subjects[row])
        self._places[node] = number, row
        return number, row

    def _table_for(self, shape: tuple[Any, ...]) -> int:
        number = self._filling.get(shape)
        if number is None or len(self.tables[number].subjects) + len(self.tables[number].input_rows) >= _FULL:
            number = self._filling[shape] = len(self.tables)
            self.shapes.append(Shape(*shape))
            self.tables.append(Columns())
        return number

    def _keep_parts(self, inputs: list[Node], whose: int) -> None:
        """So that a sum over the market opens without every resource's figures. Only one value is kept for
        each name and subject, since one for each interval would take many times the space."""
        for node in inputs:
            table, row = self._places[node]
            subject = self.tables[table].subjects[row]
            if node.origin is None and subject != whose and (node.name, subject) not in self._parts_kept:
                self._parts_kept.add((node.name, subject))
                self.tables[table].values[row] = str(node.value)


def kept_form(lines: Iterable[Line]) -> bytes:
    """A line of JSON for the whole, and then one for each table's columns."""
    writer = _Writer()
    roots = [(*line[:3], *writer.place(line.amount)) for line in lines]
    shapes = [shape._asdict() for shape in writer.shapes]
    whole = {"format": FORMAT, "lines": roots, "words": list(writer.words), "tables": shapes}
    spell = json.JSONEncoder(separators=(",", ":")).encode
    return "\n".join([spell(whole), *(spell(own.as_steps()) for own in writer.tables)]).encode()
