"""What happened: a frozen model for each input table of each market. docs/python.md describes them."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    # Only so that users' type checkers know the released names.
    from events.isone import *  # noqa: F403
    from events.pjm import *  # noqa: F403
else:

    def __dir__() -> list[str]:
        return __getattr__("__all__")

    def __getattr__(name: str) -> object:
        # Loaded on first use, so that `capledger --help` can list the markets without waiting for pydantic.
        if name == "__all__" or name[:1].isupper():
            from events.tables import TABLES

            models = {model.__name__: model for model in TABLES.values()}
            globals().update(models, __all__=list(models))
        if name not in globals():
            raise AttributeError(f"module 'events' has no attribute {name!r}")
        return globals()[name]
