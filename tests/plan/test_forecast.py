import numpy as np
import pandas as pd
import pytest

from benchmarks import bench_spares
from tests.assess.life.parts import codes, fitted, planned, weibull_log

EVERLASTING = {"age": [1e9], "event": "removed", "count": 10**6}


def test_a_constant_rate_gives_each_month_its_days():
    model = fitted(weibull_log(), distribution="exponential")
    spares = planned({"age": [10], "event": "running", "count": 50}, model, usage_per_day=4).plan.spares
    table = spares.by_period.frame()
    days = pd.PeriodIndex(table["month"], freq="M").days_in_month.to_numpy()
    assert (table["month"].iloc[0], len(table)) == ("2026-07", 12)
    assert table["failures"].to_numpy() == pytest.approx(50 * 4 * days / model.law.params["scale"], rel=0.05)
    assert table["cumulative"].iloc[-1] == pytest.approx(50 * 4 * 365 / model.law.params["scale"], rel=0.01)


def test_the_first_assigned_life_to_run_out_sets_the_expiry():
    log = {
        "age": [900, 100, 900, 900],
        "event": "running",
        "installed": pd.to_datetime(["2026-01-01", "2021-11-15", "2026-01-01", "2026-01-01"]),
        "cohort": ["line", "line", "lead", "line"],
        "vanished": [False, False, False, True],
    }
    settings = {"assigned_life": 1000, "lead_assigned_life": 1400, "assigned_years": 5, "usage_per_day": 2}
    table = planned(log, fitted(EVERLASTING), **settings).plan.spares.by_period.frame().set_index("month")
    assert table.loc[table["expiries"] > 0, "expiries"].to_dict() == {
        "2026-08": 1,
        "2026-11": 1,
        "2027-03": 1,
    }


def test_without_usage_the_forecast_is_in_operating_time():
    result = planned(weibull_log(), horizon=30)
    table = result.plan.spares.by_period.frame()
    assert (set(table["month"]), table["operating_time"].iloc[-1]) == ({""}, 30)
    assert table["failures"].sum() == pytest.approx(result.units.failure_probability.sum(), rel=0.005)
    assert "spares_in_operating_time" in codes(result, "assumption")


def test_without_a_fit_there_is_a_range_and_no_expected_number():
    found = planned(
        {"age": [100], "event": "running", "count": 40}, horizon=100, weibayes_shape=1
    ).plan.spares
    # The count is geometric with ratio 1/2, whose 95% point is 4.
    assert (found.expected, found.lower) == (None, 0)
    assert found.upper in (3, 4, 5)


def test_doubt_about_the_law_widens_the_interval():
    fleet, few = {"age": [300], "event": "running", "count": 5000}, weibull_log(units=30)
    found = planned(fleet, fitted(few, distribution="weibull"), horizon=200).plan.spares
    by_chance_alone = 2 * 1.645 * np.sqrt(found.expected)
    assert found.upper - found.lower > 4 * by_chance_alone


def test_interval_holds_the_demand_that_follows():
    _, below, above = bench_spares.outcomes(bench_spares.DESIGNS[1], fleets=20).mean(axis=0)
    assert 0.82 < 1 - below - above < 0.98
