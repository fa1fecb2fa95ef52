"""Builds one of the made-up markets: `python -m benchmarks.markets NAME FOLDER`."""

import csv
import sys
import warnings
from datetime import datetime, timedelta
from pathlib import Path
from random import Random

from benchmarks.pjm_market import auction
from events.calendar import parse_months
from ledger import Ledger
from ledger.markets.isone.example import example

SIZES = {
    "usual": {"months": 24},
    "issued": {"months": 24},
    "year": {},
    "today": {"has_current_year": True},
    "scarce": {"has_current_year": True},
    # 240 months of prices, and 120 of obligations and shortages, against 24 and 12.
    "long": {"months": 120, "history_months": 120},
    "large": {"resources": 15_000, "load_servers": 1500},
}
ISSUED = {"issued": parse_months("2016-06..2018-05"), "today": ["2016-08", "2026-08"]}
_INTERVALS = 277


def _lengthen_the_scarcity(folder: Path) -> None:
    """Every resource has a figure for each of 277 intervals. Most give their share, and a few nothing."""
    draw, first = Random(1), datetime.fromisoformat("2026-08-11 12:00")
    starts = [f"{first + timedelta(minutes=5 * n):%Y-%m-%d %H:%M}" for n in range(_INTERVALS)]
    ratios = "".join(f"{start},{draw.uniform(0.8, 0.9):.3f}\n" for start in starts)
    (folder / "scarcity_intervals-2026-27.csv").write_text(f"interval_start,balancing_ratio\n{ratios}")
    with (folder / "resources.csv").open() as resources, (folder / "obligations-2026-27.csv").open() as held:
        cso = {row["resource"]: 0.0 for row in csv.DictReader(resources)}
        for row in csv.DictReader(held):
            if row["first_month"] <= "2026-08" <= row["last_month"]:
                cso[row["resource"]] += float(row["mw"])
    with (folder / "performance-2026-27.csv").open("w") as out:
        out.write("resource,interval_start,provided_mw\n")
        for resource, mw in cso.items():
            usual = mw * (draw.random() > 0.03)
            out.writelines(f"{resource},{start},{usual * draw.uniform(0.7, 1.05):.3f}\n" for start in starts)


if __name__ == "__main__":
    name, folder = sys.argv[1], Path(sys.argv[2])
    folder.mkdir()
    warnings.simplefilter("ignore")
    with Ledger(folder / "ledger.db") as ledger:
        if name == "pjm":
            ledger.append(auction(seed=1), source="made up")
        else:
            files = example(**{"has_current_year": False} | SIZES[name]).write(folder / "input")
            if name == "scarce":
                _lengthen_the_scarcity(folder / "input")
            ledger.import_files(*files)
        for month in ISSUED.get(name, ()):
            ledger.issue(month, accept_warnings=True)
