"""How long work tells its caller how far it has come."""

from collections.abc import Callable

Progress = Callable[[str, int, int], None]  # label, done, total


def no_progress(label: str, done: int, total: int) -> None:
    """For callers with nowhere to show progress."""
