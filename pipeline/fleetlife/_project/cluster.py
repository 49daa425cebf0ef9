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
from fleetlife._base.errors import FleetlifeError
from fleetlife._project.runner import Progress, Result, Runner, Task, batch_size, in_turn

_CONNECT_SECONDS = 5
_PATIENCE_SECONDS = 30  # for a first worker, and for any answer from the scheduler
_SIGN = ".run-"
_WENT_AWAY = "The Dask scheduler went away, or stopped answering. Run again to carry on from the parts done."
_OBJECTIONS = {
    "code": "runs other versions of fleetlife, Python or their libraries. Install the same ones there.",
    "storage": "cannot see {}. Put the project on shared storage.",
}


class _Terms(NamedTuple):
    """What a worker must have in common with this process. One may join at any time, so each task checks."""

    code: str
    sign: Path  # a file of this run alone, which an empty or outdated copy of the project lacks

    def around(self, call: Callable[[], Any]) -> Callable[[], tuple[str, str, Any]]:
        """Gives the worker's address, any objection to it, and the result."""
        code, sign, pickled = self.code, str(self.sign), pickle.dumps(call)

        # A nested function travels whole, so the check is ours whichever release the worker has.
        def checked() -> tuple[str, str, Any]:
            from distributed import get_worker

            try:
                from fleetlife._base.cache import code_fingerprint

                objection = "code" if code_fingerprint() != code else "" if Path(sign).exists() else "storage"
            except ImportError:
                objection = "code"
            if objection:
                return get_worker().address, objection, None
            return "", "", pickle.loads(pickled)()

        return checked

    def result_of(self, answer: tuple[str, str, Any]) -> Any:
        worker, objection, result = answer
        if objection:
            raise FleetlifeError(f"The worker at {worker} {_OBJECTIONS[objection].format(self.sign.parent)}")
        return result


class _ClusterRunner(Runner):
    def __init__(self, client: Any, terms: _Terms, progress: Progress) -> None:
        super().__init__(progress=progress)
        self._client, self._terms = client, terms

    def map(self, work: Callable[[Task], Result], tasks: Sequence[Task], label: str) -> list[Result]:
        from distributed import KilledWorker

        size, results = batch_size(len(tasks), sum(_workers(self._client).values())), list[Result]()
        batches = (
            partial(in_turn, work, tasks[first : first + size]) for first in range(0, len(tasks), size)
        )
        futures = [self._client.submit(self._terms.around(batch), pure=False) for batch in batches]
        self.progress(label, 0, len(tasks))
        try:
            for future in futures:
                results += self._terms.result_of(self._awaited(future))
                self.progress(label, len(results), len(tasks))
        except CancelledError:
            raise FleetlifeError(_WENT_AWAY) from None
        except KilledWorker:
            raise FleetlifeError("One part's task killed several workers. Give them more memory.") from None
        return results

    def check_workers(self) -> None:
        """Those that are there at the start, whether or not they get a task."""
        check = self._terms.around(tuple)
        for worker in _workers(self._client):
            future = self._client.submit(check, workers=[worker], allow_other_workers=True, pure=False)
            try:
                self._terms.result_of(self._awaited(future))
            except CancelledError:
                raise FleetlifeError(_WENT_AWAY) from None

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
        raise FleetlifeError('--scheduler needs Dask. Install the extra: pip install ".[dask]"') from None
    with ExitStack() as stack:
        # Dask logs a traceback for each lost connection, which the errors here put in a sentence.
        for logger in map(logging.getLogger, ("distributed", "distributed.client", "tornado", "asyncio")):
            stack.callback(logger.setLevel, logger.level)
            logger.setLevel(logging.CRITICAL + 1)
        try:
            client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise FleetlifeError(
                f"No Dask scheduler answers at {address} ({error}). "
                "Check the address, such as tcp://HOST:8786, or leave --scheduler out to run on this machine."
            ) from None
        stack.callback(_close, client)
        runner = _ClusterRunner(
            client, _Terms(code_fingerprint(), stack.enter_context(_sign(work))), progress
        )
        runner.check_workers()
        yield runner


def _close(client: Any) -> None:
    with suppress(OSError):
        client.close(timeout=_CONNECT_SECONDS)


@contextmanager
def _sign(work: Path) -> Iterator[Path]:
    for of_killed_run in work.glob(f"{_SIGN}*"):
        of_killed_run.unlink()
    (sign := work / f"{_SIGN}{uuid.uuid4().hex}").touch()
    try:
        yield sign
    finally:
        sign.unlink(missing_ok=True)


def _workers(client: Any) -> dict[str, int]:
    """The threads of each, once there is one."""
    deadline = time.monotonic() + _PATIENCE_SECONDS
    while time.monotonic() < deadline:
        try:
            if client.status != "running":
                raise OSError
            if threads := client.nthreads(callback_timeout=_PATIENCE_SECONDS):
                return dict(threads)
        except (OSError, CancelledError):
            raise FleetlifeError(_WENT_AWAY) from None
        time.sleep(0.2)
    raise FleetlifeError("The Dask scheduler has no workers. Start one with `dask worker ADDRESS`.")
