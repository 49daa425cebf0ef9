"""The shapes that a part's hazard may have, each with its prior weight. Their height is left to the lives."""

from typing import NamedTuple

import numpy as np
from scipy import special

from fleetlife._base.arrays import Floats
from fleetlife._models.life.bands import Bands
from fleetlife._models.life.families.weibull import WEIBULL
from fleetlife._models.life.family import Anchor, Family
from fleetlife._models.life.law import Law, quietly
from fleetlife._models.life.law_sample import even_shares

# The prior on a law's slope on Weibull paper: Student's t in its logarithm, so that data can overrule it.
# Half of its weight lies between 1.5 and 3.2, which is a judgement of the shapes met in practice.
_USUAL_SLOPE, _SLOPE_SPREAD, _FREEDOM = 2.2, 0.5, 4
_SLOPES = np.linspace(-1, 1, 15)  # the grid's size is a limit on time
_REACH = 3.5  # of the grid, in standard deviations of what the lives allow
_LOG_SLOPE_LIMITS = (-3.5, 6.0)

# Further wear-out overtakes the main hazard somewhere in this range of the oldest age, with such a Weibull
# shape. A part that clearly ages already has only this share of the chance of it. All three were chosen on
# the trials in benchmarks/.
_ONSET, _LATE_SHAPE, _IF_AGEING = (0.55, 1.15), (4.0, 12.0), 0.05
# A weak share has failed by about such a share of the oldest age. It, or a floor of random failures, adds so
# many times the main law's hazard up to that age. Both are judgements.
_WEAK_LIFE, _EARLY_HAZARD = (0.03, 0.5), (0.05, 1.3)
_EARLY_SHAPES = 96  # a limit on time
_LATE_VARIANTS = 2  # of each shape; a limit on time


class Shapes(NamedTuple):
    gains: Floats  # shaped (shapes, bands)
    log_weights: Floats


def constant_rate(bands: Bands, copies: int = 32) -> Shapes:
    """It is listed many times, so that each copy can take another kind of unseen wear-out."""
    return Shapes(np.tile(bands.widths / bands.late_age, (copies, 1)), np.full(copies, -np.log(copies)))


class Slopes(NamedTuple):
    """Where the log slopes that the lives allow lie."""

    centre: float
    spread: float

    @property
    def grid(self) -> Floats:
        return np.clip(self.centre + _REACH * self.spread * _SLOPES, *_LOG_SLOPE_LIMITS)

    def closer(self, log_weights: Floats) -> "Slopes":
        """Return where these weights on the grid lie. What falls between two points may be anywhere there."""
        if not np.isfinite(log_weights).any():
            return self
        weights, grid = special.softmax(log_weights), self.grid
        centre = weights @ grid
        return Slopes(centre, np.sqrt(weights @ (grid - centre) ** 2 + (self.step / 3) ** 2))

    @property
    def step(self) -> float:
        return float(_REACH * self.spread * (_SLOPES[1] - _SLOPES[0]))


def weibull_slopes(bands: Bands) -> Slopes:
    slopes = Slopes(np.log(_USUAL_SLOPE), 1.0)
    for _ in range(_passes(bands) + 1):
        shapes = _at_slopes(bands, WEIBULL, slopes, 1.0)
        slopes = slopes.closer(shapes.log_weights + bands.levels(shapes.gains).log_likelihood)
    return slopes


def named_law(bands: Bands, family: Family, slopes: Slopes) -> Shapes:
    """Return a family's laws from flat to steep, each at about the scale that explains the failures.

    `slopes` are those of the Weibull law, from which every other family's lie a little apart.
    """
    factor = 1.0
    if family is not WEIBULL:
        slopes = slopes._replace(spread=np.hypot(slopes.spread, 0.08))
        for _ in range(_passes(bands) - 1):
            shapes = _at_slopes(bands, family, slopes, factor)
            levels = bands.levels(shapes.gains)
            log_weights = shapes.log_weights + levels.log_likelihood
            if np.isfinite(log_weights).any():
                log_factors = np.nan_to_num(np.log(levels.failures / levels.exposure)).clip(-1, 1)
                factor *= np.exp(special.softmax(log_weights) @ log_factors)
            slopes = slopes.closer(log_weights)
    return _at_slopes(bands, family, slopes, factor)


