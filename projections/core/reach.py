"""Whose lines a doubted row can change: its owner's, and those of everyone whose derivations read it."""

from collections import defaultdict
from collections.abc import Iterable

from projections.core.cautions import Caution
from projections.core.formulas import nodes_below
from projections.core.terms import Node, Quantity


def decided(warnings: Iterable[Caution], lines: Iterable[tuple[str, Quantity]]) -> list[Caution]:
    """`lines` are participants and their amounts, those of 0.00 among them."""
    warnings = list(warnings)
    if not any(own.doubts for own in warnings):
        return warnings
    # A set of participants is a number with a bit for each, since most rows are read by very many.
    bits: dict[str, int] = {}
    readers: dict[Node, int] = defaultdict(int)
    for participant, amount in lines:
        readers[amount] |= bits.setdefault(participant, 1 << len(bits))
    by_position: dict[int, int] = defaultdict(int)
    for node, inputs in reversed(nodes_below(list(readers)).items()):
        for below in inputs:
            readers[below] |= readers[node]
        if node.origin is not None and not isinstance(node.origin, str):
            by_position[node.origin.event.position] |= readers[node]

    def reach_of(warning: Caution) -> list[str]:
        found = 0
        for position in warning.doubts:
            found |= by_position[position]
        return [*(name for name, bit in bits.items() if found & bit), *filter(None, [warning.owner])]

    return [own.reaching(reach_of(own)) if own.doubts else own for own in warnings]
