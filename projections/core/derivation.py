"""The tree that `explain` gives."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from decimal import Decimal
from itertools import count
from typing import Any

from events.fields import plain
from projections.core.formulas import formula_of, inputs_of
from projections.core.money import cleared, rounded
from projections.core.terms import Citation, Node, Premise


@dataclass(frozen=True, eq=False)
class Derivation:
    """A quantity and what it was computed from. A leaf has either a `rule` or an `event`.

    A quantity that several others use is one object, so the tree stays small.
    """

    name: str
    about: str
    value: Decimal | str
    unit: str
    formula: str
    section: str
    note: str
    rule: str | None
    event: Citation | None
    inputs: tuple["Derivation", ...] = field(repr=False)

    def walk(self) -> Iterator["Derivation"]:
        """This node and all below it, each once, parents first."""
        seen: set[Derivation] = set()
        waiting = [self]
        while waiting:
            node = waiting.pop()
            if node not in seen:
                seen.add(node)
                yield node
                waiting.extend(reversed(node.inputs))

    def to_dict(self, depth: int | None = None) -> dict[str, Any]:
        """The tree as JSON data. A node that stood earlier is given as {"ref": its id}."""
        ids: dict[Derivation, int] = {}

        def convert(node: Derivation, level: int) -> dict[str, Any]:
            if node in ids:
                return {"ref": ids[node]}
            data: dict[str, Any] = {
                "id": next(numbers),
                "name": node.name,
                "about": node.about,
                "value": node.value if isinstance(node.value, str) else format(node.value, "f"),
                "unit": node.unit,
                "formula": node.formula,
                "section": node.section,
            }
            if node.note:
                data["note"] = node.note
            if node.rule:
                data["rule"] = node.rule
            if node.event:
                data["event"] = asdict(node.event)
            if node.inputs and level == depth:
                return data | {"inputs": [], "inputs_left_out": len(node.inputs)}
            ids[node] = data["id"]
            return data | {"inputs": [convert(below, level + 1) for below in node.inputs]}

        numbers = count(1)
        return convert(self, 0)


def derive(root: Node) -> Derivation:
    made: dict[Node, Derivation] = {}

    def convert(node: Node) -> Derivation:
        if node not in made:
            rule = node.origin if isinstance(node.origin, str) else None
            event = None if node.origin is None or isinstance(node.origin, str) else node.origin.citation()
            formula = "rule parameter" if rule else "as recorded"
            value: Decimal | str = node.value
            unit, inputs = "", []
            if not isinstance(node, Premise):
                value, unit = _tidy(node.value, node.unit), node.unit
                if node.origin is None:
                    formula, inputs = formula_of(node), [convert(below) for below in inputs_of(node)]
            made[node] = Derivation(
                node.name, node.about, value, unit, formula, node.section, node.note, rule, event, (*inputs,)
            )
        return made[node]

    return convert(root)


def _tidy(value: Decimal, unit: str) -> Decimal:
    value = cleared(value)
    return rounded(value) if unit == "$" and rounded(value) == value else Decimal(plain(value))
