"""Holds a maker's declared figures against service."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from fleetlife._assess.life.prognosis import prognoses
from fleetlife._base.messages import on_decisions
from fleetlife._fit.life.part_life import PartLife
from fleetlife._results.outputs.words import COMPARISONS
from fleetlife._results.part_result import Comparison, Rates
from fleetlife._settings.project import PartSettings


def compare_declared(
    model: PartLife | None, rates: Rates | None, settings: PartSettings
) -> Iterator[Comparison]:
    if (declared := settings.declared) is None:
        return
    if declared.mtbf:
        lower, upper = (rates.whole.mtbf_lower[0], rates.whole.mtbf_upper[0]) if rates else (0.0, np.inf)
        yield _compared("mtbf", declared.mtbf, lower, upper, settings)
    if declared.gamma_life:
        yield _compared("gamma_life", declared.gamma_life, *_new_life(model, settings), settings)


def _new_life(model: PartLife | None, settings: PartSettings) -> tuple[float, float]:
    """Return the bounds on a new unit's gamma life, for all the part's units together."""
    if model is None or not model.estimate.has_bounds:
        return 0.0, np.inf
    new = pd.DataFrame({"life_age": [0.0], "repaired_at": 0.0, "cohort": ""})
    ((_, prognosis),) = prognoses(PartLife.of_one_law(model.estimate), new, settings)
    lower, upper = prognosis.gamma_life_bounds(settings.gamma)
    return min(lower.item(), settings.max_reach * model.estimate.oldest_age), upper.item()


def _compared(figure: str, declared: float, lower: float, upper: float, settings: PartSettings) -> Comparison:
    refuted, undecided, confirmed = COMPARISONS
    word = confirmed if lower >= declared else refuted if upper < declared else undecided
    reason = on_decisions.declared(
        figure=figure,
        word=word,
        declared=declared,
        lower=np.nan_to_num(lower),
        upper=upper if word == refuted else None,
        gamma=settings.gamma,
        confidence=settings.confidence,
        age_unit=settings.age_unit,
    )
    return Comparison(word, reason)
