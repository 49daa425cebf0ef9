"""Runs the per-part tasks on a Dask cluster that sees the project on shared storage."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from fleetlife._core.cache import code_fingerprint
from fleetlife._core.runner import Progress, Result, Runner, Task, batch_size, in_turn
from fleetlife._errors import FleetlifeError

_CONNECT_SECONDS = 5
_WAIT_FOR_WORKERS_SECONDS = 30


class _ClusterRunner(Runner):
    def __init__(self, client: Any, progress: Progress) -> None:
        super().__init__(progress=progress)
        self._client = client

    def map(self, work: Callable[[Task], Result], tasks: Sequence[Task], label: str) -> list[Result]:
        from distributed import KilledWorker

        size, results = batch_size(len(tasks), sum(self._client.nthreads().values()) or 1), list[Result]()
        # Bound into the call, a task stays opaque to Dask, which would otherwise look inside it for keys.
        futures = [
            self._client.submit(partial(in_turn, work, tasks[first : first + size]), pure=False)
            for first in range(0, len(tasks), size)
        ]
        self.progress(label, 0, len(tasks))
        try:
            for future in futures:
                results += self._awaited(future)
                self.progress(label, len(results), len(tasks))
        except CancelledError:
            raise FleetlifeError(
                "The Dask scheduler went away. Run again to carry on from the parts done."
            ) from None
        except KilledWorker:
            raise FleetlifeError("One part's task killed several workers. Give them more memory.") from None
        return results

    def _awaited(self, future: Any) -> Any:
        """Waits as long as the task takes, but not for a cluster that has lost all its workers."""
        while True:
            # Asked before the wait, so that a timeout is known to be the wait's or the task's own.
            failed = future.status == "error"
            try:
                return future.result(timeout=_CONNECT_SECONDS)
            except TimeoutError:
                if failed:
                    raise
                _wait_for_a_worker(self._client)


@contextmanager
def cluster_runner(address: str, root: Path, progress: Progress) -> Iterator[Runner]:
    try:
        from distributed import Client
    except ImportError:
        raise FleetlifeError('--scheduler needs Dask. Install the extra: pip install ".[dask]"') from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise FleetlifeError(
            f"No Dask scheduler answers at {address} ({error}). "
            "Check the address, such as tcp://HOST:8786, or leave --scheduler out to run on this machine."
        ) from None
    with client:
        _wait_for_a_worker(client)
        _check_workers(client, root)
        yield _ClusterRunner(client, progress)


def _wait_for_a_worker(client: Any) -> None:
    try:
        client.wait_for_workers(1, timeout=_WAIT_FOR_WORKERS_SECONDS)
    except (TimeoutError, OSError):
        raise FleetlifeError(
            "The Dask scheduler has no workers. Start one with `dask worker ADDRESS`."
        ) from None


def _check_workers(client: Any, root: Path) -> None:
    for worker, code in client.run(code_fingerprint, on_error="return").items():
        # A worker that has just died is no obstacle: the scheduler stops using it.
        if not isinstance(code, OSError) and code != code_fingerprint():
            raise FleetlifeError(
                f"The worker at {worker} runs other versions of fleetlife, Python or their libraries. "
                "Install the same ones there."
            )
    for worker, visible in client.run(root.is_dir, on_error="return").items():
        if visible is False:
            raise FleetlifeError(
                f"The worker at {worker} cannot see {root}. Put the project on shared storage."
            )
