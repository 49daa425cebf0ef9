"""When wear is likely to take each unit off, for the spares forecast."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from fleetlife._assess.outlook import Outlook
from fleetlife._assess.wear.practice import Practice
from fleetlife._base.arrays import Floats
from fleetlife._base.table import Table
from fleetlife._fleet.roster import InService
from fleetlife._plan.wear_plan import WearPlan
from fleetlife._results.by_readings import LivesByWear, WearResult
from fleetlife._settings.policy import MaintenanceSettings, ServiceSettings

_WIDEST = 1.0  # standard deviation of a logarithm; a wider one would only lengthen the simulation


@dataclass(frozen=True, eq=False)
class WearRemovals(Table):
    """Lognormal operating times, by unit. Infinite where the readings give none."""

    median: Floats  # from the last reading
    spread: Floats
    unread: Floats  # from that reading to the unit's age
    fails: Floats  # the chance that it is a failure, and not a service
    new_median: Floats  # of a new unit in its place
    new_spread: Floats
    doubt: Floats  # the standard error of the logarithm, which all units share

    @classmethod
    def none(cls, units: int) -> "WearRemovals":
        never, zero = np.full(units, np.inf), np.zeros(units)
        return cls(never, zero, zero, zero, never, zero, zero)


def wear_removals(
    units: InService,
    wear: Outlook[WearResult],
    plan: WearPlan,
    practice: Practice | None,
    settings: MaintenanceSettings,
) -> WearRemovals | None:
    """A date that comes before the next reading is firm. A later one will move, so its likely end is used.

    Where the log shows how far past its threshold a unit really comes off, spares go by that.
    """
    lives, unread = wear.result.units, wear.result.units.unread
    known = np.isfinite(lives.median) | lives.past_limit
    if wear.curves is None or not np.isfinite(lives.median).any():
        return None
    due, likely = _planned(lives, plan, settings)
    next_reading = np.fmin(plan.inspection_in, plan.usual_gap - unread).clip(0)
    firm = (due <= next_reading) | lives.past_limit
    blur = np.zeros(len(units))
    if practice and not settings.costs:
        firm, at_threshold = lives.past_limit, units.life_age + likely
        likely = np.fmin(likely + at_threshold * np.expm1(practice.late_by), lives.median)
        blur = np.nan_to_num(practice.spread * at_threshold)
    time = np.where(firm, due, likely)
    left = np.maximum(time + unread, 0)
    spread = _log_gap(lives.median, lives.gamma, unread, settings.gamma)
    spread = np.where(firm, 0.0, np.hypot(spread, blur / np.fmax(left, blur + 1e-300)).clip(0, _WIDEST))

    life = (units.life_age + time) * lives.pace
    whole = known & (life > 0) & ~lives.past_limit
    if not whole.any():
        return None
    logs = np.log(life[whole])
    new_median = np.exp(np.median(logs)) / lives.pace
    # What is not yet known of each unit is spread between units too.
    unknown = np.mean((spread * left * lives.pace)[whole] ** 2 / life[whole] ** 2)
    # A unit whose wear has yet to set in has only a bound.
    quiet = ~known & np.isfinite(lives.gamma)
    left = np.where(known, left, np.where(quiet, np.fmax(new_median - units.life_age, lives.gamma), np.inf))
    new_spread = min(float(np.sqrt(logs.var() + unknown)), _WIDEST)
    watched = np.nan_to_num(np.fmin(time, next_reading), posinf=0).clip(0)[:, None]
    doubt = np.median(_log_gap(lives.gamma, lives.lower, unread, settings.confidence)[whole])
    return WearRemovals(
        median=left,
        spread=np.where(quiet, new_spread, spread),
        unread=unread,
        fails=1 - wear.curves.estimate(watched)[:, 0] * settings.is_serviced,
        new_median=np.where(lives.basis != "", new_median, np.inf),
        new_spread=np.full(len(units), new_spread),
        doubt=np.full(len(units), np.clip(doubt, 0, _WIDEST)),
    )


def _planned(lives: LivesByWear, plan: WearPlan, settings: ServiceSettings) -> tuple[Floats, Floats]:
    """The due list's time for wear, and where later readings are likely to leave it."""
    if not settings.is_serviced:
        return np.where(lives.past_limit, 0.0, np.nan), lives.median
    by_cost, threshold = ~np.isnan(plan.least_cost_in), plan.replacement_in
    # The margin that costs call for shrinks as the root of the time that is still unread at the end.
    ahead = np.maximum(lives.median + lives.unread, 1e-300)
    margin = (lives.median - np.fmin(plan.least_cost_in, lives.median)) * np.sqrt(
        np.fmin(plan.usual_gap / ahead, 1)
    )
    due = np.fmin(threshold, np.where(by_cost, plan.least_cost_in, lives.lower))
    return np.where(lives.past_limit, 0.0, due), np.fmin(threshold, lives.median - margin)


def _log_gap(later: Floats, sooner: Floats, unread: Floats, share: float) -> Floats:
    """The standard deviation of a lognormal time whose median and quantile at `share` these are."""
    with np.errstate(all="ignore"):
        return np.nan_to_num(np.log((later + unread) / (sooner + unread)) / ndtri(share), posinf=0, neginf=0)
