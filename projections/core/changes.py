"""Which leaves account for the difference between two derivations of a line."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator
from functools import cached_property
from typing import Generic, TypeVar

from projections.core.formulas import inputs_of, nodes_below
from projections.core.money import cleared
from projections.core.terms import Node, Origin, Quantity

Cause = TypeVar("Cause", bound=Hashable)
Label = tuple[str, str]


def _label(node: Node) -> Label:
    return node.name, node.about


def _value(node: Node) -> object:
    return cleared(node.value) if isinstance(node, Quantity) else node.value


def _inputs(node: Node | None) -> list[Node]:
    return inputs_of(node) if isinstance(node, Quantity) else []


def _by_label(nodes: Iterable[Node]) -> dict[Label, list[Node]]:
    found = defaultdict(list)
    for node in nodes:
        found[_label(node)].append(node)
    return found


class Comparison(Generic[Cause]):
    """Walks two statements' derivations side by side, and goes down only where a quantity differs.

    So a corrected fact that a line merely read, without effect, is not blamed for it.
    `cause_of` says whether a leaf's fact or rule differs between the two.
    """

    def __init__(
        self, old_roots: list[Quantity], new_roots: list[Quantity], cause_of: Callable[[Origin], Cause | None]
    ) -> None:
        self._roots = old_roots, new_roots
        self._cause_of = cause_of
        self._known: dict[tuple[Node | None, Node | None], frozenset[Cause]] = {}
        self._unions: dict[frozenset[frozenset[Cause]], frozenset[Cause]] = {}

    def causes(self, old: Node | None, new: Node | None) -> frozenset[Cause]:
        if (old, new) not in self._known:
            self._known[old, new] = self._united(frozenset(filter(None, self._find(old, new))))
        return self._known[old, new]

    def _united(self, parts: frozenset[frozenset[Cause]]) -> frozenset[Cause]:
        """Every share of a pool has all the pool's causes, so they share one set, and none copies it."""
        if len(parts) < 2:
            return next(iter(parts), frozenset())
        if parts not in self._unions:
            largest = max(parts, key=len)
            beyond = [own for own in parts if own is not largest and not own <= largest]
            self._unions[parts] = largest.union(*beyond) if beyond else largest
        return self._unions[parts]

    def _find(self, old: Node | None, new: Node | None) -> Iterator[frozenset[Cause]]:
        if old and new and _value(old) == _value(new):
            return
        origins = (node.origin for node in (old, new) if node and node.origin is not None)
        yield frozenset(cause for origin in origins if (cause := self._cause_of(origin)) is not None)
        before, after = _by_label(_inputs(old)), _by_label(_inputs(new))
        for label in before.keys() | after.keys():
            olds, news = before.get(label, []), after.get(label, [])
            if len(olds) == len(news):
                for pair in zip(olds, news, strict=True):
                    yield self.causes(*pair)
                continue
            for node in olds:
                yield self.causes(node, self._counterpart(label, side=1))
            for node in news:
                yield self.causes(self._counterpart(label, side=0), node)

    def _counterpart(self, label: Label, side: int) -> Node | None:
        """A quantity that only one side uses here may stand elsewhere in the other's statement."""
        candidates = self._everything[side].get(label, [])
        if len({_value(node) for node in candidates}) == 1 and candidates[0].origin is None:
            return candidates[0]
        return None

    @cached_property
    def _everything(self) -> list[dict[Label, list[Node]]]:
        return [_by_label(nodes_below(roots)) for roots in self._roots]
