"""`forecast_rates` against statsmodels: speed and held-out error of Holt-Winters with fitted weights."""

import warnings
from functools import partial

import numpy as np
import pandas as pd
from statsmodels.tsa.holtwinters import ExponentialSmoothing

import fleetlife as fl
from benchmarks.measure import Result, timed
from fleetlife._base.arrays import Floats

SERIES, LENGTH, SEASON, HELD_OUT = 10_000, 40, 4, 4
# statsmodels would need over ten minutes for all of them.
PEER_SERIES = 150
# The standard deviation, per step, of the level's, the trend's and the season's own wandering.
KINDS = {
    "fixed trend and season": (0.0, 0.0, 0.0),
    "wandering level": (0.04, 0.0, 0.0),
    "wandering level, trend and season": (0.03, 0.004, 0.03),
}


def simulate(count: int, wander: tuple[float, float, float], seed: int) -> Floats:
    """Synthetic positive rates, a row per series, with 5% noise."""
    rng, steps = np.random.default_rng(seed), LENGTH + HELD_OUT

    def walk(size: float, *shape: int) -> Floats:
        return rng.normal(0, size, (count, *shape)).cumsum(axis=1)

    line = 1 + rng.uniform(0, 0.03, (count, 1)) * np.arange(steps)
    level = line * np.exp(walk(wander[0], steps) + walk(wander[1], steps).cumsum(axis=1))
    indices = np.exp(rng.normal(0, 0.2, (count, 1, SEASON)) + walk(wander[2], steps // SEASON, SEASON))
    return level * indices.reshape(count, steps) * rng.lognormal(0, 0.05, (count, steps))


def ours(rates: Floats) -> Floats:
    unit, age = np.indices(rates.shape).reshape(2, -1)
    table = pd.DataFrame({"unit": unit, "age": age, "rate": rates.ravel()})
    forecast = fl.forecast_rates(table, method="holt_winters", season=SEASON, steps=HELD_OUT)
    return forecast["rate"].to_numpy().reshape(-1, HELD_OUT)


def peer(rates: Floats) -> Floats:
    with warnings.catch_warnings(action="ignore"):
        models = (
            ExponentialSmoothing(row, trend="add", seasonal="mul", seasonal_periods=SEASON) for row in rates
        )
        return np.array([model.fit().forecast(HELD_OUT) for model in models])


def run() -> list[Result]:
    results, speedups = [], []
    for seed, (kind, wander) in enumerate(KINDS.items()):
        seen, truth = np.split(simulate(SERIES, wander, seed), [LENGTH], axis=1)
        our_seconds, our_forecast = timed(partial(ours, seen), repeats=1)
        peer_seconds, peer_forecast = timed(partial(peer, seen[:PEER_SERIES]), repeats=1)
        speedups.append((peer_seconds / PEER_SERIES, our_seconds / SERIES))
        our_error, peer_error = (
            np.sqrt(np.mean((forecast[:PEER_SERIES] / truth[:PEER_SERIES] - 1) ** 2))
            for forecast in (our_forecast, peer_forecast)
        )
        ratio = our_error / peer_error
        measured = f"{ratio:.3f} of statsmodels' ({our_error:.2%} against {peer_error:.2%})"
        results.append(
            Result(f"forecast_rates, held-out error: {kind}", measured, "at most 1.05", ratio <= 1.05)
        )
    peer_each, our_each = np.mean(speedups, axis=0)
    speed = Result(
        f"forecast_rates, Holt-Winters with fitted weights, {SERIES:,} series of {LENGTH}",
        f"{peer_each / our_each:.0f} times statsmodels ({1e3 * our_each:.2f} ms a series against "
        f"{1e3 * peer_each:.0f})",
        "100 times",
        peer_each / our_each >= 100,
    )
    return [speed, *results]
