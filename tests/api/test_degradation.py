import matplotlib as mpl
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fleetlife as fl
from benchmarks.bench_degradation import PublicSet, coverage, leave_one_out, public_sets
from benchmarks.wear_fleets import FLEETS, MISSPECIFIED
from tests.api.refusals import refused_with
from tests.support import allows, public_data, refused
from tests.wear_support import AGES, readings, wiener_values

MEDIAN, GAMMA, LOWER = "median_residual_life", "gamma_residual_life", "gamma_residual_life_lower"
LIVES = [MEDIAN, GAMMA, LOWER, "mean_residual_life"]
# These fleets are halfway to their limit.
pytestmark = allows("wear_unseen")
PACES = np.array([[0.8], [0.9], [1.0], [1.1], [1.25]])


@pytest.fixture(scope="module")
def fleet():
    return readings(wiener_values(), AGES)


@pytest.fixture(scope="module")
def fit(fleet):
    with pytest.warns(fl.FleetlifeWarning, match="wear_unseen"):
        return fl.fit_degradation(fleet, limit=10)


def unit_zero(values, limit=10):
    table = readings(values, AGES)
    return fl.fit_degradation(table, limit, "wiener").residual_life(table).iloc[0]


@pytest.mark.parametrize("named", [True, False])
@pytest.mark.parametrize(
    ("model", "path", "limit"),
    [
        ("random_slope", lambda t: 2 + 8 * t, 10),
        ("power", lambda t: 10 * t**1.6, 10),
        ("power", lambda t: 5 - 3 * t**0.5, 2),
        ("exponential", lambda t: 8 * 0.25**t, 2),
        ("exponential", lambda t: -2 * 4**t, -8),
        ("paris", lambda t: 1 / (1 - 0.75 * t), 4),
    ],
)
def test_exact_readings_give_the_exact_crossing(model, path, limit, named):
    table = readings(path(PACES * AGES / 1000), AGES)
    found = fl.fit_degradation(table, limit, model if named else "auto").residual_life(table)
    assert found[MEDIAN].to_numpy() == pytest.approx(1000 / PACES[:, 0] - 500, rel=2e-3)
    assert found[GAMMA].to_numpy() == pytest.approx(found[MEDIAN].to_numpy(), rel=5e-3)
    assert (found["flags"] == "").all()


@pytest.mark.parametrize("name", FLEETS)
@allows("reading_in_doubt")
def test_auto_finds_the_generating_model_and_its_bound_holds(name):
    held, chosen = coverage(FLEETS[name], training_units=300, test_units=500, seed=7)
    # The Wiener model contains the straight line, and has the gamma process's mean and variance.
    assert chosen == ("wiener" if name in ("random_slope", "gamma_process") else name)
    assert 0.85 < held < 0.95


@allows("wear_unseen", "wear_outruns_replay")
@pytest.mark.parametrize(("name", "warned"), [("capacitors", True), ("lasers", False)])
def test_a_bound_that_fails_its_own_replay_is_warned_of(name, warned):
    public_data("degradation")
    data = next(one for one in public_sets() if one.name == name)
    assert (
        "wear_outruns_replay" in set(fl.fit_degradation(data.table, limit=data.limit).findings["code"])
    ) == warned


@allows("wear_outruns_replay")
def test_forecasts_widen_where_no_model_fits(monkeypatch):
    trial = MISSPECIFIED["run-in, then wear-out"], 200, 400, 7, "power"
    widened, _ = coverage(*trial)
    monkeypatch.setattr("fleetlife._fit.wear.fitting.calibrated", lambda model, *_: model)
    plain, _ = coverage(*trial)
    assert abs(widened - 0.9) < abs(plain - 0.9) / 2


def test_parameters_are_recovered_in_the_units_of_the_formula():
    params = fl.fit_degradation(readings(wiener_values(400), AGES), 10, "wiener").params
    expected = {"rate": 0.0101, "rate_spread": 0.00152, "diffusion": 0.01, "noise": 0.05}
    assert {name: params[name] for name in expected} == pytest.approx(expected, rel=0.08)


