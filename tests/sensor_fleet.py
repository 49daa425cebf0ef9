"""A synthetic fleet whose sensors drift ever faster towards failure."""

import numpy as np
import pandas as pd


def sensor_fleet(units=30, seed=0, regimes=False, gap=6.0, offset=0.05):
    """Wide readings at uneven ages, with the true residual life in `left`, and the log of failures."""
    random = np.random.default_rng(seed)
    life = random.uniform(130, 320, units)
    age = np.cumsum(random.uniform(0.3 * gap, 1.7 * gap, (units, int(700 / gap))), axis=1)
    unit, place = np.nonzero(age < life[:, None])
    age = age[unit, place]
    wear = np.exp((age - life[unit]) / 45)
    load = random.integers(0, 3, len(age)) if regimes else np.zeros(len(age))

    def sensor(gain):
        own = random.normal(0, offset, units)[unit]
        return 50 + 20 * load + own + gain * wear + random.normal(0, 0.05, len(age))

    sensors = {"heat": sensor(1), "flow": sensor(-0.7), "hum": sensor(0.5), "idle": sensor(0), "fixed": 0.1}
    readings = pd.DataFrame({"unit": unit, "age": age, "load": load, **sensors, "left": life[unit] - age})
    return readings, pd.DataFrame({"unit": np.arange(units), "age": life, "event": "failed"})


def stopped_early(readings, seed=1):
    """Each unit's readings up to a random age, and its true residual life from the last of them."""
    stop = np.random.default_rng(seed).uniform(0, 100, readings["unit"].max() + 1)
    kept = readings[readings["left"] > stop[readings["unit"]]]
    return kept.drop(columns="left"), kept.groupby("unit")["left"].last().to_numpy()


def long_form(readings):
    return readings.drop(columns="left", errors="ignore").melt(["unit", "age"], var_name="parameter").dropna()
