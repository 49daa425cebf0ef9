"""A short cut to the Weibull optimum for the commonest data: exact failures and suspensions since new.

The scale then has a closed form, and the shape is the one root of a falling function.
"""

import numpy as np

from fleetlife.models._arrays import Floats
from fleetlife.models._life.sample import LifeSample


def weibull_optimum(sample: LifeSample, centre: Floats, shape: Floats) -> Floats | None:
    """Each group's working coordinates, searched from `shape`. None where the short cut does not serve."""
    if not sample.groups or len(sample.intervals.count) or len(sample.entered.count):
        return None
    groups, oldest = sample.groups, sample.oldest_sound_age
    if groups == 1 and sample.condensed is not sample:
        rough = weibull_optimum(sample.condensed, centre, shape)
        shape = shape if rough is None else np.exp(rough[:, 1])
    # Ages count from the oldest, so that no power overflows.
    kinds = [(kind, np.log(kind.age / kind.of_row(oldest))) for kind in (sample.exact, sample.survived)]
    mean_failed = sample.exact.total(kinds[0][1], groups) / sample.failures
    for _ in range(40):
        sums = np.zeros((3, groups))
        for kind, logs in kinds:
            powers = np.exp(kind.of_row(shape) * logs)
            sums += [kind.total(values, groups) for values in (powers, powers * logs, powers * logs * logs)]
        exposure, mean, square = sums[0], sums[1] / sums[0], sums[2] / sums[0]
        step = (1 / shape + mean_failed - mean) / (1 / shape + shape * (square - mean**2))
        shape, previous = shape * np.exp(np.clip(step, -1, 1)), shape
        if np.abs(step).max() < 1e-6:
            log_exposure = np.log(exposure) + (shape - previous) * mean + shape * np.log(oldest / centre)
            return np.column_stack([np.log(sample.failures) - log_exposure, np.log(shape)])
    return None
