"""BLAS gets its threads back."""

import threading

from threadpoolctl import threadpool_info, threadpool_limits

from clustcore.numerics.threads import one_thread


def test_overlapping_calls_give_blas_its_threads_back():
    def threads():
        return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}

    entered, leave = threading.Event(), threading.Event()

    def late():
        with one_thread():
            entered.set()
            leave.wait(10)

    with threadpool_limits(2, "blas"):
        before, other = threads(), threading.Thread(target=late)
        with one_thread():
            other.start()
            assert entered.wait(10) and threads() == {1}
        leave.set()
        other.join()
        assert threads() == before
