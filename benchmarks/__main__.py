"""`python -m benchmarks [NAME...]` prints the table of docs/speed.md, or some of its rows."""

import argparse
import subprocess
import sys
from collections.abc import Callable, Iterator
from datetime import date, timedelta
from itertools import count, islice
from pathlib import Path
from random import Random
from statistics import fmean
from tempfile import TemporaryDirectory

from benchmarks.site import slowest_page
from benchmarks.timing import Cost, Work, side_by_side

HERE = Path(__file__).parent
SMD = HERE.parents[1] / "shared/data/smd"
# It has two Shortage Events, so no month is more work.
MONTH = "2016-08"
# It has a scarcity event of 19 intervals, and load that shifts within it.
TODAY = "2026-08"
TWO_YEARS = "2016-06..2018-05"
LOCATIONS = ("Hub", "ME", "NH", "VT", "CT", "RI", "SEMA", "WCMA", "NEMA")
Row = tuple[str, str, str, str, bool]


def ratio(work: str, beside: str, ours: Cost, theirs: Cost, most: float) -> Row:
    times = ours.seconds / theirs.seconds
    return (
        f"{work}: {ours.seconds:.2f} s",
        f"{beside}: {theirs.seconds:.2f} s",
        f"{times:#.3g}×",
        f"{most}×",
        times <= most,
    )


