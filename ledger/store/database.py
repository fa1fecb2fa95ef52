"""Reaching the database: its write lock, its schema version and its failures."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from sqlalchemy import URL, Connection, Engine, NullPool, StaticPool, create_engine, inspect, text
from sqlalchemy.exc import DBAPIError

from events.errors import InputError, LedgerError
from ledger.files import draft_of
from ledger.store.address import MEMORY, parse_address, public_name, without_password
from ledger.store.schema import REVISION, VERSION_TABLE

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


class StoreError(LedgerError):
    """The database cannot be used. The input is not at fault."""


class Database:
    def __init__(self, address: str | os.PathLike[str]) -> None:
        self._url = parse_address(os.fspath(address))
        self.name = public_name(self._url)
        self._is_sqlite = self._url.drivername == "sqlite"
        self.file = Path(self.name) if self._is_sqlite and self.name != MEMORY else None
        self._engine = _sqlite_engine(self._url) if self._is_sqlite else _postgresql_engine(self._url)
        self._is_current = False

    def close(self) -> None:
        self._engine.dispose()

    def holds_ledger(self) -> bool:
        """Whether a ledger is there, bringing an older one up to date. Looking creates nothing."""
        if not self._is_current:
            if self.file and not self.file.exists():
                return False
            with self._connect() as connection:
                revision = self._revision(connection)
            if revision is None:
                return False
            if revision != REVISION:
                self._migrate()
            self._is_current = True
        return True

    def create(self) -> None:
        """An empty ledger, unless one is there."""
        if self.file and not self.file.exists() and self.file.parent.is_dir():
            # Built under another name, so that an interruption leaves no file or a whole one.
            # Where links are not supported, or another writer came first, the ordinary way below serves.
            with suppress(OSError, StoreError), draft_of(self.file) as draft:
                Database(draft)._migrate()
                self.file.hardlink_to(draft)
        if not self.holds_ledger():
            self._migrate()

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        if not self.holds_ledger():
            raise InputError(
                f"There is no ledger at {self.name}. `capledger import` creates one; --db names another."
            )
        with self._connect() as connection:
            yield connection

    @contextmanager
    def writing(self) -> Iterator[Connection]:
        """One transaction under the write lock, in a ledger that is created if need be."""
        self.create()
        with self._locked() as connection:
            yield connection

    def _migrate(self) -> None:
        from ledger.store.migrations import upgrade

        with self._locked() as connection:
            if self._revision(connection) != REVISION:
                upgrade(connection)

    @contextmanager
    def _locked(self) -> Iterator[Connection]:
        with self._connect() as connection:
            if self._is_sqlite:
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            else:
                connection.exec_driver_sql(f"SET LOCAL lock_timeout = {max(1, _lock_wait_seconds() * 1000)}")
                connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({_ADVISORY_LOCK})")
            yield connection
            connection.commit()

    @contextmanager
    def _connect(self) -> Iterator[Connection]:
        try:
            with self._engine.connect() as connection:
                yield connection
        except DBAPIError as error:
            name = "_".join(getattr(error.orig, "sqlite_errorname", "").split("_")[:2])
            said = " ".join(without_password(self._url, str(error.orig)).split()).rstrip(".")
            cause = _FAILURES.get(name or getattr(error.orig, "sqlstate", None) or "", said)
            raise StoreError(f"Cannot use {self.name}: {cause}.") from None

    def _revision(self, connection: Connection) -> str | None:
        """None for an empty database."""
        tables = inspect(connection).get_table_names()
        if not tables:
            return None
        if VERSION_TABLE not in tables:
            raise StoreError(f"Cannot use {self.name}: it is another program's database, not a ledger.")
        revision = str(connection.scalar(text(f"SELECT version_num FROM {VERSION_TABLE}")))
        if revision != REVISION:
            from ledger.store.migrations import revisions

            if revision not in revisions():
                raise StoreError(
                    f"Cannot use {self.name}: a newer capacity-ledger wrote it (format {revision})."
                )
        return revision


def _lock_wait_seconds() -> int:
    seconds = os.environ.get("CAPLEDGER_LOCK_WAIT") or "30"
    if not (seconds.isascii() and seconds.isdigit() and len(seconds) <= 5):
        raise InputError(f"CAPLEDGER_LOCK_WAIT: expected a whole number of seconds; found {seconds!r}.")
    return int(seconds)


def _sqlite_engine(url: URL) -> Engine:
    # The driver opens no transactions, so readers hold no lock between queries.
    options = {"isolation_level": None, "timeout": _lock_wait_seconds(), "check_same_thread": False}
    return create_engine(
        url, poolclass=StaticPool if url.database == MEMORY else NullPool, connect_args=options
    )


def _postgresql_engine(url: URL) -> Engine:
    url = url.update_query_dict({"connect_timeout": "10", "client_encoding": "utf8", **url.query})
    try:
        # A writer must see what was committed while it waited for the lock, whatever the server's default.
        return create_engine(url, isolation_level="READ COMMITTED", pool_pre_ping=True)
    except ImportError:
        raise StoreError(
            "PostgreSQL needs its driver. In the checkout, run: pip install '.[postgres]'"
        ) from None
