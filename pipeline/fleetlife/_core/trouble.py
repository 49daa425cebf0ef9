"""Keeps one model's trouble from stopping the others."""

from collections.abc import Callable
from typing import ParamSpec, TypeVar

from fleetlife._core.results import Findings, Note
from fleetlife._errors import FleetlifeError

Arguments = ParamSpec("Arguments")
Value = TypeVar("Value")


class Troubles:
    """Collects, as sentences for the report, the steps that could not be done."""

    def __init__(self) -> None:
        self.sentences: list[str] = []

    def attempt(
        self, what: str, step: Callable[Arguments, Value], *args: Arguments.args, **kwargs: Arguments.kwargs
    ) -> Value | None:
        try:
            return step(*args, **kwargs)
        except FleetlifeError as refusal:
            self.sentences.append(f"{what} is missing: {refusal}")
        except (OSError, MemoryError):
            # The machine's trouble, not the part's: it must not be stored as a result.
            raise
        except Exception as fault:
            self.sentences.append(
                f"{what} is missing after a fault in fleetlife ({type(fault).__name__}: {fault})."
            )
        return None


def findings_or_warning(
    what: str, step: Callable[Arguments, Findings], *args: Arguments.args, **kwargs: Arguments.kwargs
) -> Findings:
    troubles = Troubles()
    found = troubles.attempt(what, step, *args, **kwargs)
    return found or Findings(notes=(Note("warning", troubles.sentences[0]),))