def test_more_readings_narrow_the_answer(fit, fleet):
    own = fleet[fleet["unit"] == 3]
    found = pd.concat([fit.residual_life(own.head(count)) for count in (1, 4, 12)])
    assert (found[MEDIAN] - found[GAMMA]).is_monotonic_decreasing
    assert (found[LOWER] < found[GAMMA]).all()


def test_a_small_fleet_leaves_a_new_unit_in_more_doubt(fit, fleet):
    new = readings([0.0], [0])
    few = fl.fit_degradation(fleet[fleet["unit"] < 2], 10).residual_life(new).iloc[0]
    many = fit.residual_life(new).iloc[0]
    assert few[GAMMA] / few[MEDIAN] < many[GAMMA] / many[MEDIAN] - 0.05
    assert few[LOWER] / few[GAMMA] < many[LOWER] / many[GAMMA]


@pytest.mark.parametrize("model", ["auto", "power"])
@pytest.mark.parametrize("scale", [1e-9, 1e9])
def test_row_order_names_and_the_time_unit_change_nothing(fleet, model, scale):
    expected = fl.fit_degradation(fleet, 10, model).residual_life(fleet)
    other = fleet.assign(age=fleet["age"] * scale, unit=-fleet["unit"]).sample(frac=1, random_state=1)
    found = fl.fit_degradation(other, 10, model).residual_life(other).iloc[::-1]
    assert found[LIVES].to_numpy() / scale == pytest.approx(expected[LIVES].to_numpy(), rel=1e-6)


def test_a_falling_parameter_mirrors_a_rising_one(fit, fleet):
    mirrored = fleet.assign(value=1e6 - fleet["value"])
    found = fl.fit_degradation(mirrored, 1e6 - 10, fit.method).residual_life(mirrored)
    assert found[LIVES].to_numpy() == pytest.approx(fit.residual_life()[LIVES].to_numpy(), rel=1e-3)


def test_with_two_limits_each_unit_meets_the_one_it_heads_for():
    table = readings(np.array([[0.01], [-0.01], [0.005], [-0.002], [0.0]]) * AGES, AGES)
    found = fl.fit_degradation(table, lower_limit=-6, upper_limit=10).residual_life(table)
    assert found[MEDIAN].to_numpy() == pytest.approx([500, 100, 1500, 2500, np.nan], rel=1e-3, nan_ok=True)


def test_noise_about_nominal_is_not_wear():
    table = readings(np.random.default_rng(0).normal(5, 0.1, (20, len(AGES))), AGES)
    found = fl.fit_degradation(table, nominal=5, lower_limit=0, upper_limit=10).residual_life(table)
    assert found[LIVES].isna().all(axis=None)
    assert found["reason"].str.contains("not within the horizon").all()


@pytest.mark.parametrize("rate", [0, -0.003])
def test_a_flat_or_improving_unit_in_a_wearing_fleet_is_not_within_the_horizon(rate):
    values = wiener_values()
    values[0] = rate * AGES + np.random.default_rng(1).normal(0, 0.05, len(AGES))
    found = unit_zero(values)
    assert np.isnan(found[MEDIAN])
    assert "not within the horizon" in found["reason"]


def test_a_unit_past_its_limit_says_so_even_if_never_read_within_it(fit):
    found = fit.residual_life(readings([11.0, 11.3], [1000, 1025])).iloc[0]
    assert found["past_limit"]
    assert found[LIVES].tolist() == [0, 0, 0, 0]
    assert "past the limit" in found["reason"]


@allows("moving_away_from_limit")
def test_a_fleet_first_read_past_its_limit_is_not_taken_to_be_improving():
    late = fl.fit_degradation(readings([12, 13, 14, 15], [1200, 1300, 1400, 1500]), 10)
    assert late.residual_life()["past_limit"].all()
    unclear = fl.fit_degradation(readings([12, 13, 14, 15], [0, 100, 200, 300]), 10)
    assert "move away from the limit" in unclear.warnings[-1]


