"""Dated, cited parameters, and revisions laid over them."""

import tomllib
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal, InvalidOperation
from difflib import get_close_matches
from functools import cached_property
from importlib.resources import files
from itertools import combinations
from types import MappingProxyType
from typing import Any, Literal, NamedTuple, Self

from pydantic import BaseModel, ConfigDict, Field

from events.errors import InputError
from events.fields import check_size, plain

Value = Decimal | bool | str
_DAY = timedelta(days=1)


def spell(value: Value) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    return plain(value) if isinstance(value, Decimal) else value


@dataclass(frozen=True)
class Setting:
    """A parameter's value for a run of days, both ends included."""

    key: str
    value: Value
    first: date = date.min
    last: date = date.max
    # The rule file or option that revised the value; empty where it is built in.
    revised_by: str = ""
    # The authority for the value, where that is not the parameter's tariff section.
    source: str = ""

    def dates(self) -> str:
        ends = [f"from {self.first}"] * (self.first != date.min)
        ends += [f"through {self.last}"] * (self.last != date.max)
        return " ".join(ends)

    def dated_value(self) -> str:
        return f"{spell(self.value)} {self.dates()}".rstrip()

    def __str__(self) -> str:
        return f"{self.key} = {self.dated_value()}"


class Parameter(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")

    name: str
    section: str
    unit: str = ""
    kind: Literal["number", "whole", "switch", "choice"] = "number"
    limits: tuple[Decimal, Decimal] = Field(default=(Decimal(0), Decimal(1)), alias="range")
    choices: tuple[str, ...] = ()

    def allowed(self) -> str:
        if self.kind in ("switch", "choice"):
            return " or ".join(self.choices or ("true", "false"))
        kind = "a whole number" if self.kind == "whole" else "a number"
        return f"{kind} from {plain(self.limits[0])} to {plain(self.limits[1])}"

    def typed(self, text: str) -> Value:
        """A stored value. It was checked when it was given, and a later range must not refuse it."""
        if self.kind == "choice":
            return text
        return text == "true" if self.kind == "switch" else Decimal(text)

    def check(self, given: object) -> Value:
        text = str(given).strip().lower()
        if self.kind == "switch" and text in ("true", "false"):
            return text == "true"
        if self.kind == "choice" and text in self.choices:
            return text
        if self.kind in ("number", "whole"):
            try:
                number = check_size(Decimal(text))
            except (InvalidOperation, ValueError):
                pass
            else:
                whole = number == number.to_integral_value()
                if self.limits[0] <= number <= self.limits[1] and (whole or self.kind == "number"):
                    return Decimal(plain(number))
        raise ValueError(f"expected {self.allowed()}, found {str(given)!r}")


class Change(NamedTuple):
    """A revision as the user gave it, not yet checked."""

    key: str
    # A bare value, or a table of value, from, through and source.
    given: object
    revised_by: str


@dataclass(frozen=True, eq=False)
class Rules:
    """A rule set. Revising one gives another, and leaves it as it was."""

    parameters: Mapping[str, Parameter]
    built_in: tuple[Setting, ...]
    revisions: tuple[Setting, ...] = ()

    @classmethod
    def from_toml(cls, text: str) -> Self:
        parameters = {}
        changes = []
        for key, table in tomllib.loads(text, parse_float=Decimal).items():
            changes += _changes(key, table.pop("value"), "")
            parameters[key] = Parameter.model_validate(table)
        return cls(MappingProxyType(parameters), _checked(parameters, changes, ()))

    def revised(self, changes: Iterable[Change]) -> "Rules":
        return Rules(self.parameters, self.built_in, _checked(self.parameters, changes, self.revisions))

    @cached_property
    def _by_key(self) -> dict[str, list[Setting]]:
        """Revisions first."""
        found: dict[str, list[Setting]] = {}
        for setting in (*self.revisions, *self.built_in):
            found.setdefault(setting.key, []).append(setting)
        return found

    def at(self, key: str, day: date) -> Setting:
        return next(s for s in self._by_key[key] if s.first <= day <= s.last)

    def is_undated(self, key: str) -> bool:
        prevailing = self._by_key[key][0]
        return (prevailing.first, prevailing.last) == (date.min, date.max)

    def timeline(self, key: str) -> Iterator[tuple[date, date, Setting]]:
        """The first day, last day and setting of each stretch of time."""
        settings = self._by_key[key]
        turns = sorted({s.first for s in settings} | {s.last + _DAY for s in settings if s.last != date.max})
        turns = [day for day in turns if day == date.min or self.at(key, day) != self.at(key, day - _DAY)]
        for first, last in zip(turns, [*(day - _DAY for day in turns[1:]), date.max], strict=True):
            yield first, last, self.at(key, first)


class RuleBook:
    """A market's `rules.toml`, and the rule files in its folder `revisions`."""

    def __init__(self, package: str) -> None:
        self._folder = files(package)

    @cached_property
    def built_in(self) -> Rules:
        return Rules.from_toml((self._folder / "rules.toml").read_text("utf-8"))

    def shipped(self) -> dict[str, str]:
        """The text of each rule file, by its name."""
        folder = self._folder / "revisions"
        found = sorted(folder.iterdir() if folder.is_dir() else (), key=lambda file: file.name)
        return {file.name.removesuffix(".toml"): file.read_text("utf-8") for file in found}


def read_revision(text: str, name: str) -> list[Change]:
    """The changes in a rule file."""
    try:
        document = tomllib.loads(text, parse_float=Decimal)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{name} is not valid TOML: {error}") from None
    document.pop("description", None)
    return [change for key, given in document.items() for change in _changes(key, given, name)]


def _changes(key: str, given: Any, revised_by: str) -> list[Change]:
    if isinstance(given, list) and given and all(isinstance(item, dict) for item in given):
        return [Change(key, item, revised_by) for item in given]
    if isinstance(given, dict) and given and "." not in key:
        return [c for name, inner in given.items() for c in _changes(f"{key}.{name}", inner, revised_by)]
    return [Change(key, given, revised_by)]


def _checked(
    parameters: Mapping[str, Parameter], changes: Iterable[Change], earlier: tuple[Setting, ...]
) -> tuple[Setting, ...]:
    settings, problems = list(earlier), []
    for change in changes:
        try:
            settings.append(_setting(parameters, change))
        except ValueError as error:
            problems.append(f"{change.revised_by}: {change.key}: {error}")
    problems += [
        f"the dates of {one} ({one.revised_by}) overlap those of {other} ({other.revised_by})"
        for one, other in combinations(settings, 2)
        if one.key == other.key and one.first <= other.last and other.first <= one.last
    ]
    if problems:
        raise InputError("The revised rules cannot be used:", problems)
    return tuple(settings)


def _setting(parameters: Mapping[str, Parameter], change: Change) -> Setting:
    if change.key not in parameters:
        close = get_close_matches(change.key, parameters, n=1)
        hint = f"Did you mean {close[0]}?" if close else "`capledger rules` lists them."
        raise ValueError(f"there is no such parameter. {hint}")
    table = change.given if isinstance(change.given, dict) else {"value": change.given}
    if "value" not in table or table.keys() - {"value", "from", "through", "source"}:
        raise ValueError(f"expected value, and perhaps from, through and source; found {', '.join(table)}")
    first, last = _day(table.get("from", date.min)), _day(table.get("through", date.max))
    if first > last:
        raise ValueError(f"expected from ({first}) to be no later than through ({last})")
    value = parameters[change.key].check(table["value"])
    return Setting(change.key, value, first, last, change.revised_by, str(table.get("source", "")))


def _day(given: object) -> date:
    try:
        return date.fromisoformat(str(given))
    except ValueError:
        raise ValueError(f"expected a date such as 2016-06-01, found {str(given)!r}") from None
