"""Which readings can be used, and what a life's history lacks beside those that the index learnt from."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from fleetlife._base.arrays import Bools, Floats, Ints, first_of_run
from fleetlife._models.health.sensors import Drift, smoothed
from fleetlife._models.stored import StoredFloats

# Shares of the weight that the fit's own readings measured: for a usable row, and for a complete one.
_USABLE, _COMPLETE = 0.5, 0.9
# Less than a usable row needs: a real loss may take the best sensors, which a random one seldom does.
_LEFT_IN_TRIALS = 1 / 3
# Times are in horizons. A life first read in the last of the early span has too little of it to go by.
LEAST_EARLY = 0.1
_RECENT = 0.12  # a judgement of how long a missing sensor counts against a life
_SHORTEST_GAP = 0.03  # a judgement: a shorter gap never breaks a run of readings
_UNRECORDED_GAP = 0.3  # the early span, for a stored model that lacks its own figure
_LONGEST_RECOVERY = 0.6  # a judgement of how long a gap goes on counting against a life


@dataclass(frozen=True, eq=False)
class History:
    """The usable rows. Each field depends only on the life up to that row."""

    rows: Ints  # among all those given
    life: Ints
    age: Floats
    sensors: Floats
    since: Ints  # the usable row with which the present unbroken run of readings began
    late: Bools  # the life's early level is unknown
    after_gap: Bools
    partial: Bools  # sensors that matter have lately been missing


@dataclass(frozen=True, eq=False)
class Habit:
    """How the fleet in the fit was read."""

    measured: StoredFloats  # the usual share of the weight in a row: of the index, then of each pattern
    longest_gap: float

    @classmethod
    def fit(cls, life: Ints, age: Floats, sensors: Floats, drift: Drift) -> Self:
        shares = np.isfinite(sensors) @ _weights(drift)
        # Weighted, so that the many rows of an idle sensor do not set the standard.
        measured = np.average(shares, axis=0, weights=shares[:, 0])
        usable = shares[:, 0] >= _USABLE * measured[0]
        gaps = np.diff(age[usable])[np.diff(life[usable]) == 0]
        usual = float(np.quantile(gaps, 0.95)) if len(gaps) else 0.0
        return cls(measured, round(max(_SHORTEST_GAP, 2 * usual), 6) + 1e-6)

    @classmethod
    def unrecorded(cls, drift: Drift) -> Self:
        """For a model stored without one: every sensor in every row, and a reading in each early span."""
        return cls(np.ones(1 + len(drift.patterns)), _UNRECORDED_GAP)

    def history(self, life: Ints, age: Floats, sensors: Floats, drift: Drift) -> History:
        weights, least = _weights(drift), _USABLE * self.measured[0]
        number = np.cumsum(first_of_run(life)) - 1
        # A sensor with no early level of its own would pass the unit's offset off as wear.
        levelled = np.zeros((number.max(initial=-1) + 1, sensors.shape[1]), dtype=bool)
        early = age <= drift.early_until
        np.logical_or.at(levelled, number[early], np.isfinite(sensors[early]))
        in_time = (np.isfinite(sensors) @ weights[:, 0] >= least) & (age <= drift.early_until - LEAST_EARLY)
        late = ~np.isin(life, life[in_time])
        sensors = np.where(late[:, None] | levelled[number], sensors, np.nan)

        shares = np.isfinite(sensors) @ weights
        rows = np.flatnonzero(shares[:, 0] >= least)
        life, age = life[rows], age[rows]
        gap = np.where(first_of_run(life), 0.0, np.diff(age, prepend=0.0))
        begins = first_of_run(life) | (gap > self.longest_gap)
        since = np.maximum.accumulate(np.where(begins, np.arange(len(rows)), 0))
        after_gap = age - age[since] + 1e-7 < np.minimum(2 * gap[since], _LONGEST_RECOVERY)
        lately = smoothed(life, age, shares[rows], np.ones(len(rows)), _RECENT)
        partial = (lately / self.measured.clip(1e-12)).min(axis=1) < _COMPLETE
        return History(rows, life, age, sensors[rows], since, late[rows], after_gap, partial)


def with_dead_sensors(history: History, drift: Drift, within: float) -> tuple[History, Bools]:
    """Return the history with most sensors lost, and a mask of the rows since the loss.

    Each life loses them at a random point in its first share `within`.
    """
    random, weight = np.random.default_rng(0), _weights(drift)[:, 0]
    first = np.flatnonzero(first_of_run(history.life))
    lives, length = np.arange(len(first)), np.diff(first, append=len(history.life))
    dead = np.zeros((len(first), len(weight)), dtype=bool)
    for sensor in random.random(dead.shape).argsort(axis=1).T:
        dead[lives, sensor] = ~dead @ weight - weight[sensor] >= _LEFT_IN_TRIALS
    loss = first + np.floor(within * length * random.random(len(first)))
    lost = np.arange(len(history.life)) >= loss.repeat(length)
    sensors = np.where(lost[:, None] & dead.repeat(length, axis=0), np.nan, history.sensors)
    return replace(history, sensors=sensors), lost & np.isfinite(sensors).any(axis=1)


def _weights(drift: Drift) -> Floats:
    """(sensor, way): each sensor's share of the evidence of wear, then of each pattern."""
    weights = np.column_stack([drift.evidence, drift.patterns.reshape(-1, len(drift.loading)).T ** 2])
    return weights / weights.sum(axis=0)
