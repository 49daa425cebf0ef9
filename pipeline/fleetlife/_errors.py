"""The one error that fleetlife raises on purpose."""

from collections.abc import Iterable
from difflib import get_close_matches


class FleetlifeError(Exception):
    """A refusal. The message names the place, the cause and the cure."""

    __module__ = "fleetlife"


def unknown_name(kind: str, name: object, known: Iterable[str]) -> str:
    """The message for a name that is not among `known`, with the nearest one suggested."""
    choices = sorted(known)
    nearest = get_close_matches(str(name), choices, n=1)
    cure = f"Did you mean '{nearest[0]}'?" if nearest else f"Choose from: {', '.join(choices)}."
    return f"Unknown {kind} '{name}'. {cure}"
