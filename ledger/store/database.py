"""Reaching the database: its write lock, its schema version and its failures.

A SQLite file is read with the standard library alone, since loading SQLAlchemy takes a fifth of the time
of settling a month. Writing, and all else, goes through SQLAlchemy.
"""

import os
import sqlite3
import weakref
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager, suppress
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from events.errors import InputError, LedgerError
from events.record import Event
from ledger.store.address import MEMORY, existing_file_uri, parse_address, public_name, without_password
from ledger.store.schema import COLUMNS, FIRST_COLUMNS, FIRST_FORMAT, REVISION, SECOND_FORMAT, VERSION_TABLE
from ledger.store.whole_files import draft_of, sync_folder

if TYPE_CHECKING:
    from sqlalchemy import URL, Connection, Engine

# Takes SQL with :named parameters.
Query = Callable[..., Sequence[Any]]

# Any number that all writers agree on: "capledgr" in ASCII.
_ADVISORY_LOCK = 0x6361706C65646772
_LOCKED = "it is locked by another program. Try again when that has finished"
_DISK_FULL = "the disk is full"
# By SQLite's error name or PostgreSQL's SQLSTATE.
_FAILURES = {
    "SQLITE_BUSY": _LOCKED,
    "SQLITE_FULL": _DISK_FULL,
    "SQLITE_IOERR": "the disk is full or failing",
    "SQLITE_NOTADB": "it is not a ledger",
    "SQLITE_CORRUPT": "the file is damaged. Restore it from a backup",
    "SQLITE_CANTOPEN": "the file cannot be opened. Check that its folder exists and may be written",
    "SQLITE_READONLY": "it is read-only",
    "55P03": _LOCKED,
    "53100": _DISK_FULL,
}
_NOT_ALLOWED = "42501"
_VERSION = f"SELECT version_num FROM {VERSION_TABLE}"
_SQLITE_TABLES = "SELECT name FROM sqlite_master WHERE type = 'table'"
_POSTGRESQL_TABLES = "SELECT tablename FROM pg_tables WHERE schemaname = ANY (current_schemas(false))"
_SQLITE_COLUMNS = "SELECT name FROM pragma_table_info('events')"
_POSTGRESQL_COLUMNS = "SELECT attname FROM pg_attribute WHERE attrelid = to_regclass('events')"


class StoreError(LedgerError):
    """The database cannot be used. The input is not at fault."""


