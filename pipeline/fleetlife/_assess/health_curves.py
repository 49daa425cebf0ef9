"""Survival curves from a health index, for the systems that its units are in."""

from dataclasses import dataclass, replace

import numpy as np

from fleetlife._assess.outlook import Curves, Survival
from fleetlife._base.arrays import Floats, Ints
from fleetlife._models.health.calibration import HealthForecast
from fleetlife._settings.policy import GammaSettings

NEAR_HORIZON = 0.9  # a life this close to the horizon is the cap, and no sign of wear


@dataclass(frozen=True, eq=False)
class UnitForecasts:
    forecast: HealthForecast
    horizon: float
    run: Floats  # since each forecast's reading, in horizons
    rows: Ints  # the forecast of each unit in service; -1 where it has none
    settings: GammaSettings

    def ahead_of(self, by_age: Curves) -> Curves:
        """Return curves that follow the index as far as it sees, and go on by age from there."""
        confidence = self.settings.confidence
        return Curves(*map(self._curve, by_age, (None, confidence, 1 - confidence)))

    def _curve(self, by_age: Survival, confidence: float | None) -> Survival:
        # It passes through the unit's own gamma residual lives, so the two cannot disagree.
        levels = np.union1d(self.forecast.levels[1:-1], [1 - self.settings.gamma])
        lives = [self.forecast.gamma_after(self.run, 1 - level, confidence) for level in levels]
        times = np.maximum.accumulate(np.column_stack([0 * self.run, *lives, lives[-1]]), axis=1)
        by_index = replace(self.forecast, levels=np.r_[0, levels, 1], quantiles=times[self.rows])
        seen = np.where(self.rows >= 0, NEAR_HORIZON * (1 - self.run[self.rows]) * self.horizon, 0.0)[:, None]

        def survival(further: Floats) -> Floats:
            within = np.minimum(further, seen)
            lasts = np.column_stack([1 - by_index.failed_by(time) for time in within.T / self.horizon])
            lasts[self.rows < 0] = 1.0
            return lasts * by_age(further) / by_age(within).clip(1e-300)

        return survival
