"""The site's work, off the request: shared by those who ask for the same, and stopped when all have left."""

import asyncio
import os
from collections.abc import Awaitable, Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory
from time import monotonic
from typing import NamedTuple

from anyio import BrokenWorkerProcess, CapacityLimiter, to_process, to_thread

from events.errors import LedgerError
from ledger.store.database import StoreError
from ledger.web.tasks import Lane, Moment, NeedsSettlementError, Outcome, Site, Task
from ledger.web.worker import compute_apart, pages_of

_PAGES_KEPT = 64
# A browser that was shown the progress asks again at once. After this long, it has gone.
_GRACE_SECONDS = 3.0
_LOOK_SECONDS = 0.1
_STOPPING = "The site is stopping."


class WorkerError(LedgerError):
    """The page is not at fault, and may be asked for again."""


class Progress(NamedTuple):
    is_queued: bool
    seconds: int
    done: int
    # 0 where nobody can tell.
    expected: int


@dataclass(eq=False)
class Job:
    lane: Lane
    progress_file: Path
    running: "asyncio.Task[Outcome]" = field(init=False)
    began: float | None = None
    ended: float = 0
    waiters: int = 0
    awaited_until: float = 0

    def progress(self) -> Progress:
        try:
            done, expected = map(int, self.progress_file.read_text().split())
        except (OSError, ValueError):
            done = expected = 0
        return Progress(self.began is None, int(monotonic() - (self.began or monotonic())), done, expected)

    @property
    def is_in_a_thread(self) -> bool:
        """A thread cannot be stopped, and no other may use its lane's pages meanwhile."""
        return self.lane.is_thread and self.began is not None and not self.running.done()

    def may_be_retried(self) -> bool:
        """A locked database is no answer to keep, but those who waited must be told of it."""
        error = self.running.exception() if self.running.done() else None
        is_passing = error and (
            isinstance(error, StoreError | WorkerError) or not isinstance(error, LedgerError)
        )
        return bool(is_passing) and monotonic() > self.ended + _GRACE_SECONDS


class Work:
    def __init__(self, site: Site) -> None:
        self._site, self._jobs = site, dict[Task, Job]()
        self._folder, self._numbers = TemporaryDirectory(prefix="capledger-"), count()
        widths = {Lane.MONTH: 2, Lane.STUDY: max(1, (os.cpu_count() or 2) // 2)}
        self._turns = {lane: asyncio.Semaphore(widths.get(lane, 1)) for lane in Lane}
        self._processes = CapacityLimiter(len(Lane) + sum(widths.values()))
        self._pages = {lane: pages_of(site, settles=False) for lane in Lane if lane.is_thread}
        # The ledger's latest state, and those that visitors are still being answered from.
        self.latest: Moment | None = None
        self._visits: list[Moment] = []
        self._is_closed = False

    @contextmanager
    def visit(self, moment: Moment) -> Iterator[None]:
        """An import does not undo what was computed for a visitor who came before it."""
        self._visits.append(moment)
        try:
            yield
        finally:
            self._visits.remove(moment)

    async def close(self) -> None:
        """Those who wait are told so."""
        running = [job.running for job in self._jobs.values()]
        self._is_closed, self._jobs = True, {}
        for own in running:
            own.cancel()
        await asyncio.gather(*running, return_exceptions=True)
        self._folder.cleanup()

    def start(self, task: Task, lane: Lane) -> Job:
        """Unless it is running already, or done."""
        if self._is_closed:
            raise WorkerError(_STOPPING)
        job = self._jobs.pop(task, None)
        if job is None or job.may_be_retried():
            self._make_room()
            job = Job(lane, Path(self._folder.name, str(next(self._numbers))))
            job.running = asyncio.create_task(self._run(task, job))
            # Nobody may be left to be told of a failure.
            job.running.add_done_callback(lambda own: own.cancelled() or own.exception())
        self._jobs[task] = job
        return job

    def forget(self, task: Task, job: Job) -> None:
        if self._jobs.get(task) is job:
            del self._jobs[task]

    def _make_room(self) -> None:
        idle = {task: job for task, job in self._jobs.items() if not (job.waiters or job.is_in_a_thread)}
        current = {self.latest, *self._visits}
        finished = [task for task, job in idle.items() if job.running.done() and job.lane is not Lane.ASIDE]
        for task in {*finished[:-_PAGES_KEPT], *(task for task in idle if task.moment not in current)}:
            self._jobs.pop(task).running.cancel()

    async def _run(self, task: Task, job: Job) -> Outcome:
        try:
            if job.lane.is_thread:
                try:
                    async with self._turns[job.lane]:
                        job.began = monotonic()
                        return await to_thread.run_sync(self._pages[job.lane].run, task, self._aside)
                except NeedsSettlementError:
                    job.lane, job.began = Lane.MONTH, None
                    asyncio.get_running_loop().call_soon(self._stop_abandoned)
            async with self._turns[job.lane]:
                job.began = monotonic()
                return await self.apart(task, job.progress_file)
        except KeyboardInterrupt:
            # Ctrl-C reaches the workers too, and AnyIO raises it again here.
            raise WorkerError(_STOPPING) from None
        except (BrokenWorkerProcess, MemoryError):
            raise WorkerError("The calculation stopped, perhaps for want of memory. Try again.") from None
        finally:
            job.ended = monotonic()
            job.progress_file.unlink(missing_ok=True)

    async def apart(self, task: Task, progress: Path) -> Outcome:
        return await to_process.run_sync(
            compute_apart, self._site, task, progress, cancellable=True, limiter=self._processes
        )

    def _aside(self, task: Task) -> Outcome | None:
        job = self._jobs.get(task)
        return job.running.result() if job and job.running.done() and not job.may_be_retried() else None

    async def wait(
        self, jobs: Iterable[Job], deadline: float | None, has_left: Callable[[], Awaitable[bool]]
    ) -> bool:
        """Whether all are done. A visitor who stays to the deadline is expected to ask again."""
        jobs = list(jobs)
        for job in jobs:
            job.waiters += 1
        try:
            while unfinished := [job.running for job in jobs if not job.running.done()]:
                if await has_left():
                    return False
                if deadline is not None and monotonic() >= deadline:
                    for job in jobs:
                        job.awaited_until = monotonic() + _GRACE_SECONDS
                    asyncio.get_running_loop().call_later(
                        _GRACE_SECONDS + _LOOK_SECONDS, self._stop_abandoned
                    )
                    return False
                await asyncio.wait(unfinished, timeout=_LOOK_SECONDS)
                if self._is_closed:
                    raise WorkerError(_STOPPING)
            return True
        finally:
            for job in jobs:
                job.waiters -= 1
            self._stop_abandoned()

    def _stop_abandoned(self) -> None:
        """A running aside is one month's work, which the next page will want."""
        for task, job in list(self._jobs.items()):
            is_wanted = job.waiters or monotonic() < job.awaited_until
            goes_on = job.is_in_a_thread or (job.began is not None and job.lane is Lane.ASIDE)
            if not (job.running.done() or is_wanted or goes_on):
                self._jobs.pop(task).running.cancel()
