"""The tree that `explain` gives."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import asdict
from decimal import Decimal
from functools import cached_property
from itertools import count
from typing import Any, NamedTuple

from events.fields import plain
from projections.core.citing import ASSUMED
from projections.core.formulas import formula_of, inputs_of
from projections.core.money import cleared, rounded
from projections.core.terms import NOTHING, Citation, Cited, Node, Premise, Quantity, Term

_WITHHELD = "It rests on other participants' figures, which are not shown."


class Derivation:
    """A quantity and what it was computed from. A leaf has either a `rule` or an `event`.

    A quantity that several others use is one object, and its inputs are worked out when first asked for.
    """

    def __init__(self, node: Node, tree: "_Tree", about: str | None = None) -> None:
        self._node, self._tree = node, tree
        self._is_withheld = tree.is_private and isinstance(node, Quantity) and node.involves_others
        self.name: str = node.name
        self.about: str = node.about if about is None else about
        self.unit: str = node.unit if isinstance(node, Quantity) else ""
        self.section: str = node.section
        self.note: str = _WITHHELD if self._is_withheld else node.note
        self.rule: str | None = node.origin if isinstance(node.origin, str) else None

    def __repr__(self) -> str:
        return f"<Derivation {self.name} [{self.about}] = {self.value} {self.unit}>"

    @cached_property
    def value(self) -> Decimal | str:
        node = self._node
        return _tidy(node.value, node.unit) if isinstance(node, Quantity) else node.value

    @cached_property
    def event(self) -> Citation | None:
        origin = self._node.origin
        return None if origin is None or isinstance(origin, str) else origin.citation()

    @cached_property
    def formula(self) -> str:
        if isinstance(self._node, Premise) or self._node.origin is not None:
            if self.event and self.event.position is None:
                return "assumed" if self._is_assumed() else "not recorded"
            return "rule parameter" if self.rule else "as recorded"
        return "" if self._is_withheld else formula_of(self._node)

    def _is_assumed(self) -> bool:
        origin = self._node.origin
        return not isinstance(origin, str | None) and origin.event.hash == ASSUMED

    @cached_property
    def inputs(self) -> tuple["Derivation", ...]:
        if isinstance(self._node, Premise) or self._is_withheld:
            return ()
        return tuple(self._tree.of(below) for below in inputs_of(self._node))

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


class _Tree:
    def __init__(self, is_private: bool) -> None:
        self.is_private = is_private
        self._made: dict[Node, Derivation] = {}

    def of(self, node: Node) -> Derivation:
        if node not in self._made:
            self._made[node] = Derivation(node, self)
        return self._made[node]


def derive(root: Node, about: str | None = None) -> Derivation:
    return Derivation(root, _Tree(is_private=False), about)


def derive_privately(roots: Iterable[Node]) -> list[Derivation]:
    """One participant's lines, stopping at each quantity that others' figures enter."""
    return list(map(_Tree(is_private=True).of, roots))


class Working(NamedTuple):
    """What lies behind a node, for whatever must compute it again."""

    # None for a leaf, and for a quantity whose inputs are withheld.
    term: Term | None
    # What decided that the formula applies.
    given: tuple[Derivation, ...]
    # The node of a quantity in the term.
    node_of: Callable[[Node], Derivation]
    fact: Cited | None


def working_of(derivation: Derivation) -> Working:
    node, node_of = derivation._node, derivation._tree.of
    if isinstance(node, Premise) or node.origin is not None or derivation._is_withheld:
        return Working(None, (), node_of, None if isinstance(node.origin, str) else node.origin)
    given = tuple(node_of(own) for own in node.given if own is not NOTHING)
    return Working(node.operands[0] if node.operands else Term(node.value), given, node_of, None)


def _tidy(value: Decimal, unit: str) -> Decimal:
    value = cleared(value)
    return rounded(value) if unit == "$" and rounded(value) == value else Decimal(plain(value))
