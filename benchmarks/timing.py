"""Runs commands in turn, and takes each one's median time and peak memory."""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from typing import NamedTuple

# Given an empty folder of its own, the arguments of one Python process.
Work = Callable[[Path], Sequence[object]]


class Cost(NamedTuple):
    seconds: float
    megabytes: float


def _once(work: Work) -> Cost:
    # An installed program has its bytecode, so ours may keep its own too.
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
    with TemporaryDirectory() as folder:
        command = [sys.executable, *map(str, work(Path(folder)))]
        start = time.perf_counter()
        process = subprocess.Popen(command, stdout=subprocess.DEVNULL, env=environment)
        _, status, usage = os.wait4(process.pid, 0)
        seconds, process.returncode = time.perf_counter() - start, os.waitstatus_to_exitcode(status)
    # On a busy machine the processor's time is steadier, though it hides what more cores gain.
    if os.environ.get("BENCH_CPU_TIME"):
        seconds = usage.ru_utime + usage.ru_stime
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, command)
    return Cost(seconds, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10))


def side_by_side(rounds: int, *works: Work) -> list[Cost]:
    """They take turns, so that a slow spell of the machine falls on all alike."""
    costs = [[_once(work) for work in works] for _ in range(rounds)]
    return [
        Cost(median(cost.seconds for cost in own), max(cost.megabytes for cost in own))
        for own in zip(*costs, strict=True)
    ]
