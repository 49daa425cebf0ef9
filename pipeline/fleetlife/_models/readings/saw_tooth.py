"""Readings that fall back again and again, as iron in oil does at each change, are separate runs of wear."""

from typing import NamedTuple

import numpy as np

from fleetlife._base.arrays import NORMAL_MAD, Bools, Floats, Ints, first_of_run, last_of_run

_LEAST_FALL, _TIMES_NOISE = 0.1, 3.0  # of the way to the limit, and of the scatter of the steps
_ENOUGH_FALLS = 3  # a judgement: one or two may be renewals that nobody logged
_TIMES_THE_LEAPS = 3  # noise and wild readings rise as abruptly as they fall


class Teeth(NamedTuple):
    """Readings sorted by path and age. `worn` is the share of the way from new to the limit."""

    path: Ints
    age: Floats
    worn: Floats

    def _neighbour(self, figures: Floats, steps: int) -> Floats:
        """So many readings later in the same path, or NaN."""
        same = np.roll(self.path, -steps) == self.path
        at = np.arange(len(same)) + steps
        return np.where(same & (at >= 0) & (at < len(same)), np.roll(figures, -steps), np.nan)

    def fall_at(self, first: Bools) -> bool:
        """Whether wear mostly falls back at these readings, each the first after some service."""
        step = self.worn - self._neighbour(self.worn, -1)
        across, others = step[first & ~np.isnan(step)], step[~first & ~np.isnan(step)]
        usual = np.median(np.abs(others)) if len(others) else 0.0
        return len(across) > 0 and bool(np.median(across) < -usual)

    def falls(self) -> Bools:
        """The first readings after falls of over half the way back to new, if there are several."""
        earlier, before, after = (self._neighbour(self.worn, steps) for steps in (-2, -1, 1))
        drop, none = before - self.worn, np.zeros(len(self.age), dtype=bool)
        if np.sum(drop > _LEAST_FALL) < _ENOUGH_FALLS:
            return none
        usual = np.nanmedian(drop)
        abrupt = max(_LEAST_FALL, _TIMES_NOISE * NORMAL_MAD * np.nanmedian(np.abs(drop - usual)))
        # Neither a lone high reading before it nor a lone low one is a fall.
        falls = (drop > abrupt) & (2 * self.worn < before) & ~(earlier < self.worn + drop / 4)
        falls &= ~(after > self.worn + 3 * drop / 4)
        lasting = falls & ~last_of_run(self.path)
        enough = lasting.sum() >= max(_ENOUGH_FALLS, _TIMES_THE_LEAPS * np.sum(usual - drop > abrupt))
        return falls if enough and np.bincount(self.path[falls]).max() > 1 else none

    def starts(self, first: Bools) -> Floats:
        """The age at which each reading would have been new, at the usual rate, but not before the last."""
        age_before = self._neighbour(self.age, -1)
        with np.errstate(divide="ignore", invalid="ignore"):
            rates = ((self.worn - self._neighbour(self.worn, -1)) / (self.age - age_before))[~first]
        rate = np.median(rates[np.isfinite(rates)]) if np.isfinite(rates).any() else 0.0
        run = self.worn / rate if rate > 0 else np.nan_to_num(self.age - age_before) / 2
        just = 1e-9 * (1 + self.age)
        return np.fmin(np.fmax(self.age - run, age_before + just), self.age - just)

    @property
    def opens(self) -> Bools:
        return first_of_run(self.path)