class Bench:
    def __init__(self, folder: Path, rounds: int) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        self._folder, self._rounds = folder, rounds
        # A run of a second or two is shorter than the machine's slow spells, so it gets more rounds.
        self._short_rounds = 5 * rounds

    def _market(self, name: str) -> Path:
        """Built by another process, since a child's peak memory starts at its parent's."""
        folder = self._folder / name
        if not folder.exists():
            subprocess.run([sys.executable, "-m", "benchmarks.markets", name, folder], check=True)
        return folder

    def _command(self, market: str, *arguments: str) -> Work:
        db = self._market(market) / "ledger.db"
        return lambda _: ("-m", "ledger", *arguments, "--db", db)

    def _settle(self, market: str, months: str = MONTH) -> Work:
        return self._command(market, "settle", months, "--format", "csv")

    def smd(self) -> Iterator[Row]:
        if not SMD.is_dir():
            print(f"Skipped the import, since {SMD} is absent.", file=sys.stderr)
            return
        ours, theirs = side_by_side(
            self._rounds,
            lambda folder: ("-m", "ledger", "import", SMD, "--db", folder / "ledger.db"),
            lambda folder: (HERE / "beside/pandas_import.py", SMD, folder),
        )
        yield ratio("Import 45 SMD files", "pandas, unchecked", ours, theirs, 2)

    def prices(self) -> Iterator[Row]:
        from events.calendar import hour_endings

        file, draw = self._folder / "lmps.csv", Random(1)
        days = (date(2010, 1, 1) + timedelta(days=n) for n in count())
        hours = ((place, day, hour) for day in days for hour in hour_endings(day) for place in LOCATIONS)
        with file.open("w") as out:
            out.write("location,date,hour_ending,price\n")
            for place, day, hour in islice(hours, 500_000):
                out.write(f"{place},{day},{hour},{draw.randrange(10, 200)}.{draw.randrange(100):02}\n")
        # Their long run averages over the machine's slow spells, so ours is the mean of several.
        *several, theirs = side_by_side(
            min(self._rounds, 3),
            *[lambda folder: (HERE / "prices.py", file, folder)] * 5,
            lambda folder: (HERE / "beside/eventsourcing_prices.py", file, folder),
        )
        ours = Cost(*map(fmean, zip(*several, strict=True)))
        yield ratio("Append and read back 500,000 prices", "`eventsourcing`", ours, theirs, 0.1)

    def month(self) -> Iterator[Row]:
        files = self._market("year") / "input"
        theirs, settle, explain = side_by_side(
            self._short_rounds,
            lambda _: (HERE / "beside/pandas_settle.py", files, MONTH),
            self._settle("year"),
            self._command("year", "explain", MONTH, "availability_penalty", "R0001"),
        )
        yield ratio("Settle a month of 2016", "a pandas script", settle, theirs, 0.8)
        yield ratio("Explain a line", "the same script", explain, theirs, 1.5)
        most = max(settle.megabytes, explain.megabytes)
        yield "The memory of either", "", f"{most:.0f} MB", "500 MB", most < 500

    def today(self) -> Iterator[Row]:
        files = self._market("today") / "input"
        theirs, ours = side_by_side(
            self._short_rounds,
            lambda _: (HERE / "beside/pandas_today.py", files, TODAY),
            self._settle("today", TODAY),
        )
        yield ratio("Settle a month of 2026", "a pandas script", ours, theirs, 0.8)

    def intervals(self) -> Iterator[Row]:
        files = self._market("scarce") / "input"
        rows = files / "performance-2026-27.csv"
        ours, theirs = side_by_side(
            self._rounds,
            lambda folder: ("-m", "ledger", "import", rows, "--db", folder / "ledger.db"),
            lambda folder: (HERE / "beside/pandas_to_sql.py", rows, folder),
        )
        yield ratio("Import 415,500 five-minute rows", "`read_csv` and `to_sql`", ours, theirs, 3)
        with TemporaryDirectory() as folder:
            db = Path(folder, "ledger.db")
            command = [sys.executable, "-m", "ledger", "import", rows, "--db", db]
            subprocess.run(command, check=True, capture_output=True)
            kept, given = (file.stat().st_size / 1e6 for file in (db, rows))
        sizes = f"That ledger, with its source: {kept:.1f} MB", f"the CSV: {given:.1f} MB"
        yield *sizes, f"{kept / given:.2f}×", "2×", kept <= 2 * given

    def scores(self) -> Iterator[Row]:
        files = self._market("scarce") / "input"
        ours, theirs = side_by_side(
            self._rounds,
            self._settle("scarce", TODAY),
            lambda _: (HERE / "beside/pandas_today.py", files, TODAY),
        )
        yield ratio("Settle the month of those rows", "a pandas script", ours, theirs, 2)
        yield "Its memory", "", f"{ours.megabytes:.0f} MB", "400 MB", ours.megabytes < 400

    def issued(self) -> Iterator[Row]:
        line = MONTH, "availability_penalty", "R0001", "--version", "1"
        settle, status, explain = side_by_side(
            self._short_rounds,
            self._settle("issued"),
            self._command("issued", "status", TWO_YEARS),
            self._command("issued", "explain", *line),
        )
        yield ratio("`status` of 24 issued months", "settling one", status, settle, 1)
        yield ratio("Explain an issued line", "settling its month", explain, settle, 0.5)
        settle, verify = side_by_side(self._rounds, self._settle("issued"), self._command("issued", "verify"))
        yield ratio("`verify` of 24 issued months", "settling one", verify, settle, 6)

    def years(self) -> Iterator[Row]:
        replay = "replay", TWO_YEARS, "--format", "csv"
        one, settle, once, sweep = side_by_side(
            self._rounds,
            self._settle("usual"),
            self._settle("usual", TWO_YEARS),
            self._command("usual", *replay, "--rules", "strike-adder-250"),
            self._command("usual", *replay, "--sweep", "per.strike_adder=50,100,150,200,250", "--by", "code"),
        )
        yield ratio("Settle 24 months", "one month", settle, one, 3)
        yield ratio("Replay 24 months", "settling them", once, settle, 2)
        yield *ratio("Sweep them over five values", "one replay", sweep, once, 0)[:3], "", True

    def history(self) -> Iterator[Row]:
        long, usual = side_by_side(self._short_rounds, self._settle("long"), self._settle("year"))
        yield ratio("A month, with ten times the history", "the usual", long, usual, 1.3)

    def resources(self) -> Iterator[Row]:
        large, usual = side_by_side(self._rounds, self._settle("large"), self._settle("year"))
        yield ratio("A month, with ten times the resources", "the usual", large, usual, 10)
        times = large.megabytes / usual.megabytes
        sizes = f"Its memory: {large.megabytes:.0f} MB", f"the usual: {usual.megabytes:.0f} MB"
        yield *sizes, f"{times:.2f}×", "10×", times <= 10

    def pages(self) -> Iterator[Row]:
        # Those that rest on the most: a share of a pool, and a charge to load.
        load = "LSE001", "load_charge", "ROP"
        lines = {
            MONTH: [("GEN045", "availability_penalty", "R0001"), load],
            TODAY: [("GEN027", "performance_allocation", "R0004"), load],
        }
        seconds = slowest_page(self._market("today") / "ledger.db", self._rounds, "2016-06..2017-05", lines)
        yield (
            "An issued month's slowest page, during a replay",
            "",
            f"{seconds:.2f} s",
            "0.3 s",
            seconds < 0.3,
        )

    def help(self) -> Iterator[Row]:
        (cost,) = side_by_side(self._rounds, lambda _: ("-m", "ledger", "--help"))
        yield "`--help`", "", f"{cost.seconds:.2f} s", "0.4 s", cost.seconds < 0.4

    def auction(self) -> Iterator[Row]:
        isone, pjm = side_by_side(
            self._rounds,
            self._command("year", "auction", "2018-19"),
            self._command("pjm", "auction", "2014-15", "--market", "pjm"),
        )
        yield "Clear New England's auction", "", f"{isone.seconds:.2f} s", "10 s", isone.seconds < 10
        yield ratio("Mitigate and clear PJM's auction", "New England's", pjm, isone, 5)


def main() -> None:
    benchmarks: dict[str, Callable[[Bench], Iterator[Row]]] = {
        name: method for name, method in vars(Bench).items() if not name.startswith("_")
    }
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(benchmarks))
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--keep", type=Path, metavar="DIR", help="Keep the markets here for the next run.")
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - benchmarks.keys():
        parser.error(f"there is no benchmark {', '.join(unknown)}")
    print("| Work | Beside | Result | At most | Holds |\n|---|---|---|---|---|")
    with TemporaryDirectory() as folder:
        bench = Bench(arguments.keep or Path(folder), arguments.rounds)
        for name in arguments.names or benchmarks:
            for *cells, holds in benchmarks[name](bench):
                print(
                    "|",
                    " | ".join([*cells, ("yes" if holds else "**no**") * bool(cells[-1])]),
                    "|",
                    flush=True,
                )


if __name__ == "__main__":
    main()
