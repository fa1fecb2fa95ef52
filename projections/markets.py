"""Each market's projections, loaded when they are first used."""

from importlib import import_module

from events.markets import checked_name
from projections.core.market import Market


def market_named(name: str) -> Market:
    market: Market = import_module(f"projections.{checked_name(name)}.market").MARKET
    return market
