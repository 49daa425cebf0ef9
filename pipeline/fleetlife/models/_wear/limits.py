"""The limits of one parameter."""

from dataclasses import dataclass

import numpy as np

from fleetlife.models._arrays import Bools, Floats


@dataclass(frozen=True)
class Limits:
    """A side with no limit is infinite."""

    lower: float = -np.inf
    upper: float = np.inf

    @classmethod
    def one_sided(cls, limit: float, start: float) -> "Limits":
        return cls(upper=limit) if limit >= start else cls(lower=limit)

    @property
    def sides(self) -> list[tuple[float, float]]:
        """Each limit, with the direction (+1 or -1) in which it lies."""
        return [
            (limit, sign) for limit, sign in ((self.upper, 1.0), (self.lower, -1.0)) if np.isfinite(limit)
        ]

    def reached_by(self, value: Floats) -> Bools:
        return (value >= self.upper) | (value <= self.lower)

    def margin(self, start: float) -> float:
        """The distance from `start` to the nearer limit, as a scale: it is never 0."""
        return min(abs(limit - start) for limit, _ in self.sides) or abs(start) or 1.0
