"""Numbers that remember how they were computed.

A rule is written as plain arithmetic on terms, and `named` marks the results that the tariff has a
word for. The formula and inputs that `explain` shows are read back from that same arithmetic.
"""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from functools import cache
from operator import gt, lt
from typing import Any, Protocol

from events.record import Event
from projections.core.money import EXACT, ZERO, add, cleared, divide, multiply, rounded, subtract

# What `cleared` rounds away lies between these.
_HALF_NOISE, _MINUS_HALF_NOISE = Decimal("5e-19"), Decimal("-5e-19")
# Steps in words that `arithmetic_of` knows. Issued versions keep these words, so they never change.
_SHARE = "{} × {} ÷ {}, spare cents to the largest remainders"
_ROUND, _POWER, _ALL = "round({})", "({}) to the power of {}", "all of {}"
_OPERATORS_OF_WORDS = {_ROUND: "round", _POWER: "power", _ALL: "all"}
_DAYS = re.compile(r"\{\} × ([0-9]+) days?")


@dataclass(frozen=True)
class Citation:
    """Where a fact came from."""

    # None for a row that was only laid over the facts.
    position: int | None
    table: str
    key: str
    file: str | None
    sheet: str | None
    row: int | None
    sha256: str | None
    note: str | None

    def place(self) -> str:
        sheet = f" [{self.sheet}]" if self.sheet else ""
        return f"{self.file}{sheet}" + (f" row {self.row}" if self.row else "")


class Cited(Protocol):
    @property
    def event(self) -> Event: ...

    def source(self) -> tuple[Event, int]:
        """The event, and the fact's place among those that it holds."""

    def citation(self) -> Citation: ...


# A leaf stands on an event, or on the rule parameter of that key.
Origin = Cited | str


class Term:
    """A step of arithmetic with no name of its own."""

    __slots__ = ("operands", "operator", "value")

    def __init__(self, value: Decimal, operator: str = "", operands: Sequence["Term"] = ()) -> None:
        self.value = value
        self.operator = operator
        self.operands = operands

    def __add__(self, other: "Term | int") -> "Term":
        other = other if isinstance(other, Term) else _constant(other)
        if self is NOTHING or other is NOTHING:
            return other if self is NOTHING else self
        return Term(add(self.value, other.value), "+", (self, other))

    def __sub__(self, other: "Term | int") -> "Term":
        other = other if isinstance(other, Term) else _constant(other)
        if self is NOTHING or other is NOTHING:
            return -other if self is NOTHING else self
        return Term(subtract(self.value, other.value), "−", (self, other))

    def __mul__(self, other: "Term | int") -> "Term":
        other = other if isinstance(other, Term) else _constant(other)
        if self is NOTHING or other is NOTHING:
            return NOTHING
        return Term(multiply(self.value, other.value), "×", (self, other))

    def __truediv__(self, other: "Term | int") -> "Term":
        other = other if isinstance(other, Term) else _constant(other)
        return self if self is NOTHING else Term(divide(self.value, other.value), "÷", (self, other))

    def __neg__(self) -> "Term":
        return self if self is NOTHING else Term(EXACT.minus(self.value), "negate", (self,))

    def __radd__(self, other: int) -> "Term":
        return _constant(other) + self

    def __rsub__(self, other: int) -> "Term":
        return _constant(other) - self

    @property
    def sign(self) -> int:
        """-1, 0 or 1, once the noise of division is cleared."""
        return (self.value >= _HALF_NOISE) - (self.value <= _MINUS_HALF_NOISE)

    def named(
        self,
        name: str,
        unit: str,
        section: str,
        about: str = "",
        *,
        given: Sequence["Node"] = (),
        note: str = "",
    ) -> "Quantity":
        """Make this a node of the derivation. `given` is what decided that the formula applies."""
        if self is NOTHING:
            return NOTHING
        return Quantity(self.value, name, unit, section, about, None, (self,), given, note)


class Quantity(Term):
    """A named number: one of the tariff's terms, or a leaf with an `origin`."""

    __slots__ = ("about", "given", "involves_others", "name", "note", "origin", "section", "unit")

    def __init__(
        self,
        value: Decimal,
        name: str,
        unit: str,
        section: str = "",
        about: str = "",
        origin: Origin | None = None,
        operands: Sequence[Term] = (),
        given: Sequence["Node"] = (),
        note: str = "",
    ) -> None:
        self.value = value
        self.operator = ""
        self.operands = operands
        self.name = name
        self.unit = unit
        self.section = section
        self.about = about
        self.given = given
        self.note = note
        self.origin = origin
        self.involves_others = False

    def involving_others(self, it_does: bool = True) -> "Quantity":
        """Marks a quantity that others' own figures enter. A private derivation stops here."""
        self.involves_others = it_does and self.origin is None
        return self


