"""Running tasks on this machine's cores."""

import gc
import multiprocessing
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, ProcessPoolExecutor, wait
from contextlib import contextmanager
from pathlib import Path

from study.pipeline.task import Outcome, Task

POLL_S = 0.2
DIED = "the process analysing it died, perhaps for lack of memory. Try fewer --jobs"
_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)


def work(task: Task) -> Outcome:
    """What a worker is asked to call. Sending it loads no scientific library in the sender."""
    from study.pipeline.worker import run_task

    return run_task(task)


def never() -> bool:
    """The `cancelled` of a run that cannot be cancelled."""
    return False


def core_count() -> int:
    """Return the cores that this process may use, which a container or a job scheduler can limit."""
    from joblib import cpu_count

    return int(cpu_count())


def run_here(tasks: Iterable[Task], cancelled: Callable[[], bool]) -> Generator[Outcome, None, None]:
    """Run the tasks in this process."""
    for task in tasks:
        if cancelled():
            return
        yield work(task)


def run_in_processes(
    tasks: Iterable[Task], jobs: int, cancelled: Callable[[], bool]
) -> Generator[Outcome, None, None]:
    """Yield outcomes as they come. If a worker dies, the tasks in hand run one by one to find why."""
    waiting = iter(tasks)
    while not cancelled():
        suspects = yield from _run_pool(waiting, jobs, cancelled)
        if not suspects:
            return
        for task in suspects:
            if (yield from _run_pool(iter([task]), 1, cancelled)):
                yield Outcome(task.recording_id, error=DIED)


def _run_pool(
    tasks: Iterator[Task], jobs: int, cancelled: Callable[[], bool]
) -> Generator[Outcome, None, list[Task]]:
    """Return the tasks that were in hand when the pool broke. With none, all went well."""
    in_hand: dict[Future[Outcome], Task] = {}
    unsent: list[Task] = []
    try:
        with (_forked_pool if cancelled is never and _can_fork() else _spawned_pool)(jobs) as pool:
            pool.submit(int)  # The workers start now, while no connection to the database is open.
            while not cancelled():
                # A second task per worker keeps it busy while this process writes.
                while len(in_hand) < 2 * jobs and (task := next(tasks, None)):
                    unsent = [task]
                    future = pool.submit(work, task)
                    in_hand[future] = unsent.pop()
                if not in_hand:
                    break
                for future in wait(in_hand, POLL_S, FIRST_COMPLETED).done:
                    outcome = future.result()
                    del in_hand[future]
                    yield outcome
    except BrokenExecutor:
        return [*in_hand.values(), *unsent]
    return []


@contextmanager
def _forked_pool(jobs: int) -> Iterator[Executor]:
    """These finish their tasks on the way out: killing one as it sends a result would hang the pool."""
    pool = ProcessPoolExecutor(jobs, multiprocessing.get_context("fork"), _start_worker, (os.getpid(),))
    try:
        yield pool
    finally:
        pool.shutdown(cancel_futures=True)


@contextmanager
def _spawned_pool(jobs: int) -> Iterator[Executor]:
    """Unlike the standard library's spawned workers, these do not run the user's script again."""
    from joblib.externals import loky

    pool = loky.ProcessPoolExecutor(jobs, initializer=_start_worker, initargs=(os.getpid(),), env=_ONE_THREAD)
    try:
        yield pool
    finally:
        pool.shutdown(wait=True, kill_workers=True)


def _can_fork() -> bool:
    """Forked workers inherit the loaded libraries, but that is safe only from a process with one thread."""
    if sys.platform != "linux" or threading.active_count() > 1:
        return False
    import study.pipeline.worker  # noqa: F401

    threads = Path("/proc/self/task")
    return threads.is_dir() and len(list(threads.iterdir())) == 1


def _start_worker(parent: int) -> None:
    """Leave Ctrl-C to the parent, and end with it if it is killed. Then load the libraries."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(1)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # On Windows a launcher stands between the two, and a dead parent's id stays in place.
    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()
    # Imports make many objects and no garbage, so collecting meanwhile would only slow them.
    gc.disable()
    import study.pipeline.worker  # noqa: F401

    gc.freeze()
    gc.enable()
