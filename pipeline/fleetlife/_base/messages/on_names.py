"""Messages that any part of fleetlife may need."""

from collections.abc import Iterable, Sequence
from difflib import get_close_matches

from fleetlife._base.errors import FleetlifeError
from fleetlife._base.messages.declare import _, reason, when
from fleetlife._base.messages.message import Message

one_under_another = reason("{each:lines}")
first_of = reason(_("{name} and {more:count} more"))
nearest_name = reason(when("nearest", _("Did you mean '{nearest}'?"), _("Choose from: {choices:all}.")))


def suggestion(name: object, known: Iterable[str]) -> Message:
    """Return the cure for a name that is not among `known`: the nearest one, or else them all."""
    choices = sorted(known)
    nearest = get_close_matches(str(name), choices, n=1)
    return nearest_name(nearest=nearest[0] if nearest else "", choices=[] if nearest else choices)


def one_per_line(errors: Sequence[FleetlifeError]) -> FleetlifeError:
    """Return an error that holds the message of each. Its `setting` is that of the first."""
    if len(errors) == 1:
        return errors[0]
    return FleetlifeError(one_under_another(each=[one.message for one in errors]), setting=errors[0].setting)
