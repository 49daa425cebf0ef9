"""Many laws' cumulative hazards and their inverses, quickly enough to simulate with."""

from collections.abc import Sequence

import numpy as np

from fleetlife._base.arrays import Floats, Ints
from fleetlife._models.life.law import Law

# Shares of the oldest age: 1% apart at the top, and ever wider down to a billionth.
_DEPTHS = np.linspace(1, 0, 140)
_SHARES = np.exp(-1.5 * _DEPTHS - 19 * _DEPTHS**7)
_LOG_HAZARD_LIMIT = 300.0  # keeps hazards and their inverses within the range of a float


class HazardTable:
    """Interpolates on Weibull paper, which is exact for a Weibull law and close for the others."""

    def __init__(self, laws: Sequence[Law], oldest: float, speeds: Floats | float = 1.0) -> None:
        """Each of `laws` is an array of laws. They are numbered in order, and serve ages up to `oldest`.

        `speeds` has a factor for each law by which its time runs faster.
        """
        self._oldest = oldest
        self._log_shares = np.log(_SHARES)
        ages = [oldest * _SHARES] * len(laws)
        if np.any(np.not_equal(speeds, 1)):
            ends = np.cumsum([len(law.values[0]) for law in laws])
            ages = np.split(np.broadcast_to(oldest * speeds, ends[-1])[:, None] * _SHARES, ends[:-1])
        hazards = -np.concatenate(
            [law[:, None].log_survival(own) for law, own in zip(laws, ages, strict=True)]
        )
        limit = np.exp(_LOG_HAZARD_LIMIT)
        logs = np.log(np.clip(hazards, 1 / limit, limit))
        # Rows rise strictly and follow one another, so that one search inverts them all.
        self._logs = np.maximum.accumulate(logs, axis=1) + 1e-8 * np.arange(len(_SHARES))
        self._rises = np.diff(self._logs, append=self._logs[:, -1:])
        self._offsets = 3 * _LOG_HAZARD_LIMIT * np.arange(len(hazards))
        self._keys = (self._logs + self._offsets[:, None]).ravel()

    def __len__(self) -> int:
        return len(self._logs)

    def hazard_by(self, law: Ints, age: Floats) -> Floats:
        """Each law at its own age."""
        node, part = self._place(age)
        at = law * len(_SHARES) + node
        return np.exp(self._logs.take(at) + part * self._rises.take(at))

    def hazards_across(self, laws: Ints, ages: Floats) -> Floats:
        """Every law, a row each, at every age."""
        node, part = self._place(ages)
        logs = self._rises[laws].take(node, axis=1)
        logs *= part
        logs += self._logs[laws].take(node, axis=1)
        return np.exp(logs, out=logs)

    def _place(self, age: Floats) -> tuple[Ints, Floats]:
        """The node below each age, and the share of the way to the next. Age 0 lies far below them all."""
        log_share = np.log(np.maximum(age / self._oldest, _SHARES[0]))
        place = np.interp(log_share, self._log_shares, np.arange(len(_SHARES)))
        node = place.astype(np.intp)
        return node, np.where(age > 0, place - node, -1e12)

    def age_at(self, law: Ints, hazard: Floats) -> Floats:
        key = np.log(np.maximum(hazard, np.exp(-_LOG_HAZARD_LIMIT))) + self._offsets[law]
        first = law * len(_SHARES)
        node = np.clip(np.searchsorted(self._keys, key) - first - 1, 0, len(_SHARES) - 2)
        below, above = self._keys[first + node], self._keys[first + node + 1]
        part = np.clip((key - below) / (above - below), 0, 1)
        return self._oldest * np.exp(self._log_shares[node] + part * np.diff(self._log_shares)[node])
