"""Arithmetic on a run of intervals at once.

A column has a term for each of its intervals, and a rule works on it as on a single term. The column only
notes each step. Its numbers then come from Decimal's own operations, with no Python between them, and its
terms are made from the same steps if a derivation is asked for.
"""

import operator
from collections.abc import Callable, Iterable, Sequence
from datetime import datetime
from decimal import Decimal, localcontext
from functools import lru_cache
from itertools import chain, compress, count, repeat
from typing import Any, NamedTuple, TypeVar

from events.calendar import clock_time
from projections.core import terms
from projections.core.money import EXACT, ZERO
from projections.core.terms import NOTHING, Node, Premise, Term

Starts = tuple[datetime, ...]
_clock_time = lru_cache(4096)(clock_time)


@lru_cache(8)
def abouts(subject: str, starts: Starts) -> list[str]:
    """What each interval's quantities are about. A subject's columns share these texts."""
    return [f"{subject}, {when}" for when in map(_clock_time, starts)]


class Column:
    """An operation covers the intervals of its left side. The right side may have more, or be one term."""

    # Whether every term is NOTHING. Such a column drops out of formulas, as NOTHING does.
    is_blank = False
    _terms: Sequence[Any] | None = None
    _places: dict[datetime, int] | None = None

    def __init__(self, starts: Starts) -> None:
        self.starts = starts

    def _numbers(self) -> Iterable[Decimal]:
        """They are worked out as they are read, so read them under `EXACT`."""
        raise NotImplementedError

    def _made(self) -> Iterable[Term | Premise]:
        raise NotImplementedError

    def values(self) -> Sequence[Decimal]:
        with localcontext(EXACT):
            return list(self._numbers())

    def terms(self) -> Sequence[Any]:
        """Made once, since a quantity that several others use must be one object."""
        if self._terms is None:
            self._terms = list(self._made())
        return self._terms

    def __add__(self, other: "Operand") -> "Column":
        other = self._beside(other)
        if self.is_blank or other.is_blank:
            return other if self.is_blank else self
        return _Worked(_ADD, self, other)

    def __sub__(self, other: "Operand") -> "Column":
        other = self._beside(other)
        if other.is_blank:
            return self
        return _Worked(_NEGATE, other) if self.is_blank else _Worked(_SUBTRACT, self, other)

    def __mul__(self, other: "Operand") -> "Column":
        other = self._beside(other)
        if self.is_blank or other.is_blank:
            return self if self.is_blank else other
        return _Worked(_MULTIPLY, self, other)

    def __truediv__(self, other: "Operand") -> "Column":
        return self if self.is_blank else _Worked(_DIVIDE, self, self._beside(other))

    def named(
        self, name: str, unit: str, section: str, about: str, *, given: Sequence["Column"] = ()
    ) -> "Column":
        """Each term's `about` is followed by its interval."""
        if self.is_blank:
            return self
        return _Named((name, unit, section), about, self, *map(self._beside, given))

    def where_above(self, level: Term) -> "Column":
        """The intervals in which it exceeds the level by however little."""
        return _Picked(self, _true_places(map(operator.gt, self.values(), repeat(level.value))))

    def where_sign(self, sign: int) -> "Column":
        """The intervals in which its `sign` is this one, -1 or 1."""
        values = self.values()
        beyond_zero = map(operator.gt if sign > 0 else operator.lt, values, repeat(ZERO))
        return _Picked(self, [place for place in _true_places(beyond_zero) if Term(values[place]).sign])

    def during(self, starts: Starts) -> "Column":
        """In some of its intervals."""
        if starts == self.starts:
            return self
        if self.is_blank:
            return Same(starts, NOTHING)
        if self._places is None:
            self._places = dict(zip(self.starts, count()))
        return _Picked(self, list(map(self._places.__getitem__, starts)))

    def _beside(self, other: "Operand") -> "Column":
        if isinstance(other, Column):
            return other.during(self.starts)
        return Same(self.starts, other if isinstance(other, Term) else Term(Decimal(other)))


Operand = Column | Term | int
# For a formula that serves one interval and a run of them alike.
OneOrMany = TypeVar("OneOrMany", Term, Column)


def _true_places(truths: Iterable[bool]) -> list[int]:
    return list(compress(count(), truths))


