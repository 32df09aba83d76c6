"""Send a study's missing cases to the workers, and record each result as it arrives."""

import queue
import warnings
from collections.abc import Callable, Iterable
from concurrent.futures import BrokenExecutor, CancelledError, Future
from concurrent.futures.process import BrokenProcessPool
from typing import Any

from coils import InputError, Notice
from compare.reporting.bundle import package_versions
from compare.sweeping.folder import DONE, FAILED, MISSING, StudyFolder
from compare.sweeping.job import Job
from compare.sweeping.records import Case
from compare.sweeping.study import Point
from compare.usercode.workers import TimedOutError, WorkerDiedError
from compare.usercode.workers.venues import Pool, Venue

Progress = Callable[[int, int], None]
Task = tuple[int, Point]

_IDLE_SECONDS = 5


def complete(
    folder: StudyFolder, job: Job, venue: Venue, retry_failed: bool, progress: Progress | None
) -> int:
    """Compute what the claimed `folder` lacks. Returns the number of cases computed."""
    states = folder.states()
    if retry_failed:
        states = states.replace(bytes([FAILED]), bytes([MISSING]))
    if not (missing := states.count(MISSING)):
        return 0
    _note_versions(folder, missing)
    runner = _Runner(folder, job, states, progress or (lambda done, total: None))
    try:
        runner.run(venue)
    except BrokenProcessPool:
        # Such a pool never recovers, and cannot say which case broke it.
        message = "a process of the executor died; the sweep goes on with workers of its own"
        warnings.warn(message, Notice, stacklevel=3)
        runner.run(Venue(workers=getattr(venue.executor, "_max_workers", None)))
    return missing


class _Runner:
    def __init__(
        self, folder: StudyFolder, job: Job, states: bytearray, progress: Progress
    ) -> None:
        self._folder, self._job, self._states, self._progress = folder, job, states, progress
        self._done = len(states) - states.count(MISSING)

    def run(self, venue: Venue) -> None:
        self._progress(self._done, len(self._states))
        try:
            with venue.opened(Job.__module__) as pool:
                suspects = self._work_through(self._folder.study.points(self._states), pool)
                # A case may have been a bystander, so it is blamed only for a death on its own.
                for task, _ in suspects:
                    for _, cause in self._work_through([task], pool):
                        self._record(Case(*task, failure=f"it killed its worker ({cause})"))
        except BrokenProcessPool:
            raise
        except (BrokenExecutor, CancelledError) as error:
            cause = str(error) or "a case was cancelled, as when the scheduler is lost"
            raise InputError(f"the executor stopped: {cause}. {self._saved()}") from error

    def _work_through(self, tasks: Iterable[Task], pool: Pool) -> list[tuple[Task, str]]:
        """Returns the tasks whose worker died, each with the cause."""
        running: dict[Future[Any], Task] = {}
        finished: queue.SimpleQueue[Future[Any]] = queue.SimpleQueue()
        suspects = []

        def collect() -> None:
            try:
                future = finished.get(timeout=_IDLE_SECONDS)
            except queue.Empty:
                pool.when_idle()
                return
            task = running.pop(future)
            if cause := self._settle(task, future):
                suspects.append((task, cause))

        try:
            for task in tasks:
                future = self._submit(task, pool)
                running[future] = task
                future.add_done_callback(finished.put)
                while len(running) >= pool.window or not finished.empty():
                    collect()
            while running:
                collect()
        except (KeyboardInterrupt, BrokenExecutor, CancelledError):
            for future in running:
                if future.done() and not future.cancelled() and not future.exception():
                    self._record(future.result())
            raise
        finally:
            for future in running:
                future.cancel()
        return suspects

    def _submit(self, task: Task, pool: Pool) -> Future[Any]:
        try:
            return pool.submit(self._job, *task)
        except (InputError, BrokenExecutor):
            raise
        except Exception as error:  # each executor has its own way to say that it is shut down
            raise BrokenExecutor(str(error)) from error

    def _settle(self, task: Task, future: Future[Any]) -> str:
        """Record a finished task, or say how its worker died."""
        error = future.exception()
        if isinstance(error, WorkerDiedError):
            return str(error)
        if type(error).__name__ == "KilledWorker":
            return "on the Dask cluster"
        if error and not isinstance(error, TimedOutError | InputError | BrokenExecutor):
            raise BrokenExecutor(f"{type(error).__name__}: {error}") from error
        timed_out = isinstance(error, TimedOutError)
        self._record(Case(*task, failure=str(error)) if timed_out else future.result())
        return ""

    def _record(self, case: Case) -> None:
        log = self._folder.case_log
        try:
            log.append(case)
        except OSError as error:
            cause = error.strerror or error
            raise InputError(f"cannot write to {log.path}: {cause}. {self._saved()}") from error
        self._states[case.number] = DONE
        self._done += 1
        self._progress(self._done, len(self._states))

    def _saved(self) -> str:
        total = len(self._states)
        return f"{self._done:,} of {total:,} cases are saved, and the same command resumes"


def _note_versions(folder: StudyFolder, missing: int) -> None:
    versions, runs = package_versions(), folder.runs()
    before = runs[-1].versions if runs else versions
    if changes := [
        f"{name} {before[name]} to {now}"
        for name, now in versions.items()
        if before.get(name, now) != now
    ]:
        message = f"the study resumes with other versions: {', '.join(changes)}"
        warnings.warn(message, Notice, stacklevel=4)
    folder.begin_run(versions, missing)
