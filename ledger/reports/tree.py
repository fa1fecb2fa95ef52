"""A derivation as a tree for the terminal, or as a table of its nodes."""

import re
import textwrap
from collections import Counter
from collections.abc import Callable, Iterator
from decimal import Decimal
from functools import cache, partial
from itertools import groupby, islice

from events.errors import InputError
from projections.core.derivation import Derivation
from projections.core.money import rounded
from projections.core.report import Report, Row

# A line as styled pieces: (text, a colour, "bold", "dim" or nothing).
StyledLine = list[tuple[str, str]]

_SIX_PLACES = Decimal("1e-6")
_NARROWEST_TEXT = 48
# A list longer than the first number shows only its largest few: at first look, and when opened by depth.
_FOLD_AT_FIRST, _FOLD_WHEN_OPENED = (5, 3), (14, 4)


def show_value(node: Derivation) -> str:
    if isinstance(node.value, str):
        return node.value
    short = rounded(node.value, _SIX_PLACES)
    number = f"{node.value:,f}" if short == node.value else f"≈{short:,f}"
    return f"{number} {node.unit}".rstrip()


def label(node: Derivation) -> str:
    return f"{node.name} [{node.about}]" if node.about else node.name


def find(root: Derivation, words: str) -> Derivation:
    """The node nearest the root whose label holds all the words."""
    wanted = _words(words)
    for level in _levels(root):
        for node in level:
            if wanted <= _words(label(node)):
                return node
    raise InputError(f"Nothing in this derivation is labelled {words!r}. --format csv lists every quantity.")


def _words(text: str) -> set[str]:
    return set(re.findall(r"[^\s,\[\]]+", text.lower()))


def _levels(root: Derivation) -> Iterator[list[Derivation]]:
    seen, level = {root}, [root]
    while level:
        yield level
        level = [
            node for node in dict.fromkeys(below for n in level for below in n.inputs) if node not in seen
        ]
        seen.update(level)


def first_look(root: Derivation, width: int, height: int) -> list[StyledLine]:
    """As much as fits, nearest the root first."""
    opened, waiting = {root}, [root]
    # It is drawn again for each node that is tried, and a sum can have thousands of parts to sort.
    shown = cache(partial(_shown, fold=_FOLD_AT_FIRST))
    lines = list(_Drawing(width, shown, opened=opened).node(root))
    while waiting:
        for node in shown(waiting.pop(0)):
            if len(lines) < height and node not in opened and node.inputs:
                longer = list(_Drawing(width, shown, opened=opened | {node}).node(root))
                if len(longer) <= height:
                    lines = longer
                    opened.add(node)
                    waiting.append(node)
    return lines


def to_depth(root: Derivation, width: int, depth: int | None, unfolded: bool) -> list[StyledLine]:
    shown = partial(_shown, fold=None if unfolded else _FOLD_WHEN_OPENED)
    return list(_Drawing(width, shown, depth=depth).node(root))


def nodes_report(root: Derivation, depth: int | None) -> Report:
    """A row for each node, level by level. `inputs` holds the ids of other rows."""
    levels = islice(_levels(root), None if depth is None else depth + 1)
    ids = {node: number for number, node in enumerate((node for level in levels for node in level), 1)}
    rows: list[Row] = [
        (
            *(number, n.name, n.about, n.value, n.unit, n.formula, n.section, _note(n)),
            " ".join(str(ids[below]) for below in n.inputs if below in ids),
            n.rule,
            *((n.event.position, n.event.file, n.event.row) if n.event else (None, None, None)),
        )
        for n, number in ids.items()
    ]
    columns = ("id", "name", "about", "value", "unit", "formula", "section", "note", "inputs", "rule")
    return Report((*columns, "position", "file", "row"), rows)


def _is_unrecorded(node: Derivation) -> bool:
    return node.event is not None and node.event.position is None


def _note(node: Derivation) -> str:
    return f"{node.note} {node.event.note}".lstrip() if node.event and _is_unrecorded(node) else node.note


def _shown(node: Derivation, fold: tuple[int, int] | None) -> list[Derivation]:
    if fold is None or len(node.inputs) <= fold[0]:
        return list(node.inputs)
    counts = Counter(below.name for below in node.inputs)
    # Inputs that stand alone say more than one of a long run of the same quantity.
    alike = [below for below in node.inputs if counts[below.name] > 1]
    alike.sort(
        key=lambda below: below.value.copy_abs() if isinstance(below.value, Decimal) else 0, reverse=True
    )
    hidden = set(alike[fold[1] :]) if len(alike) > fold[1] + 1 else set()
    return [below for below in node.inputs if below not in hidden]


class _Drawing:
    def __init__(
        self,
        width: int,
        shown: Callable[[Derivation], list[Derivation]],
        depth: int | None = None,
        opened: set[Derivation] | None = None,
    ) -> None:
        self._width, self._shown, self._depth, self._opened = width, shown, depth, opened
        # The level at which each node was opened. Met again nearer the root, it has more to show.
        self._drawn: dict[Derivation, int] = {}

    def node(
        self, node: Derivation, branch: str = "", trunk: str = "", level: int = 0
    ) -> Iterator[StyledLine]:
        head = [
            (node.name, "bold"),
            (f" [{node.about}]" * bool(node.about), ""),
            (" = ", ""),
            (show_value(node), "cyan"),
        ]
        seen = node in self._drawn and (self._depth is None or self._drawn[node] <= level)
        is_open = not seen and level != self._depth and (self._opened is None or node in self._opened)
        event_note = node.event and node.event.note
        if node.event and _is_unrecorded(node):
            head.append((f"  ← {node.event.place()}. {event_note}", "yellow"))
            event_note = None
        elif node.event:
            head.append((f"  ← {node.event.place()}, position {node.event.position}", "green"))
        elif node.rule:
            head.append((f"  ← rule {node.rule}, {node.section}", "magenta"))
        elif not is_open:
            head.append(("  (as above)" if seen else "  (+)", "dim"))
        shown = self._shown(node) if is_open else []
        inner = trunk + ("│  " if shown else "   ")
        yield from self._wrap(branch, inner, head)
        if shown:
            self._drawn[node] = level
            yield from self._wrap(
                inner, inner + "  ", [(f"= {node.formula}", ""), (f"  ({node.section})", "dim")]
            )
        for note in (node.note, event_note):
            if note:
                yield from self._wrap(inner, inner, [(note, "yellow")])
        hidden = len(node.inputs) - len(shown) if is_open else 0
        for index, below in enumerate(shown, 1):
            last = index == len(shown) and not hidden
            yield from self.node(
                below, trunk + ("└─ " if last else "├─ "), trunk + ("   " if last else "│  "), level + 1
            )
        if hidden:
            yield [(f"{trunk}└─ and {hidden:,} more, none larger", "dim")]

    def _wrap(self, first: str, rest: str, pieces: StyledLine) -> Iterator[StyledLine]:
        text = "".join(piece for piece, _ in pieces)
        room = max(self._width - len(rest), _NARROWEST_TEXT)
        if len(text) <= room:
            yield [(first, "dim"), *pieces]
            return
        styles = [style for piece, style in pieces for _ in piece]
        start = 0
        for index, part in enumerate(
            textwrap.wrap(text, room, break_long_words=False, break_on_hyphens=False)
        ):
            start = text.index(part, start)
            runs = groupby(zip(part, styles[start:], strict=False), key=lambda pair: pair[1])
            yield [
                (rest if index else first, "dim"),
                *(("".join(c for c, _ in run), style) for style, run in runs),
            ]
            start += len(part)