class Same(Column):
    """One term in every interval."""

    def __init__(self, starts: Starts, term: Term) -> None:
        self.starts, self._term, self.is_blank = starts, term, term is NOTHING

    def _numbers(self) -> Iterable[Decimal]:
        return repeat(self._term.value, len(self.starts))

    def _made(self) -> Iterable[Term]:
        return repeat(self._term, len(self.starts))


class Listed(Column):
    """Terms that exist already, such as the ratios that many resources share. None is NOTHING."""

    def __init__(self, starts: Starts, listed: Sequence[Term]) -> None:
        self.starts, self._terms, self._values = starts, listed, [term.value for term in listed]

    def _numbers(self) -> Iterable[Decimal]:
        return self._values

    def values(self) -> Sequence[Decimal]:
        return self._values


class _Operation(NamedTuple):
    on_numbers: Callable[..., Decimal]
    on_terms: Callable[..., Term]


_ADD, _SUBTRACT, _MULTIPLY, _DIVIDE, _NEGATE = (
    _Operation(own, own) for own in (operator.add, operator.sub, operator.mul, operator.truediv, operator.neg)
)
_LEAST, _GREATEST = _Operation(min, terms.least), _Operation(max, terms.greatest)


class _Worked(Column):
    """It keeps no numbers: a month's would fill the memory, and most are read once."""

    def __init__(self, operation: _Operation, *inputs: Column) -> None:
        self.starts, self._operation, self._inputs = inputs[0].starts, operation, inputs

    def _numbers(self) -> Iterable[Decimal]:
        return map(self._operation.on_numbers, *[own._numbers() for own in self._inputs])

    def _made(self) -> Iterable[Term]:
        return map(self._operation.on_terms, *[own.terms() for own in self._inputs])


class _Named(Column):
    def __init__(self, label: tuple[str, str, str], about: str, *inputs: Column) -> None:
        """The first input is what is named, and the others are what is given."""
        self.starts, self._label, self._about, self._inputs = inputs[0].starts, label, about, inputs

    def _numbers(self) -> Iterable[Decimal]:
        return self._inputs[0]._numbers()

    def _made(self) -> Iterable[Term]:
        (name, unit, section), (unnamed, *givens) = self._label, (own.terms() for own in self._inputs)
        by_interval: Iterable[Sequence[Node]] = zip(*givens, strict=True) if givens else repeat(())
        return [
            term.named(name, unit, section, about, given=given)
            for term, about, given in zip(
                unnamed, abouts(self._about, self.starts), by_interval, strict=False
            )
        ]


class _Picked(Column):
    def __init__(self, whole: Column, places: Sequence[int]) -> None:
        self.starts, self._inputs = tuple(map(whole.starts.__getitem__, places)), (whole,)
        self._picked, self.is_blank = places, whole.is_blank

    def _numbers(self) -> Iterable[Decimal]:
        return map(self._inputs[0].values().__getitem__, self._picked)

    def _made(self) -> Iterable[Term]:
        return map(self._inputs[0].terms().__getitem__, self._picked)


class _Chained(Column):
    """It keeps its numbers, since it stands for a figure that a rule goes on to read several times."""

    def __init__(self, parts: Sequence[Column]) -> None:
        self.starts, self._inputs = tuple(chain.from_iterable([own.starts for own in parts])), parts
        self._values = list(chain.from_iterable([own.values() for own in parts]))

    def _numbers(self) -> Iterable[Decimal]:
        return self._values

    def values(self) -> Sequence[Decimal]:
        return self._values

    def _made(self) -> Iterable[Term]:
        return chain.from_iterable(own.terms() for own in self._inputs)


def joined(starts: Starts, parts: Sequence[Column]) -> Column:
    """Parts that cover these intervals between them. None is blank, and where two overlap the later holds."""
    return _Chained(parts).during(starts)


def least(column: Column, other: Operand) -> Column:
    return _Worked(_LEAST, column, column._beside(other))


def greatest(column: Column, other: Operand) -> Column:
    return _Worked(_GREATEST, column, column._beside(other))


class Sum(Term):
    """A column's total, whose addends are made only when something asks for them."""

    __slots__ = ("_column",)

    def __init__(self, column: Column) -> None:
        with localcontext(EXACT):
            self.value = sum(column._numbers(), ZERO)
        self.operator, self._column = "sum", column

    @property
    def operands(self) -> Sequence[Term]:  # type: ignore[override]
        return self._column.terms()


def total(column: Column) -> Term:
    if column.is_blank or not column.starts:
        return NOTHING
    return Sum(column) if len(column.starts) > 1 else terms.total(column.terms())
