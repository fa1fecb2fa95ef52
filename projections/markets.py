"""The markets by name. Each is loaded when it is first used."""

from importlib import import_module

from events.errors import InputError
from projections.core.market import Market

MARKETS = ("isone", "pjm")
DEFAULT_MARKET = MARKETS[0]


def market_named(name: str) -> Market:
    wanted = str(name).lower().replace("-", "")
    if wanted not in MARKETS:
        raise InputError(f"There is no market {name!r}: expected {' or '.join(MARKETS)}.")
    market: Market = import_module(f"projections.{wanted}.market").MARKET
    return market
