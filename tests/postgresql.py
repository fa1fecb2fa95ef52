"""A throwaway PostgreSQL server on loopback, and plain SQL on either database."""

import os
import shutil
import socket
import subprocess
import tempfile
from contextlib import contextmanager
from itertools import count
from pathlib import Path

from sqlalchemy import NullPool, create_engine

# Made up, for a server that lives as long as the tests.
PASSWORD = "throwaway-secret"


def programs():
    """Debian keeps the server's programs off the PATH."""
    on_path = shutil.which("initdb")
    found = [
        *sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb")),
        *([Path(on_path).resolve()] if on_path else []),
    ]
    return found[-1].parent if found else None


@contextmanager
def connection(address):
    url = address.replace("postgresql:", "postgresql+psycopg:")
    with create_engine(url, poolclass=NullPool, isolation_level="AUTOCOMMIT").connect() as opened:
        yield opened


def sql(address, *statements):
    """The rows of the last statement."""
    with connection(address) as opened:
        for statement in statements:
            result = opened.exec_driver_sql(statement)
        return result.all() if result.returns_rows else None


def unguard(address, table="events"):
    on_table = f" ON {table}" if address.startswith("postgresql") else ""
    names = "no_update", "no_delete", "in_order"
    sql(address, *(f"DROP TRIGGER IF EXISTS {table}_{name}{on_table}" for name in names))


class Server:
    def __init__(self, port):
        self._address = f"postgresql://analyst:{PASSWORD}@127.0.0.1:{port}"
        self._numbers = count()

    def new_database(self):
        name = f"ledger_{next(self._numbers)}"
        sql(f"{self._address}/postgres", f"CREATE DATABASE {name}")
        return f"{self._address}/{name}"


@contextmanager
def throwaway_server():
    # PostgreSQL refuses to run as root.
    user = "nobody" if os.geteuid() == 0 else None
    with tempfile.TemporaryDirectory() as folder:
        if user:
            shutil.chown(folder, user)

        def run(program, *arguments):
            command = [programs() / program, "-D", "data", *arguments]
            subprocess.run(command, cwd=folder, user=user, check=True, stdout=subprocess.DEVNULL)

        Path(folder, "password").write_text(PASSWORD)
        Path(folder, "password").chmod(0o644)
        run("initdb", "-U", "analyst", "--pwfile=password", "-A", "md5", "-E", "UTF8", "--no-locale", "-N")
        with socket.socket() as probe:
            probe.bind(("127.0.0.1", 0))
            port = probe.getsockname()[1]
        run("pg_ctl", "-w", "-l", "log", "-o", f"-h 127.0.0.1 -p {port} -k '' -F", "start")
        try:
            yield Server(port)
        finally:
            run("pg_ctl", "-m", "immediate", "stop")
