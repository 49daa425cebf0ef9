"""Runs independent tasks in this process and in helper processes beside it."""

import gc
import os
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, ThreadPoolExecutor, wait
from dataclasses import dataclass, field
from functools import cache
from importlib import import_module
from typing import Any, Generic, TypeVar

from fleetlife._base.libraries import steady_libraries
from fleetlife._base.messages import on_folders
from fleetlife._base.progress import Progress, no_progress

Task = TypeVar("Task")
Result = TypeVar("Result")


# A helper needs about half of this to start and import the numerical libraries.
_WORTH_HELPERS_SECONDS = 4.0
_EARLY_HELPERS = 2  # started before the work is known, so few enough that a small run wastes little
# Handing over costs some milliseconds, so small tasks go in batches. These shrink towards the end.
_LARGEST_BATCH, _BATCHES_EACH = 32, 4
_PRELOADED = (
    "fleetlife._backtest.replay",
    "fleetlife._project.stages.assess",
    "fleetlife._project.stages.validate",
    "pandera.pandas",
)
# Imports make millions of small objects that stay, and looking them over is slow.
GC_THRESHOLD = 100_000


def in_turn(work: Callable[[Task], Result], tasks: Sequence[Task]) -> list[Result]:
    """What a helper or a cluster's worker does with a batch."""
    with steady_libraries():
        return [work(task) for task in tasks]


def batch_size(tasks: int, processes: int) -> int:
    return min(max(tasks // (_BATCHES_EACH * processes), 1), _LARGEST_BATCH)


@cache
def _cores() -> int:
    from joblib import cpu_count

    return int(cpu_count())


class _Helper:
    def __init__(self) -> None:
        # Unlike Python's own, this executor does not run the caller's script again in the new process.
        from joblib.externals.loky import ProcessPoolExecutor

        self.process = ProcessPoolExecutor(1, initializer=_prepare, initargs=(os.getpid(),))
        self.ready: Future[int] = self.process.submit(os.getpid)


def _prepare(parent: int) -> None:
    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        os._exit(1)

    # The helpers of a killed run must not go on writing under the next one. On Windows a virtual
    # environment's launcher stands between the two, and the parent's id never changes.
    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()
    gc.set_threshold(GC_THRESHOLD)
    for module in _PRELOADED:
        import_module(module)
    gc.freeze()


@dataclass
class _Queue(Generic[Task, Result]):
    work: Callable[[Task], Result]
    tasks: Sequence[Task]
    results: dict[int, Result] = field(default_factory=dict)
    taken: int = 0
    emptied: Future[None] = field(default_factory=Future)
    lock: threading.Lock = field(default_factory=threading.Lock)

    @property
    def left(self) -> int:
        return len(self.tasks) - self.taken

    def take(self, most: int) -> range:
        with self.lock:
            places = range(self.taken, self.taken + min(most, self.left))
            self.taken = places.stop
            if not (self.left or self.emptied.done()):
                self.emptied.set_result(None)
        return places

    def feed(self, helper: _Helper, processes: int) -> None:
        """A helper that is still starting takes nothing, so it never makes a run longer."""
        try:
            either: list[Future[Any]] = [helper.ready, self.emptied]
            wait(either, return_when=FIRST_COMPLETED)
            while places := self.take(batch_size(self.left, processes)):
                done = helper.process.submit(in_turn, self.work, [self.tasks[at] for at in places])
                self.results.update(zip(places, done.result(), strict=True))
        finally:
            self.take(len(self.tasks))


class Runner:
    """`workers` counts this process. Unset, all cores join in once the tasks left look slow enough."""

    def __init__(self, workers: int | None = None, progress: Progress = no_progress) -> None:
        self.progress = progress
        self._workers = workers
        self._helpers: list[_Helper] = []

    def start_early(self) -> None:
        """Lets a few helpers load their libraries while this process loads its own."""
        self._hire(self._workers or 1 + _EARLY_HELPERS)

    def close(self) -> None:
        while self._helpers:
            self._helpers.pop().process.shutdown(kill_workers=True)

    def map(self, work: Callable[[Task], Result], tasks: Sequence[Task], label: str) -> list[Result]:
        """`work` on each task, in order. It may run elsewhere, and twice: pass paths, write atomically."""
        self.progress(label, 0, len(tasks))
        queue = _Queue(work, tasks)
        if self._workers and len(tasks) > 1:
            self._hire(self._workers)
            wait([helper.ready for helper in self._helpers])
        with ThreadPoolExecutor(max(self._workers or 1, os.cpu_count() or 1)) as feeders:
            try:
                self._work_through(queue, feeders, label)
            except BaseException as trouble:
                queue.take(len(tasks))
                self.close()
                if isinstance(trouble, BrokenExecutor):
                    raise on_folders.helper_killed() from None
                raise
        return [queue.results[at] for at in range(len(tasks))]

    def _work_through(self, queue: _Queue[Any, Any], feeders: ThreadPoolExecutor, label: str) -> None:
        fed: list[Future[None]] = []
        seconds: list[float] = []
        while places := queue.take(1):
            # The quickest of the last three, because a task that had to import a library is no guide.
            if len(seconds) > 2 and min(seconds[-3:]) * queue.left > _WORTH_HELPERS_SECONDS:
                self._hire(queue.left)
            processes = len(self._helpers) + 1
            fed += [feeders.submit(queue.feed, helper, processes) for helper in self._helpers[len(fed) :]]
            start = time.perf_counter()
            queue.results[places.start] = queue.work(queue.tasks[places.start])
            seconds.append(time.perf_counter() - start)
            self.progress(label, len(queue.results), len(queue.tasks))
        for feeder in fed:
            feeder.result()
            self.progress(label, len(queue.results), len(queue.tasks))

    def _hire(self, processes: int) -> None:
        wanted = min(processes, self._workers or _cores()) - 1
        self._helpers += [_Helper() for _ in range(wanted - len(self._helpers))]
