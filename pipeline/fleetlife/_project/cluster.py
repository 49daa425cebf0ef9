"""Runs the per-part tasks on a Dask cluster that sees the project on shared storage."""

import logging
import pickle
import time
import uuid
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from fleetlife._base.cache import code_fingerprint
from fleetlife._base.messages import on_folders
from fleetlife._base.progress import Progress
from fleetlife._project.runner import Result, Runner, Task, batch_size, in_turn

_CONNECT_SECONDS = 5  # also how often a long task's cluster is checked for life
_PATIENCE_SECONDS = 30  # for a first worker, and for any answer from the scheduler
_MARKER = ".run-"


class _Requirements(NamedTuple):
    """What a worker must have in common with this process. One may join at any time, so each task checks."""

    code: str
    marker: Path  # a file of this run alone, which an empty or outdated copy of the project lacks

    def around(self, call: Callable[[], Any]) -> Callable[[], tuple[str, str, Any]]:
        """Wrap a call so that it returns the worker's address, what the worker lacks, and the result."""
        code = self.code
        marker = str(self.marker)
        pickled = pickle.dumps(call)

        # A nested function travels whole, so the check is ours whichever release the worker has.
        def checked() -> tuple[str, str, Any]:
            from distributed import get_worker

            try:
                from fleetlife._base.cache import code_fingerprint

                same_code = code_fingerprint() == code
            except ImportError:
                same_code = False
            if not (same_code and Path(marker).exists()):
                return get_worker().address, "storage" if same_code else "code", None
            return "", "", pickle.loads(pickled)()

        return checked

    def result_of(self, answer: tuple[str, str, Any]) -> Any:
        worker, lacks, result = answer
        if lacks:
            raise on_folders.worker_unfit(address=worker, lacks=lacks, folder=self.marker.parent)
        return result


class _ClusterRunner(Runner):
    def __init__(self, client: Any, requirements: _Requirements, progress: Progress) -> None:
        super().__init__(progress=progress)
        self._client = client
        self._requirements = requirements

    def map(self, work: Callable[[Task], Result], tasks: Sequence[Task], label: str) -> list[Result]:
        from distributed import KilledWorker

        size = batch_size(len(tasks), sum(_workers(self._client).values()))
        results = list[Result]()
        batches = (
            partial(in_turn, work, tasks[first : first + size]) for first in range(0, len(tasks), size)
        )
        futures = [self._client.submit(self._requirements.around(batch), pure=False) for batch in batches]
        self.progress(label, 0, len(tasks))
        try:
            for future in futures:
                results += self._requirements.result_of(self._awaited(future))
                self.progress(label, len(results), len(tasks))
        except CancelledError:
            raise on_folders.scheduler_lost() from None
        except KilledWorker:
            raise on_folders.workers_killed() from None
        return results

    def check_workers(self) -> None:
        """Check every worker that is there at the start, whether or not it will get a task."""
        check = self._requirements.around(tuple)
        for worker in _workers(self._client):
            future = self._client.submit(check, workers=[worker], allow_other_workers=True, pure=False)
            try:
                self._requirements.result_of(self._awaited(future))
            except CancelledError:
                raise on_folders.scheduler_lost() from None

    def _awaited(self, future: Any) -> Any:
        """Waits as long as the task takes, but not for a cluster that has stopped or lost all its workers."""
        while True:
            # Asked before the wait, so that a timeout is known to be the wait's or the task's own.
            failed = future.status == "error"
            try:
                return future.result(timeout=_CONNECT_SECONDS)
            except TimeoutError:
                if failed:
                    raise
                _workers(self._client)


@contextmanager
def cluster_runner(address: str, work: Path, progress: Progress) -> Iterator[Runner]:
    try:
        from distributed import Client
    except ImportError:
        raise on_folders.dask_missing() from None
    with ExitStack() as stack:
        # Dask logs a traceback for each lost connection, which the errors here put in a sentence.
        for logger in map(logging.getLogger, ("distributed", "distributed.client", "tornado", "asyncio")):
            stack.callback(logger.setLevel, logger.level)
            logger.setLevel(logging.CRITICAL + 1)
        try:
            client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise on_folders.no_scheduler(address=address, cause=error) from None
        stack.callback(_close, client)
        runner = _ClusterRunner(
            client, _Requirements(code_fingerprint(), stack.enter_context(_marker(work))), progress
        )
        runner.check_workers()
        yield runner


def _close(client: Any) -> None:
    with suppress(OSError):
        client.close(timeout=_CONNECT_SECONDS)


@contextmanager
def _marker(work: Path) -> Iterator[Path]:
    for of_killed_run in work.glob(f"{_MARKER}*"):
        of_killed_run.unlink()
    (marker := work / f"{_MARKER}{uuid.uuid4().hex}").touch()
    try:
        yield marker
    finally:
        marker.unlink(missing_ok=True)


def _workers(client: Any) -> dict[str, int]:
    """Wait for a first worker, and return each worker's number of threads."""
    deadline = time.monotonic() + _PATIENCE_SECONDS
    while time.monotonic() < deadline:
        try:
            if client.status != "running":
                raise OSError
            if threads := client.nthreads(callback_timeout=_PATIENCE_SECONDS):
                return dict(threads)
        except (OSError, CancelledError):
            raise on_folders.scheduler_lost() from None
        time.sleep(0.2)
    raise on_folders.no_workers()
