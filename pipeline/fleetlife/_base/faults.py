"""Keeps one step's trouble from stopping the others, without losing its cause."""

import traceback
from collections.abc import Callable
from pathlib import Path
from typing import ParamSpec, TypeVar

from fleetlife._base.cache import is_whole
from fleetlife._base.errors import FleetlifeError
from fleetlife._base.files import replacing
from fleetlife._base.messages import Finding, Message, on_fleet

Arguments = ParamSpec("Arguments")
Value = TypeVar("Value")


class Attempts:
    """A step that refuses its data becomes a finding. So does an unexpected exception, provided that there
    is a `log` for its traceback; without one it is raised.
    """

    def __init__(self, log: Path | None = None) -> None:
        self.log = log
        self.missing: list[Finding] = []

    def attempt(
        self,
        what: Message,
        step: Callable[Arguments, Value],
        *args: Arguments.args,
        **kwargs: Arguments.kwargs,
    ) -> Value | None:
        try:
            return step(*args, **kwargs)
        except FleetlifeError as refusal:
            self.missing.append(on_fleet.step_refused(step=what, cause=refusal.message))
        except (OSError, MemoryError):
            # The machine's trouble, not the part's: it must not be stored as a result.
            raise
        except Exception as fault:
            if self.log is None:
                raise
            self.log.parent.mkdir(parents=True, exist_ok=True)
            with self.log.open("a", encoding="utf-8") as stream:
                stream.write(f"{what} ({self.log.stem}):\n{traceback.format_exc()}\n")
            self.missing.append(on_fleet.internal_fault(step=what, error=f"{type(fault).__name__}: {fault}"))
        return None


def fault_log(output: Path, debug: bool) -> Path | None:
    """A new log for the task that writes `output`."""
    log = output.with_suffix(".log")
    # In this order, so that a faulty output never stands without its log.
    output.unlink(missing_ok=True)
    log.unlink(missing_ok=True)
    return None if debug else log


def is_done(output: Path) -> bool:
    """A task that met a fault is tried again in every run: the fault may pass, or `--debug` be given."""
    return is_whole(output) and not output.with_suffix(".log").exists()


def with_logs(outputs: list[Path]) -> list[Path]:
    return [*outputs, *(path.with_suffix(".log") for path in outputs)]


def gather_fault_logs(work: Path) -> None:
    """Into the one file that the warning names."""
    logs = sorted(work.glob("*/parts/*.log"))
    if not logs:
        (work / on_fleet.FAULT_LOG).unlink(missing_ok=True)
        return
    with replacing(work / on_fleet.FAULT_LOG) as scratch:
        scratch.write_bytes(b"".join(log.read_bytes() for log in logs))
