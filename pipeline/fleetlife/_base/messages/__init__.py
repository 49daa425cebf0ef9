"""Every finding that a run can make, each worded once. Importing the package fills the catalogue."""

from fleetlife._base.messages import (
    on_checks,
    on_fleet,
    on_groups,
    on_input,
    on_life,
    on_logs,
    on_reading,
    on_records,
    on_slips,
    on_wear,
)
from fleetlife._base.messages.finding import CATALOGUE, Finding

__all__ = [
    "CATALOGUE",
    "Finding",
    "on_checks",
    "on_fleet",
    "on_groups",
    "on_input",
    "on_life",
    "on_logs",
    "on_reading",
    "on_records",
    "on_slips",
    "on_wear",
]
