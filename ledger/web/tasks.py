"""What the site asks of its pages, and where each kind of work runs."""

from collections.abc import Callable
from datetime import date
from enum import Enum, auto
from typing import Any, NamedTuple, TypeVar

F = TypeVar("F", bound=Callable[..., Any])


class Lane(Enum):
    """Work waits only for work of its own lane."""

    # Threads of the server. They read what is stored, and pass on whatever needs a settlement.
    STORED = auto()
    DERIVATIONS = auto()
    HISTORIES = auto()
    # Other processes, which can be stopped.
    MONTH = auto()
    STUDY = auto()
    # What a page can be shown without, such as a month's state.
    ASIDE = auto()

    @property
    def is_thread(self) -> bool:
        return self in (Lane.STORED, Lane.DERIVATIONS, Lane.HISTORIES)


class Site(NamedTuple):
    """All that another process needs to compute the same pages."""

    db: str
    market: str
    portfolio: bool | None = None
    participant: str | None = None


class Moment(NamedTuple):
    """A result holds good until the last event's hash or the day changes."""

    position: int
    hash: str
    day: date


class Task(NamedTuple):
    method: str
    arguments: tuple[tuple[str, Any], ...]
    moment: Moment


class Outcome(NamedTuple):
    value: Any
    # The asides that were not ready, and that it therefore lacks.
    wanted: tuple[Task, ...] = ()


class NeedsSettlementError(Exception):
    """A thread met work that belongs in another process."""


class Route(NamedTuple):
    path: str
    lane: Lane


def route(path: str, lane: Lane = Lane.MONTH) -> Callable[[F], F]:
    """Gives a method an address. Its template has the method's name."""

    def marked(method: F) -> F:
        vars(method)["route"] = Route(path, lane)
        return method

    return marked


def routes_of(pages: type) -> dict[str, Route]:
    """By the method's name, in the order in which they were written."""
    return {
        name: method.route
        for base in reversed(pages.__mro__)
        for name, method in vars(base).items()
        if hasattr(method, "route")
    }
