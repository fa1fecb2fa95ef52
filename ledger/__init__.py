"""The public Python API of capacity-ledger. docs/python.md describes it."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from events.errors import InputError, LedgerError
    from ledger.api import Ledger, LedgerWarning
    from projections.core.derivation import Derivation
    from projections.core.missing import MissingDataError

__version__ = "0.4.0"
__all__ = ["Derivation", "InputError", "Ledger", "LedgerError", "LedgerWarning", "MissingDataError"]

_HOMES = {
    "Derivation": "projections.core.derivation",
    "InputError": "events.errors",
    "Ledger": "ledger.api",
    "LedgerError": "events.errors",
    "LedgerWarning": "ledger.api",
    "MissingDataError": "projections.core.missing",
}


def __dir__() -> list[str]:
    return [*__all__, "__version__"]


def __getattr__(name: str) -> object:
    # Loaded on first use, so that `capledger --help` does not wait for SQLAlchemy and pydantic.
    if name not in _HOMES:
        raise AttributeError(f"module 'ledger' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)
