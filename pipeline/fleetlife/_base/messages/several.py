"""Several errors as one."""

from collections.abc import Sequence

from fleetlife._base.errors import FleetlifeError
from fleetlife._base.messages.message import sentences


def one_per_line(errors: Sequence[FleetlifeError]) -> FleetlifeError:
    """Return an error that holds the message of each. Its `setting` is that of the first."""
    joined = FleetlifeError(sentences(*(one.message for one in errors)), setting=errors[0].setting)
    joined.args = ("\n".join(map(str, errors)),)
    return joined
