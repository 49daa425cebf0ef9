"""How many of some units will fail in a coming period."""

import numpy as np

from fleetlife._assess.life.prognosis import Prognosis, hazard_within
from fleetlife._base.arrays import Floats, Ints
from fleetlife._models.life.law import quietly
from fleetlife._models.life.law_sample import blocks

_FUTURES_A_LAW = 8  # with them, luck moves an end of the interval by well under one failure
_SEED = 7  # any, so long as the same data give the same forecast


@quietly
def failures_within(prognosis: Prognosis, further: Floats, counts: Ints) -> tuple[float, float, float]:
    """Return the expected number, and the ends of its prediction interval. `further` is a column."""
    expected = float(counts @ -np.expm1(-prognosis.value(hazard_within, further)[:, 0]))
    rng, weights = np.random.default_rng(_SEED), prognosis.weights
    futures = np.zeros((_FUTURES_A_LAW, len(weights)))
    for rows in blocks(len(counts), _FUTURES_A_LAW):
        hazards = prognosis.draws(hazard_within, further[rows], rows=rows)
        chances = np.nan_to_num(-np.expm1(-hazards), nan=1.0).clip(0, 1).repeat(_FUTURES_A_LAW, axis=1)
        futures += rng.binomial(counts[rows, None, None], chances).sum(axis=0)
    tail = (1 - prognosis.confidence) / 2
    lower, upper = np.quantile(
        futures.ravel(), [tail, 1 - tail], weights=np.tile(weights, _FUTURES_A_LAW), method="inverted_cdf"
    )
    # Bounds alone say nothing of how few failures there may be.
    return expected, float(lower) if np.isfinite(expected) else 0.0, float(upper)
