import matplotlib
import numpy as np
import pandas as pd
import pytest

import fleetlife as fl
from tests.api.refusals import refused_with
from tests.sensor_fleet import long_form, sensor_fleet, stopped_early
from tests.support import refused

HORIZON = 100
TRAIN, LOG = sensor_fleet(gap=10)
TRAIN = TRAIN.drop(columns="left")
TEST, TRUE = stopped_early(sensor_fleet(300, seed=9, gap=10)[0])
TRUE = TRUE.clip(max=HORIZON)


@pytest.fixture(scope="module")
def fit():
    return fl.fit_health(TRAIN, LOG, horizon=HORIZON)


def error(lives, true=TRUE):
    return lives["mean_residual_life"].to_numpy() - true


def rmse(lives, true=TRUE):
    return np.sqrt(np.mean(error(lives, true) ** 2))


def test_new_units_are_predicted_and_the_bound_holds(fit):
    lives = fit.residual_life(TEST)
    assert list(lives) == ["unit", "age", "mean_residual_life", "gamma_residual_life", "reason"]
    assert list(lives["unit"]) == list(range(300))
    np.testing.assert_array_equal(lives["age"], TEST.groupby("unit")["age"].max())
    assert rmse(lives) < 0.4 * TRUE.std()
    assert 0.85 <= np.mean(lives["gamma_residual_life"] <= TRUE) <= 0.97
    assert (lives["gamma_residual_life"] <= lives["mean_residual_life"]).all()
    assert lives["mean_residual_life"].between(0, HORIZON).all()
    stricter = fit.residual_life(TEST, gamma=0.99)["gamma_residual_life"]
    assert (stricter <= lives["gamma_residual_life"]).all()
    assert np.mean(stricter <= TRUE) > 0.97


def test_row_order_table_form_and_time_unit_change_nothing(fit):
    def changed(table):
        return table.assign(age=table["age"] * 3600).sample(frac=1, random_state=0)

    other = fl.fit_health(changed(long_form(TRAIN)), changed(LOG), horizon=HORIZON * 3600)
    for readings in (TEST, TEST.groupby("unit").tail(4)):
        lives = other.residual_life(changed(readings)).set_index(["unit", "reason"]) / 3600
        expected = fit.residual_life(readings).set_index(["unit", "reason"])
        pd.testing.assert_frame_equal(lives, expected, rtol=1e-4)


def test_a_unit_is_judged_alone(fit):
    alone = fit.residual_life(TEST[TEST["unit"] == 7].assign(unit="A-7"))
    assert list(alone["unit"]) == ["A-7"]
    np.testing.assert_allclose(
        alone.iloc[0, 1:4].astype(float), fit.residual_life(TEST).iloc[7, 1:4].astype(float)
    )
    assert fit.residual_life(TEST[:0]).empty


def test_a_dead_sensor_does_not_look_healthy(fit):
    worn = TRUE < 40
    assert abs(error(fit.residual_life(TEST.assign(heat=np.nan)))[worn].mean()) < 4


def test_a_unit_first_read_late_in_life_does_not_look_new(fit):
    worn = TRUE < 25
    assert error(fit.residual_life(TEST.groupby("unit").tail(3)))[worn].mean() < 12


@pytest.fixture(scope="module")
def offset_fit():
    readings, log = sensor_fleet(60, gap=4, offset=0.2)
    return fl.fit_health(readings.drop(columns="left"), log, horizon=HORIZON)


OFFSET, OFFSET_TRUE = stopped_early(sensor_fleet(300, seed=9, gap=4, offset=0.2)[0])
BACK = OFFSET.groupby("unit")["age"].transform("max") - OFFSET["age"]


@pytest.mark.parametrize(
    ("readings", "cause"),
    [
        (OFFSET[BACK == 0], "begin too late"),
        (OFFSET[BACK < 20], "begin too late"),
        (OFFSET[(OFFSET["age"] > 60) | (BACK == 0)], "begin too late"),
        (OFFSET[(BACK == 0) | (BACK > 25)], "recent gap"),
        (OFFSET.assign(flow=OFFSET["flow"].where(OFFSET["age"] < 30)), "missing"),
        (OFFSET.assign(flow=OFFSET["flow"].where(OFFSET["age"] > 40)), "began late"),
        (OFFSET[BACK < 20].assign(flow=np.nan), "begin too late.*missing"),
    ],
)
def test_the_bound_holds_on_a_broken_history_and_the_reason_says_so(offset_fit, readings, cause):
    lives, worn = offset_fit.residual_life(readings), OFFSET_TRUE < 40
    held = lives["gamma_residual_life"] <= OFFSET_TRUE
    assert held.mean() >= 0.85
    assert held[worn].mean() >= 0.8
    assert rmse(lives, OFFSET_TRUE) < 0.85 * OFFSET_TRUE.std()
    assert lives["reason"][worn].str.contains(cause).all()


def test_a_whole_history_needs_no_reason(offset_fit):
    assert (offset_fit.residual_life(OFFSET)["reason"] == "").all()


def test_one_reading_says_nothing_where_units_differ_more_than_they_wear():
    readings, log = sensor_fleet(gap=10, offset=3)
    fit = fl.fit_health(readings.drop(columns="left"), log, HORIZON)
    lives = fit.residual_life(readings.drop(columns="left").groupby("unit").tail(1))
    assert lives["mean_residual_life"].isna().all()
    assert lives["reason"].str.contains("than age alone").all()


