"""One calculation over fixed Facts and Rules, which computes each quantity once."""

from collections import defaultdict
from collections.abc import Callable, Hashable
from datetime import date
from decimal import Decimal
from functools import wraps
from typing import Any, TypeVar, TypeVarTuple

from projections.core.facts import Facts
from projections.core.missing import GapError
from projections.core.rules import Rules, Setting, spell
from projections.core.terms import Node, Premise, Quantity

Arguments = TypeVarTuple("Arguments")
R = TypeVar("R")
_UNKNOWN = object()


class Run:
    def __init__(self, facts: Facts, rules: Rules, portfolio: bool = False) -> None:
        # The facts are one participant's, so market-wide sums come from published figures.
        self.portfolio = portfolio
        self.facts = facts
        self.rules = rules
        # By function, and then by its arguments.
        self.results: dict[Hashable, dict[Hashable, Any]] = defaultdict(dict)
        self._leaves: dict[Setting, Node] = {}
        self._by_day: dict[tuple[str, date], Node] = {}
        # Most parameters have one value for all time.
        self._undated: dict[str, Node] = {}

    def on(self, facts: Facts) -> "Run":
        """The same rules over other facts. What it reads of them counts as read here too."""
        other = Run(facts, self.rules, self.portfolio)
        other._leaves = self._leaves
        return other

    def number(self, key: str, day: date) -> Quantity:
        """A numeric parameter, as in force on the day."""
        leaf = self._undated.get(key) or self._leaf(key, day)
        assert isinstance(leaf, Quantity), key
        return leaf

    def choice(self, key: str, day: date) -> Premise:
        """A parameter that is a word or a switch, as in force on the day."""
        leaf = self._undated.get(key) or self._leaf(key, day)
        assert isinstance(leaf, Premise), key
        return leaf

    def is_on(self, key: str, day: date) -> bool:
        return self.choice(key, day).value == "true"

    def unread_revisions(self) -> list[Setting]:
        return [setting for setting in self.rules.revisions if setting not in self._leaves]

    def _leaf(self, key: str, day: date) -> Node:
        leaf = self._by_day.get((key, day))
        if leaf is None:
            setting = self.rules.at(key, day)
            leaf = self._leaves.get(setting) or self._leaves.setdefault(setting, self._new_leaf(setting))
            self._by_day[key, day] = leaf
            if self.rules.is_undated(key):
                self._undated[key] = leaf
        return leaf

    def _new_leaf(self, setting: Setting) -> Node:
        key, value, about = setting.key, setting.value, setting.dates()
        parameter = self.rules.parameters[key]
        note = f"Revised by {setting.revised_by}." if setting.revised_by else ""
        if isinstance(value, Decimal):
            return Quantity(
                value, parameter.name, parameter.unit, parameter.section, about, note=note, origin=key
            )
        return Premise(spell(value), parameter.name, key, parameter.section, about, note)


def once(compute: Callable[[Run, *Arguments], R]) -> Callable[[Run, *Arguments], R]:
    """Keep a function's result, or its gaps, for the rest of the run."""
    return _remembering(compute, for_the_facts=False)


def once_for_the_facts(compute: Callable[[Run, *Arguments], R]) -> Callable[[Run, *Arguments], R]:
    """As `once`, for what depends on no rule, so that a replay's runs share it."""
    return _remembering(compute, for_the_facts=True)


def _remembering(
    compute: Callable[[Run, *Arguments], R], for_the_facts: bool
) -> Callable[[Run, *Arguments], R]:
    @wraps(compute)
    def remembered(run: Run, /, *arguments: *Arguments) -> R:
        known = run.facts.results[compute] if for_the_facts else run.results[compute]
        result: R = known.get(arguments, _UNKNOWN)
        if result is _UNKNOWN:
            try:
                result = known[arguments] = compute(run, *arguments)
            except GapError as error:
                known[arguments] = GapError(error.gaps)
                raise
        elif isinstance(result, GapError):
            raise GapError(result.gaps)
        return result

    return remembered
