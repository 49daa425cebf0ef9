import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pandas.testing import assert_frame_equal
from statsmodels.tsa.holtwinters import ExponentialSmoothing, Holt

import fleetlife as fl
from tests.api.refusals import refused_with
from tests.support import REFERENCE

INDICES = np.array([1, 1.25, 1.05, 0.7])
WEIGHTS = {"level_weight": 0.4, "trend_weight": 0.2, "season_weight": 0.3}
INITIAL = {"level": 1, "trend": 0.02, "indices": INDICES}


def rates(values, age=None, unit="a"):
    return pd.DataFrame({"unit": unit, "age": np.arange(len(values)) if age is None else age, "rate": values})


def seasonal(steps):
    return (2 + 0.05 * steps) * INDICES[steps % 4]


def noisy(count=40, seed=0):
    return seasonal(np.arange(count)) * np.random.default_rng(seed).lognormal(0, 0.05, count)


@pytest.mark.parametrize("method", ["holt", "holt_winters"])
def test_every_forecast_of_the_reference_agrees(method):
    reference = pd.read_csv(REFERENCE / "smoothing.csv")
    seen = reference["rate"].dropna().to_numpy()
    prefixes = pd.concat(rates(seen[:count], unit=count) for count in range(1, len(seen) + 1))
    forecast = fl.forecast_rates(prefixes, method, steps=6, initial=INITIAL, **WEIGHTS)
    in_turn = forecast[(forecast["step"] == 1) | (forecast["unit"] == len(seen))]
    np.testing.assert_allclose(in_turn["rate"], reference[method][1:], rtol=1e-10)
    assert set(forecast["method"]) == {method}


def test_holt_equals_statsmodels():
    values = noisy()
    peer = Holt(values, initialization_method="known", initial_level=1, initial_trend=0.02)
    expected = peer.fit(smoothing_level=0.4, smoothing_trend=0.2, optimized=False).forecast(5)
    forecast = fl.forecast_rates(rates(values), "holt", steps=5, initial=INITIAL, **WEIGHTS)
    np.testing.assert_allclose(forecast["rate"], expected, rtol=1e-12)


def test_fitted_weights_forecast_about_as_well_as_statsmodels():
    series = np.array([noisy(44, seed) for seed in range(8)])
    table = pd.concat(rates(values[:40], unit=unit) for unit, values in enumerate(series))
    ours = fl.forecast_rates(table, steps=4)["rate"].to_numpy().reshape(-1, 4)
    models = (
        ExponentialSmoothing(row[:40], trend="add", seasonal="mul", seasonal_periods=4) for row in series
    )
    peer = np.array([model.fit().forecast(4) for model in models])
    assert np.square(ours - series[:, 40:]).mean() < 1.1 * np.square(peer - series[:, 40:]).mean()


def test_a_gap_scales_the_weights_and_the_trend():
    table = rates([1.0, 1.0, 2.0], age=[10, 20, 40])
    forecast = fl.forecast_rates(
        table, "holt", level_weight=0.5, trend_weight=0.5, initial={"level": 1, "trend": 0}
    )
    # Over two gaps each weight is 0.75: the level rises by 0.75, and the trend is 0.75 of 0.75 / 2.
    assert forecast["rate"].item() == pytest.approx(1.75 + 0.28125)


def test_a_straight_line_is_followed_on_uneven_ages():
    age = np.array([0, 10, 13, 23, 50, 60, 70, 71.0])
    forecast = fl.forecast_rates(rates(5 - 0.02 * age, age), "holt", steps=2)
    np.testing.assert_allclose(forecast["rate"], 5 - 0.02 * np.array([81, 91]))


@pytest.mark.parametrize("as_blank", [True, False])
def test_missing_rows_do_not_shift_the_season(as_blank):
    table = rates(seasonal(np.arange(22)))
    table.loc[[5, 11, 12], "rate"] = np.nan
    forecast = fl.forecast_rates(table if as_blank else table.dropna(), steps=4)
    np.testing.assert_allclose(forecast["rate"], seasonal(np.arange(22, 26)), rtol=1e-4)


