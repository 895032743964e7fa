"""Independent tasks, here or on joblib's workers, with the same results either way."""

import sys
import threading
from collections.abc import Callable, Sequence
from typing import TypeVar

from clustcore.base.arrays import slices
from clustcore.base.checks import check_count
from clustcore.base.progress import Bar, progress
from clustcore.numerics.threads import alone, in_threads, one_thread

Task = TypeVar("Task")
Answer = TypeVar("Answer")


def _run_batch(function: Callable[[Task], Answer], tasks: Sequence[Task]) -> list[Answer]:
    with one_thread(), alone():
        return [function(task) for task in tasks]


def _workers(n_jobs: int | None) -> int:
    if n_jobs is not None and check_count(n_jobs, "n_jobs", low=-1024) == 0:
        raise ValueError("n_jobs must be a number of workers, or -1 for one per core, not 0.")
    # Without joblib loaded, nobody can have set a backend that None would defer to.
    if n_jobs == 1 or (n_jobs is None and "joblib" not in sys.modules):
        return 1
    from joblib import effective_n_jobs

    return int(effective_n_jobs(n_jobs and int(n_jobs)))


def _run_in_threads(function: Callable[[Task], Answer], tasks: Sequence[Task], bar: Bar) -> list[Answer]:
    caller = threading.get_ident()
    done = []

    def run(task: Task) -> Answer:
        answer = function(task)
        done.append(task)
        if threading.get_ident() == caller:  # A bar belongs to one thread.
            bar.reach(len(done))
        return answer

    return in_threads(run, tasks)


def run_tasks(
    function: Callable[[Task], Answer], tasks: Sequence[Task], n_jobs: int | None, label: str, threads: bool = False
) -> list[Answer]:
    """Apply ``function`` to each task, in order. All random draws must already be in the tasks.

    With ``threads``, the tasks share the cores of this process, unless the user has chosen a number of workers.
    """
    workers = min(_workers(n_jobs), len(tasks))
    answers: list[Answer] = []
    with one_thread(), progress(len(tasks), label) as bar:
        if threads and n_jobs is None and workers == 1:
            return _run_in_threads(function, tasks, bar)
        if workers > 1:
            from joblib import Parallel, delayed

            # Few batches, since the data travels with each; enough to keep all workers busy to the end.
            batch_size = len(tasks) // (8 * workers)
            calls = (delayed(_run_batch)(function, tasks[part]) for part in slices(len(tasks), batch_size))
            batches = Parallel(n_jobs=workers, return_as="generator", batch_size=1)(calls)
        else:
            batches = ([function(task)] for task in tasks)
        for batch in batches:
            answers += batch
            bar.reach(len(answers))
    return answers
