"""The markets by name. Each has a folder of that name in `events`, `projections` and `ledger/markets`."""

from events.errors import InputError

# This line registers a market. The first is the default.
MARKETS = ("isone", "pjm")
DEFAULT_MARKET = MARKETS[0]


def checked_name(name: str) -> str:
    wanted = str(name).lower().replace("-", "")
    if wanted not in MARKETS:
        raise InputError(f"There is no market {name!r}: expected {' or '.join(MARKETS)}.")
    return wanted
