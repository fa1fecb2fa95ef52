"""Computing a task, in a thread of the server or in a process of its own."""

import os
from contextlib import suppress
from functools import cache
from pathlib import Path

from events.errors import InputError, LedgerError
from ledger.markets import part_of
from ledger.store.database import StoreError
from ledger.views.progress import reported_to
from ledger.web.pages import Pages
from ledger.web.pages.base import Base
from ledger.web.pages.own import OwnPages
from ledger.web.records import Records
from ledger.web.tasks import Outcome, Site, Task
from projections.core.missing import MissingDataError

# So that the server's own answers come first on a busy machine.
_NICENESS = 10
_KINDS = (StoreError, MissingDataError, InputError)


def pages_class(site: Site) -> type[Base]:
    if site.participant is not None:
        return OwnPages
    own: type[Pages] | None = part_of(site.market, "pages", "PAGES")
    return own or Pages


def pages_of(site: Site, settles: bool) -> Base:
    return pages_class(site)(Records(site.db, site.market, settles), site.portfolio, site.participant)


@cache
def _pages_here(site: Site) -> Base:
    if hasattr(os, "nice"):
        os.nice(_NICENESS)
    return pages_of(site, settles=True)


def compute_apart(site: Site, task: Task, progress: Path) -> Outcome:
    """The process keeps its latest settlements for the next task. The file tells how far this one is."""

    def note(done: int, expected: int) -> None:
        with suppress(OSError):
            progress.write_text(f"{done} {expected}")

    try:
        with reported_to(note):
            return _pages_here(site).run(task)
    except LedgerError as error:
        # One with a constructor of its own cannot be unpickled.
        kind = next((own for own in _KINDS if isinstance(error, own)), LedgerError)
        raise kind(error.summary, error.problems) from None
