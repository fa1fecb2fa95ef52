"""Sharing a long calculation among the machine's cores, where the program has asked for that."""

import gc
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from functools import partial
from itertools import pairwise
from typing import TYPE_CHECKING, Any, TypeVar

from ledger.store.address import MEMORY
from ledger.store.database import Database
from ledger.store.log import Log

if TYPE_CHECKING:
    from multiprocessing.connection import Connection

Item = TypeVar("Item")
Result = TypeVar("Result")

# The rows of work that pay for a process. A month of 1,500 resources has about 5,000. A spawned process
# must load the program anew.
_ROWS_EACH = {"fork": 10_000, "spawn": 25_000}
_LEAST_ITEMS_EACH = 2
_allowed: ContextVar[int] = ContextVar("cores", default=1)


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def on_cores(count: int | None = None) -> Iterator[None]:
    """All of them, by default. It is for the command: a spawned process runs its parent's main module again,
    which a user's script or notebook is not written for."""
    token = _allowed.set(count or core_count())
    try:
        yield
    finally:
        _allowed.reset(token)


def cores_for(log: Log, items: int, rows: Callable[[], int]) -> int:
    """As many as are allowed, and pay. `rows` estimates the work of all the items."""
    most = min(_allowed.get(), items // _LEAST_ITEMS_EACH)
    # No other process can reach a ledger in memory.
    if most < 2 or log.database.name == MEMORY:
        return 1
    return max(1, min(most, rows() // _ROWS_EACH[_start_method(log)]))


def _start_method(log: Log) -> str:
    """A fork keeps what is loaded. It is unsafe beside other threads, or with a connection to a server."""
    return (
        "fork" if sys.platform == "linux" and log.database.file and threading.active_count() == 1 else "spawn"
    )


def shared_out(
    log: Log,
    cores: int,
    work: Callable[[Item], Result],
    items: Sequence[Item],
    work_on: Callable[[Log], Callable[[Item], Result]],
) -> list[Result]:
    """The same as `map`. `work_on` is pickled, and makes the same work in a process that has nothing yet.

    Each process takes a run of neighbours, since they have most in common. The run of one that fails is
    done here, so that any error is raised as it would be on one core.
    """
    method, ends = _start_method(log), [-(-len(items) * n // cores) for n in range(cores + 1)]
    own, *others = (items[first:last] for first, last in pairwise(ends))
    make = (lambda: work) if method == "fork" else partial(_reopened, log.database.given, work_on)
    with ExitStack() as stack:
        helpers = [stack.enter_context(_helper(method, make, run)) for run in others]
        results = list(map(work, own))
        for run, receive in zip(others, helpers, strict=True):
            results += receive() or map(work, run)
    return results


def _reopened(address: str, work_on: Callable[[Log], Result]) -> Result:
    return work_on(Log(Database(address)))


@contextmanager
def _helper(method: str, make: Callable[[], Any], items: Sequence[Any]) -> Iterator[Callable[[], list[Any]]]:
    """Gives what waits for its results, which are none if it failed."""
    import multiprocessing

    def receive() -> list[Any]:
        with suppress(EOFError, OSError):
            return list(ours.recv())
        return []

    context: Any = multiprocessing.get_context(method)
    ours, theirs = context.Pipe(duplex=False)
    process = context.Process(target=_help, args=(make, items, theirs), daemon=True)
    with ours:
        with theirs, suppress(OSError):
            process.start()
        try:
            yield receive
        finally:
            # It is not waited for, since the system takes a while to free its memory.
            if process.pid:
                process.kill()


def _help(make: Callable[[], Any], items: Sequence[Any], parent: "Connection") -> None:
    # The parent answers Ctrl-C.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    gc.disable()
    try:
        work = make()
        parent.send(list(map(work, items)))
    finally:
        os._exit(0)


def _end_with_parent() -> None:
    from multiprocessing import parent_process

    if parent := parent_process():
        parent.join()
        os._exit(0)
