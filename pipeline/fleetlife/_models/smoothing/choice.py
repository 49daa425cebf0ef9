"""Learns a part's smoother from its units' paths: the season, the noise, and then the weights."""

from dataclasses import replace

import numpy as np

from fleetlife._base.arrays import Floats, Ints, first_of_run, last_of_run
from fleetlife._models.smoothing.fleet import (
    LEVEL_WEIGHTS,
    History,
    Smoother,
    WearSteps,
    all_positive,
    forecast_line,
    walk,
)
from fleetlife._models.smoothing.recursions import GivenWeights, Weights, grid
from fleetlife._models.smoothing.seasons import NO_SEASONS, find_season
from fleetlife._models.smoothing.tracking import Step, Tuning

# Coarse grids, as each weight costs a pass.
_TREND_WEIGHTS, _SEASON_WEIGHTS = (0.0, 0.1, 0.5), (0.0, 0.05, 0.15)
_EXACT_LEVEL_WEIGHTS = (0.0, 0.02, 0.08, 0.2, 0.45, 0.8)  # the same, for readings with no gauge noise
# The gauge's share of the noise in one interval. The rest is diffusion.
_GAUGE_SHARES = np.array([0.0, 0.3, 0.8, 0.97, 1.0])
# Never more than a few gaps, or a fast unit in an even fleet would be slow to show.
_TRUST_GAPS = np.array([0.0, 0.5, 1.0, 2.0, 4.0])
# For the same reason, units' rates are taken to differ by at least this share, and by more if few are known.
_LEAST_SPREAD, _FEW_PATHS = 0.15, 8
# Wear that is foretold to within this share of the way to the limit counts as exact.
_EXACT = 1e-6
_FITTED_RATES = 3000  # a limit on time
# Weights are judged by the wear that they foretell over this share of a path.
_LOOKAHEAD = 1 / 3
# A trend catches up with one change of rate a little sooner, and then overshoots for long. Wear that really
# speeds up gains far more than this factor in the squared error.
_TREND_MUST_GAIN = 1.3
# Until the fleet shows more, one unit in a hundred is taken to need each weight above the part's.
_QUICKER, _QUICKER_PATHS, _ROUNDS = 0.01, 5, 10
_NO_SEASON_WEIGHT = np.zeros((1, 1))


def fit_smoother(wear: WearSteps, seasons: tuple[int, ...], given: GivenWeights) -> Smoother:
    """`seasons` are the numbers of seasons a year to test for. `wear` must not be empty."""
    whole = wear.intervals
    gap, rate = float(np.median(whole.duration)), float(whole.gained.sum() / whole.duration.sum())
    wear = _sample(wear)
    season = find_season(wear.intervals, seasons)
    smoother = Smoother(gap, rate, indices=season.indices, season_p_value=season.p_value)
    # A level weight that is given is the textbook's, for the rates as they were read.
    if given.level is None:
        smoother = _with_noise(smoother, wear)
    level_weights = LEVEL_WEIGHTS if smoother.gauge else _EXACT_LEVEL_WEIGHTS
    *line_axes, season_axis = given.axes((level_weights, _TREND_WEIGHTS, _SEASON_WEIGHTS))
    smoother = _with_line_weights(smoother, wear, line_axes)
    if smoother.gauge:
        smoother = _with_quicker_weights(smoother, wear)
    if len(season.indices) == 1:
        return smoother
    return replace(smoother, season_weight=_season_weight(smoother, wear, season_axis))


