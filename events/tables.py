"""Every input table, by its stable name. A market's models are built only when something asks for them."""

from collections.abc import Callable, Iterator, Mapping
from functools import cache
from importlib import import_module
from typing import TypeVar

from events.base import Fact
from events.markets import MARKETS

V = TypeVar("V")


@cache
def _tables_of(market: str) -> dict[str, type[Fact]]:
    package = import_module(f"events.{market}")
    return {model.table: model for model in (getattr(package, name) for name in package.__all__)}


class _AcrossMarkets(Mapping[str, V]):
    """Every market's entries. A look-up goes no further than the market that has the key."""

    def __init__(self, entries_of: Callable[[str], Mapping[str, V]]) -> None:
        self._entries_of = cache(entries_of)

    def __getitem__(self, key: str) -> V:
        for market in MARKETS:
            if key in (entries := self._entries_of(market)):
                return entries[key]
        raise KeyError(key)

    def __iter__(self) -> Iterator[str]:
        return (key for market in MARKETS for key in self._entries_of(market))

    def __len__(self) -> int:
        return sum(len(self._entries_of(market)) for market in MARKETS)


TABLES_BY_MARKET = _AcrossMarkets(lambda market: {market: _tables_of(market)})
TABLES = _AcrossMarkets(_tables_of)
MARKET_OF_TABLE = _AcrossMarkets(lambda market: dict.fromkeys(_tables_of(market), market))
