"""Appends 500,000 made-up hourly prices to a new ledger, and reads them back."""

import sys
from decimal import Decimal
from pathlib import Path

from ledger import Ledger

with Ledger(Path(sys.argv[2]) / "ledger.db") as ledger:
    ledger.import_files(sys.argv[1])
    prices = ledger.facts("lmps")["price"]
    print(len(prices), sum(prices, Decimal(0)))
