"""Every input table, by its stable name."""

from importlib import import_module

from events.base import Fact
from events.markets import MARKETS


def _tables_of(market: str) -> dict[str, type[Fact]]:
    package = import_module(f"events.{market}")
    return {model.table: model for model in (getattr(package, name) for name in package.__all__)}


TABLES_BY_MARKET = {market: _tables_of(market) for market in MARKETS}
TABLES = {name: model for own in TABLES_BY_MARKET.values() for name, model in own.items()}
MARKET_OF_TABLE = {name: market for market, own in TABLES_BY_MARKET.items() for name in own}
# The log knows a fact by its table alone, and users import a model by its name alone.
assert len({model.__name__ for model in TABLES.values()}) == sum(map(len, TABLES_BY_MARKET.values()))