class Database:
    def __init__(self, address: str | os.PathLike[str]) -> None:
        self.given = os.fspath(address)
        self._address = parse_address(self.given)
        self.name = public_name(self._address)
        self._is_sqlite = isinstance(self._address, str)
        self.file = Path(self.name) if self._is_sqlite and self.name != MEMORY else None
        self._lock_wait_seconds = _lock_wait_seconds()
        self._format: str | None = None

    @cached_property
    def _engine(self) -> "Engine":
        if isinstance(self._address, str):
            engine = _sqlite_engine(self._address, self._lock_wait_seconds)
        else:
            engine = _postgresql_engine(self._address)
        # A ledger that is dropped without being closed frees its connections too.
        weakref.finalize(self, engine.dispose)
        return engine

    def close(self) -> None:
        if "_engine" in vars(self):
            self._engine.dispose()

    def holds_ledger(self) -> bool:
        """Whether a ledger is there, migrating one that cannot be read as it is. Looking creates nothing."""
        if self._format is None:
            self._format = self._found_format()
        return self._format is not None

    def _found_format(self) -> str | None:
        revision = None if self.file and not self.file.exists() else self._revision(self._query)
        if revision not in (None, REVISION, FIRST_FORMAT):
            self._migrate()
            return REVISION
        return revision

    def look_again(self) -> None:
        """Meanwhile another program may have migrated the ledger, or put a backup in its place."""
        with suppress(StoreError):
            if self._format is None or self._query(_VERSION) == [(self._format,)]:
                return
        self._format = self._found_format()

    def has_attachments(self) -> bool:
        return self.holds_ledger() and self._format != FIRST_FORMAT

    @property
    def columns(self) -> str:
        """What to select for an `Event`."""
        return COLUMNS if self.has_attachments() else FIRST_COLUMNS

    def role(self, connection: "Connection") -> str | None:
        """The one that logged in, which SET ROLE does not change."""
        return None if self._is_sqlite else str(query_on(connection, "SELECT session_user")[0][0])

    def create(self) -> None:
        """A ledger of today's format: an empty one, unless one is there."""
        if self.file and not self.file.exists() and self.file.parent.is_dir():
            # Built under another name, so that an interruption leaves no file or a whole one.
            # Where links are not supported, or another writer came first, the ordinary way below serves.
            with suppress(OSError, StoreError), draft_of(self.file) as draft:
                Database(draft)._migrate()
                self.file.hardlink_to(draft)
                sync_folder(self.file.parent)
        if not self.holds_ledger() or self._format != REVISION:
            self._migrate()

    def query(self, sql: str, **parameters: object) -> Sequence[Any]:
        if not self.holds_ledger():
            raise InputError(
                f"There is no ledger at {self.name}. `capledger import` creates one; --db names another."
            )
        return self._query(sql, **parameters)

    def _query(self, sql: str, **parameters: object) -> Sequence[Any]:
        if self.file is None:
            with self._connect() as connection:
                return query_on(connection, sql, **parameters)
        try:
            # Opened for each query, so that a reader holds no lock between them.
            address = existing_file_uri(self.file)
            with closing(sqlite3.connect(address, timeout=self._lock_wait_seconds, uri=True)) as direct:
                return direct.execute(sql, parameters).fetchall()
        except sqlite3.Error as error:
            raise self._failure(error) from None

    def insert(self, connection: "Connection", events: Sequence[Event], files: Mapping[str, bytes]) -> None:
        """`files` are attachments, packed."""
        mark = "?" if self._is_sqlite else "%s"
        for file in files.items():
            connection.exec_driver_sql(
                f"INSERT INTO attachments (sha256, gzip) VALUES ({mark}, {mark})", file
            )
        if events:
            marks = ", ".join([mark] * len(Event._fields))
            connection.exec_driver_sql(f"INSERT INTO events ({COLUMNS}) VALUES ({marks})", events)

    @contextmanager
    def writing(self) -> Iterator["Connection"]:
        """One transaction under the write lock, in a ledger that is created if need be."""
        self.create()
        with self._locked() as connection:
            yield connection

    def _migrate(self) -> None:
        from ledger.store import first_format, second_format

        with self._locked() as connection:
            query = partial(query_on, connection)
            found = self._revision(query)
            if found is None:
                first_format.create(connection)
                # What the migration would do, since Alembic is slow to load.
                second_format.upgrade(connection)
                _number(connection, SECOND_FORMAT)
            elif found == FIRST_FORMAT:
                # Alembic goes by the stored number, which may be wrong.
                _number(connection, FIRST_FORMAT)
            if self._revision(query) != REVISION:
                from ledger.store.migrations import upgrade

                upgrade(connection)
        self._format = REVISION

    @contextmanager
    def _locked(self) -> Iterator["Connection"]:
        with self._connect() as connection:
            if self._is_sqlite:
                # Deleting the journal is what commits, and only this level then syncs the folder.
                connection.exec_driver_sql("PRAGMA synchronous = EXTRA")
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            else:
                connection.exec_driver_sql(
                    f"SET LOCAL lock_timeout = {max(1, self._lock_wait_seconds * 1000)}"
                )
                connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({_ADVISORY_LOCK})")
            yield connection
            connection.commit()

    @contextmanager
    def _connect(self) -> Iterator["Connection"]:
        from sqlalchemy.exc import DBAPIError

        try:
            with self._engine.connect() as connection:
                yield connection
        except DBAPIError as error:
            raise self._failure(error.orig) from None

    def _failure(self, error: BaseException | None) -> StoreError:
        name = "_".join(getattr(error, "sqlite_errorname", "").split("_")[:2])
        said = " ".join(without_password(self._address, str(error)).split()).rstrip(".")
        cause = _FAILURES.get(name or getattr(error, "sqlstate", None) or "", said)
        if self._format == FIRST_FORMAT and getattr(error, "sqlstate", None) == _NOT_ALLOWED:
            cause += ". Its owner must make the first write with this release, which migrates it"
        return StoreError(f"Cannot use {self.name}: {cause}.")

    def _revision(self, query: Query) -> str | None:
        """None for an empty database."""
        tables = [name for (name,) in query(_SQLITE_TABLES if self._is_sqlite else _POSTGRESQL_TABLES)]
        if not tables:
            return None
        if VERSION_TABLE not in tables:
            raise StoreError(f"Cannot use {self.name}: it is another program's database, not a ledger.")
        revision = next((str(row[0]) for row in query(_VERSION)), "unknown")
        # Version 0.3.0, never released, gave the second number to the first format's tables.
        if revision == SECOND_FORMAT and "attachments" not in tables and not self._has_logins(query):
            return FIRST_FORMAT
        if revision not in (REVISION, FIRST_FORMAT):
            from ledger.store.migrations import revisions

            if revision not in revisions():
                raise StoreError(
                    f"Cannot use {self.name}: a newer capacity-ledger wrote it (format {revision})."
                )
        return revision

    def _has_logins(self, query: Query) -> bool:
        columns = query(_SQLITE_COLUMNS if self._is_sqlite else _POSTGRESQL_COLUMNS)
        return any(name == "login" for (name,) in columns)


def _number(connection: "Connection", revision: str) -> None:
    connection.exec_driver_sql(f"UPDATE {VERSION_TABLE} SET version_num = '{revision}'")


def query_on(connection: "Connection", sql: str, **parameters: object) -> Sequence[Any]:
    from sqlalchemy import text

    return connection.execute(text(sql), parameters).all()


def _lock_wait_seconds() -> int:
    seconds = os.environ.get("CAPLEDGER_LOCK_WAIT") or "30"
    if not (seconds.isascii() and seconds.isdigit() and len(seconds) <= 5):
        raise InputError(f"CAPLEDGER_LOCK_WAIT: expected a whole number of seconds; found {seconds!r}.")
    return int(seconds)


def _sqlite_engine(path: str, lock_wait_seconds: int) -> "Engine":
    from sqlalchemy import URL, NullPool, StaticPool, create_engine

    # The driver opens no transactions of its own.
    options = {"isolation_level": None, "timeout": lock_wait_seconds, "check_same_thread": False}
    pool = StaticPool if path == MEMORY else NullPool
    return create_engine(URL.create("sqlite", database=path), poolclass=pool, connect_args=options)


def _postgresql_engine(url: "URL") -> "Engine":
    from sqlalchemy import create_engine

    url = url.update_query_dict({"connect_timeout": "10", "client_encoding": "utf8", **url.query})
    try:
        # A writer must see what was committed while it waited for the lock, whatever the server's default.
        return create_engine(url, isolation_level="READ COMMITTED", pool_pre_ping=True)
    except ImportError:
        raise StoreError(
            "PostgreSQL needs its driver. In the checkout, run: pip install '.[postgres]'"
        ) from None
