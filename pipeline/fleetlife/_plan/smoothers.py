"""Says which smoother gives a parameter's and a unit's rate of wear, with what season, and why."""

import numpy as np

from fleetlife._base.arrays import Bools, Texts
from fleetlife._base.messages import (
    NOTHING,
    Message,
    on_dates,
)
from fleetlife._base.messages.columns import (
    Messages,
    all_that_hold,
    repeated,
)
from fleetlife._models.smoothing.fleet import Smoother
from fleetlife._models.smoothing.recursions import AVERAGE, HOLT, HOLT_WINTERS
from fleetlife._models.smoothing.seasons import season_names
from fleetlife._results.plan import SmootherUsed

FIXED_SEASON, PART_AVERAGE = "holt_fixed_season", "part_average"


def season_of(smoother: Smoother | None) -> Message:
    if smoother is None or len(smoother.indices) == 1:
        return on_dates.no_season()
    return on_dates.season(seasons=len(smoother.indices), months=fastest_season(smoother))


def fastest_season(smoother: Smoother) -> str:
    return season_names(len(smoother.indices))[int(np.argmax(smoother.indices))]


def smoother_used(name: str, smoother: Smoother, seasons_asked: int | None) -> SmootherUsed:
    seasons = len(smoother.indices)
    if seasons > 1:
        peak, months = max(smoother.indices), fastest_season(smoother)
        reason = on_dates.holt_winters(parameter=name, seasons=seasons, peak=peak, months=months)
    elif seasons_asked == 1:
        reason = on_dates.holt(parameter=name, cause="ruled_out")
    else:
        cause = "untested" if smoother.season_p_value is None else "not_shown"
        reason = on_dates.holt(parameter=name, cause=cause)
    return SmootherUsed(
        parameter=name,
        method=HOLT_WINTERS if seasons > 1 else HOLT,
        seasons=seasons,
        season=season_of(smoother),
        season_p_value=smoother.season_p_value,
        level_weight=smoother.level_weight,
        trend_weight=smoother.trend_weight,
        season_weight=smoother.season_weight,
        usual_gap=smoother.gap,
        reason=reason,
    )


def unit_reasons(used: SmootherUsed | None, method: Texts, undated: Bools, changed: Bools) -> Messages:
    if used is None:
        return repeated(NOTHING, len(method))
    smoothed = np.isin(method, (HOLT, HOLT_WINTERS, FIXED_SEASON))
    cases = [
        (used.reason, smoothed & ~undated),
        (on_dates.holt(parameter=used.parameter, cause="undated"), smoothed & undated),
        (on_dates.fixed_season(), method == FIXED_SEASON),
        (on_dates.rate_changed(), smoothed & changed),
        (on_dates.long_term_average(parameter=used.parameter), method == AVERAGE),
        (on_dates.part_average(parameter=used.parameter), method == PART_AVERAGE),
    ]
    return all_that_hold(len(method), cases)