@pytest.mark.parametrize("error", [0.9, 20, -4])
@pytest.mark.parametrize("at", [10, -2, -1])
@allows("reading_in_doubt")
def test_a_wild_reading_is_flagged_and_sets_no_date(at, error):
    values = wiener_values()
    clean = unit_zero(values)
    values[0, at] += error
    found = unit_zero(values)
    assert found["flags"] == "value: wild reading"
    assert found["recheck"] == (at == -1)
    assert not found["past_limit"]
    assert found[MEDIAN] == pytest.approx(clean[MEDIAN], rel=0.05)


def test_a_repeat_at_the_same_age_settles_a_wild_reading(fit, fleet):
    own = fleet[fleet["unit"] == 0]
    found = fit.residual_life(pd.concat([own, readings([30.0], [500])])).iloc[0]
    assert not found["recheck"]
    assert found[MEDIAN] == pytest.approx(fit.residual_life(own)[MEDIAN][0])


@pytest.mark.parametrize("size", [1, 3, -3])
@pytest.mark.parametrize("at", [8, -2])
def test_the_forecast_follows_a_step(size, at):
    values = wiener_values()
    expected = unit_zero(values, limit=10 - size)
    values[0, at:] += size
    found = unit_zero(values)
    assert found["flags"] == "value: step change"
    assert found[MEDIAN] == pytest.approx(expected[MEDIAN], rel=0.08)


def test_a_fast_wearer_keeps_its_own_rate(fit):
    found = fit.residual_life(readings([0, 1, 2, 3], AGES[:4])).iloc[0]
    assert found["flags"] == "value: fast wear"
    assert found[MEDIAN] == pytest.approx(175, rel=0.02)


def test_the_forecast_follows_a_unit_that_speeds_up():
    values = wiener_values()
    values[0] = 0.01 * AGES + 0.02 * np.maximum(AGES - 375, 0)
    found = unit_zero(values)
    assert "speeding up" in found["flags"]
    assert found[MEDIAN] == pytest.approx(2.5 / 0.03, rel=0.1)


def test_sound_fleets_seldom_raise_a_flag():
    fits = (fl.fit_degradation(readings(wiener_values(60, seed), AGES), 10, "wiener") for seed in range(20))
    assert sum((fit.residual_life()["flags"] != "").any() for fit in fits) <= 3


def test_a_renewal_starts_a_new_path(fit):
    first, second = readings(0.01 * AGES, AGES), readings(0.01 * AGES[1:5], 500 + AGES[1:5])
    renewal = pd.DataFrame({"unit": [0], "age": [500.0], "event": ["renewed"]})
    found = fit.residual_life(pd.concat([first, renewal, second])).iloc[0]
    assert (found["age"], found["flags"]) == (600, "")
    assert found[MEDIAN] == pytest.approx(900, rel=0.03)
    unread = fit.residual_life(pd.concat([first, renewal])).iloc[0]
    assert unread[MEDIAN] == pytest.approx(1000, rel=0.06)
    assert "no reading" in unread["reason"]


def test_known_parameters_need_no_fleet():
    known = {"rate": 0.01, "diffusion": 0.05}
    fit = fl.fit_degradation(None, 10, "wiener", nominal=0, known=known)
    law = fl.distribution("dn", scale=600, shape=0.05 / np.sqrt(0.01 * 6))
    found = fit.residual_life(readings([4.0], [400])).iloc[0]
    assert fit.status == "known"
    assert found[GAMMA] == pytest.approx(law.gamma_residual_life(0), rel=2e-3)
    assert found["mean_residual_life"] == pytest.approx(600, rel=1e-3)


def test_a_known_exponent_is_kept_and_the_rest_fitted():
    table = readings(1e-5 * PACES * AGES**2, AGES)
    params = fl.fit_degradation(table, 10, "power", known={"exponent": 2}).params
    assert (params["exponent"], params["rate"]) == (2, pytest.approx(1e-5 * PACES.mean()))


