"""How soon an issued month's pages answer a browser, while the site is busy with a replay."""

import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from http.client import HTTPConnection, HTTPException
from pathlib import Path
from statistics import median

Line = tuple[str, str, str]


@contextmanager
def _serving(db: Path) -> Iterator[str]:
    command = [sys.executable, "-m", "ledger", "serve", "--port", "0", "--db", db]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server:
        try:
            yield server.stderr.readline().split("/")[2]
        finally:
            server.terminate()


def _seconds(host: str, path: str, accept: str = "text/html") -> float:
    start, connection = time.perf_counter(), HTTPConnection(host)
    connection.request("GET", path, headers={"Accept": accept})
    reply = connection.getresponse()
    reply.read()
    # A page of progress is no answer.
    if reply.status != 200:
        raise RuntimeError(f"{path} gave {reply.status}")
    return time.perf_counter() - start


def _replay_until(host: str, months: str, is_over: threading.Event) -> None:
    for adder in range(1, 1000):
        with suppress(OSError, HTTPException, RuntimeError):
            _seconds(host, f"/api/replay?months={months}&key=per.strike_adder&value={adder}", "*/*")
        if is_over.is_set():
            return


def slowest_page(db: Path, rounds: int, replayed: str, lines: dict[str, list[Line]]) -> float:
    """The largest of the pages' medians. Each round has a new server, so no page is cached."""
    paths = []
    for month, own in lines.items():
        paths.append(f"/months/{month}?version=1")
        for participant, code, subject in own:
            whose = f"version=1&participant={participant}"
            paths += [
                f"/months/{month}/statement?{whose}",
                f"/months/{month}/line?{whose}&code={code}&subject={subject}",
            ]
    times = []
    for _ in range(rounds):
        is_over = threading.Event()
        with _serving(db) as host:
            replay = threading.Thread(target=_replay_until, args=(host, replayed, is_over))
            replay.start()
            time.sleep(2)
            try:
                times.append([_seconds(host, path) for path in paths])
            finally:
                is_over.set()
        replay.join()
    return max(map(median, zip(*times, strict=True)))
