"""Whether another release of this program could have written a result."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from decimal import Decimal
from functools import cache
from hashlib import sha256
from importlib import import_module
from pathlib import Path
from typing import Any

from events.issued import IssuedStatement
from ledger import __version__
from ledger.closing.versions import Version
from ledger.reports.statements import amounts, differing
from ledger.store.log import Log
from ledger.store.schema import FIRST_FORMAT
from ledger.views.view import View
from projections.core.facts import Entry
from projections.core.missing import MissingDataError
from projections.core.money import add_up

# Every release, this one too, oldest first, with the format that it writes.
RELEASES = {"0.1.0": FIRST_FORMAT, "0.4.0": "0002"}


def this_program() -> str:
    """Its release, and a hash of the code that decides results, since a checkout can change within one."""
    return f"{__version__} {_source_hash()}"


@cache
def _source_hash() -> str:
    digest = sha256()
    for package in ("events", "projections", "ledger.views"):
        for root in import_module(package).__path__:
            for folder, folders, names in os.walk(root):
                folders[:] = sorted(set(folders) - {"__pycache__"})
                for name in sorted(name for name in names if name.endswith((".py", ".toml"))):
                    # A checkout on Windows is the same program.
                    digest.update(name.encode() + Path(folder, name).read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()


def why_not_restated(entry: Entry[Any]) -> str | None:
    """Of an issued version or a recorded auction. None if an earlier release could have written it."""
    fact, event = entry.fact, entry.event
    writer, names = fact.program_version, list(RELEASES)
    if writer == __version__:
        return "this release wrote it"
    if writer not in names[: names.index(__version__)]:
        return f"it names the program {writer}, which is no earlier release"
    is_first = RELEASES[writer] == FIRST_FORMAT
    if is_first != (event.login is None) or (is_first and event.schema_version != 1):
        return f"it names the program {writer}, which did not write this form of event"
    is_whole_market = isinstance(fact, IssuedStatement) and not fact.portfolio
    if is_whole_market and add_up(Decimal(line[-1]) for line in fact.lines):
        return f"it names the program {writer}, which closed every whole market at zero"
    return None


def fails_verify(log: Log, version: Version) -> bool:
    """Whether its own facts do not give its lines, and no earlier release can account for that."""
    if not why_not_restated(version.entry):
        return False
    with (view := View(log, version.basis())).intact(), suppress(MissingDataError):
        return bool(differing(version.amounts(), amounts(view.statements([version.issued.month]))))
    return True


def why_it_differs(version: Version) -> str:
    """For a version that this program does not compute from the version's own facts."""
    if why_not_restated(version.entry):
        return "Its own facts do not give its lines. Run `capledger verify`."
    writer = version.issued.program_version
    return f"The program has changed since release {writer} issued it, and computes it differently."


@contextmanager
def program_changed_for(version: Version | None) -> Iterator[None]:
    """Around computing a version again. What is then lacking was not lacking when it was issued."""
    try:
        yield
    except MissingDataError as error:
        if version is None:
            raise
        summary = f"{version} keeps no derivations. {why_it_differs(version)} This one would also need:"
        raise MissingDataError(summary, error.problems) from None
