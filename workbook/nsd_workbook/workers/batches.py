"""Runs independent jobs, such as products: in this process, on every core, or on a cluster."""

import multiprocessing
import os
import signal
import threading
import time
import traceback
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from typing import Generic, TypeVar

from nsd_engine import core_count, one_core
from nsd_workbook.basics.problems import NothingDoneError
from nsd_workbook.workers.own_process import loading_is_over, tune_process

J = TypeVar("J")
R = TypeVar("R")

Progress = Callable[[str, float], None]
"""Hears what is being done, and the share of the work that is finished. It may raise to cancel."""

Share = Callable[[float], None]

_WORTH_PROCESSES = 4.0  # Seconds of work left. Each process takes a second or two to start.
_SURELY_WORTH_PROCESSES = 40  # jobs
_MOST_PROCESSES = 32  # Each holds its own copy of the libraries, and Windows allows only 61.
_MOST_QUEUED = 256
_QUEUED_EACH = 4  # Enough to keep a process busy while this one does a job.
_PATIENCE = 0.25  # Seconds between chances to cancel.


@dataclass(frozen=True)
class Failure:
    """A job that went wrong through no fault of its input."""

    name: str
    reason: str
    details: str = ""

    def __str__(self) -> str:
        return f"{self.name} failed, and is left out: {self.reason}"

    def alone(self) -> NothingDoneError:
        """What to raise if no other job was done either."""
        return NothingDoneError(f"{self.name} failed: {self.reason}", self.details)


class _Cancelled(BaseException):
    """Carries what `progress` raised past the handler for a job's own errors."""


@dataclass(frozen=True)
class Workers:
    """Without an `executor`, work starts here, and spreads to other processes if it proves long."""

    progress: Progress = lambda _doing, _share: None
    executor: Executor | None = None

    def map(
        self, doing: str, work: Callable[[J, Share], R], jobs: Sequence[tuple[str, J]]
    ) -> list[R | Failure]:
        """The result of each named job, in order. The work and the jobs must pickle."""
        batch = _Batch(doing, work, jobs, self.progress)
        if self.executor:
            batch.run_on(self.executor, batch.waiting())
        else:
            batch.run_on_this_computer()
        results = [batch.results[number] for number in range(len(jobs))]
        done, failures = sorted_out(results)
        if failures and not done:
            raise failures[0].alone()
        return results


def sorted_out(results: Sequence[R | Failure]) -> tuple[list[R], list[Failure]]:
    done = [result for result in results if not isinstance(result, Failure)]
    return done, [result for result in results if isinstance(result, Failure)]


