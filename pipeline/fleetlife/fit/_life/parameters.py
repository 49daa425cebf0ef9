"""A life estimate's parameters with their bounds, as a table."""

import pandas as pd

from fleetlife.models._life.estimate import LifeEstimate


def parameter_table(estimate: LifeEstimate, confidence: float) -> pd.DataFrame:
    params = estimate.law.params if estimate.law else {}
    rows = [(name, params[name], *ends) for name, ends in estimate.parameter_bounds(confidence).items()]
    return pd.DataFrame(rows, columns=["parameter", "estimate", "lower", "upper"])
