"""Synthetic inputs that once gave a confident wrong answer. The right values are SciPy's and lifelines'."""

import shutil
from pathlib import Path

import pandas as pd
import pytest

import fleetlife as fl
from tests.command import fleetlife
from tests.projects import make_project
from tests.support import allows, public_data

CASES = Path(__file__).parent / "cases"
ACCELERATED = CASES / "accelerated-use-level/alt.csv"


def run(name, tmp_path, more=""):
    project = shutil.copytree(CASES / name, tmp_path / name)
    with (project / "params.yaml").open("a") as settings:
        settings.write(f"plotted_parts: 0\n{more}")
    return fl.run(project)


def test_an_accelerated_test_is_not_pooled_in_silence():
    fit = fleetlife("life", ACCELERATED, "--distribution", "weibull", "--json").json
    assert "units_differ" in [finding["code"] for finding in fit["findings"]]
    assert [row["group"] for row in fit["unit_groups"]] == [f"Temperature {t}" for t in (175, 150, 125)]
    assert "Marked wear" in fit["regime"]


def test_an_accelerated_test_gives_the_life_in_use_by_either_route(tmp_path):
    options = "--distribution weibull --covariate temperature=arrhenius --at temperature=55 --json"
    fit = fleetlife("life", ACCELERATED, *options.split()).json
    (alone,) = fit["residual_life"]
    assert (fit["params"]["shape"], alone["gamma_residual_life"]) == pytest.approx((2.48, 52_794), rel=1e-3)

    settings = {"covariates": {"Temperature": "arrhenius"}, "conditions_of_use": {"Temperature": 55}}
    tables = {"operating/alt.csv": pd.read_csv(ACCELERATED)}
    result = fl.run(make_project(tmp_path, tables, distribution="weibull", **settings))
    (part,) = result.parts.itertuples()
    assert (part.b10, part.b10_lower) == pytest.approx((52_794, alone["gamma_residual_life_lower"]), rel=1e-3)
    assert part.conditions_of_use == "Temperature 55"
    assert "conditions_beyond_record" in set(result.findings["code"])


def test_conditions_of_use_without_their_covariate_are_not_passed_over(tmp_path):
    with pytest.warns(fl.FleetlifeWarning, match="conditions_unused"):
        fl.run(make_project(tmp_path, conditions_of_use={"celsius": 55}))
    assert fleetlife("life", ACCELERATED, "--at", "Temperature=55").code == 2


def test_four_failures_close_together_are_wear(tmp_path):
    log = pd.read_csv(CASES / "exponential-despite-wear/four.csv")
    result = fl.run(make_project(tmp_path, {"operating/a.csv": log}, planned_cost=100, failure_cost=2000))
    (part,) = result.parts.itertuples()
    assert (part.distribution, part.regime) == ("weibull", "marked wear")
    assert part.replacement_age == pytest.approx(346.2, rel=1e-3)
    assert result.part("V").life.law.mean_residual_life(800) == pytest.approx(37.7, abs=0.05)


@allows("poor_fit")
def test_units_that_ran_through_the_extension_refuse_it_for_their_group(tmp_path):
    result = run("extend-against-data", tmp_path, "backtest_dates: 0")
    (part,) = result.parts.itertuples()
    assert (part.verdict, part.supported_extension < 0.165) == ("do_not_extend", True)
    # Of the 956 units in the hot bay that passed 3 years, 117 failed within the 0.2.
    assert 0.16 < part.refused_extension < 0.2
    verdicts = result.part("all").tables["groups"].set_index("group")["verdict"].to_dict()
    assert verdicts == {"bay hot": "do_not_extend", "bay warm": "extend", "bay cool": "extend"}


@allows("b10_unobserved")
def test_there_is_no_figure_for_ages_that_nobody_watched(tmp_path):
    result = run("late-entry-run-in", tmp_path, "backtest_dates: 0")
    assert result.parts[["b10", "b10_lower", "mean_life", "regime"]].isna().all(axis=None)
    assert result.part("all").curves["life"]["age"].min() >= 25
    lives = result.part("all").life.residual_life([0, 40])["gamma_residual_life"]
    assert lives.isna().tolist() == [True, False]


def test_a_failure_before_the_first_inspection_does_not_lose_the_covariate(tmp_path):
    units = run("lognormal-left-censored", tmp_path).units
    assert units.query("group == 'temp 80'")["gamma_residual_life_lower"].max() == pytest.approx(87, abs=0.5)


@allows("poor_fit", "backtest_failed", "more_failures_than_forecast")
def test_a_backtest_scores_units_that_were_between_repairs(tmp_path):
    (scores,) = run("backtest-ok-no-outcomes", tmp_path).part("all").tables["backtest"].itertuples()
    assert scores.failures >= 8
    assert scores.outlasted + scores.fell_short <= scores.predictions


def test_units_of_which_only_a_weak_share_fails_are_bounded_by_the_evidence(tmp_path):
    log = pd.read_csv(public_data("life/lfp1370.csv"))
    result = fl.run(make_project(tmp_path, {"operating/a.csv": log}, planned_cost=1, failure_cost=9))
    (part,), (unit,) = result.parts.itertuples(), result.units.itertuples()
    assert (part.distribution, part.replacement) == ("weak_share", "run_to_failure")
    assert result.parts[["b10", "mean_life"]].isna().all(axis=None)
    assert (unit.gamma_residual_life_lower, unit.due_basis) == (0.5 * 1370, "run_to_failure")