def test_single_readings_are_enough_once_the_nominal_value_is_given():
    table = readings(PACES * 3, [[300]])
    with refused("too_few_readings"):
        fl.fit_degradation(table, 10)
    found = fl.fit_degradation(table, 10, nominal=0).residual_life()
    assert found[MEDIAN][2] == pytest.approx(700, rel=0.03)


def test_the_table_is_left_alone_and_ids_come_back_as_given(fit, fleet):
    before = fleet.copy()
    assert fit.residual_life(fleet)["unit"].tolist() == list(range(40))
    pd.testing.assert_frame_equal(fleet, before)
    assert fit.residual_life(fleet.head(0)).empty


@pytest.mark.parametrize(
    ("change", "options", "code", "figures"),
    [
        ({}, {"limit": None}, "no_limit", {}),
        ({}, {"limit": np.nan}, "not_finite", {"name": "limit"}),
        ({}, {"nominal": 10}, "nominal_past_limit", {}),
        ({}, {"model": "weiner"}, "unknown", {"kind": "model", "nearest": "wiener"}),
        ({"age": -1}, {}, "bad_cell", {"column": "age", "row": 0}),
        ({"value": "high"}, {}, "bad_cell", {"column": "value", "row": 0}),
        ({"event": "renewd"}, {}, "unknown", {"kind": "event", "nearest": "renewed"}),
        (
            {"parameter": lambda table: table["unit"] % 2},
            {},
            "several_to_fit",
            {"column": "parameter", "names": ["0", "1"]},
        ),
    ],
)
def test_refusals_name_the_cause(fleet, change, options, code, figures):
    with refused_with(code, figures):
        fl.fit_degradation(fleet.assign(**change), **{"limit": 10} | options)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"model": "exponential"}, "one sign"),
        ({"known": {"rate": 1}}, "Name it"),
        ({"model": "wiener", "known": {"exponent": 2}}, "has no exponent"),
        ({"model": "power", "known": {"rate": 2}}, "depend on the exponent"),
    ],
)
def test_refusals_of_the_fit_itself_reach_the_caller(fleet, options, message):
    with pytest.raises(fl.FleetlifeError, match=message):
        fl.fit_degradation(fleet, 10, **options)


@settings(max_examples=30)
@given(
    rows=st.lists(
        st.tuples(st.integers(0, 3), st.integers(0, 6), st.integers(1, 12)), min_size=3, max_size=20
    ),
    model=st.sampled_from(["auto", *FLEETS]),
)
@allows("straight_line_only", "moving_away_from_limit", "reading_in_doubt")
def test_any_table_gives_ordered_figures_or_a_refusal(rows, model):
    table = pd.DataFrame(rows, columns=["unit", "age", "value"])
    try:
        found = fl.fit_degradation(table, 10, model).residual_life(table)
    except fl.FleetlifeError:
        return
    lower, gamma, median = found[[LOWER, GAMMA, MEDIAN]].fillna(np.inf).to_numpy().T
    unbounded = found["reason"].str.contains("no bound")
    assert (((lower >= 0) & (lower <= gamma) & (gamma <= median)) | (unbounded & np.isinf(lower))).all()
    assert (found["reason"][np.isinf(median)] != "").all()


def test_it_prints_and_plots(fit):
    mpl.use("Agg")
    assert f"{fit.method} (chosen)" in repr(fit)
    assert fit.ranking["score"].iloc[0] == 0
    ax = fit.plot()
    assert len(ax.collections) == 3
    mpl.pyplot.close(ax.figure)


def test_the_lasers_mean_rate_is_the_closed_form_drift():
    table = pd.read_csv(public_data("degradation/gaas_laser.csv")).set_axis(["value", "unit", "age"], axis=1)
    fit = fl.fit_degradation(table, 15, "wiener", known={"noise": 0})
    assert fit.params["rate"] == pytest.approx(0.00203791, rel=1e-5)


