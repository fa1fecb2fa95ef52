"""Builds one of the made-up markets: `python -m benchmarks.markets NAME FOLDER`."""

import sys
from pathlib import Path

from benchmarks.pjm_market import auction
from ledger import Ledger
from ledger.markets.isone.example import example

SIZES = {
    "usual": {"months": 24},
    "year": {},
    "today": {"has_current_year": True},
    # 240 months of prices, and 120 of obligations and shortages, against 24 and 12.
    "long": {"months": 120, "history_months": 120},
    "large": {"resources": 15_000, "load_servers": 1500},
}

if __name__ == "__main__":
    name, folder = sys.argv[1], Path(sys.argv[2])
    folder.mkdir()
    with Ledger(folder / "ledger.db") as ledger:
        if name == "pjm":
            ledger.append(auction(seed=1), source="made up")
        else:
            ledger.import_files(*example(**{"has_current_year": False} | SIZES[name]).write(folder / "input"))
