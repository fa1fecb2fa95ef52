"""Reads a quantity's formula and inputs back from the arithmetic that made it."""

from collections import Counter
from collections.abc import Iterable, Iterator

from events.fields import plain
from projections.core.terms import NOTHING, Node, Quantity, Term

_PROSE, _SUM, _PRODUCT, _ATOM = range(4)
_BINDING = {"+": _SUM, "−": _SUM, "×": _PRODUCT, "÷": _PRODUCT}


def inputs_of(quantity: Quantity) -> list[Node]:
    named = [*(found for term in quantity.operands for found in named_in(term)), *quantity.given]
    return [node for node in dict.fromkeys(named) if node is not NOTHING]


def nodes_below(roots: Iterable[Node]) -> dict[Node, list[Node]]:
    """The roots and all that they rest on, each with its inputs, and after them."""
    found: dict[Node, list[Node]] = {}

    def visit(node: Node) -> None:
        inputs = inputs_of(node) if isinstance(node, Quantity) else []
        for below in inputs:
            if below not in found:
                visit(below)
        found[node] = inputs

    for root in roots:
        if root not in found:
            visit(root)
    return found


def formula_of(quantity: Quantity) -> str:
    (term,) = quantity.operands
    return in_words(term)


def in_words(term: Term) -> str:
    uses = Counter(named.name for named in set(named_in(term, into_sums=False)))
    return _spell(term, {name for name, count in uses.items() if count > 1})[0]


def named_in(term: Term, into_sums: bool = True) -> Iterator[Quantity]:
    if isinstance(term, Quantity):
        yield term
    elif into_sums or term.operator != "sum":
        for operand in term.operands:
            yield from named_in(operand, into_sums)


def _spell(term: Term, ambiguous: set[str]) -> tuple[str, int]:
    """The term's text, and how tightly it binds."""

    def within(operand: Term, binding: int) -> str:
        text, own = _spell(operand, ambiguous)
        return text if own >= binding else f"({text})"

    if isinstance(term, Quantity):
        return (f"{term.name} [{term.about}]" if term.name in ambiguous else term.name), _ATOM
    operator, operands = term.operator, term.operands
    if not operator:
        return plain(term.value), _ATOM
    if operator in _BINDING:
        binding = _BINDING[operator]
        right = within(operands[1], binding + (operator in "−÷"))
        return f"{within(operands[0], binding)} {operator} {right}", binding
    if operator == "negate":
        return f"−{within(operands[0], _PRODUCT)}", _PRODUCT
    if operator == "sum":
        return _spell_sum(term)
    if operator == "cents":
        text, binding = _spell(operands[0], ambiguous)
        # A share's own words already say how it came to whole cents.
        return f"{text}, to the cent" if binding else text, _PROSE
    texts = [within(operand, _SUM) for operand in operands]
    if operator.startswith("words:"):
        return operator.removeprefix("words:").format(*texts), _PROSE
    return f"{operator}({', '.join(texts)})", _ATOM


def _addends(term: Term, is_taken_off: bool = False) -> Iterator[tuple[bool, Term]]:
    """With the sums within it opened, since how they were grouped tells a reader nothing."""
    if term.operator in ("sum", "+", "−", "negate"):
        for place, operand in enumerate(term.operands):
            flips = term.operator == "negate" or (term.operator == "−" and place == 1)
            yield from _addends(operand, is_taken_off != flips)
    else:
        yield is_taken_off, term


def _spell_sum(term: Term) -> tuple[str, int]:
    alike = Counter((is_taken_off, *_spell(addend, set())) for is_taken_off, addend in _addends(term))
    parts = []
    for (is_taken_off, text, binding), count in alike.items():
        if count > 1:
            text = f"Σ {text}" if binding == _ATOM else f"Σ ({text})"
        elif is_taken_off and binding < _PRODUCT:
            text = f"({text})"
        parts.append("−" * is_taken_off + text)
    spelt = " + ".join(parts).replace("+ −", "− ")
    return spelt, _SUM if len(parts) > 1 or spelt.startswith("−") else _ATOM