def test_a_fleet_that_has_shown_only_early_wear_says_so():
    cracks = fl.read_measurements(public_data("degradation/alloy_a_crack.csv"))
    for age, warned in ((0.04, True), (0.12, False)):
        warnings = fl.fit_degradation(cracks[cracks["age"] <= age], limit=1.6).warnings
        assert any("of the way to the limit" in text for text in warnings) == warned


def test_a_first_reading_speaks_of_the_rate_where_starts_go_with_rates():
    random = np.random.default_rng(3)
    pace = random.lognormal(0, 0.25, (60, 1))
    table = readings(pace * (3 + 7 * AGES / 1000) + random.normal(0, 0.05, (60, len(AGES))), AGES)
    fit = fl.fit_degradation(table, limit=10, model="random_slope")
    # By hand: a start of 3·pace leaves (10 − 3·pace) / (0.007·pace) to go.
    new = fit.residual_life(pd.DataFrame({"unit": ["slow", "fast"], "age": 0.0, "value": [2.4, 4.2]}))
    assert new.set_index("unit")[MEDIAN].to_dict() == pytest.approx({"slow": 1357, "fast": 592}, rel=0.03)
    assert fit.params["start"] == pytest.approx(3 * pace.mean(), rel=0.02)
    assert fit.params["start_spread"] == pytest.approx(3 * pace.std(), rel=0.1)


def test_starts_that_are_unrelated_to_rates_say_nothing_of_them():
    starts = np.random.default_rng(3).normal(3, 0.75, (40, 1))
    fit = fl.fit_degradation(readings(starts + wiener_values(), AGES), limit=15, model="wiener")
    new = fit.residual_life(pd.DataFrame({"unit": ["high", "low"], "age": 0.0, "value": [4.2, 2.4]}))
    assert new[MEDIAN].to_numpy() * fit.params["rate"] == pytest.approx([10.8, 12.6], rel=0.02)


def fleet_in_service(path, seed=0, units=50):
    """Readings to between half and 95% of each life, and what is left of it. `path` reaches 10 at 1."""
    random, tables, left = np.random.default_rng(seed), [], []
    for unit, life in enumerate(random.lognormal(np.log(2000), 0.25, units)):
        ages = np.arange(0, life * random.uniform(0.5, 0.95), 100)
        values = path(ages / life) + random.normal(0, 0.1, len(ages))
        tables.append(readings(values, ages).assign(unit=unit))
        left.append(life - ages[-1])
    return pd.concat(tables), np.array(left)


@pytest.mark.parametrize("way", [1, -1])
@pytest.mark.parametrize(
    "path",
    [
        lambda t: 3 * (1 - np.exp(-20 * t)) + 7 * t,
        lambda t: 3 * (1 - np.exp(-20 * t)) + 3 * t + 4 * t**5,
        lambda t: 10 * np.expm1(2 * t) / np.expm1(2),
    ],
    ids=["run-in", "run-in and wear-out", "exponential from zero"],
)
def test_a_curve_that_no_formula_has_is_learnt(path, way):
    table, left = fleet_in_service(path)
    fit = fl.fit_degradation(table.assign(value=way * table["value"]), limit=way * 10)
    found = fit.residual_life()
    assert fit.method == "level_curve"
    assert (found[MEDIAN] / left).median() == pytest.approx(1, abs=0.1)
    assert (found[LOWER] < left).mean() >= 0.85


def test_phases_that_change_at_one_age_give_an_age_curve():
    random = np.random.default_rng(0)
    pace = random.lognormal(0, 0.3, (40, 1))
    clock = np.interp(AGES, [0, 100, 500], [0, 3, 5])
    table = readings(pace * clock + random.normal(0, 0.05, (40, len(AGES))), AGES)
    fit = fl.fit_degradation(table, limit=12)
    left = (12 / pace[:, 0] - 5) / 0.005
    assert fit.method == "age_curve"
    assert (fit.residual_life()[MEDIAN] / left).median() == pytest.approx(1, abs=0.15)


