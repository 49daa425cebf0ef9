"""Says which smoother gives a parameter's and a unit's rate of wear, with what season, and why."""

import numpy as np

from fleetlife._assess.outlook import explained
from fleetlife._base.arrays import Bools, Texts
from fleetlife._base.wording import figure
from fleetlife._models.smoothing.fleet import Smoother
from fleetlife._models.smoothing.recursions import AVERAGE, HOLT, HOLT_WINTERS
from fleetlife._models.smoothing.seasons import season_names
from fleetlife._results.by_readings import SmootherUsed
from fleetlife._settings.project import PartSettings

FIXED_SEASON, PART_AVERAGE = "holt_fixed_season", "part_average"


def season_of(smoother: Smoother | None) -> str:
    if smoother is None or (seasons := len(smoother.indices)) == 1:
        return "none"
    return f"{seasons} a year, fastest in {season_names(seasons)[np.argmax(smoother.indices)]}"


def smoother_used(name: str, smoother: Smoother, settings: PartSettings) -> SmootherUsed:
    return SmootherUsed(
        parameter=name,
        method=HOLT_WINTERS if len(smoother.indices) > 1 else HOLT,
        seasons=len(smoother.indices),
        season=season_of(smoother),
        season_p_value=smoother.season_p_value,
        level_weight=smoother.level_weight,
        trend_weight=smoother.trend_weight,
        season_weight=smoother.season_weight,
        usual_gap=smoother.gap,
        reason=_of_the_part(name, smoother, settings),
    )


def _of_the_part(name: str, smoother: Smoother, settings: PartSettings) -> str:
    if (seasons := len(smoother.indices)) > 1:
        peak = int(np.argmax(smoother.indices))
        return (
            f"The rate of {name} is smoothed by Holt-Winters with {seasons} seasons a year, as the fleet "
            f"wears {figure(smoother.indices[peak], 2)} times as fast in {season_names(seasons)[peak]} as "
            "on average."
        )
    if settings.season == 1:
        why = "`season: 1` rules one out"
    elif smoother.season_p_value is None:
        why = "it takes two years of dated readings through the year to show one"
    else:
        why = "the fleet's readings show none"
    return f"The rate of {name} is smoothed by Holt's method with no season, as {why}."


def unit_sentences(
    name: str,
    smoother: Smoother | None,
    method: Texts,
    undated: Bools,
    changed: Bools,
    settings: PartSettings,
) -> Texts:
    if smoother is None:
        return np.full(len(method), "", dtype=object)
    smoothed, rate = np.isin(method, (HOLT, HOLT_WINTERS, FIXED_SEASON)), f"The rate of {name} is"
    sentences = [
        (_of_the_part(name, smoother, settings), smoothed & ~undated),
        (f"{rate} smoothed by Holt's method with no season, as the unit has no dates.", smoothed & undated),
        ("The unit keeps the part's season, as not all its rates are above zero.", method == FIXED_SEASON),
        ("Its rate has changed, so its latest readings count most.", smoothed & changed),
        (f"{rate} the unit's long-term average, as Holt's smoothed rate has dipped.", method == AVERAGE),
        (f"{rate} the part's average, as the unit has none yet for Holt to smooth.", method == PART_AVERAGE),
    ]
    return explained(len(method), sentences)
