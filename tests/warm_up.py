"""Loaded once by the server that forks the tests' processes, which then need not load the program again."""

import gc
from tempfile import TemporaryDirectory

from ledger.api import PlainLedger
from ledger.store import migrations
from tests.market import ONE_ZONE, add

with TemporaryDirectory() as folder, PlainLedger(f"{folder}/ledger.db") as ledger:
    add(ledger, **ONE_ZONE)
    ledger.issue("2016-06")

migrations.revisions()

# A search for garbage would make each process copy the memory that it shares with the server.
gc.freeze()
