"""What the results by age and by readings share."""

from dataclasses import dataclass

import numpy as np

from fleetlife._base.arrays import Floats, Texts
from fleetlife._base.messages.columns import (
    Messages,
)
from fleetlife._base.table import Table


@dataclass(frozen=True, eq=False)
class ResidualLives(Table):
    """What one model says of each unit, counted from the unit's age."""

    mean: Floats
    gamma: Floats
    lower: Floats  # the bound on `gamma`
    failure_probability: Floats  # within the planning horizon
    basis: Texts  # the model or parameter behind them; "" where it has no figure for the unit
    reason: Messages  # why a figure is missing, or what qualifies it


def finite(value: float | Floats) -> float | None:
    """Outside a table, a figure that cannot be had is None."""
    return float(value) if np.isfinite(value) else None
