"""Whether a system may run so much further on each host."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fleetlife._assess.systems.fitted_system import FittedSystem, Hazard
from fleetlife._assess.systems.part_risks import JUST_AFTER
from fleetlife._base.arrays import Bools, Floats, Texts
from fleetlife._results.outputs.words import DO_NOT_EXTEND, EXTEND, NOT_ENOUGH_EVIDENCE

_SOON = 1e-3  # of the extension: the span over which the failure rate is taken now


@dataclass(frozen=True, eq=False)
class OnHosts:
    """Arrays have a row for each host, and any columns are its places."""

    system: FittedSystem
    further: Floats
    days: Floats  # that it takes at least
    gamma: float
    ceiling: float | None  # on the failure rate, in place of `gamma`

    def of_units(self, column: str) -> np.ndarray:
        return np.column_stack([getattr(place.units, column) for place in self.system.places])

    @cached_property
    def are_units(self) -> Bools:
        return np.array([bool(place.part) for place in self.system.places])

    @cached_property
    def missing(self) -> Bools:
        return np.column_stack([place.found != place.fitted for place in self.system.places])

    @cached_property
    def lifeless(self) -> Bools:
        return self.are_units & ~self.missing & ~self.of_units("has_life")

    @cached_property
    def is_known(self) -> Bools:
        return np.asarray(~(self.missing | self.lifeless).any(axis=1))

    @cached_property
    def is_judged(self) -> Bools:
        return self.is_known & np.isfinite(self.further)

    def reaches(self, column: str) -> Bools:
        """`column` names the time to a limit. The days to it stand beside that."""
        by_time, by_date = (
            self.of_units(column) < self.further[:, None],
            self.of_units(f"{column}_days") < self.days[:, None],
        )
        return ~self.missing & (by_time | by_date)

    @cached_property
    def must_go(self) -> Bools:
        return self.reaches("supported_for") | (~self.missing & self.of_units("limit_unknown"))

    @cached_property
    def must_be_extended(self) -> Bools:
        return self.reaches("limit_in") & ~self.must_go

    @cached_property
    def times(self) -> Floats:
        return np.nan_to_num(self.further, nan=1.0)[:, None].clip(1e-9) * np.array([1, JUST_AFTER, _SOON])

    @cached_property
    def hazards(self) -> list[Hazard]:
        return self.system.hazards(self.times)

    @cached_property
    def estimates(self) -> list[Floats]:
        return [one.estimate for one in self.hazards]

    @cached_property
    def most(self) -> list[Floats]:
        return [one.most for one in self.hazards]

    @cached_property
    def least(self) -> list[Floats]:
        return [one.least for one in self.hazards]

    def rates(self, hazards: Sequence[Floats]) -> tuple[Floats, Floats]:
        """Return the units' failure rate now and at the end, from their hazards at the kept times."""
        total = np.sum(hazards, axis=0)
        times = self.times.reshape(*self.times.shape, *[1] * (total.ndim - 2))
        return total[:, 2] / times[:, 2], (total[:, 1] - total[:, 0]) / (times[:, 1] - times[:, 0])

    def highest_rate(self, hazards: Sequence[Floats]) -> Floats:
        return np.maximum(*self.rates(hazards))

    def risk(self, hazards: Sequence[Floats]) -> Floats:
        """As a share of what is allowed."""
        if self.ceiling:
            return self.highest_rate(hazards) / self.ceiling
        return self.system.failure_chance(hazards) / (1 - self.gamma)

    @cached_property
    def risk_bounds(self) -> Floats:
        """The least and the most."""
        return np.array(
            [self.system.bound(self.risk, self.estimates, side) for side in (self.least, self.most)]
        )

    @cached_property
    def verdict(self) -> Texts:
        least, most = self.risk_bounds
        words = [self.is_judged & (most <= 1) & ~self.must_go.any(axis=1), self.is_judged & (least > 1)]
        return np.select(words, [EXTEND, DO_NOT_EXTEND], NOT_ENOUGH_EVIDENCE).astype(object)

    @cached_property
    def risk_by_part(self) -> Floats:
        """What of the estimated risk goes if the part never fails. A row for each part."""
        return self.risk(self.estimates) - self._risk_without

    def risk_by_part_at(self, hazards: Sequence[Floats]) -> Floats:
        """The same, were that part's hazards as given."""
        return self.system.by_part(self.risk, self.estimates, hazards) - self._risk_without

    @cached_property
    def _risk_without(self) -> Floats:
        return self.system.by_part(self.risk, self.estimates, [0 * one for one in self.estimates])
