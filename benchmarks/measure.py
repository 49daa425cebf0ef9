"""What every benchmark shares. Each benchmark module has `run() -> Iterable[Result]`."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

PUBLIC_DATA = Path(__file__).parents[2] / "shared" / "data"

Value = TypeVar("Value")


@dataclass(frozen=True)
class Result:
    work: str
    measured: str
    target: str = ""
    met: bool | None = None  # None for a figure that is published without a target


def timed(work: Callable[[], Value], repeats: int = 3) -> tuple[float, Value]:
    """The shortest of several wall-clock times, in seconds, and the answer."""
    seconds = []
    for _ in range(repeats):
        start = time.perf_counter()
        answer = work()
        seconds.append(time.perf_counter() - start)
    return min(seconds), answer