def with_early_failures(bands: Bands) -> Shapes:
    """Return wear-out of the usual slopes, together with a weak share or a floor of random failures."""
    to_slope, to_life, to_hazard, to_kind = even_shares(_EARLY_SHAPES)[:, :4].T[..., None]
    ages = bands.ends / bands.late_age
    slope = 1 + _USUAL_SLOPE * np.exp(_SLOPE_SPREAD * special.ndtri(to_slope))
    weak = -np.expm1(-((ages / _between(_WEAK_LIFE, to_life)) ** 1.3))
    hazards = ages**slope + _between(_EARLY_HAZARD, to_hazard) * np.where(to_kind < 2 / 3, weak, ages)
    return Shapes(bands.gains(hazards), np.full(_EARLY_SHAPES, -np.log(_EARLY_SHAPES)))


def _between(ends: tuple[float, float], share: Floats) -> Floats:
    """Return values spread evenly in their logarithm."""
    return ends[0] * (ends[1] / ends[0]) ** share


def _passes(bands: Bands) -> int:
    """Each pass makes the grid a few times finer, and ten times the failures need it three times so."""
    return 1 + int(np.log10(max(bands.failures / 5, 1)))


@quietly
def _at_slopes(bands: Bands, family: Family, slopes: Slopes, factor: float) -> Shapes:
    """Each law touches a line on Weibull paper at the usual age of failure, raised by `factor`."""
    slope, centre = np.exp(slopes.grid), np.array([bands.usual_age])
    lines = bands.gains((bands.ends / centre) ** slope[:, None])
    if family is WEIBULL:
        gains = lines
    else:
        levels = bands.levels(lines)
        level = factor * np.maximum(levels.failures, 0.5) / levels.exposure
        working = family.starts(np.clip(level, 1e-100, 1e2), slope)[0]
        gains = bands.gains_of(Law(family, family.from_working(Anchor(centre, centre), *working)))
    score = (slopes.grid - np.log(_USUAL_SLOPE)) / _SLOPE_SPREAD
    density = (1 + score**2 / _FREEDOM) ** (-(_FREEDOM + 1) / 2) / (
        special.beta(0.5, _FREEDOM / 2) * _FREEDOM**0.5
    )
    return Shapes(gains, np.log(density * slopes.step / _SLOPE_SPREAD))


@quietly
def with_unseen_wear_out(bands: Bands, shapes: Shapes, chance: float) -> Shapes:
    """Return the shapes as they are, and then again with a further mode that rises near the oldest age.

    `chance` is that of such a mode in a part whose failure rate does not rise.
    """
    if not chance:
        return shapes
    count, logs = len(shapes.gains), np.log(bands.middles / bands.late_age)
    rates = shapes.gains / bands.widths
    before, after = (_rate_at(rates, logs, np.full(count, at)) for at in (-0.5, 0.0))
    slope = 1 + np.log(after / before) / 0.5
    chances = chance * (_IF_AGEING + (1 - _IF_AGEING) * special.expit((1.5 - slope) / 0.25))
    gains, log_weights = [shapes.gains], [shapes.log_weights + np.log1p(-chances)]
    # Where the hazard has died down, the new mode is measured against its mean so far.
    mean_rates = np.cumsum(shapes.gains, axis=1) / bands.ends
    shares = even_shares(_LATE_VARIANTS * count)[:, 1:3].reshape(count, _LATE_VARIANTS, 2)
    for to_onset, to_shape in shares.transpose(1, 2, 0):
        log_onset = np.log(_between(_ONSET, to_onset))
        shape = np.clip(slope + 2, _between(_LATE_SHAPE, to_shape), 50)
        rate = np.maximum(_rate_at(rates, logs, log_onset), _rate_at(mean_rates, logs, log_onset))
        onset = bands.late_age * np.exp(log_onset)
        late = np.exp(shape[:, None] * (np.log(bands.ends / bands.late_age) - log_onset[:, None]))
        gains.append(shapes.gains + bands.gains(late * (rate * onset / shape)[:, None]))
        log_weights.append(shapes.log_weights + np.log(chances / _LATE_VARIANTS))
    return Shapes(np.concatenate(gains), np.concatenate(log_weights))


def _rate_at(rates: Floats, logs: Floats, at: Floats) -> Floats:
    """Return each row at its own log age."""
    place, rows = np.interp(at, logs, np.arange(len(logs))), np.arange(len(rates))
    below = place.astype(int)
    return rates[rows, below] ** (1 - place + below) * rates[rows, below + 1] ** (place - below)
