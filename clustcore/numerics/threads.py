"""Threads: one for BLAS, and our own for independent pieces of array work."""

import os
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from typing import Any, TypeVar

Piece = TypeVar("Piece")
Answer = TypeVar("Answer")

MOST_THREADS = 8  # By default. The interpreter's own share of the work keeps more from paying.
_alone: ContextVar[bool] = ContextVar("alone", default=False)
_lock = threading.Lock()
_before: list[int] = []
_users = 0


@cache
def _blas() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas")


@contextmanager
def one_thread() -> Iterator[None]:
    """Keep BLAS on one thread: faster on small matrices, and the same bits in every worker.

    The setting can belong to the whole process. A call that starts during another's then takes 1 for the
    number to go back to, so the last call to end restores what the first one found.
    """
    global _users
    pools = _blas().lib_controllers
    with _lock:
        if not _users:
            _before[:] = [pool.num_threads for pool in pools]
        _users += 1
    try:
        with _blas().limit(limits=1):
            yield
    finally:
        with _lock:
            _users -= 1
            for pool, threads in zip(pools, _before):
                if not _users and pool.num_threads != threads:
                    pool.set_num_threads(threads)


def thread_count() -> int:
    """``CLUSTVAR_THREADS``, or else the cores that this process may use. Inside a worker, 1."""
    if _alone.get():
        return 1
    # joblib and Dask tell their workers' libraries to be modest through OMP_NUM_THREADS.
    setting = os.environ.get("CLUSTVAR_THREADS")
    if setting:
        if not setting.isdecimal() or not int(setting):
            raise ValueError(f"CLUSTVAR_THREADS must be a number of threads, not {setting!r}.")
        return int(setting)
    limit = os.environ.get("OMP_NUM_THREADS", "")
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(cores, int(limit) if limit.isdecimal() and int(limit) else MOST_THREADS)


@contextmanager
def alone() -> Iterator[None]:
    """Start no threads in here: the other cores are taken."""
    token = _alone.set(True)
    try:
        yield
    finally:
        _alone.reset(token)


@cache
def _pool(process: int, size: int) -> ThreadPoolExecutor:
    """By process, since a fork has none of its parent's threads."""
    return ThreadPoolExecutor(size, "clustvar", initializer=_alone.set, initargs=(True,))


def in_threads(function: Callable[[Piece], Answer], pieces: Sequence[Piece], worthwhile: bool = True) -> list[Answer]:
    """Apply ``function`` to independent pieces, on several cores if that is ``worthwhile``.

    It pays if a piece spends about a millisecond or more inside NumPy. How the work is cut must not depend on the
    number of threads, so that the bits of the result do not either. Call it inside `one_thread`.
    """
    count = thread_count() if worthwhile and len(pieces) > 1 else 1
    if count < 2:
        return [function(piece) for piece in pieces]
    answers: list[Any] = [None] * len(pieces)
    waiting = list(enumerate(pieces))[::-1]

    def work() -> None:
        try:
            while True:
                try:
                    place, piece = waiting.pop()
                except IndexError:
                    return
                answers[place] = function(piece)
        finally:
            waiting.clear()  # After an error or Ctrl-C, the others stop too.

    others = [_pool(os.getpid(), count - 1).submit(work) for _ in range(min(count, len(pieces)) - 1)]
    with alone():
        work()
    for other in others:
        if not other.cancel():
            other.result()
    return answers
