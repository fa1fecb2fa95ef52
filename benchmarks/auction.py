"""Times the whole `auction` command on the made-up market, for several seeds. The target is 10 s."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

from ledger import Ledger
from ledger.example.files import write_market
from ledger.example.shape import AUCTION_PERIOD, Shape

SEEDS = range(1, 6)


def seconds_to_clear(shape: Shape) -> float:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        with Ledger(folder / "ledger.db") as ledger:
            ledger.import_files(*write_market(folder / "input", shape))
        start = time.perf_counter()
        command = [sys.executable, "-m", "ledger", "auction", AUCTION_PERIOD, "--db", "ledger.db"]
        subprocess.run(command, cwd=folder, check=True, stdout=subprocess.DEVNULL)
        return time.perf_counter() - start


if __name__ == "__main__":
    for seed in SEEDS:
        shape = Shape(seed=seed)
        print(
            f"auction, {shape.resources} resources, seed {seed}: {seconds_to_clear(shape):.2f} s", flush=True
        )
