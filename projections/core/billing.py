"""A line's billing determinants: the MW and the rate of which its amount is the product."""

from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from events.calendar import Month
from projections.core.money import EXACT, add_up, cleared
from projections.core.statement import Line
from projections.core.terms import Quantity, Term

MONEY = ("$", "$/day")
_LINEAR = ("+", "−", "sum", "negate")


class _Product(NamedTuple):
    mw: Term
    rate: Term
    # Where the rate is by the day.
    days: Decimal | None = None


def figures_of(line: Line, month: Month) -> dict[str, Quantity]:
    """Its "mw" and "rate", before any cap. The MW of several obligations add up, and daily MW are the mean of
    the month's days. The rate is weighted by them. A line of another shape, such as a share, has neither."""
    found = list(_products(line.amount))
    products = [own for own in found if own]
    if not found or len(products) < len(found):
        return {}
    length = len(month.days())
    weights = [EXACT.divide(EXACT.multiply(own.mw.value, own.days or length), length) for own in products]
    mw, rates = add_up(weights), [own.rate for own in products]
    figures = {"mw": _named(mw, [own.mw for own in products])}
    if len({rate.value for rate in rates}) == 1:
        figures["rate"] = _named(rates[0].value, rates)
    elif cleared(mw):
        cost = add_up(EXACT.multiply(own, rate.value) for own, rate in zip(weights, rates, strict=True))
        figures["rate"] = _named(EXACT.divide(cost, mw), rates)
    return figures


def _named(value: Decimal, terms: list[Term]) -> Quantity:
    parts = [part for term in terms for part in _quantities(term)]
    name = " and ".join(dict.fromkeys(part.name for part in parts))
    is_difference = all(term.operator == "−" for term in terms)
    return Quantity(value, f"Difference in {name}" if is_difference else name, parts[0].unit)


def _quantities(term: Term) -> Iterator[Quantity]:
    if isinstance(term, Quantity):
        yield term
    else:
        for operand in term.operands:
            yield from _quantities(operand)


def _unit(term: Term) -> str | None:
    """Of a quantity, or of a sum of like ones."""
    if isinstance(term, Quantity):
        return term.unit
    units = set(map(_unit, term.operands))
    return units.pop() if term.operator in _LINEAR and len(units) == 1 else None


def _factors(term: Term) -> Iterator[Term]:
    if term.operator == "×" or (term.operator == "negate" and term.operands[0].operator == "×"):
        for operand in term.operands:
            yield from _factors(operand)
    else:
        yield term


def _products(term: Term) -> Iterator[_Product | None]:
    """None stands for a part of another shape."""
    if isinstance(term, Quantity):
        is_open = term.unit in MONEY and term.operands and not term.involves_others
        yield from _products(term.operands[0]) if is_open else [None]
    elif term.operator in ("min", "max"):
        yield from _products(next((own for own in term.operands if any(_quantities(own))), term.operands[0]))
    elif term.operator in ("+", "sum", "negate", "cents"):
        for operand in term.operands:
            yield from _products(operand)
    elif daily := next((own for own in term.operands if _unit(own) == "$/day" and own.sign), None):
        days = EXACT.divide(term.value, daily.value)
        yield from (own and own._replace(days=days) for own in _products(daily))
    elif not term.sign and "$/day" in map(_unit, term.operands):
        return
    elif term.operator == "×":
        yield from _multiplied(list(_factors(term)))
    else:
        yield None


def _multiplied(factors: list[Term]) -> Iterator[_Product | None]:
    mws = [own for own in factors if _unit(own) == "MW"]
    rates = [own for own in factors if (unit := _unit(own) or "").startswith("$/") and unit not in MONEY]
    others = [own for own in factors if _unit(own) in MONEY or (_unit(own) is None and own.operands)]
    if len(mws) == len(rates) == 1 and not others:
        yield _Product(mws[0], rates[0])
    elif len(others) == 1 and not mws and not rates:
        yield from _products(others[0])
    else:
        yield None
