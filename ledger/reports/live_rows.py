"""A derivation's arithmetic as the rows of a sheet, each an input or a formula over other rows."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Literal

from ledger.reports import excel_formulas as excel
from ledger.reports.excel_formulas import Expression, Place
from ledger.reports.source_figures import SourceFigures
from projections.core.derivation import Derivation, Working, working_of
from projections.core.formulas import in_words, named_in
from projections.core.money import EXACT, ZERO, add_up, cleared, rounded
from projections.core.terms import NOTHING, Citation, Quantity, Term, arithmetic_of

# A function with more arguments takes only cells. With these limits on each, a formula keeps well within
# Excel's 8,192 characters and 64 levels.
_MOST_IN_LINE, _LONGEST, _DEEPEST = 4, 1000, 20

_FIXED = "Fixed: no formula gives it, so it does not follow the inputs."
_CUT = "Taken as an input, since --depth stops here."
_SPARE = "Fixed by the others' remainders. A share that changes loses it, and may then be a cent out."
_NEAR_AN_EDGE = "Too near an edge for Excel to round, so the ledger's result stands until it moves."


@dataclass(eq=False, kw_only=True)
class Row(Place):
    kind: Literal["formula", "fixed", "input"]
    name: str
    about: str
    value: Decimal | str
    unit: str = ""
    words: str = ""
    section: str = ""
    note: str = ""
    # Its formula, or its number.
    held: Expression = field(default_factory=lambda: excel.number(ZERO))
    event: Citation | None = None
    # What decided its formula or its fixed value, and whether it decided another's.
    grounds: list["Row"] = field(default_factory=list)
    is_ground: bool = False

    @property
    def cell(self) -> Expression:
        return excel.reference(self, self.held)

    def reads(self) -> list["Row"]:
        return [place for place in self.held.places() if isinstance(place, Row)]

    def rest_on(self, grounds: Sequence["Row"]) -> None:
        self.grounds += grounds
        for ground in grounds:
            ground.is_ground = True


class LiveRows:
    """Quantities `depth` levels below the roots become inputs."""

    def __init__(self, roots: Sequence[Derivation], depth: int | None = None) -> None:
        self._opened: set[Derivation] | None = None
        if depth is not None:
            self._opened, level = set(), set(roots)
            for _ in range(depth):
                self._opened |= level
                level = {below for node in level for below in node.inputs} - self._opened
        self._figures = SourceFigures()
        self._inputs: dict[Hashable, Row] = {}
        self._rows: dict[Derivation, Row] = {}
        self._steps: dict[Term, Expression] = {}
        for node in self._inputs_first(roots):
            self._rows[node] = self._row(node)
        self.roots = [self._rows[root] for root in roots]

    def total(self, name: str, about: str) -> Row:
        """Of the roots, which are whole cents."""
        amounts = [(row.value, row.cell) for row in self.roots if isinstance(row.value, Decimal)]
        row = Row(kind="formula", name=name, about=about, value=add_up(v for v, _ in amounts), unit="$")
        summed = self._over_all(row, "sum", amounts or [(ZERO, excel.number(ZERO))])
        row.held = excel.CENTS.of(add_up(value for value, _ in amounts), summed)
        return row

    def _is_open(self, node: Derivation) -> bool:
        return self._opened is None or node in self._opened

    def _inputs_first(self, roots: Sequence[Derivation]) -> Iterator[Derivation]:
        waiting = [(root, False) for root in roots]
        while waiting:
            node, is_ready = waiting.pop()
            if node in self._rows:
                continue
            if is_ready or not self._is_open(node) or not node.inputs:
                yield node
            else:
                waiting.append((node, True))
                waiting += ((below, False) for below in reversed(node.inputs))

    def _row(self, node: Derivation) -> Row:
        working = working_of(node)
        row = Row(
            kind="input",
            name=node.name,
            about=node.about,
            value=node.value,
            unit=node.unit,
            section=node.section,
            note=node.note,
            event=node.event,
        )
        if working.term is None or not self._is_open(node):
            return self._input(row, node, working)
        row.kind, row.words = "formula", node.formula
        row.rest_on([self._rows[given] for given in working.given])
        term = working.term
        if term.operator.startswith("words:") and arithmetic_of(term) is None:
            self._fix(row, term, working)
        else:
            row.held = self._expression(row, term, working)
        return row

    def _input(self, row: Row, node: Derivation, working: Working) -> Row:
        identity: Hashable = node
        if isinstance(node.value, Decimal):
            row.held = excel.number(node.value)
        if node.event and working.fact:
            identity, column = self._figures.of(node, working.fact)
            place = node.event.place() if node.event.file else f"table {node.event.table}"
            row.words = place + f", {column}" * bool(column)
            row.note = _joined(node.note, node.event.note)
        elif node.rule:
            identity, row.words = (node.rule, node.about, node.value), f"rule {node.rule}"
        elif working.term:
            row.note = _joined(_CUT, row.note)
        return self._inputs.setdefault(identity, row)

    def _fix(self, row: Row, term: Term, working: Working) -> None:
        row.kind, row.held, row.note = "fixed", excel.number(term.value), _joined(_FIXED, row.note)
        row.rest_on(self._rows_in(term, working))

    def _rows_in(self, term: Term, working: Working) -> list[Row]:
        return [self._rows[working.node_of(own)] for own in named_in(term) if own is not NOTHING]

    def _expression(self, owner: Row, term: Term, working: Working) -> Expression:
        if isinstance(term, Quantity) and term is not NOTHING:
            return self._rows[working.node_of(term)].cell
        if not term.operator:
            return excel.number(term.value)
        if term not in self._steps:
            self._steps[term] = self._step(owner, term, working)
        return self._steps[term]

    def _operand(self, owner: Row, term: Term, working: Working, as_cell: bool = False) -> Expression:
        made = self._expression(owner, term, working)
        if made.place or not (as_cell or made.length > _LONGEST or made.depth > _DEEPEST):
            return made
        about = next((own.about for own in named_in(term) if own.about), owner.about)
        cell = _part(owner, "part", term.value, made, in_words(term), about).cell
        if term in self._steps:
            self._steps[term] = cell
        return cell

    def _step(self, owner: Row, term: Term, working: Working) -> Expression:
        operator, value = term.operator, term.value
        if operator.startswith("words:"):
            if (arithmetic := arithmetic_of(term)) is not None:
                return self._expression(owner, arithmetic, working)
            fixed = _part(owner, "part", value, excel.number(value), in_words(term))
            self._fix(fixed, term, working)
            return fixed.cell
        if operator == "share":
            return self._share(owner, term, working)
        if operator in excel.ROUNDINGS:
            return self._rounded(owner, excel.ROUNDINGS[operator], value, term.operands[0], working)
        is_long = len(term.operands) > _MOST_IN_LINE
        operands = [self._operand(owner, own, working, is_long) for own in term.operands]
        if operator == "all":
            owner.rest_on(self._rows_in(term, working))
            return operands[0]
        if operator == "negate":
            return excel.negated(value, operands[0])
        if operator in ("sum", "min", "max"):
            values = (own.value for own in term.operands)
            return self._over_all(owner, operator, list(zip(values, operands, strict=True)))
        return excel.binary(value, operator, *operands)

    def _over_all(self, owner: Row, operator: str, operands: list[tuple[Decimal, Expression]]) -> Expression:
        def made(some: list[tuple[Decimal, Expression]]) -> tuple[Decimal, Expression]:
            values, cells = zip(*some, strict=True)
            value = add_up(values) if operator == "sum" else min(values) if operator == "min" else max(values)
            return value, excel.over_all(value, operator, cells)

        most = excel.MOST_ARGUMENTS
        while len(operands) > most:
            groups = [made(operands[at : at + most]) for at in range(0, len(operands), most)]
            words = f"{operator} of up to {most} of its terms"
            operands = [(value, _part(owner, "part", value, own, words).cell) for value, own in groups]
        return made(operands)[1]

    def _rounded(
        self, owner: Row, rounding: excel.Rounding, value: Decimal, exact: Term, working: Working
    ) -> Expression:
        operand = self._operand(owner, exact, working)
        if exact.operator.startswith("words:") and (own := arithmetic_of(exact)) and own.operator == "share":
            return operand
        if rounding.is_sure(exact.value, operand):
            return rounding.of(value, operand)
        cell = self._unrounded(owner, exact, working)
        owner.note = _joined(owner.note, _NEAR_AN_EDGE)
        return excel.while_unmoved(cell, exact.value, value, rounding.of(value, cell))

    def _unrounded(self, owner: Row, exact: Term, working: Working) -> Expression:
        made = self._expression(owner, exact, working)
        if made.place is None:
            made = self._steps[exact] = _part(
                owner, "before rounding", exact.value, made, in_words(exact)
            ).cell
        return made

    def _share(self, owner: Row, term: Term, working: Working) -> Expression:
        """The nearest cent, and a row for the cent by which the largest remainders differ from that."""
        (exact,) = term.operands
        nearest = rounded(exact.value)
        if not (cent := EXACT.subtract(term.value, nearest)):
            return self._rounded(owner, excel.CENTS, nearest, exact, working)
        held = excel.while_unmoved(
            self._unrounded(owner, exact, working), exact.value, cent, excel.number(ZERO)
        )
        spare = _part(owner, "spare cent", cent, held, "what makes all the shares add up to the sum")
        spare.note = _SPARE
        return excel.binary(
            term.value, "+", self._rounded(owner, excel.CENTS, nearest, exact, working), spare.cell
        )


def _part(owner: Row, what: str, value: Decimal, held: Expression, words: str, about: str = "") -> Row:
    """A step that has no name in the tariff, but needs a cell."""
    return Row(
        kind="formula",
        name=f"{owner.name}: {what}",
        about=about or owner.about,
        value=cleared(value),
        words=words,
        held=held,
    )


def _joined(*notes: str | None) -> str:
    return " ".join(dict.fromkeys(filter(None, notes)))
