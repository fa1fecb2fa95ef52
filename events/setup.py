"""A ledger's defaults, which its commands take where no flag says otherwise."""

from pydantic import NonNegativeInt

from events.base import Fact
from events.markets import DEFAULT_MARKET


class Setup(Fact):
    """Each one holds all of them, and replaces the one before. It cannot be imported or retracted."""

    table = "setup"
    key_columns = ()

    market: str = DEFAULT_MARKET
    # None until the user has said.
    portfolio: bool | None = None
    # How many others must approve a version before it is final.
    approvals: NonNegativeInt = 0
