"""Snapshots that begin when the fleet is already in mid-life."""

import numpy as np
import pandas as pd
import pytest

import fleetlife as fl
from tests.assess.life.parts import assessed, fitted, notes, summary

TRUE_EXTENSION = 384  # the 90% residual life at 2,000 of a Weibull law of shape 2 and scale 4,000


def snapshots(with_early_failures):
    rng = np.random.default_rng(0)
    life, opening = 4000 * rng.weibull(2, 600), rng.uniform(0, 6000, 600)
    units = pd.DataFrame({"unit": range(600), "event": "running"})
    first = units.assign(age=opening, date="2024-06-30")
    last = units.assign(age=np.minimum(life, opening + 1500), date="2026-06-30")
    last.loc[life < opening + 1500, "event"] = "failed"
    seen = life > opening
    early = [last[~seen].assign(date="2023-01-01")] if with_early_failures else []
    return pd.concat([first[seen], last[seen], *early])


def test_the_verdict_allows_for_failures_that_the_log_lacks():
    outlook = assessed(snapshots(False), assigned_life=2000, extension=500)
    says = outlook.findings.summary
    assert says["verdict"] != "extend"
    assert says["supported_extension"] < 1.1 * TRUE_EXTENSION
    assert "watched_from: first_row" in notes(outlook, "warning")
    assert any("mid-life" in text for text in fl.fit_life(snapshots(False)).warnings)


def test_watching_from_the_first_row_finds_the_true_law():
    params = fitted(snapshots(False), watched_from="first_row", distribution="weibull").law.params
    assert params == pytest.approx({"shape": 2, "scale": 4000}, rel=0.12)


def test_a_complete_log_is_taken_as_it_is():
    assert "mid-life" not in notes(assessed(snapshots(True)), "warning")
    assert (
        summary(snapshots(False), watched_from="new", assigned_life=2000, extension=500)["verdict"]
        == "extend"
    )


def test_the_units_bounds_allow_for_them_too():
    checked, corrected = (
        assessed(snapshots(False), watched_from=start).units for start in (None, "first_row")
    )
    lower = "gamma_residual_life_lower"
    assert (checked[lower] <= corrected[lower] * (1 + 1e-6)).all()
