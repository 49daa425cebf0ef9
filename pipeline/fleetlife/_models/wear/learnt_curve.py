"""A curve with no formula, for run-in, steady wear and wear-out in any mix."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fleetlife._base.arrays import Floats
from fleetlife._models.wear.families import Curve

# Places along the stretch that the fleet has covered. They crowd where a run-in would be.
KNOTS = np.array([0, 0.03, 0.07, 0.12, 0.18, 0.26, 0.36, 0.48, 0.62, 0.8, 1])
_BETWEEN_KNOTS = np.interp(np.linspace(0, len(KNOTS) - 1, 121), np.arange(len(KNOTS)), KNOTS)
_PLACES = np.r_[-1e4, _BETWEEN_KNOTS, 1 + np.geomspace(0.004, 1e4, 300), 1e12]
_HATS = np.array([np.interp(_PLACES, KNOTS, knot) for knot in np.eye(len(KNOTS))])


@dataclass(frozen=True)
class LearntCurve(Curve):
    """Bends the age (in spans) or the drift from the reference. The log slope is linear between knots."""

    begin: float = 0.0  # of the stretch that the knots cover
    length: float = 1.0  # negative for a falling value
    log_slopes: tuple[float, ...] = (0.0,) * len(KNOTS)
    tail: float = 0.0  # the share by which wear goes on speeding up, over each further length

    def clock(self, age: Floats) -> Floats:
        share = age / self.span
        return self.run_in + (self._bent(share) - self._bent(0.0) if self.bends == "time" else share)

    def age_at(self, clock: float) -> float:
        run = max(clock - self.run_in, 0.0)
        return self.span * float(self._unbent(run + self._bent(0.0)) if self.bends == "time" else run)

    def level(self, value: Floats | float) -> Floats:
        drift = np.subtract(value, self.reference)
        return self._bent(drift) if self.bends == "value" else drift

    def value(self, level: Floats | float) -> Floats:
        return np.add(self._unbent(level) if self.bends == "value" else level, self.reference)

    def steepness(self, value: Floats | float) -> Floats:
        if self.bends == "time":
            return np.ones_like(value)
        return np.interp(self._place(np.subtract(value, self.reference)), _PLACES, self._slopes)

    @property
    def level_unit(self) -> float:
        return 1.0

    def sensitivity(self, unbent: Floats) -> Floats:
        """How the bent quantity moves with each log slope, a column for each."""
        place = self._place(unbent)
        areas = [np.interp(place, _PLACES, _area(hat * self._slopes)) for hat in _HATS]
        return self.length * np.array(areas).T

    @cached_property
    def _slopes(self) -> Floats:
        faster = 1 + self.tail * np.clip(_PLACES - 1, 0, _PLACES[-2])
        return np.exp(self.log_slopes @ _HATS) * (faster if self.bends == "time" else 1 / faster)

    @cached_property
    def _areas(self) -> Floats:
        return _area(self._slopes)

    def _place(self, quantity: Floats | float) -> Floats:
        return np.subtract(quantity, self.begin) / self.length

    def _bent(self, unbent: Floats | float) -> Floats:
        return self.begin + self.length * np.interp(self._place(unbent), _PLACES, self._areas)

    def _unbent(self, bent: Floats | float) -> Floats:
        return self.begin + self.length * np.interp(self._place(bent), self._areas, _PLACES)


def _area(slopes: Floats) -> Floats:
    """From the first knot to each of the places."""
    pieces = np.diff(_PLACES) * (slopes[1:] + slopes[:-1]) / 2
    return np.r_[-pieces[0], 0, np.cumsum(pieces[1:])]