def test_life_counts_from_the_last_reading_of_the_sensors_that_show_wear(fit):
    old = TEST[TEST["unit"].isin(TEST["unit"][TEST["age"] > 110])]
    blank = old.assign(**old[["heat", "flow", "hum"]].where(old["age"] < 80))
    lives, expected = fit.residual_life(blank), fit.residual_life(old[old["age"] < 80])
    pd.testing.assert_frame_equal(lives.drop(columns="reason"), expected.drop(columns="reason"))
    assert lives["reason"].str.contains("last usable reading is at age").all()


def test_an_idle_sensor_alone_gives_no_figure(fit):
    lives = fit.residual_life(TEST.assign(heat=np.nan, flow=np.nan, hum=np.nan))
    assert lives["mean_residual_life"].isna().all()
    assert lives["reason"].str.contains("were not read").all()


def test_sensors_may_be_read_in_turn():
    def in_turn(table):
        turn = table.groupby("unit").cumcount() % 3
        return table.assign(
            **{name: table[name].where(turn == n) for n, name in enumerate(["heat", "flow", "hum"])}
        )

    readings, log = sensor_fleet(gap=4)
    test, true = stopped_early(sensor_fleet(100, seed=4, gap=4)[0])
    lives = fl.fit_health(in_turn(readings.drop(columns="left")), log, HORIZON).residual_life(in_turn(test))
    true = (true + test.groupby("unit")["age"].max().to_numpy() - lives["age"]).clip(upper=HORIZON)
    assert np.mean(lives["gamma_residual_life"] <= true) >= 0.85


def test_readings_may_be_missing():
    def holed(table):
        sensors = ["heat", "flow", "hum", "idle"]
        gone = np.random.default_rng(2).random((len(table), 4)) < 0.2
        return table.assign(**table[sensors].mask(gone), never=np.nan)

    assert rmse(fl.fit_health(holed(TRAIN), LOG, HORIZON).residual_life(holed(TEST))) < 0.5 * TRUE.std()


def test_operating_conditions_are_corrected_for():
    train, log = sensor_fleet(regimes=True, gap=10)
    test, true = stopped_early(sensor_fleet(100, seed=4, regimes=True, gap=10)[0])
    fit = fl.fit_health(train.drop(columns="left"), log, HORIZON, conditions=["load"])
    assert rmse(fit.residual_life(test), true.clip(max=HORIZON)) < 0.45 * true.std()
    with refused("no_usable_reading"):
        fit.residual_life(test.assign(load=7))


def test_censored_units_do_not_bias_the_fit():
    readings, log = sensor_fleet(120, gap=14)
    stop = np.random.default_rng(3).uniform(60, 330, len(log))
    log = log.assign(event=np.where(stop < log["age"], "running", "failed"), age=np.fmin(stop, log["age"]))
    readings = readings[readings["age"] <= stop[readings["unit"]]].drop(columns="left")
    assert abs(error(fl.fit_health(readings, log, HORIZON).residual_life(TEST)).mean()) < 3


def test_a_renewal_restarts_the_history(fit):
    old, new = TRAIN[TRAIN["unit"] == 0], TEST[TEST["unit"] == 0]
    renewed_at = LOG["age"][0]
    both = pd.concat([old, new.assign(age=new["age"] + renewed_at)])
    log = pd.DataFrame({"unit": [0], "age": [renewed_at], "event": ["renewed"]})
    lives = fit.residual_life(both, operating=log).assign(age=lambda table: table["age"] - renewed_at)
    pd.testing.assert_frame_equal(lives, fit.residual_life(new), rtol=1e-4)


def test_it_prints_and_plots(fit):
    matplotlib.use("agg")
    assert "30 failed units" in repr(fit)
    assert "main sensors: heat" in repr(fit) or "main sensors: flow" in repr(fit)
    axes = fit.plot()
    assert len(axes.collections[0].get_offsets()) > 100
    matplotlib.pyplot.close(axes.figure)


@pytest.mark.parametrize(
    ("changes", "code", "figures"),
    [
        ({"horizon": 0}, "out_of_range", {"setting": "health_horizon"}),
        (
            {"measurements": TRAIN.drop(columns="age")},
            "missing_columns",
            {"argument": "measurements", "missing": ["age"]},
        ),
        ({"measurements": TRAIN.assign(heat="hot")}, "bad_cell", {"column": "heat", "found": "hot"}),
        ({"measurements": TRAIN.assign(heat=np.inf)}, "bad_cell", {"found": "inf"}),
        ({"measurements": TRAIN[["unit", "age"]]}, "no_sensor_values", {}),
    ],
)
def test_refusals(changes, code, figures):
    with refused_with(code, figures):
        fl.fit_health(**{"measurements": TRAIN, "operating": LOG} | changes)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"operating": LOG.assign(event="running")}, "needs 5 units"),
        ({"conditions": ["lod"]}, "Did you mean 'load'"),
        ({"measurements": TRAIN[["unit", "age", "fixed"]]}, "No sensor varies"),
    ],
)
def test_refusals_of_the_fit_itself_reach_the_caller(changes, message):
    with pytest.raises(fl.FleetlifeError, match=message):
        fl.fit_health(**{"measurements": TRAIN, "operating": LOG} | changes)


def test_bad_readings_are_refused(fit):
    with refused("unknown", kind="sensor", name="heat"):
        fit.residual_life(TEST.drop(columns="heat"))
    with refused("not_a_share", name="gamma"):
        fit.residual_life(TEST, gamma=90)
