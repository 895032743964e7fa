"""The threads of BLAS."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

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
