import numpy as np
import pandas as pd
import pytest

from fleetlife._core.results import Findings, Outlook
from fleetlife.assess._governing import govern

INDEX = pd.Index(["a"], name="unit")
B10 = -np.log(0.9)


def constant_risk(basis, scale, **summary):
    """An exponential outlook whose lower bound has half the scale, over a horizon of 100."""
    units = pd.DataFrame(
        {
            "mean_residual_life": float(scale),
            "gamma_residual_life": B10 * scale,
            "gamma_residual_life_lower": B10 * scale / 2,
            "failure_probability": 1 - np.exp(-100 / scale),
            "basis": basis,
            "reason": "",
        },
        index=INDEX,
    )
    if basis == "leak":
        units["wear_horizon"] = 1e6
    return Outlook(units, Findings(summary), lambda t: np.exp(-t / scale), lambda t: np.exp(-2 * t / scale))


def test_distinct_causes_add_their_rates():
    life = constant_risk("weibull", 3000, failures=5, distinct_from_wear=True)
    unit = govern(INDEX, life, constant_risk("leak", 1500), None, 0.9).loc["a"]
    together = constant_risk("leak", 1000).units.loc["a"]
    assert unit.iloc[:4].tolist() == pytest.approx(together.iloc[:4].tolist(), rel=1e-6)
    assert unit["basis"] == "leak"


def test_causes_that_may_overlap_are_not_counted_twice():
    unit = govern(
        INDEX, constant_risk("weibull", 1000, failures=5), constant_risk("leak", 1500), None, 0.9
    ).loc["a"]
    assert (unit["basis"], unit["mean_residual_life"]) == ("weibull", 1000)


def test_readings_replace_a_bound_that_rests_on_no_failures():
    unit = govern(
        INDEX, constant_risk("weibayes", 10, failures=0), constant_risk("leak", 1500), None, 0.9
    ).loc["a"]
    assert (unit["basis"], unit["gamma_residual_life_lower"]) == ("leak", B10 * 750)


def test_a_health_index_replaces_the_life_distribution():
    unit = govern(
        INDEX, constant_risk("weibull", 10, failures=50), None, constant_risk("health", 90), 0.9
    ).loc["a"]
    assert (unit["basis"], unit["mean_residual_life"]) == ("health", 90)
