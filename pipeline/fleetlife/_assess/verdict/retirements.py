"""Whether a log has lost the units that were retired at their assigned life."""

import numpy as np
import pandas as pd

from fleetlife._base.arrays import last_of_run
from fleetlife._base.calendar import DAY
from fleetlife._fit.life.attributes import dates_its_failures
from fleetlife._fleet.tables import FAILED, RUNNING
from fleetlife._models.life.law import Law

_NEAR, _JUST_PAST = 0.75, 1.03  # in assigned lives; a judgement of how closely a life is kept to
_FEWEST_FAILURES = 5  # dated ones, to tell how fast units age
# A Poisson count with this mean is 0 about once in 150 times.
_FAILURES_MISSED = 5.0


def lacks_retired_units(log: pd.DataFrame, law: Law | None, assigned: float | None) -> bool:
    """Such a log has units close to the assigned life, none beyond it, and no removal. So has a young fleet.

    But a young fleet has no old unit's failure long ago. Such a failure can belong to a complete log only if
    units age very slowly. They would then all have been old when the failures begin, with others before.
    """
    if not (law and assigned):
        return False
    last = last_of_run(log["unit"].to_numpy())
    event, age, count, date, entry = (
        log[name].to_numpy()[last] for name in ("event", "age", "count", "date", "entry_age")
    )
    failed = event == FAILED
    dated = failed & ~np.isnat(date)
    if not set(log["event"].to_numpy()) <= {FAILED, RUNNING} or dated.sum() < _FEWEST_FAILURES:
        return False
    if (
        not dates_its_failures(log)
        or age.max() > _JUST_PAST * assigned
        or count @ (~failed & (age > _NEAR * assigned)) < 2
    ):
        return False
    ago = np.nan_to_num((np.fmax.reduce(date) - date) / DAY)
    past = dated & (ago > 0)
    fastest = np.min((_JUST_PAST * assigned - age[past]) / ago[past], initial=np.inf)
    if not np.isfinite(fastest):
        return False
    then = age - fastest * (ago[dated].max() - ago).clip(0)
    return bool(
        count @ (law.log_survival(entry) - law.log_survival(np.maximum(then, entry))) > _FAILURES_MISSED
    )
