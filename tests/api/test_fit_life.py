import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose
from scipy import optimize

import fleetlife as fl
from benchmarks.bench_coverage import DESIGNS, coverage
from tests.api.refusals import refused_with
from tests.life_data import TYPICAL, censored, every_kind_of_row, life_table
from tests.support import allows

WEIBULL = fl.distribution("weibull", **TYPICAL["weibull"])
AGES = np.array([0.0, 600, 1500])


def test_a_distribution_gives_a_number_for_a_number_and_an_array_for_an_array():
    law = fl.distribution("weibull", shape=2, scale=1128.3)
    assert repr(law) == "weibull(shape=2, scale=1128.3)"
    assert type(law.survival(500)) is float
    assert law.gamma_residual_life(500, gamma=0.9) == pytest.approx(119.7825036529)
    assert_allclose(law.mean_residual_life([[0, 500]]), [[999.9298399883, 645.9979096977]])


@pytest.mark.parametrize(
    ("call", "code", "figures"),
    [
        (lambda: fl.distribution("weibull", shape=2), "wrong_parameters", {"needed": ["shape", "scale"]}),
        (
            lambda: fl.distribution("dn", shape=-2, scale=1),
            "bad_parameter",
            {"name": "shape", "expected": "positive"},
        ),
        (
            lambda: fl.distribution("lognormal", mu="x", sigma=1),
            "bad_parameter",
            {"name": "mu", "expected": "finite"},
        ),
        (lambda: WEIBULL.mean_residual_life([3, -1]), "not_an_age", {"found": -1}),
        (lambda: WEIBULL.gamma_residual_life(3, 90), "not_a_share", {"name": "gamma"}),
        (lambda: fl.fit_life_groups([1, 2, 3], by="base"), "not_a_table", {}),
        (lambda: fl.fit_life(life_table([])), "nothing_to_fit", {}),
        (lambda: fl.fit_life(life_table([1, 2, 3]), "gauss"), "unknown", {"kind": "distribution"}),
        (lambda: fl.fit_life(life_table([1, 2, 3])).residual_life(1, confidence=0.1), "low_confidence", {}),
        (lambda: fl.fit_life_groups(life_table([1, 2], base=1), by="bass"), "unknown", {"nearest": "base"}),
    ],
)
def test_refusals_name_the_cause(call, code, figures):
    with refused_with(code, figures):
        call()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: fl.distribution("weibul", shape=2, scale=1), "Did you mean 'weibull'"),
        (lambda: fl.fit_life(life_table([1, -2, 3])), "negative"),
        (lambda: fl.fit_life(life_table([1, np.nan, 3])), "age"),
        (lambda: fl.fit_life(life_table([1, 2, 3], count=[1, 0.5, 1])), "count"),
        (lambda: fl.fit_life(life_table([1, 2, 9], [0, 0, 1]), "weibull"), "only failure is at the greatest"),
        (lambda: fl.fit_life(life_table([5, 5, 5, 5])), "tied.*last_good_age"),
    ],
)
def test_refusals_of_the_reading_or_the_fit_reach_the_caller(call, message):
    with pytest.raises(fl.FleetlifeError, match=message):
        call()


def figures(table, distribution, unit=1.0):
    table = table.assign(**{name: table[name] * unit for name in ("age", "entry_age", "last_good_age")})
    return fl.fit_life(table, distribution).residual_life(AGES * unit) / unit


