"""Rows kept as their columns: a long series then needs no tuple for each."""

from collections.abc import Iterator, Sequence
from operator import itemgetter
from typing import Any, TypeVar

T = TypeVar("T")


class ByColumn(Sequence[tuple[T, ...]]):
    def __init__(self, columns: Sequence[Sequence[T]]) -> None:
        self.columns = columns

    def __len__(self) -> int:
        return len(self.columns[0])

    def __iter__(self) -> Iterator[tuple[T, ...]]:
        return zip(*self.columns, strict=True)

    def __getitem__(self, index: Any) -> Any:
        picked = [column[index] for column in self.columns]
        return ByColumn(picked) if isinstance(index, slice) else tuple(picked)


def picked(items: Sequence[T], places: Sequence[int]) -> Sequence[T]:
    if isinstance(places, range):
        return items[places.start : places.stop : places.step]
    return tuple(map(items.__getitem__, places))


def column_of(rows: Sequence[Sequence[T]], place: int) -> tuple[T, ...]:
    return tuple(rows.columns[place] if isinstance(rows, ByColumn) else map(itemgetter(place), rows))
