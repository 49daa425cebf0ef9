"""Snapshots that begin when the fleet is already in mid-life."""

import numpy as np
import pandas as pd
import pytest

import fleetlife as fl
from fleetlife._backtest.replay import backtest_part
from fleetlife._settings.project import PartSettings
from tests.assess.life.parts import AS_OF, assessed, codes, fitted, life_result
from tests.support import part_data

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
    extension = outlook.result.extension
    assert extension.verdict != "extend"
    assert extension.supported < 1.1 * TRUE_EXTENSION
    assert "log_begins_in_mid_life" in codes(outlook, "warning")
    with pytest.warns(fl.FleetlifeWarning, match=r"\[log_begins_in_mid_life\]"):
        fit = fl.fit_life(snapshots(False))
    assert any("mid-life" in text for text in fit.warnings)


def test_watching_from_the_first_row_finds_the_true_law():
    params = fitted(snapshots(False), watched_from="first_row", distribution="weibull").law.params
    assert params == pytest.approx({"shape": 2, "scale": 4000}, rel=0.12)


def test_a_complete_log_is_taken_as_it_is():
    assert "log_begins_in_mid_life" not in codes(assessed(snapshots(True)), "warning")
    complete = life_result(snapshots(False), watched_from="new", assigned_life=2000, extension=500)
    assert complete.extension.verdict == "extend"


def test_the_units_bounds_allow_for_them_too():
    checked, corrected = (
        life_result(snapshots(False), watched_from=start).units for start in (None, "first_row")
    )
    assert (checked.lower <= corrected.lower * (1 + 1e-6)).all()


def test_an_earlier_row_that_only_gives_usage_raises_no_alarm():
    rng = np.random.default_rng(1)
    life, watched = 10_000 * rng.weibull(3, 200), rng.uniform(2000, 11_000, 200)
    days_ago = np.where(life < watched, rng.integers(0, 1500, 200), 0)
    last = pd.DataFrame({"unit": range(200), "age": np.minimum(life, watched)})
    last["event"] = np.where(life < watched, "failed", "running")
    last["date"] = pd.Timestamp("2026-06-30") - pd.to_timedelta(days_ago, "D")
    earlier = last.assign(age=last["age"] - 300, date=last["date"] - pd.Timedelta(100, "D"), event="running")
    asked = {"assigned_life": 2000, "extension": 500, "groups": "none"}
    both, plain = life_result(pd.concat([earlier, last]), **asked), life_result(last, **asked)
    assert both.extension.supported == pytest.approx(plain.extension.supported, rel=0.002)
    replayed, _ = backtest_part(part_data(pd.concat([earlier, last])), PartSettings(), AS_OF)
    assert (replayed.replay.by, replayed.status) == ("age", "ok")