def _sample(wear: WearSteps) -> WearSteps:
    """Whole paths, spread evenly from the least worn to the most, whatever their names."""
    number = wear.intervals.numbers()
    count = number[-1] + 1
    wanted = min(count, max(20, count * _FITTED_RATES // len(number)))
    by_wear = np.argsort(np.bincount(number, wear.intervals.gained))
    return wear.take(np.isin(number, by_wear[(2 * np.arange(wanted) + 1) * count // (2 * wanted)]))


def _without_season(smoother: Smoother, wear: WearSteps) -> tuple[Smoother, Step, History]:
    """In time that is weighted by the season, which is cheaper to try many weights in."""
    step, history = smoother.steps(wear)
    plain = step._replace(gaps=step.span, exposure=np.ones_like(step.span))
    return replace(smoother, indices=NO_SEASONS), plain, history


def _with_noise(smoother: Smoother, wear: WearSteps) -> Smoother:
    """By the likelihood of each reading, given those before it."""
    plain, step, _ = _without_season(smoother, wear)
    number, averaged = wear.intervals.numbers(), float(np.median(wear.averaged))
    if not (surprises := len(number) - number[-1] - 1):
        return smoother
    share, level, trend = grid(_GAUGE_SHARES, np.array(LEVEL_WEIGHTS), np.array(_TREND_WEIGHTS[::2]))
    tuning = Tuning.of(Weights(level, trend, _NO_SEASON_WEIGHT), share * averaged, 1 - share, averaged)
    final = plain.start(number[-1] + 1, tuning)
    for _ in walk(number, step, final, tuning):
        pass
    size = final.squares.sum(axis=0) / surprises
    if size.min() < _EXACT**2:
        return smoother
    best = np.argmin(surprises * np.log(size) + final.log_variances.sum(axis=0))
    if not share[0, best]:
        return smoother
    return replace(
        smoother,
        gauge=float(size[best] * tuning.gauge[0, best]),
        diffusion=float(size[best] * tuning.diffusion[0, best]),
        rate_variance=_rate_variance(step, number, smoother.rate * smoother.gap) + _EXACT**2,
        averaged=averaged,
    )


def _rate_variance(step: Step, number: Ints, part_rate: float) -> float:
    """Long paths count most, as gauge noise in a rate falls with the square of the time watched."""
    gained, span = (np.bincount(number, column[:, 0]) for column in (step.gained, step.span))
    seen = np.sum((gained - part_rate * span) ** 2) / np.sum(span**2)
    return float(max(seen, (_LEAST_SPREAD * part_rate) ** 2) * (1 + (_FEW_PATHS / len(span)) ** 2))


def _with_line_weights(smoother: Smoother, wear: WearSteps, axes: list[Floats]) -> Smoother:
    """One-step errors would reward chasing a passing change, so forecasts are judged further ahead."""
    levels, trends = grid(*axes)
    plain, step, history = _without_season(smoother, wear)
    number, tuning = wear.intervals.numbers(), plain.tuned(Weights(levels, trends, _NO_SEASON_WEIGHT))
    level, trend, excess = np.empty((3, len(number), levels.size))
    for rows, track, _ in walk(number, step, plain.start(number[-1] + 1, tuning), tuning):
        level[rows], trend[rows], excess[rows] = track.level, track.trend, track.excess
    columns = History(*(column[:, None] for column in history))

    def errors(sets: slice | list[int], trust_gaps: Floats | float) -> Floats:
        part_rate = smoother.rate * smoother.gap
        rate, slope, _ = forecast_line(level[:, sets], trend[:, sets], columns, part_rate, trust_gaps)
        return _lookahead_error(rate, slope, excess[:, sets], history, number)

    handicap = np.where((trends[0] > 0) & bool(smoother.gauge), _TREND_MUST_GAIN, 1.0)
    weights = int(np.argmin(errors(slice(None), 0.0) * handicap))
    # Under gauge noise the filter itself starts from the part's rate.
    trust = 0 if smoother.gauge else int(errors([weights], _TRUST_GAPS).argmin())
    return replace(
        smoother,
        level_weight=float(levels[0, weights]),
        trend_weight=float(trends[0, weights]),
        trust_gaps=float(_TRUST_GAPS[trust]),
    )


def _with_quicker_weights(smoother: Smoother, wear: WearSteps) -> Smoother:
    """Where many units have changed their rate, each needs less evidence of its own."""
    usual = np.r_[1.0, [_QUICKER for weight in LEVEL_WEIGHTS if weight > smoother.level_weight]]
    plain, step, history = _without_season(replace(smoother, chances=tuple(usual)), wear)
    number = wear.intervals.numbers()
    final, counts = plain.start(number[-1] + 1), history.intervals[last_of_run(number)]
    for _ in walk(number, step, final, plain.tuning):
        pass
    for _ in range(_ROUNDS):
        paths = _QUICKER_PATHS * usual + plain.shares(final, counts).sum(axis=0)
        plain = replace(plain, chances=tuple((paths / paths.sum()).tolist()))
    return replace(smoother, chances=plain.chances)


def _lookahead_error(rate: Floats, slope: Floats, excess: Floats, history: History, number: Ints) -> Floats:
    sizes, row = np.bincount(number), np.arange(len(number))
    reach = np.ceil(_LOOKAHEAD * sizes).astype(int)[number]
    later = np.minimum(row + reach, (np.cumsum(sizes) - 1)[number])
    gained, span, time = (
        (total[later] - total)[:, None]
        for total in (history.gained, history.span, np.cumsum(history.last_gap))
    )
    error = (rate + slope * (time / 2)) * span - gained - excess * (later > row)[:, None]
    # Rounded, so that the last bits cannot choose among weights that all fit exactly.
    return np.round(np.einsum("nc,nc->c", error, error) / (np.square(gained).sum() or 1.0), 10)


def _season_weight(smoother: Smoother, wear: WearSteps, choices: Floats) -> float:
    number = wear.intervals.numbers()
    adapts = all_positive(wear.intervals.gained, np.flatnonzero(first_of_run(number)))
    if len(choices) == 1 or not adapts.any():
        return float(choices[0])
    wear = wear.take(adapts[number])
    level, trend = np.array([[smoother.level_weight]]), np.array([[smoother.trend_weight]])
    tuning = smoother.tuned(Weights(level, trend, choices[None, :]))
    steps = walk(wear.intervals.path, smoother.steps(wear)[0], smoother.start(adapts.sum(), tuning), tuning)
    return float(choices[np.argmin(sum(np.square(surprise).sum(axis=0) for *_, surprise in steps))])
