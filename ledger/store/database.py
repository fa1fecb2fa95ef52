"""Reaching the database: its address, its write lock, its schema version and its failures."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from sqlalchemy import URL, Connection, NullPool, StaticPool, create_engine, inspect, make_url, text
from sqlalchemy.exc import ArgumentError, DBAPIError

from events.errors import InputError, LedgerError
from ledger.store.schema import REVISION, VERSION_TABLE

LOCK_WAIT_SECONDS = 60
_SQLITE_FAILURES = {
    "SQLITE_BUSY": "it is locked by another program. Try again when that has finished",
    "SQLITE_FULL": "the disk is full",
    "SQLITE_NOTADB": "it is not a ledger",
    "SQLITE_CORRUPT": "the file is damaged. Restore it from a backup",
    "SQLITE_CANTOPEN": "the file cannot be opened. Check that its folder exists and may be written",
    "SQLITE_READONLY": "it is read-only",
}


class Database:
    def __init__(self, address: str | os.PathLike[str]) -> None:
        url = _parse(os.fspath(address))
        self.name = url.database or ":memory:"
        self._file = None if self.name == ":memory:" else Path(self.name).expanduser().absolute()
        self._engine = create_engine(
            url.set(database=str(self._file or self.name)),
            poolclass=NullPool if self._file else StaticPool,
            # The driver opens no transactions, so readers hold no lock between queries.
            connect_args={"isolation_level": None, "timeout": LOCK_WAIT_SECONDS, "check_same_thread": False},
        )
        self._is_current = False

    def close(self) -> None:
        self._engine.dispose()

    def holds_ledger(self) -> bool:
        """Whether a ledger is there, bringing an older one up to date. Looking creates nothing."""
        if not self._is_current:
            if self._file and not self._file.exists():
                return False
            with self._connect() as connection:
                revision = self._revision(connection)
            if revision is None:
                return False
            if revision != REVISION:
                with self.writing():
                    pass
            self._is_current = True
        return True

    def create(self) -> None:
        """An empty ledger, unless one is there."""
        if not self.holds_ledger():
            with self.writing():
                pass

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
        """One transaction under the write lock. It creates or migrates the ledger if need be."""
        with self._connect() as connection:
            connection.exec_driver_sql("BEGIN IMMEDIATE")
            if self._revision(connection) != REVISION:
                from ledger.store.migrations import upgrade

                upgrade(connection)
            yield connection
            connection.commit()

    @contextmanager
    def _connect(self) -> Iterator[Connection]:
        try:
            with self._engine.connect() as connection:
                yield connection
        except DBAPIError as error:
            name = "_".join(getattr(error.orig, "sqlite_errorname", "").split("_")[:2])
            cause = _SQLITE_FAILURES.get(name, str(error.orig))
            raise LedgerError(f"Cannot use {self.name}: {cause}. Nothing was written.") from None

    def _revision(self, connection: Connection) -> str | None:
        """None for an empty database."""
        tables = inspect(connection).get_table_names()
        if not tables:
            return None
        if VERSION_TABLE not in tables:
            raise LedgerError(f"Cannot use {self.name}: it is another program's database, not a ledger.")
        revision = str(connection.scalar(text(f"SELECT version_num FROM {VERSION_TABLE}")))
        if revision != REVISION:
            from ledger.store.migrations import revisions

            if revision not in revisions():
                raise LedgerError(
                    f"Cannot use {self.name}: a newer capacity-ledger wrote it (format {revision}). Upgrade."
                )
        return revision


def _parse(address: str) -> URL:
    if not address.strip():
        raise InputError("The ledger's address is empty: expected a path or a URL.")
    if "://" not in address:
        return URL.create("sqlite", database=address)
    try:
        url = make_url(address)
    except (ArgumentError, ValueError):
        raise InputError("The ledger's address is neither a path nor a database URL.") from None
    if url.drivername != "sqlite":
        raise InputError(f"A ledger cannot be kept in {url.drivername}: expected a path or a sqlite:/// URL.")
    return url