def test_a_learnt_curve_is_the_same_in_any_unit_of_time_and_order_of_rows():
    table, _ = fleet_in_service(lambda t: 3 * (1 - np.exp(-20 * t)) + 7 * t, units=15)
    other = table.assign(age=table["age"] * 1e6).sample(frac=1, random_state=0)
    first, second = (
        fl.fit_degradation(one, 10, "level_curve").residual_life()[LIVES] for one in (table, other)
    )
    assert second.to_numpy() == pytest.approx(first.to_numpy() * 1e6, rel=1e-6)


def test_wear_is_counted_from_each_units_own_onset():
    random, ages = np.random.default_rng(0), np.arange(0, 2501, 100.0)
    onset, took = random.uniform(1500, 3200, (60, 1)), random.lognormal(np.log(1200), 0.1, (60, 1))
    table = readings(10 * np.maximum(ages - onset, 0) / took + random.normal(0, 0.1, (60, len(ages))), ages)
    found, left = fl.fit_degradation(table, limit=10).residual_life(), (onset + took)[:, 0] - 2500
    wearing, quiet = (onset[:, 0] < 2100) & (left > 0), onset[:, 0] > 2500
    assert (found[MEDIAN] / left)[wearing].median() == pytest.approx(1, abs=0.05)
    assert found[GAMMA][quiet].median() == pytest.approx(1200 * np.exp(-0.128), rel=0.1)
    assert found[MEDIAN][quiet].isna().all()
    assert found["reason"][quiet].str.contains("still quiet").all()
    assert (found[GAMMA] < left).mean() >= 0.85


def test_a_few_units_that_speed_up_do_not_hide_each_other():
    random, ages = np.random.default_rng(1), np.arange(0, 1001, 50.0)
    values = random.lognormal(np.log(0.004), 0.2, (43, 1)) * ages
    values[:3] = 0.003 * ages + 0.012 * np.maximum(ages - 800, 0)
    table = readings(values + random.normal(0, 0.05, values.shape), ages)
    found = fl.fit_degradation(table, limit=10).residual_life()
    assert found["flags"].str.contains("speeding up").tolist() == [True] * 3 + [False] * 40
    assert found[MEDIAN][:3].to_numpy() == pytest.approx((10 - 5.4) / 0.015, rel=0.1)


def test_one_doubtful_pair_of_readings_does_not_spoil_the_fleets_rate(fleet, fit):
    misread = pd.DataFrame({"unit": 99, "age": [0.0, 25.0], "value": [0.0, 9.0]})
    spoilt = fl.fit_degradation(pd.concat([fleet, misread]), limit=10)
    assert spoilt.params["rate_spread"] == pytest.approx(fit.params["rate_spread"], rel=0.05)


@allows("reading_in_doubt")
def test_an_early_shift_does_not_hide_the_onset():
    random, ages = np.random.default_rng(3), np.arange(0, 3001, 50.0)
    onset = np.r_[2850, random.uniform(2500, 4000, 39)][:, None]
    values = np.maximum(ages - onset, 0) / 50 + random.normal(0, 0.08, (40, len(ages)))
    values[0, ages >= 500] += 1
    found = fl.fit_degradation(readings(values, ages), limit=10, nominal=0).residual_life()
    assert found[MEDIAN][0] == pytest.approx(300, rel=0.1)


@pytest.mark.parametrize(
    ("name", "columns", "limit", "most_error"),
    [
        ("gaas_laser", ("unit", "hours", "increase"), 6, 0.15),
        ("alloy_a_crack", ("specimen", "megacycles", "inches"), 1.6, 0.08),
    ],
)
def test_units_left_out_of_real_fleets_are_forecast_well(name, columns, limit, most_error):
    table = pd.read_csv(public_data(f"degradation/{name}.csv"))[list(columns)]
    found = leave_one_out(PublicSet(name, table.set_axis(["unit", "age", "value"], axis=1), limit))
    assert (found[MEDIAN] / found["true"] - 1).abs().mean(skipna=False) <= most_error
    assert (found["true"] > found[GAMMA]).mean() >= 0.83
