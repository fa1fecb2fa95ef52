"""The markets by name. Each is loaded when it is first used."""

from importlib import import_module

from events.errors import InputError
from projections.core.market import Market

MARKETS = ("isone", "pjm")
DEFAULT_MARKET = MARKETS[0]


def checked_name(name: str) -> str:
    wanted = str(name).lower().replace("-", "")
    if wanted not in MARKETS:
        raise InputError(f"There is no market {name!r}: expected {' or '.join(MARKETS)}.")
    return wanted


def market_named(name: str) -> Market:
    market: Market = import_module(f"projections.{checked_name(name)}.market").MARKET
    return market
