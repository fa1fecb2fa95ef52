"""New England's pricing locations, known by id or by any usual name."""

import re
from functools import lru_cache

HUB = "Hub"
SYSTEM = "system"

_NAMES = {
    HUB: ("4000", "INTERNAL HUB", "MASS HUB"),
    "ME": ("4001", "MAINE"),
    "NH": ("4002", "NEW HAMPSHIRE"),
    "VT": ("4003", "VERMONT"),
    "CT": ("4004", "CONNECTICUT"),
    "RI": ("4005", "RHODE ISLAND"),
    "SEMA": ("4006", "SEMASS"),
    "WCMA": ("4007", "WCMASS"),
    "NEMA": ("4008", "NEMASSBOST", "NEMASS", "NEMA BOSTON"),
    SYSTEM: ("ISONE CA", "NEPOOL AREA"),
}
LOAD_ZONES = tuple(name for name in _NAMES if name not in (HUB, SYSTEM))


def _spelling(name: str) -> str:
    return re.sub(r"^\.[ZH]\.|[ _/-]", "", name.strip().upper())


_BY_SPELLING = {_spelling(name): short for short, others in _NAMES.items() for name in (short, *others)}


def find_location(name: str) -> str | None:
    """The short name of a load zone, the Hub or the system."""
    return _BY_SPELLING.get(_spelling(name))


@lru_cache(256)
def location_among(allowed: tuple[str, ...], name: str) -> str:
    short = find_location(name)
    if short is None or short not in allowed:
        raise ValueError(f"expected one of {', '.join(allowed)}, by name or id")
    return short