class Deferred(Quantity):
    """A quantity whose value is known, and whose derivation is built only when something asks for it."""

    __slots__ = ("_build",)

    def __init__(
        self,
        value: Decimal,
        name: str,
        unit: str,
        section: str,
        about: str,
        note: str,
        build: Callable[[], Quantity],
    ) -> None:
        """`build` gives the same quantity in full."""
        super().__init__(value, name, unit, section, about, note=note)
        del self.operands, self.given
        self._build = build

    def __getattr__(self, name: str) -> Any:
        if name not in ("operands", "given"):
            raise AttributeError(name)
        built = self._build()
        self.operands, self.given = built.operands, built.given
        return getattr(self, name)


@dataclass(eq=False, slots=True)
class Premise:
    """A leaf that is words, not a number: a resource's owner, or a rule that is switched on."""

    value: str
    name: str
    origin: Origin
    section: str = ""
    about: str = ""
    note: str = ""


Node = Quantity | Premise

# The sum of no terms. It drops out of formulas, which then mention only what exists.
NOTHING = Quantity(ZERO, "0", "")


@cache
def _constant(number: int) -> Term:
    return Term(Decimal(number))


def total(terms: Iterable[Term]) -> Term:
    present, value = [], ZERO
    for term in terms:
        if term is not NOTHING:
            present.append(term)
    if len(present) < 2:
        return present[0] if present else NOTHING
    for term in present:
        value = add(value, term.value)
    return Term(value, "sum", present)


def mean(terms: Sequence[Term]) -> Term:
    return terms[0] if len(terms) == 1 else total(terms) / len(terms)


def least(*operands: Term | int) -> Term:
    return _chosen("min", lt, operands)


def greatest(*operands: Term | int) -> Term:
    return _chosen("max", gt, operands)


def _chosen(operator: str, beats: Callable[[Decimal, Decimal], bool], operands: Sequence[Term | int]) -> Term:
    """Among equals, the first."""
    terms: list[Term] = []
    value = ZERO
    for operand in operands:
        term = operand if isinstance(operand, Term) else _constant(operand)
        if not terms or beats(term.value, value):
            value = term.value
        terms.append(term)
    return Term(value, operator, terms)


def round_up(term: Term) -> Term:
    return Term(cleared(term.value).to_integral_value(ROUND_CEILING), "ceiling", (term,))


def round_down(term: Term) -> Term:
    return Term(cleared(term.value).to_integral_value(ROUND_FLOOR), "floor", (term,))


def to_the_cent(term: Term) -> Term:
    return term if term is NOTHING else Term(rounded(term.value), "cents", (term,))


def stated(value: Decimal, words: str, *operands: Term) -> Term:
    """A step that arithmetic cannot spell. Each `{}` in `words` stands for an operand."""
    return Term(value, f"words:{words}", operands)


def times_days(daily: Term, days: int) -> Term:
    return stated((daily * days).value, f"{{}} × {days} day{'s' * (days > 1)}", daily)


def to_nearest(term: Term) -> Term:
    return stated(rounded(term.value, Decimal(1)), _ROUND, term)


def power(base: Term, exponent: Term) -> Term:
    return stated(EXACT.power(base.value, exponent.value), _POWER, base, exponent)


def all_of(offered: Term) -> Term:
    """An offer that an auction took whole."""
    return stated(offered.value, _ALL, offered)


def share_of(value: Decimal, amount: Term, weight: Term, total_weight: Term) -> Term:
    """`value` is in whole cents, so it rests on the other parties' remainders too."""
    return stated(value, _SHARE, amount, weight, total_weight)


def arithmetic_of(step: Term) -> Term | None:
    """What a step in words comes to, if it can be worked out from its operands.

    Beside the usual operators it may have `round`, `power`, `all`, and `share`, of the exact share.
    """
    words, operands = step.operator.removeprefix("words:"), step.operands
    if words == _SHARE:
        return Term(step.value, "share", (operands[0] * operands[1] / operands[2],))
    if days := _DAYS.fullmatch(words):
        return operands[0] * int(days[1])
    return Term(step.value, _OPERATORS_OF_WORDS[words], operands) if words in _OPERATORS_OF_WORDS else None
