"""What the tests run in processes of their own."""

import multiprocessing
import os
import signal
import sys
import threading
from itertools import count

from sqlalchemy import Engine, event

from events import Hqicc
from ledger.api import PlainLedger
from ledger.cli import main

_CONTEXT = multiprocessing.get_context("forkserver")
_CONTEXT.set_forkserver_preload([__name__, "psycopg", "sqlalchemy.dialects.postgresql", "tests.warm_up"])


def start(target, *arguments):
    process = _CONTEXT.Process(target=target, args=arguments)
    process.start()
    return process


def finish(process):
    process.join(120)
    if process.is_alive():
        process.kill()
    return process.exitcode


def barrier(parties):
    return _CONTEXT.Barrier(parties)


def credits(writer, batch, size):
    span = {"first_month": "2030-06", "last_month": "2030-06"}
    return [Hqicc(id=f"{writer}-{batch}-{n}", participant="P", mw=1, **span) for n in range(size)]


def append_batches(db, writer, batches, size, ready):
    ready.wait(60)
    with PlainLedger(db) as ledger:
        for batch in range(batches):
            ledger.append(credits(writer, batch, size))


def command_when_ready(arguments, ready):
    ready.wait(60)
    main(arguments)


def command_killed(arguments, step, delay, first=None):
    """Dies at a step of its talk with the database or, given a delay, that long into its INSERT.
    Steps count from the statement that starts with `first`, or else from the first that is no mere read."""
    steps, begun, since_insert = count(), [], []

    def die():
        os.kill(os.getpid(), signal.SIGKILL)

    def on_step(connection, cursor=None, statement="", *_):
        if statement.startswith(first) if first else not statement.startswith("SELECT"):
            begun.append(statement)
        if since_insert or statement.startswith("INSERT INTO events"):
            since_insert.append(statement)
        # A death after one of the hundreds of reads of facts, or well after the commit, is like any other.
        if begun and "WHERE kind" not in statement and len(since_insert) < 5 and next(steps) == step:
            die()

    def on_statement(connection, cursor, statement, *_):
        if delay is not None and statement.startswith("INSERT INTO events"):
            timer = threading.Timer(delay, die)
            timer.daemon = True
            timer.start()

    def small_cache(driver_connection, _):
        # So that SQLite has written to the file itself by the time it is killed.
        if "sqlite" in type(driver_connection).__module__:
            driver_connection.execute("PRAGMA cache_size = 5")

    for name in ("after_cursor_execute", "commit"):
        event.listen(Engine, name, on_step)
    event.listen(Engine, "before_cursor_execute", on_statement)
    event.listen(Engine, "connect", small_cache)
    sys.setswitchinterval(1e-4)
    main(arguments)
