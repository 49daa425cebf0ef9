"""What the lead units' readings say of the rest of the fleet. No wear model is assumed."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from fleetlife._base.arrays import Bools, Floats, Ints
from fleetlife._base.messages import (
    NOTHING,
    Message,
    on_parts,
    sentences,
)
from fleetlife._fit.wear.clock import WearClock
from fleetlife._fleet.paths.wear_paths import as_arrays
from fleetlife._fleet.tables import LEAD
from fleetlife._models.wear.paths import Paths
from fleetlife._models.wear.unseen import several
from fleetlife._results.by_readings import Leaders
from fleetlife._settings.policy import GammaSettings

# Leaders are ahead once they have been read this much further than the line.
_AHEAD = 1.05


def leaders(
    name: str, rows: pd.DataFrame, cohorts: pd.Series, seasons: tuple[float, ...], settings: GammaSettings
) -> Leaders | None:
    """None unless both lead and line units have paths. A unit with no cohort is of the line."""
    if not (cohorts == LEAD).any():
        return None
    rows = rows[~rows["wild"].to_numpy()]
    unit = rows["unit"].array
    paths = replace(as_arrays(rows), value=rows["wear"].to_numpy(), stepped=rows["jump"].to_numpy())
    # One cohort may have seen more summers than the other.
    even = replace(paths, age=WearClock(seasons).paths(rows.assign(worked=paths.age))[0].age)
    lead = (cohorts.reindex(unit.categories).to_numpy() == LEAD)[unit.codes]
    if lead.all() or not lead.any():
        return None

    lead_reach, line_reach = _reach(paths.select(lead)), _reach(paths.select(~lead))
    shared = paths.age <= min(lead_reach, line_reach)
    of_lead, of_line = (_unit_rates(even, unit.codes, shared & side) for side in (lead, ~lead))
    ratio = lower = upper = foretold = later = None
    if compared := _rate_ratio(of_lead, of_line, settings.confidence):
        ratio, lower, upper = compared
    lead_wear = _wear_at(paths.select(lead), lead_reach)
    if ratio and lead_reach > _AHEAD * line_reach:
        foretold = lead_wear / ratio
        beyond = lead & (paths.age >= line_reach)
        went_on = np.isin(unit.codes, unit.codes[beyond])
        after, before = (_unit_rates(even, unit.codes, some) for some in (beyond, shared & went_on))
        if len(after[0]) and len(before[0]) and (earlier := np.average(before[0], weights=before[1])) > 0:
            later = float(np.average(after[0], weights=after[1]) / earlier)
    found = Leaders(
        parameter=name,
        lead_units=len(np.unique(unit.codes[lead])),
        line_units=len(np.unique(unit.codes[~lead])),
        rate_ratio=ratio,
        rate_ratio_lower=lower,
        rate_ratio_upper=upper,
        lead_reach=lead_reach,
        line_reach=line_reach,
        lead_wear=lead_wear,
        foretold_wear=foretold,
        later_rate_ratio=later,
        reason=NOTHING,
    )
    return replace(found, reason=_in_words(found, settings))


def _reach(paths: Paths) -> float:
    return float(np.sort(paths.age[paths.last])[-min(several(len(paths)), len(paths))])


def _wear_at(paths: Paths, age: float) -> float:
    """The median of those that came half as far or more. The fastest came off early, and are carried on."""
    wear = []
    for first, last in zip(paths.first, paths.last, strict=True):
        ages, values = paths.age[first : last + 1], paths.value[first : last + 1]
        if ages[-1] >= age:
            wear.append(np.interp(age, ages, values))
        elif 2 * ages[-1] >= age:
            wear.append(values[-1] * age / ages[-1])
    return float(np.median(wear))


def _unit_rates(paths: Paths, unit: Ints, used: Bools) -> tuple[Floats, Floats]:
    """Each unit's least-squares rate, and the time that it was watched. A step starts a new line."""
    stretch = np.cumsum(paths.is_first | paths.stepped, dtype=np.int64)[used]
    if not len(stretch):
        return np.zeros(0), np.zeros(0)
    own = replace(paths.select(used), label=stretch)
    age = own.age - own.each(own.total(own.averaged * own.age) / own.total(own.averaged))
    pull, lever = (np.bincount(unit[used], own.averaged * age * each) for each in (own.value, age))
    watched: Any = np.bincount(unit[used][own.first], own.age[own.last] - own.age[own.first])
    return pull[watched > 0] / lever[watched > 0], watched[watched > 0]


def _rate_ratio(
    lead: tuple[Floats, Floats], line: tuple[Floats, Floats], confidence: float
) -> tuple[float, float, float] | None:
    """With Welch's interval for the logarithm of the ratio of the two mean rates."""
    means, variances, freedoms = np.zeros((3, 2))
    for side, (rates, watched) in enumerate((lead, line)):
        if len(rates) < 2 or (mean := np.average(rates, weights=watched)) <= 0:
            return None
        share = watched / watched.sum()
        means[side], freedoms[side] = mean, max(1 / (share @ share) - 1, 1)
        variances[side] = np.sum((share * (rates / mean - 1)) ** 2 / (1 - share)) + 1e-24
    freedom = variances.sum() ** 2 / np.sum(variances**2 / freedoms)
    margin = np.exp(min(stdtrit(freedom, (1 + confidence) / 2) * np.sqrt(variances.sum()), 30))
    ratio = float(means[0] / means[1])
    return ratio, ratio / margin, ratio * margin


def _in_words(found: Leaders, settings: GammaSettings) -> Message:
    rate = on_parts.leaders_not_compared(parameter=found.parameter)
    if found.rate_ratio:
        rate = on_parts.leaders_rate(
            parameter=found.parameter,
            units=found.lead_units,
            ratio=found.rate_ratio,
            lower=found.rate_ratio_lower,
            upper=found.rate_ratio_upper,
            confidence=settings.confidence,
        )
    reach = on_parts.leaders_reach(
        lead_reach=found.lead_reach,
        line_reach=found.line_reach,
        age_unit=settings.age_unit,
        wear=found.lead_wear,
        ahead=found.lead_reach > _AHEAD * found.line_reach,
        foretold=found.foretold_wear,
        later_ratio=found.later_rate_ratio,
    )
    return sentences(rate, reach)
