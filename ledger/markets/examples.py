"""A market's made-up example: its input files, and a walk through its main job."""

from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

from events.errors import InputError
from ledger.api import PlainLedger
from ledger.store.whole_files import write_whole
from projections.core.derivation import Derivation
from projections.core.report import Report


class Step(NamedTuple):
    purpose: str
    # What the user would type after `capledger`, but for --market.
    command: str
    results: list[Report | Derivation]
    depth: int | None = None


class Example(NamedTuple):
    # Such as "two zones and eight offers".
    size: str
    files: Mapping[str, bytes]
    walk_through: Callable[[PlainLedger], Iterator[Step]]

    def write(self, folder: Path) -> list[Path]:
        """Gives the tables. A file that is there and differs may hold the user's work, so it stays."""
        contents = {folder / name: content for name, content in sorted(self.files.items())}
        if differing := [
            str(path) for path, content in contents.items() if path.exists() and path.read_bytes() != content
        ]:
            raise InputError(
                "These files differ from the demo's. Name another folder, or remove them:", differing
            )
        folder.mkdir(parents=True, exist_ok=True)
        for path, content in contents.items():
            write_whole(path, content)
        return [path for path in contents if path.suffix == ".csv"]