@pytest.mark.parametrize("name", ["auto", *TYPICAL])
@allows("poor_fit")
def test_row_order_counts_and_time_unit_never_change_an_answer(name):
    truth = fl.distribution(name, **TYPICAL[name]) if name in TYPICAL else WEIBULL
    table = every_kind_of_row(truth, 200).assign(count=np.arange(200) // 190 + 1)
    expected = figures(table, name)
    repeated = (
        table.loc[table.index.repeat(table["count"])].drop(columns="count").sample(frac=1, random_state=0)
    )
    pd.testing.assert_frame_equal(figures(repeated, name), expected, check_exact=True)
    for unit in (1e-9, 1e9):
        assert_allclose(figures(table, name, unit), expected, rtol=1e-6)


def test_five_failures_and_a_hundred_suspensions():
    fit = fl.fit_life(life_table([1, 2, 3, 4, 5, 6], [1] * 5 + [0], count=[1] * 5 + [100]), "weibull")
    assert fit.params["shape"] == pytest.approx(1.2155, abs=5e-5)


def test_ten_million_suspensions():
    fit = fl.fit_life(life_table([10, 40, 70, 100], [1, 1, 1, 0], count=[1, 1, 1, 10**7]), "weibull")
    assert fit.params["shape"] == pytest.approx(-3 / np.log([0.1, 0.4, 0.7]).sum(), rel=1e-6)


@allows("b10_unobserved")
def test_left_censoring_with_left_truncation_counts_from_the_entry():
    table = life_table([5, 5], [1, 0], count=[3, 7], entry_age=3, last_good_age=[0, np.nan])
    assert fl.fit_life(table, "exponential").params["scale"] == pytest.approx(-2 / np.log(0.7))


def test_entry_so_late_that_survival_underflows():
    age = np.r_[WEIBULL.quantile(np.linspace(0.02, 0.98, 30)), 1e5 + np.array([0.5, 1, 2, 4])]
    entry = np.r_[np.zeros(30), np.full(4, 1e5)]
    fit = fl.fit_life(life_table(age, entry_age=entry), "weibull")

    def loss(shape):
        return 34 * np.log((age**shape - entry**shape).sum() / shape) - (shape - 1) * np.log(age).sum()

    assert fit.law.survival(1e5) == 0
    assert fit.params["shape"] == pytest.approx(optimize.minimize_scalar(loss, (2, 2.5)).x, rel=1e-5)


@allows("dead_on_arrival")
def test_a_failure_at_age_zero_is_set_apart_and_reported():
    fit = fl.fit_life(life_table([0, 3, 5, 8, 9]), "weibull")
    assert fit.params == fl.fit_life(life_table([3, 5, 8, 9]), "weibull").params
    assert "1 unit failed at age 0" in fit.warnings[0]


@allows("few_failures")
def test_two_failures_give_a_named_fit_with_a_warning_but_only_bounds_under_auto():
    table = life_table([300, 700, 900, 1000], [1, 1, 0, 0])
    named, auto = fl.fit_life(table, "weibull"), fl.fit_life(table)
    assert named.status == "ok"
    assert "only two failures" in named.warnings[0]
    assert (auto.status, auto.params, auto.law) == ("weibayes", {}, None)
    row = auto.residual_life(500).iloc[0]
    assert row.isna().tolist() == [False, True, True, False]
    assert "between 1 and 4" in repr(auto)


def test_a_history_is_cut_into_lives_and_the_table_is_left_alone():
    log = pd.DataFrame(
        {
            "unit": [7, 7, 7, 8, 8, 9],
            "age": [450, 100, 400, 250, 600, 320],
            "event": ["running", "running", "failed", "renewed", "failed", "failed"],
        },
        index=[5, 5, 3, 2, 1, 0],
    )
    before = log.copy()
    fit = fl.fit_life(log, "weibull")
    assert fit.params == fl.fit_life(life_table([400, 50, 250, 350, 320], [1, 0, 0, 1, 1]), "weibull").params
    pd.testing.assert_frame_equal(log, before)


@allows("all_rows_failed", "parts_pooled")
def test_guesses_and_pooled_parts_are_reported():
    fit = fl.fit_life(pd.DataFrame({"age": [3, 5, 8, 9], "part": list("aabb")}), "weibull")
    assert any("all rows are read as failed" in text for text in fit.warnings)
    assert any("2 parts" in text for text in fit.warnings)


def test_a_figure_beyond_the_oldest_age_says_how_far_it_reaches():
    fit = fl.fit_life(censored(WEIBULL, 100), "weibull")
    assert fit.residual_life(200).attrs["warnings"] == []
    assert "gamma residual life to 3" in fit.residual_life(3 * fit.oldest_age).attrs["warnings"][0]


def test_bounds_on_other_quantities_agree_with_one_another():
    fit = fl.fit_life(censored(WEIBULL, 40))
    b10 = fit.bounds("quantile", 0.1).iloc[0]
    assert b10["lower"] == pytest.approx(fit.residual_life(0)["gamma_residual_life_lower"][0])
    assert fit.bounds("survival", b10["lower"])["lower"][0] == pytest.approx(0.9, rel=1e-4)
    assert fit.bounds("survival", b10["upper"])["upper"][0] == pytest.approx(0.9, rel=1e-4)
    assert fl.fit_life(life_table([5, 9], False)).bounds("mean_residual_life", 3)["upper"][0] == np.inf


def test_the_lower_bound_holds_about_nine_times_in_ten_on_five_lives():
    """Without the small-sample correction it holds about 84 times in 100."""
    assert 0.88 <= coverage("weibull", DESIGNS[0], "weibull", samples=300)[0] <= 0.96


@pytest.mark.parametrize("failed", [True, False])
def test_the_plot_shows_the_failures_and_the_band(failed):
    ax = fl.fit_life(life_table([3, 5, 8, 9, 14], failed), "weibull").plot(Figure().subplots())
    assert len(ax.collections) == 1
    assert [len(line.get_xdata()) for line in ax.lines][1:] == [5] * failed


@pytest.mark.parametrize("name", ["weibull", "dn", "auto"])
def test_groups_match_single_fits_and_trouble_stays_in_its_group(name):
    tables = {
        30: censored(WEIBULL, 50),
        4: every_kind_of_row(WEIBULL, 80),
        12: life_table([5, 9], False),
        13: life_table([5, 5, 5]),
    }
    table = pd.concat(rows.assign(part=part) for part, rows in tables.items()).fillna({"entry_age": 0})
    fits = fl.fit_life_groups(table.sample(frac=1, random_state=0), distribution=name).set_index("part")
    assert fits["status"].to_dict() == {4: "ok", 12: "no_failures", 13: "no_optimum", 30: "ok"}
    assert "tied" in fits.loc[13, "reason"]
    for part in (4, 30):
        alone = fl.fit_life(tables[part], name)
        assert fits.loc[part, list(alone.params)].to_dict() == pytest.approx(alone.params, rel=1e-7)
        assert fits.loc[part, "log_likelihood"] == pytest.approx(alone.log_likelihood)


def test_groups_by_several_columns_of_a_log_whose_parts_share_serials():
    log = pd.DataFrame(
        {
            "part": ["b", "b", "a", "a", "a"],
            "unit": [1, 1, 1, 2, 3],
            "base": [2, 2, 1, 1, np.nan],
            "age": [10, 30, 5, 7, 4],
            "event": ["running", "failed", "failed", "running", "failed"],
        }
    )
    fits = fl.fit_life_groups(log, by=["part", "base"], distribution="exponential")
    assert fits["part"].tolist() == ["a", "a", "b"]
    assert_allclose(fits[["base", "scale"]], [[1, 12], [np.nan, 4], [2, 30]])


def test_groups_that_number_their_units_alike_are_fitted_apart():
    lives = np.random.default_rng(0).weibull(2.5, (2, 30)) * [[1000], [3000]]
    table = pd.DataFrame(
        {
            "lot": np.repeat(["a", "b"], 30),
            "unit": np.tile(range(30), 2),
            "age": lives.ravel(),
            "event": "failed",
        }
    )
    found = fl.fit_life_groups(table, by="lot")
    alone = [
        fl.fit_life(rows.drop(columns="lot"), "weibull").params["scale"] for _, rows in table.groupby("lot")
    ]
    assert found["scale"].tolist() == pytest.approx(alone)
    assert "different units" in found.attrs["warnings"][0]


def test_a_unit_that_moves_between_groups_keeps_its_history():
    table = pd.DataFrame(
        {
            "unit": list("aaabc"),
            "base": ["north", "north", "south", "north", "south"],
            "age": [100, 200, 500, 300, 700],
            "event": ["running", "running", "failed", "failed", "running"],
        }
    )
    found = fl.fit_life_groups(table, by="base", distribution="exponential")
    assert found["scale"].tolist() == pytest.approx([300, 1200])


@allows("trend_under_renewal", "poor_fit")
def test_failures_that_come_ever_faster_are_not_called_run_in():
    ages = 1000 * np.cumsum(np.random.default_rng(0).exponential(1, 60)) ** (1 / 3)
    fit = fl.fit_life(pd.DataFrame({"unit": "engine", "age": ages, "event": "failed"}), "weibull")
    assert fit.regime().startswith("Failures come faster")
    assert fit.regime() in fit.warnings
