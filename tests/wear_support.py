"""Small synthetic fleets for the tests of degradation models."""

import numpy as np
import pandas as pd


def readings(values, ages):
    """A table from a row of values per unit."""
    values = np.atleast_2d(values)
    unit, ages = np.indices(values.shape)[0], np.broadcast_to(ages, values.shape)
    return pd.DataFrame({"unit": unit.ravel(), "age": ages.ravel().astype(float), "value": values.ravel()})


AGES = np.arange(0, 501, 25.0)


def wiener_values(units=40, seed=0, diffusion=0.01, noise=0.05):
    """At AGES. The usual unit gains 0.01 in unit time, so it is halfway to a limit of 10 at the end."""
    random = np.random.default_rng(seed)
    steps = random.normal(0, diffusion * np.sqrt(np.diff(AGES, prepend=0)), (units, len(AGES)))
    trend = random.lognormal(np.log(0.01), 0.15, (units, 1)) * AGES
    return trend + steps.cumsum(axis=1) + random.normal(0, noise, steps.shape)
