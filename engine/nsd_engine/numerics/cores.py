"""Sharing work among cores. The compiled code lets go of Python's lock, so plain threads serve."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from typing import Any, TypeVar

_Task = TypeVar("_Task")
_Result = TypeVar("_Result")

_one_core = ContextVar("one_core", default=False)


@contextmanager
def one_core() -> Iterator[None]:
    """Keep this thread's simulations on this thread, as when products are planned side by side."""
    token = _one_core.set(True)
    try:
        yield
    finally:
        _one_core.reset(token)


def core_count() -> int:
    """Every core, or as many as the environment variable NUMBA_NUM_THREADS says."""
    import numba  # It is slow to load, and targets do without it.

    return 1 if _one_core.get() else int(numba.config.NUMBA_NUM_THREADS)


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """On a busy computer, threads that wait for each other make a fit tens of times slower."""
    with _libraries().limit(limits=1, user_api="blas"):
        yield


@cache
def _libraries() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


def spread(work: Callable[[_Task], _Result], tasks: Sequence[_Task]) -> list[_Result]:
    """The result of each task, in order. Side by side, each keeps to one core."""
    threads = min(core_count(), len(tasks))
    if threads <= 1:
        return [work(task) for task in tasks]
    with one_blas_thread(), ThreadPoolExecutor(threads, initializer=_keep_to_one_core) as pool:
        return list(pool.map(work, tasks))


def _keep_to_one_core() -> None:
    _one_core.set(True)
