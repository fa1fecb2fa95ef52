"""Counting the months that a long calculation has settled, for whoever waits for it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass


@dataclass
class _Count:
    listener: Callable[[int, int], None]
    done: int = 0
    expected: int = 0


_count: ContextVar[_Count | None] = ContextVar("count", default=None)


@contextmanager
def reported_to(listener: Callable[[int, int], None]) -> Iterator[None]:
    """It is told how many settlements are done, and how many are expected, if anyone has said."""
    token = _count.set(_Count(listener))
    try:
        yield
    finally:
        _count.reset(token)


def expect(settlements: int) -> None:
    if count := _count.get():
        count.expected += settlements
        count.listener(count.done, count.expected)


def one_settled() -> None:
    if count := _count.get():
        count.done += 1
        count.listener(count.done, count.expected)