class _Batch(Generic[J, R]):
    def __init__(
        self,
        doing: str,
        work: Callable[[J, Share], R],
        jobs: Sequence[tuple[str, J]],
        progress: Progress,
    ) -> None:
        self.results: dict[int, R | Failure] = {}
        self._doing, self._work, self._jobs, self._progress = doing, work, jobs, progress

    def waiting(self) -> list[int]:
        return [number for number in range(len(self._jobs)) if number not in self.results]

    def run_on_this_computer(self) -> None:
        """The first job runs here. It compiles the simulation, so that other processes need not."""
        if len(self._jobs) < _SURELY_WORTH_PROCESSES or core_count() == 1:
            self._run_here()
        else:
            others = min(core_count() - 1, _MOST_PROCESSES)
            with suppress(BrokenProcessPool), _processes(others) as pool:
                for _ in range(others):
                    pool.submit(callable, self._work)  # They load the work's modules meanwhile.
                with one_core():
                    self._run_one_here(0)
                    self.run_on(pool, self.waiting(), alongside=others)
        self._run_in_processes()

    def _run_here(self) -> None:
        quickest = float("inf")
        for number in range(len(self._jobs)):
            left = len(self._jobs) - number
            if number > 1 and left > 1 < core_count() and left * quickest > _WORTH_PROCESSES:
                return
            started = time.monotonic()
            self._run_one_here(number)
            quickest = min(quickest, time.monotonic() - started)

    def _run_one_here(self, number: int) -> None:
        self._report(number, 0.0)  # Drawing the trials can take long.
        report = partial(self._report_from_job, number)
        try:
            self.results[number] = _attempt(self._work, *self._jobs[number], report)
        except _Cancelled as cancelled:
            raise cancelled.args[0] from None

    def _run_in_processes(self) -> None:
        """If one dies, the first waiting job is tried alone, so that the culprit is found."""
        while waiting := self.waiting():
            try:
                with _processes(len(waiting)) as pool:
                    self.run_on(pool, waiting)
            except BrokenProcessPool:
                first = self.waiting()[0]
                try:
                    with _processes(1) as pool:
                        self.run_on(pool, [first])
                except BrokenProcessPool:
                    reason = "Its process was killed, perhaps for want of memory."
                    self.results[first] = Failure(self._jobs[first][0], reason)

    def run_on(self, executor: Executor, numbers: Sequence[int], alongside: int = 0) -> None:
        """This process may work `alongside` so many. Then one fewer has to load the libraries."""
        remotely = partial(_remotely, self._work)
        # Waiting on all the futures at each turn would take time by the square of their number.
        queue = deque(numbers)
        running: dict[Future[R | Failure], int] = {}
        while True:
            most = _MOST_QUEUED
            if alongside:  # Near the end, they get no more than their share of what is left.
                each = -(-(len(queue) + len(running)) // (alongside + 1))
                most = alongside * min(each, _QUEUED_EACH)
            while queue and len(running) < most:
                number = queue.popleft()
                running[executor.submit(remotely, self._jobs[number])] = number
            if not running:
                return
            self._report(min(running.values()), 0.0)
            own = queue.popleft() if alongside and queue else None
            if own is not None:
                self._run_one_here(own)
            for future in wait(running, _PATIENCE if own is None else 0, FIRST_COMPLETED).done:
                number = running.pop(future)
                try:
                    self.results[number] = future.result()
                except BrokenProcessPool:
                    raise
                except Exception as error:  # A cluster gave up on it.
                    self.results[number] = _failure(self._jobs[number][0], error)

    def _report(self, number: int, share: float) -> None:
        done = (len(self.results) + share) / len(self._jobs)
        self._progress(f"{self._doing} {self._jobs[number][0]}", done)

    def _report_from_job(self, number: int, share: float) -> None:
        try:
            self._report(number, share)
        except Exception as error:
            raise _Cancelled(error) from None


def _attempt(work: Callable[[J, Share], R], name: str, job: J, report: Share) -> R | Failure:
    try:
        return work(job, report)
    except Exception as error:
        return _failure(name, error)
    finally:
        loading_is_over()


def _remotely(work: Callable[[J, Share], R], named: tuple[str, J]) -> R | Failure:
    with one_core():
        return _attempt(work, *named, lambda _share: None)


def _failure(name: str, error: Exception) -> Failure:
    if isinstance(error, MemoryError):
        return Failure(name, "Out of memory. Lower the setting Trials, or plan fewer weeks.")
    details = "".join(traceback.format_exception(error))
    return Failure(name, f"{type(error).__name__}: {error}", details)


def _start_worker() -> None:
    """The parent handles Ctrl+C. If it is killed outright, its workers must not wait for ever."""

    def exit_with_it() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=exit_with_it, daemon=True).start()
    tune_process()


@contextmanager
def _processes(jobs: int) -> Iterator[Executor]:
    # A new process would otherwise import from the current folder, which may hold anyone's files.
    os.environ["PYTHONSAFEPATH"] = "1"
    others = set(multiprocessing.active_children())
    pool = ProcessPoolExecutor(
        min(jobs, core_count(), _MOST_PROCESSES),
        multiprocessing.get_context("spawn"),
        initializer=_start_worker,
    )
    try:
        yield pool
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
        for process in set(multiprocessing.active_children()) - others:
            process.terminate()
