import numpy as np
import pandas as pd
import pytest
from scipy import stats

import fleetlife as fl
from fleetlife._models.life.borrowing import Experience, Posterior, with_experience
from fleetlife._models.life.estimate import estimate_life
from fleetlife._models.life.law import Law
from tests.life_data import censored, every_kind_of_row, life_table, sample_of
from tests.projects import life_log, make_project

WEIBULL = Law.named("weibull", {"shape": 2.5, "scale": 1000})
FEW = life_table([400, 700, *[800] * 10], [True, True, *[False] * 10])


def test_a_known_shape_gives_the_gamma_bound_by_hand():
    fit = fl.fit_life(FEW, prior={"shape": [1.999, 2.001]})
    scale = np.sqrt(np.sum(FEW["age"] ** 2) / stats.gamma(2.5).ppf(0.9))
    assert fit.bounds("quantile", 0.1)["lower"][0] == pytest.approx(scale * np.sqrt(-np.log(0.9)), rel=0.01)


def test_bounds_agree_with_a_plain_grid_of_scipy_laws():
    table = every_kind_of_row(WEIBULL, 12)
    shape, b10 = np.meshgrid(np.geomspace(0.3, 15, 300), np.geomspace(20, 4000, 400))
    law = stats.weibull_min(shape, scale=b10 / (-np.log(0.9)) ** (1 / shape))
    weight = np.ones_like(shape)
    for value, (low, high) in ((shape, (1.5, 4)), (b10, (200, 900))):
        weight *= stats.t(4, np.log(low * high) / 2, np.log(high / low) / 2 / stats.t(4).ppf(0.95)).pdf(
            np.log(value)
        )
    with np.errstate(all="ignore"):
        for row in table.itertuples():
            seen = law.pdf(row.age) if row.event == "failed" else law.sf(row.age)
            if np.isfinite(row.last_good_age):
                seen = law.sf(max(row.last_good_age, row.entry_age)) - law.sf(row.age)
            weight *= np.nan_to_num(seen / law.sf(row.entry_age))
    expected = np.quantile(b10.ravel(), [0.1, 0.5, 0.9], weights=weight.ravel(), method="inverted_cdf")
    found = fl.fit_life(table, prior={"shape": [1.5, 4], "b10": [200, 900]}).bounds("quantile", 0.1)
    assert found[["lower", "estimate", "upper"]].iloc[0].tolist() == pytest.approx(expected, rel=0.03)


def test_many_failures_outweigh_a_wrong_prior_and_say_so():
    with pytest.warns(fl.FleetlifeWarning, match="experience_conflicts"):
        fit = fl.fit_life(
            censored(WEIBULL, 400), "weibull", prior={"shape": [2, 3], "mean_life": [4000, 8000]}
        )
    assert fit.params == pytest.approx(WEIBULL.params, rel=0.12)


@pytest.mark.parametrize(
    ("experience", "topic"),
    [
        (Experience((2, 3), (300, 600), 0.1), None),
        (Experience((2, 3), (3000, 6000), 0.1), "shorter"),
        (Experience((2, 3), (30, 60), 0.1), "longer"),
        (Experience((0.6, 0.9)), "steeper"),
        (Experience((8, 12)), "flatter"),
    ],
)
def test_a_conflict_is_named(experience, topic):
    conflict = Posterior(sample_of(censored(WEIBULL, 40)), [experience]).conflict()
    assert (conflict and conflict.topic) == topic


def test_a_shape_alone_gives_no_estimate_without_a_failure():
    fit = fl.fit_life(life_table([800] * 10, False), prior={"shape": [2, 3]})
    assert (fit.status, "between 2 and 3" in fit.warnings[0]) == ("weibayes", True)


@pytest.mark.parametrize("prior", [{"shape": [4, 2]}, {"shape": 2}, {}, {"b10": [1, 2], "mean_life": [3, 4]}])
def test_a_prior_that_says_nothing_clear_is_refused(prior):
    with pytest.raises(fl.FleetlifeError, match="prior"):
        fl.fit_life(FEW, prior=prior)


def test_a_family_sharpens_its_parts_bounds_and_names_the_one_that_does_not_belong(tmp_path):
    logs = [life_log(f"P{seed}", units=8, seed=seed) for seed in range(10)]
    logs += [life_log("odd", units=12, seed=20, scale=60), life_log("lone", units=8, seed=21)]
    make_project(
        tmp_path,
        {"operating/a.csv": pd.concat(logs)},
        family="pumps",
        parts={"lone": {"family": "fans"}},
        backtest_dates=0,
    )
    with pytest.warns(fl.FleetlifeWarning, match="odd: .*experience_conflicts"):
        result = fl.run(tmp_path)
    parts = result.parts.set_index("part")
    family, truth = parts.filter(like="P", axis=0), WEIBULL.quantile(0.1)
    assert family["b10_lower"].median() > 1.1 * family["own_b10_lower"].median()
    assert np.mean(family["b10_lower"] < truth) >= 0.8
    assert parts.at["odd", "b10"] < 0.15 * truth
    assert result.findings.query("code == 'nothing_borrowed'")["part"].tolist() == ["lone"]
    with pytest.warns(fl.FleetlifeWarning):
        again = fl.run(tmp_path, models=result.report.with_name("models.json"))
    pd.testing.assert_frame_equal(again.units, result.units)


def test_a_family_member_expects_the_mean_count_of_failures_and_a_prior_the_median():
    sample, shape = sample_of(FEW), (1.999, 2.001)
    own = estimate_life(sample)
    expected = [
        -with_experience(own, [Experience(shape, at_mean=at_mean)]).law.log_survival(FEW["age"]).sum()
        for at_mean in (True, False)
    ]
    assert expected == pytest.approx([2.5, stats.gamma(2.5).median()], rel=0.01)
