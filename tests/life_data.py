"""Seeded life tables, and each distribution as SciPy writes it."""

import numpy as np
import pandas as pd
from scipy import stats

from fleetlife._models.life.sample import LifeSample

SCIPY = {
    "exponential": lambda scale: stats.expon(scale=scale),
    "weibull": lambda shape, scale: stats.weibull_min(shape, scale=scale),
    "truncated_normal": lambda mu, sigma: stats.truncnorm(-mu / sigma, np.inf, loc=mu, scale=sigma),
    "dn": lambda scale, shape: stats.invgauss(shape**2, scale=scale / shape**2),
    "dm": lambda scale, shape: stats.fatiguelife(shape, scale=scale),
    "lognormal": lambda mu, sigma: stats.lognorm(sigma, scale=np.exp(mu)),
    "gamma": lambda shape, scale: stats.gamma(shape, scale=scale),
}

TYPICAL = {
    "exponential": {"scale": 900.0},
    "weibull": {"shape": 2.2, "scale": 1000.0},
    "truncated_normal": {"mu": 860.0, "sigma": 450.0},
    "dn": {"scale": 900.0, "shape": 0.5},
    "dm": {"scale": 800.0, "shape": 0.5},
    "lognormal": {"mu": 6.7, "sigma": 0.5},
    "gamma": {"shape": 4.0, "scale": 220.0},
    "bathtub": {"early_shape": 0.6, "early_scale": 4000.0, "wear_shape": 6.0, "wear_scale": 1000.0},
    "weak_share": {"share": 0.4, "shape": 1.8, "scale": 350.0},
    "mixture": {
        "share": 0.25,
        "weak_shape": 1.5,
        "weak_scale": 150.0,
        "main_shape": 4.0,
        "main_scale": 1100.0,
    },
}


def life_table(age, failed=True, **columns):
    failed = np.broadcast_to(failed, len(age))
    return pd.DataFrame(
        {"age": np.asarray(age, float), "event": np.where(failed, "failed", "running"), **columns}
    )


def sample_of(table):
    return LifeSample.from_table(table.assign(failed=table["event"] == "failed"))


def censored(law, units, seed=0, until=(300, 1600)):
    random = np.random.default_rng(seed)
    life, end = law.quantile(random.random(units)), random.uniform(*until, units)
    return life_table(np.minimum(life, end), life < end)


def every_kind_of_row(law, units, seed=0):
    """Exact, right-, left- and interval-censored rows, half of them left-truncated."""
    random = np.random.default_rng(seed)
    entry = random.uniform(0, 500, units) * (random.random(units) < 0.5)
    life = entry + law.gamma_residual_life(entry, random.random(units))
    end = entry + random.uniform(300, 1400, units)
    failed, kind = life < end, random.integers(3, size=units)
    # Inspections come every 200 from the entry, or once at the end.
    before = entry + (np.minimum(life, end) - entry) // 200 * 200
    age = np.select([~failed, kind == 0, kind == 1], [end, life, np.minimum(before + 200, end)], end)
    last_good = np.select([~failed | (kind == 0), kind == 1], [np.nan, before], 0.0)
    return life_table(age, failed, entry_age=entry, last_good_age=last_good)
