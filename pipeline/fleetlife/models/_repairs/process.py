"""The failures to come of a unit that is repaired.

Kijima's first model covers every kind of repair: a repair leaves a virtual age of `kept` times the
operating time since the last renewal. `kept` is 0 for renewal and 1 for minimal repair.
"""

from functools import cache

import numpy as np
from scipy import linalg

from fleetlife.models._arrays import Floats
from fleetlife.models._life.law import Law

_PATHS = 512
_SEED = 6


def expected_failures(law: Law, kept: float, until: float, steps: int = 300) -> tuple[Floats, Floats]:
    """Even ages from 0 to `until`, and the mean number of failures of a new unit by each."""
    ages = np.linspace(0, until, steps + 1)
    if kept == 1:
        return ages, -law.log_survival(ages)
    # A unit that has failed by an age had a last failure before it, and has lasted since.
    ends, middles = ages[1:, None], (ages[1:] + ages[:-1]) / 2
    lasted = law.conditional_survival(kept * middles, ends - middles)
    # Where many failures fall within one step, its midpoint no longer stands for it.
    np.fill_diagonal(lasted, _mean_survival(law, kept * middles, until / steps))
    failures = linalg.solve_triangular(lasted, -np.expm1(law.log_survival(ages[1:])), lower=True)
    return ages, np.append(0.0, np.cumsum(failures))


def _mean_survival(law: Law, ages: Floats, step: float) -> Floats:
    shares = (np.arange(32) + 0.5) / 32
    return np.maximum(law.conditional_survival(ages[:, None], step * shares**2) @ (shares / 16), 1e-12)


def failure_times(law: Law, kept: float, life_age: Floats, repaired_at: Floats, failures: int) -> Floats:
    """Simulated times to each of the next failures: the first axis counts the failures, the last the paths.

    The unit has run `life_age` since a repair that came `repaired_at` after its last renewal. These and the
    law's parameters broadcast together, and must end in an axis of length 1.
    """
    virtual, time, times = life_age + kept * repaired_at, np.zeros(1), []
    for chance in _chances(failures):
        time = time + law.gamma_residual_life(virtual, chance)
        times.append(time)
        virtual = kept * (repaired_at + life_age + time) if kept else np.zeros(1)
    return np.stack(times)


@cache
def _chances(failures: int) -> Floats:
    """Evenly spread paths, the same for every law and state, so that their results vary smoothly."""
    from scipy.stats import qmc

    # A dimension's points must not depend on how many others are asked for, so it is shifted, not scrambled.
    points = qmc.Sobol(failures, scramble=False).random(_PATHS)
    shifts = np.random.default_rng(_SEED).integers(_PATHS, size=failures)
    return (((points * _PATHS).astype(int) ^ shifts).T + 0.5) / _PATHS
