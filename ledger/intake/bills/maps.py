"""A map says where a report holds each line: its section, its columns, and our ids for theirs."""

import tomllib
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, model_validator

from events.bills import ALL_SUBJECTS
from events.errors import InputError, expected_among
from events.fields import Name
from events.markets import MARKETS
from ledger.intake.readers.batch import Batch, Source
from ledger.intake.readers.cells import expectation
from ledger.intake.readers.options import UnreadableError
from ledger.intake.readers.text import decode
from ledger.markets import parts_of_all
from projections.markets import market_named


def _as_text(value: object) -> object:
    return str(value) if type(value) is int else value


def _as_list(value: object) -> object:
    return value if isinstance(value, list) else [value]


Id = Annotated[Name, BeforeValidator(_as_text)]
OneOrMore = Annotated[tuple[Id, ...], BeforeValidator(_as_list), Field(min_length=1)]


class _Table(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")


class _Rows(_Table):
    """What a line may say for itself, or take from the top of the map."""

    # Its number, or its sheet's name. Without one, it is the section that has the columns.
    section: Annotated[int, Field(strict=True, ge=1)] | Name | None = None
    subject: Name | None = None
    date: Name | None = None
    participant: Name | None = None
    # By column, the values of the rows that count.
    where: dict[Name, OneOrMore] = Field(default_factory=dict)
    # Whether the report shows as positive what the participant pays.
    negate: Annotated[bool, Field(strict=True)] = False
    obligation_mw: Name | None = None


class LineMap(_Rows):
    # Several columns are added.
    amount: OneOrMore
    mw: Name | None = None
    rate: Name | None = None

    @property
    def subject_column(self) -> str | None:
        return None if self.subject == ALL_SUBJECTS else self.subject

    def columns(self) -> Iterator[str]:
        named = self.subject_column, self.date, self.participant, self.obligation_mw, self.mw, self.rate
        yield from (*filter(None, named), *self.amount, *self.where)


class Detail(_Table):
    """A further section that has a row for each obligation, with its MW and rate."""

    # Rows with the same value here belong to the same line.
    group: Name
    amount: Name
    mw: Name
    # The first that is not blank counts.
    rate: OneOrMore


def _column_alone(value: object) -> object:
    return {"amount": value} if isinstance(value, str | list) else value


class BillMap(_Rows):
    report: Name | None = None
    # Whose bill it is, where no column says.
    customer: Id | None = None
    lines: dict[str, Annotated[LineMap, BeforeValidator(_column_alone)]]
    detail: Detail | None = None
    # By column, the codes whose sum it should be.
    totals: dict[Name, OneOrMore] = Field(default_factory=dict)
    ids: dict[str, Id] = Field(default_factory=dict)

    @model_validator(mode="before")
    @classmethod
    def _inherited(cls, given: Any) -> Any:
        shared = {key: given[key] for key in _Rows.model_fields if key in given}
        if not isinstance(lines := given.get("lines"), dict):
            return given
        own = {code: _column_alone(line) for code, line in lines.items()}
        return given | {"lines": {c: shared | v if isinstance(v, dict) else v for c, v in own.items()}}

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if not self.lines:
            raise ValueError("expected at least one code under [lines]")
        if lacking := [code for code, line in self.lines.items() if line.subject is None]:
            raise ValueError(f"expected `subject`, the column with the resource or zone of {lacking[0]}")
        codes = {code for name in MARKETS for code in market_named(name).codes}
        if unknown := sorted(self.lines.keys() - codes):
            raise ValueError(f"{unknown[0]} is no code of ours. {expected_among(unknown[0], codes)[:-1]}")
        if unmapped := sorted({code for own in self.totals.values() for code in own} - self.lines.keys()):
            raise ValueError(f"expected {unmapped[0]}, of [totals], under [lines] too")
        if self.market is None:
            raise ValueError("expected the codes of one market")
        return self

    @property
    def market(self) -> str | None:
        return next((name for name in MARKETS if self.lines.keys() <= market_named(name).codes.keys()), None)


class NamedMap(BaseModel):
    name: str
    text: str
    map: BillMap


def parsed_map(name: str, text: str) -> NamedMap:
    try:
        return NamedMap(name=name, text=text, map=BillMap.model_validate(tomllib.loads(text)))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"--map {name}: expected TOML. {error}.") from None
    except ValidationError as error:
        raise InputError(
            f"--map {name} cannot be used:", dict.fromkeys(map(_problem, error.errors()))
        ) from None


def _problem(error: Any) -> str:
    path = [str(part) for part in error["loc"] if not isinstance(part, int) and "[" not in part]
    if error["type"] == "extra_forbidden":
        model: type[_Table] = BillMap if len(path) == 1 else Detail if path[0] == "detail" else LineMap
        return f"{'.'.join(path)}: there is no such key. {expected_among(path[-1], model.model_fields)}"
    if path[-2:-1] == ["section"] or path[-1:] == ["section"]:
        return "section: expected its number, from 1, or its sheet's name."
    return f"{'.'.join(path)}: {expectation(error)}.".removeprefix(": ")


def read_map(path: Path) -> NamedMap:
    try:
        return parsed_map(path.name, decode(Batch(), Source(path.name), path.read_bytes(), None))
    except OSError as error:
        raise InputError(f"--map: cannot read {path}: {error.strerror}.") from None
    except UnreadableError as error:
        raise InputError(f"--map {path.name}: {error}.") from None


def joined(maps: list[NamedMap]) -> NamedMap:
    """The last, with the lines, ids and checks that only earlier ones of its report have."""
    *earlier, last = maps
    if not earlier:
        return last
    below, own = joined(earlier).map, last.map
    added = {name: getattr(below, name) | getattr(own, name) for name in ("lines", "ids", "totals")}
    whole = own.model_copy(update=added | {"detail": own.detail or below.detail})
    return last.model_copy(update={"map": whole})


@cache
def shipped_maps() -> dict[str, NamedMap]:
    """By the report's name."""
    found = (parsed_map(*own) for maps in parts_of_all("bills", "maps") for own in maps().items())
    return {own.map.report or "": own for own in found}
