"""Keeping Python's garbage collector out of long calculations."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def collection_paused() -> Iterator[None]:
    """They build millions of objects with no cycles, which it would search again and again.

    As a decorator, it lets the function's own objects go before the collector can see them.
    """
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()
