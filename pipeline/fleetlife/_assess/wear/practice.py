"""What the log shows of how worn units are when they are serviced."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from fleetlife._fit.wear.failures import life_ends
from fleetlife._fleet.part_data import PartData
from fleetlife._fleet.paths.wear_paths import by_parameter
from fleetlife._fleet.tables import REMOVED, RENEWED, RUNNING
from fleetlife._settings.assessing import VerdictSettings

# A judgement of what makes a practice: of lives that ended this worn, so many and this share were serviced.
_WORN, _FEWEST_SERVICES, _IN_TIME = 0.6, 3, 0.8
_AT_ASSIGNED_LIFE = 0.98  # of it; a unit is retired a little early


class Practice(NamedTuple):
    """The logarithm of the wear at which units have been serviced, over their threshold."""

    late_by: float
    spread: float


def service_practice(part: PartData, settings: VerdictSettings) -> Practice | None:
    """None unless most lives that ended worn ended in service before the limit. Retiring is no service."""
    if not settings.is_serviced or part.operating["event"].isin([REMOVED, RENEWED]).sum() < _FEWEST_SERVICES:
        return None
    worn_out = [rows for name, rows in by_parameter(part.paths).items() if name not in part.adjustable]
    if not worn_out:
        return None
    ends = pd.concat(
        life_ends(rows, part.operating).assign(threshold=rows["maintain_wear"].iat[0]) for rows in worn_out
    )
    ends = ends.sort_values("wear").dropna(subset="wear").drop_duplicates(["unit", "start"], keep="last")
    retired = (ends["event"] == REMOVED) & (
        ends["age"] >= _AT_ASSIGNED_LIFE * (settings.retirement_age or np.inf)
    )
    over = (ends["event"] != RUNNING) | (ends["wear"] >= 1)
    worn = ends[(ends["wear"] >= _WORN) & over & ~retired]
    in_time = worn[worn["event"].isin([REMOVED, RENEWED]) & (worn["wear"] < 1 + worn["error"])]
    if len(in_time) < max(_FEWEST_SERVICES, _IN_TIME * len(worn)):
        return None
    late = np.log(in_time["wear"] / in_time["threshold"].fillna(settings.threshold).clip(0.01, 1))
    return Practice(float(late.mean()), float(late.std()))
