"""Rows of an import that are valid, yet would count for nothing, or twice, without a trace.

They draw remarks and not errors, since tables may be imported in any order.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from difflib import get_close_matches
from functools import cache
from typing import NamedTuple

from events.base import Fact, SeriesFact
from events.tables import MARKET_OF_TABLE, TABLES, TABLES_BY_MARKET
from ledger.intake.readers.batch import Batch, ReadDay, Source
from ledger.markets import part_of, parts_of_all
from projections.core.facts import Facts

_MOST_OF_A_KIND = 5


class Named(NamedTuple):
    """What some columns name, in one market's tables."""

    noun: str
    columns: tuple[str, ...]
    # The table that lists them all, if there is one.
    listed_in: str = ""
    # Names that need no listing.
    besides: tuple[str, ...] = ()


class Remarks(NamedTuple):
    """What a market has pointed out in its own tables."""

    names: tuple[Named, ...] = ()
    # Each is given an import, and the facts that stood before it.
    checks: tuple[Callable[[Batch, Facts], list[str]], ...] = ()


# A kind, and the tables whose names of that kind are one set.
_Scope = tuple[Named, tuple[str, ...]]
_Places = dict[str, tuple[Source, int]]


def remarks_on(batch: Batch, stored: Facts) -> list[str]:
    declared: list[Remarks] = parts_of_all("remarks", "REMARKS")
    remarks = [remark for own in declared for check in own.checks for remark in check(batch, stored)]
    for scope, places in _names_in(batch).items():
        remarks += _on_names(scope, places, batch, stored)
    return remarks


@cache
def _named_by(table: str) -> list[tuple[str, _Scope]]:
    market = MARKET_OF_TABLE[table]
    declared: Remarks = part_of(market, "remarks", "REMARKS") or Remarks()
    scopes = [(kind, tuple(TABLES_BY_MARKET[market])) for kind in declared.names]
    scopes.append((Named("id", ("id",)), (table,)))
    fields = TABLES[table].model_fields
    return [(column, scope) for scope in scopes for column in scope[0].columns if column in fields]


def _names_in(batch: Batch) -> dict[_Scope, _Places]:
    """Each at its first row."""
    found: dict[_Scope, _Places] = defaultdict(dict)
    for fact, source, row in batch.facts.values():
        for column, scope in _named_by(fact.table):
            if name := getattr(fact, column):
                found[scope].setdefault(name, (source, row))
    for (model, subject, _), read in batch.days.items():
        for _, scope in _named_by(model.table):
            if subject not in found[scope]:
                found[scope][subject] = (
                    (read.source, min(read.rows))
                    if isinstance(read, ReadDay)
                    else next(iter(read.values()))[1:]
                )
    return found


def _names(kind: Named, facts: Iterable[Fact]) -> set[str]:
    return {name for fact in facts for column in kind.columns if (name := getattr(fact, column, None))}


def _on_names(scope: _Scope, places: _Places, batch: Batch, stored: Facts) -> Iterator[str]:
    kind, tables = scope
    models = [
        model
        for model in map(TABLES.__getitem__, (kind.listed_in,) if kind.listed_in else tables)
        if not issubclass(model, SeriesFact) and set(kind.columns) & model.model_fields.keys()
    ]
    known = _names(kind, (entry.fact for model in models for entry in stored.ever(model)))
    listed = known | _names(kind, (read.fact for read in batch.facts.values() if type(read.fact) in models))
    spellings = {_folded(name): name for name in sorted(known)}
    doubts = []
    for name in (name for name in places if name in listed and name not in known):
        if (twin := spellings.setdefault(_folded(name), name)) != name:
            doubts.append((name, twin))
    if kind.listed_in and listed:
        doubts += [(name, "") for name in places if name not in listed and name not in kind.besides]
    for name, twin in doubts[:_MOST_OF_A_KIND]:
        source, row = places[name]
        if twin:
            yield f"{source.place(row)}: {name!r} counts as another {kind.noun} than {twin!r}."
        else:
            close = get_close_matches(_folded(name), spellings, n=1)
            hint = "".join(f" Did you mean {spellings[other]!r}?" for other in close)
            yield f"{source.place(row)}: {kind.listed_in} has no {name!r} yet.{hint}"
    if len(doubts) > _MOST_OF_A_KIND:
        yield f"Further doubtful {kind.noun} names: {len(doubts) - _MOST_OF_A_KIND:,}"


def _folded(name: str) -> str:
    return "".join(name.casefold().split())
