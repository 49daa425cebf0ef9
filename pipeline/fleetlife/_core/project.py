"""A project folder, and the runner of its independent tasks, on several cores where that pays."""

import os
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import BrokenExecutor
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from statistics import median
from typing import TypeVar

from fleetlife._core.files import file_hash, fingerprint
from fleetlife._errors import FleetlifeError
from fleetlife._findings import Finding
from fleetlife._settings.project import Settings

Task = TypeVar("Task")
Result = TypeVar("Result")
Progress = Callable[[str, int, int], None]  # label, done, total

# A worker needs about half of this to start and import the numerical libraries.
_WORTH_WORKERS_SECONDS = 8.0


def no_progress(label: str, done: int, total: int) -> None:
    """For callers with nowhere to show progress."""


class Runner:
    """With `workers` unset, tasks run here until those left look slow enough to share among all cores."""

    def __init__(self, workers: int | None = None, progress: Progress = no_progress) -> None:
        self.progress = progress
        self._workers = workers
        self._sharing = workers is not None and workers > 1

    def map(self, work: Callable[[Task], Result], tasks: Sequence[Task], label: str) -> list[Result]:
        """`work` on each task, in order. It may run elsewhere, and twice: pass paths, write atomically."""
        results = []
        self.progress(label, 0, len(tasks))
        for result in self._results(work, tasks):
            results.append(result)
            self.progress(label, len(results), len(tasks))
        return results

    def _results(self, work: Callable[[Task], Result], tasks: Sequence[Task]) -> Iterator[Result]:
        seconds: list[float] = []
        for done, task in enumerate(tasks):
            left = len(tasks) - done
            # The median passes over the tasks that paid for an import.
            if self._workers is None and done > 2:
                self._sharing |= median(seconds) * left > _WORTH_WORKERS_SECONDS
            if self._sharing and left > 1:
                yield from self._shared(work, tasks[done:])
                return
            start = time.perf_counter()
            yield work(task)
            seconds.append(time.perf_counter() - start)

    def _shared(self, work: Callable[[Task], Result], tasks: Sequence[Task]) -> Iterator[Result]:
        from joblib import Parallel, delayed, parallel_config

        with parallel_config(
            "loky", inner_max_num_threads=1, initializer=_exit_with_parent, initargs=(os.getpid(),)
        ):
            pool = Parallel(n_jobs=self._workers or -1, return_as="generator", max_nbytes=None)
            try:
                yield from pool(delayed(work)(task) for task in tasks)
            except BrokenExecutor:
                raise FleetlifeError(
                    "A worker process was killed, perhaps for want of memory. Run again, with `--workers 1`."
                ) from None


def _exit_with_parent(parent: int) -> None:
    """The workers of a killed run must not go on writing under the next one."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        os._exit(1)

    # On Windows a virtual environment's launcher stands between the two, and the parent's id never changes.
    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()


@dataclass(frozen=True)
class Project:
    root: Path  # input patterns are relative to it
    work: Path  # each stage writes one folder here; all of it can be rebuilt from the inputs
    settings: Settings
    runner: Runner
    listener: Callable[[Sequence[Finding]], None] = lambda findings: None
    debug: bool = False  # an unexpected exception is raised, not logged

    def tell(self, findings: Iterable[Finding]) -> None:
        """Shows findings to whoever runs the stage, as they arise."""
        self.listener(self.settings.judged(findings))

    @property
    def ingested(self) -> Path:
        return self.work / "ingested"

    @property
    def validated(self) -> Path:
        return self.work / "validated"

    @property
    def fitted(self) -> Path:
        return self.work / "fitted"

    @property
    def assessed(self) -> Path:
        return self.work / "assessed"

    @property
    def reports(self) -> Path:
        return self.root / "reports"


@cache
def code_fingerprint() -> str:
    """Part of every cache key, so that nothing computed by other code is ever reused."""
    sources = Path(__file__).parents[1].rglob("*.*")
    return fingerprint([file_hash(path) for path in sorted(sources) if "__pycache__" not in path.parts])
