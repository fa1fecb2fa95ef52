"""Where a ledger is. No message repeats an address, since it may hold a password."""

import os
import re
from pathlib import Path, PurePath
from typing import TYPE_CHECKING
from urllib.parse import quote

from events.errors import InputError

if TYPE_CHECKING:
    from sqlalchemy import URL

MEMORY = ":memory:"
_EXPECTED = "expected a path, or a URL such as postgresql://user@host/database"
# Windows paths that would be misread as URLs: a drive is no scheme, and the ? of \\?\ begins no query.
_WINDOWS_PATH = re.compile(r"(?:sqlite:///)?([A-Za-z]://[^@]*|[\\/]{2}\?[\\/].*)")


def parse_address(address: str) -> "str | URL":
    """SQLite's path, or PostgreSQL's URL."""
    if windows := _WINDOWS_PATH.fullmatch(address):
        return _sqlite(windows[1])
    if "://" not in address:
        # A mistyped URL or a libpq string must not become the name of a file.
        if not address.strip() or re.search(r"(?i)password\s*=|^postgres\S*:.*@", address):
            raise InputError(f"Cannot read the ledger's address: {_EXPECTED}.")
        return _sqlite(address)
    from sqlalchemy import make_url
    from sqlalchemy.exc import ArgumentError

    try:
        url = make_url(address)
    except (ArgumentError, ValueError):
        raise InputError(f"Cannot read the ledger's address: {_EXPECTED}.") from None
    backend = url.get_backend_name()
    if backend == "sqlite":
        if url.host:
            raise InputError(
                "Cannot read the ledger's address: a SQLite URL takes no host. "
                r"Give the file's path, such as \\server\share\ledger.db."
            )
        return _sqlite(url.database or MEMORY)
    if backend not in ("postgresql", "postgres"):
        raise InputError(f"A ledger cannot be kept in {backend}: {_EXPECTED}.")
    if address.count("@") > 1:
        raise InputError("Cannot read the ledger's address: write an @ within a name or password as %40.")
    return url.set(drivername="postgresql+psycopg")


def _sqlite(path: str) -> str:
    """Resolved once, since SQLite and SQLAlchemy differ on where `link/..` leads."""
    return path if path == MEMORY else os.path.realpath(Path(path).expanduser())


def existing_file_uri(file: PurePath) -> str:
    """SQLite opens it without creating it. `as_uri` would make a share's server a host, which SQLite refuses.

    With its separators escaped too, the path reaches the system just as it is spelt.
    """
    return f"file:{quote(os.fsencode(file), safe='')}?mode=rw"


def public_name(address: "str | URL") -> str:
    if isinstance(address, str):
        return address
    return address.create(
        "postgresql", address.username, None, address.host, address.port, address.database
    ).render_as_string()


def without_password(address: "str | URL", text: str) -> str:
    if not isinstance(address, str):
        for password in filter(None, (address.password, *address.normalized_query.get("password", ()))):
            text = text.replace(password, "***")
    return text
