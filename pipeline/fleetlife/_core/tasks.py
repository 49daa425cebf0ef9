"""Runs independent per-part tasks."""

from collections.abc import Callable, Sequence
from typing import TypeVar

Task = TypeVar("Task")
Result = TypeVar("Result")


class Runner:
    def map(self, work: Callable[[Task], Result], tasks: Sequence[Task], label: str) -> list[Result]:
        """`work` on each task, in order. It may run elsewhere, and twice: pass paths, write atomically."""
        return [work(task) for task in tasks]