@pytest.mark.parametrize("frequency", ["QE", "QS"])
def test_the_calendar_gives_the_season_whatever_the_ages(frequency):
    dates = pd.date_range("2020-01-01", periods=16, freq=frequency).delete([2, 7, 9])
    table = rates(INDICES[dates.quarter - 1]).assign(date=dates.strftime("%Y-%m-%d"))
    np.testing.assert_allclose(fl.forecast_rates(table, steps=4)["rate"], INDICES, rtol=1e-4)


@pytest.mark.parametrize(
    ("values", "method", "cause"),
    [
        ([*noisy(12), 0.0, 2.0], "holt", "zero or negative"),
        ([*noisy(12), -1.0], "holt", "zero or negative"),
        (noisy(7), "holt", "two full cycles"),
        ([1.0, 2.0, 3.0, np.nan] * 3, "holt", "seasons has no rate"),
        ([1.0, 2.0], "average", "at least 3"),
        ([1.0], "average", "at least 3"),
    ],
)
def test_a_fallback_is_finite_and_named(values, method, cause):
    forecast = fl.forecast_rates(pd.concat([rates(values), rates(noisy(), unit="b")])).set_index("unit")
    assert list(forecast["method"]) == [method, "holt_winters"]
    assert cause in forecast.at["a", "reason"]
    assert np.isfinite(forecast["rate"]).all()


def test_a_level_that_falls_through_zero_leaves_the_season():
    initial = INITIAL | {"trend": -0.5}
    forecast = fl.forecast_rates(rates([0.1] * 8), initial=initial, level_weight=0.1)
    assert forecast["method"].item() == "holt"
    assert "level fell to zero" in forecast["reason"].item()


def test_a_unit_without_any_rate_says_so():
    assert fl.forecast_rates(rates([np.nan] * 2))[["method", "reason"]].values.tolist() == [
        ["none", "Every rate is missing."]
    ]


@pytest.mark.parametrize("scale", [1e-9, 1e9])
def test_row_order_time_unit_and_other_units_change_nothing(scale):
    age = np.random.default_rng(1).uniform(0.7, 1.3, 30).cumsum()
    table = pd.concat([rates(noisy(30), age, unit=7), rates(noisy(9, 1), unit=3)])
    changed = table.assign(age=table["age"] * scale, rate=table["rate"] / scale).sample(
        frac=1, random_state=0
    )
    kept = changed.copy()
    forecast = fl.forecast_rates(changed)
    assert_frame_equal(changed, kept)
    assert list(forecast["unit"]) == [3, 7]
    alone = [fl.forecast_rates(rows)["rate"].item() for _, rows in table.groupby("unit")]
    np.testing.assert_allclose(forecast["rate"] * scale, alone, rtol=1e-8)


@given(st.lists(st.tuples(st.floats(0.01, 100), st.integers(-5, 1000)), min_size=1, max_size=20))
def test_any_finite_rates_give_a_finite_forecast(rows):
    gap, rate = np.array(rows).T
    assert np.isfinite(fl.forecast_rates(rates(rate, gap.cumsum()), season=2, steps=2)["rate"]).all()


@pytest.mark.parametrize(
    ("table", "options", "code", "figures"),
    [
        (rates([1, 2]), {"method": "holt-winters"}, "unknown", {"nearest": "holt_winters"}),
        (rates([1, 2]), {"steps": 0}, "not_whole", {"name": "steps"}),
        (rates([1, 2]), {"level_weight": 2}, "bad_weight", {"setting": "level_weight"}),
        (rates([1, 2]), {"initial": {"level": 1, "trend": 0}}, "bad_initial", {"seasons": 4}),
        (rates([1, 2]).drop(columns="rate"), {}, "missing_columns", {"missing": ["rate"]}),
        (rates([1, "x"]), {}, "bad_cell", {"row": 1, "column": "rate"}),
        (rates([1, 2], age=[5, 5]), {}, "repeated_rate", {"age": 5}),
        (rates([1, 2]).assign(date=["2025-01-01", "soon"]), {}, "bad_cell", {"column": "date"}),
        (rates([]), {}, "nothing_to_forecast", {}),
    ],
)
def test_refusals_name_the_cure(table, options, code, figures):
    with refused_with(code, figures):
        fl.forecast_rates(table, **options)
