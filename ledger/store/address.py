"""Where a ledger is. No message repeats an address, since it may hold a password."""

import re
from pathlib import Path

from sqlalchemy import URL, make_url
from sqlalchemy.exc import ArgumentError

from events.errors import InputError

MEMORY = ":memory:"
_EXPECTED = "expected a path, or a URL such as postgresql://user@host/database"


def parse_address(address: str) -> URL:
    if "://" not in address:
        # A mistyped URL or a libpq string must not become the name of a file.
        if not address.strip() or re.search(r"(?i)password\s*=|^postgres\S*:.*@", address):
            raise InputError(f"Cannot read the ledger's address: {_EXPECTED}.")
        return _sqlite(address)
    try:
        url = make_url(address)
    except (ArgumentError, ValueError):
        raise InputError(f"Cannot read the ledger's address: {_EXPECTED}.") from None
    backend = url.get_backend_name()
    if backend == "sqlite":
        return _sqlite(url.database or MEMORY)
    if backend not in ("postgresql", "postgres"):
        raise InputError(f"A ledger cannot be kept in {backend}: {_EXPECTED}.")
    if address.count("@") > 1:
        raise InputError("Cannot read the ledger's address: write an @ within a name or password as %40.")
    return url.set(drivername="postgresql+psycopg")


def _sqlite(path: str) -> URL:
    return URL.create("sqlite", database=path if path == MEMORY else str(Path(path).expanduser().absolute()))


def public_name(url: URL) -> str:
    if url.drivername == "sqlite":
        return str(url.database)
    return URL.create("postgresql", url.username, None, url.host, url.port, url.database).render_as_string()


def without_password(url: URL, text: str) -> str:
    for password in (url.password, *url.normalized_query.get("password", ())):
        if password:
            text = text.replace(password, "***")
    return text
