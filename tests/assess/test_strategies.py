import json

import numpy as np
import pandas as pd
import pytest
import yaml
from scipy import integrate, optimize, stats

import fleetlife as fl
from fleetlife._assess.strategies.elements import build_elements
from fleetlife._assess.strategies.strategy_result import assess_strategies
from fleetlife._base.progress import no_progress
from fleetlife._fit.part_models import fit_part
from fleetlife._models.strategies.comparison import Scored, recommended
from fleetlife._models.strategies.simulation import Figures
from fleetlife._settings.load import parse
from fleetlife._settings.project import Settings
from tests.api.refusals import refused_with
from tests.projects import make_project
from tests.support import part_data

PUMP = {"pump": {"scale": 1000, "shape": 0.2, "rate_spread": 0.2}}


def settings(elements=PUMP, top=None, **keys):
    costs = {"inspection_cost": 5, "planned_cost": 100, "failure_cost": 1000, "replications": 200}
    return parse(Settings, {"strategies": costs | {"elements": elements} | keys} | (top or {}), "test")


def compared(own, models=None):
    result, _ = assess_strategies(own, models or {}, no_progress)
    return result, pd.DataFrame(map(vars, result.strategies)).set_index("strategy")


def tuned(table):
    return [step["figures"] for step in table.at["adaptive", "settings"].figures["steps"]]


@pytest.fixture(scope="module")
def models():
    rng, ages = np.random.default_rng(0), np.arange(0.0, 801, 50)
    wear = rng.normal(1, 0.1, (60, 1)) * (ages / 1000) ** 2 + rng.normal(0, 0.005, (60, len(ages)))
    readings = {
        "unit": np.arange(60).repeat(len(ages)),
        "age": np.tile(ages, 60),
        "value": 50 - 10 * wear.ravel(),
    }
    parts = [
        part_data(None, readings, {"nominal": [50.0], "lower_limit": [40.0]}, name="worn"),
        part_data({"age": 2000 * rng.weibull(4, 200)}, name="aged"),
    ]
    return {part.name: fit_part(part, Settings()) for part in parts}


def test_cheap_inspections_win_and_the_advice_is_valid_settings():
    result, table = compared(settings(admin_time=20, top={"usage_per_day": 4}))
    assert result.recommended_strategy == "adaptive"
    assert list(table["cost_rate"]) == sorted(table["cost_rate"], reverse=True)
    advice = parse(Settings, yaml.safe_load(str(result.params)), "advice").for_part("pump")
    assert advice.lead_time_days == 5
    assert tuned(table)[-1] == {"part": "pump", "wear": advice.maintenance_threshold}


def test_with_dear_inspections_the_tuned_age_is_near_the_theoretical_best():
    result, table = compared(settings({"pump": {"scale": 1000, "shape": 0.2}}, inspection_cost=500))
    law = stats.invgauss(0.04, scale=25_000)
    best = optimize.minimize_scalar(
        lambda age: (100 + 900 * law.cdf(age)) / integrate.quad(law.sf, 0, age)[0], bounds=(300, 1000)
    )
    assert result.recommended_strategy == "fixed_age"
    assert "on_strategies.adaptive_does_not_win" in result.verdict.codes
    assert table.at["fixed_age", "cost_rate"] == pytest.approx(best.fun, rel=0.08)


def test_nothing_pays_where_a_failure_costs_no_more_than_a_service():
    result, _ = compared(settings(failure_cost=100, replications=60))
    assert yaml.safe_load(str(result.params)) == {"parts": {"pump": {"serviced": False}}}


def advice(result, name="pump"):
    return yaml.safe_load(str(result.params))["parts"][name]


@pytest.mark.parametrize(
    ("top", "life"),
    [
        ({"parts": {"aged": {"assigned_life": 575}}}, 575),
        ({"assigned_life": 2}, 2),
        ({"assigned_life": 575, "assigned_years": 1, "usage_per_day": 1}, 365),
    ],
)
def test_the_fixed_age_is_tuned_and_scored_under_the_assigned_life(models, top, life):
    result, table = compared(settings({"aged": None}, top=top), models)
    law = models["aged"].life.law
    theory = (1000 - 900 * law.survival(life)) / integrate.quad(law.survival, 0, life)[0]
    assert table["recommended"].to_dict() == {"run_to_failure": False, "fixed_age": True}
    assert table.at["fixed_age", "cost_rate"] == pytest.approx(theory, rel=0.05)
    assert advice(result, "aged") == {"assigned_life": life}
    assert "on_strategies.best_age_is_assigned" in result.verdict.codes


def test_a_distant_assigned_life_may_be_lowered(models):
    result, _ = compared(settings({"aged": None}, top={"assigned_life": 5000}), models)
    assert 700 < advice(result, "aged")["assigned_life"] < 1200
    assert "on_strategies.best_age_is_assigned" not in result.verdict.codes


def test_inspections_do_not_carry_a_unit_past_its_assigned_life():
    result, table = compared(settings(top={"assigned_life": 200}, replications=40))
    assert (table["services_per_1000"] >= 5 - 1e-9).all()
    assert result.recommended_strategy == "fixed_age"


def test_advice_to_inspect_keeps_the_assigned_life():
    result, _ = compared(settings(top={"assigned_life": 1100}, replications=100))
    assert {"maintenance_threshold", "assigned_life"} <= set(advice(result))
    assert advice(result)["assigned_life"] == 1100


@pytest.mark.parametrize(("saving", "expected"), [(0.05, "fixed_age"), (0.5, "adaptive")])
def test_a_saving_within_the_error_leaves_the_simpler_strategy(saving, expected):
    costs = {"fixed_age": np.full(100, 10.0), "adaptive": 10 - saving + np.resize([1.0, -1.0], 100)}
    assert recommended({name: Scored({}, Figures(*[cost] * 6)) for name, cost in costs.items()}) == expected


def test_results_repeat_and_do_not_depend_on_the_time_unit():
    in_hours, in_thousands = (
        compared(settings({"a": {"scale": scale, "shape": 0.2}}, replications=20))[1] for scale in (1000, 1)
    )
    pd.testing.assert_series_equal(in_hours["cost_rate"] * 1000, in_thousands["cost_rate"], rtol=1e-6)


def test_a_fitted_wear_model_becomes_an_element(models):
    own = settings({"worn": None}, top={"parts": {"worn": {"failure_cost": 77}}})
    (element,), findings, _ = build_elements(own.strategies, own, models)
    wear = element.life
    assert (wear.scale, wear.exponent) == pytest.approx((1000, 2), rel=0.04)
    assert (wear.rate_spread, wear.gauge_noise) == pytest.approx((0.1, 0.005), rel=0.25)
    assert (element.planned_cost, element.failure_cost) == (100, 77)
    assert findings[0].code == "element_by_wear"


def test_a_life_law_alone_cannot_be_inspected(models):
    result, table = compared(settings({"aged": None}), models)
    assert list(table.index) == ["run_to_failure", "fixed_age"]
    assert "on_strategies.inspections_not_compared" in result.verdict.codes
    mean = models["aged"].life.law.mean_residual_life(0)
    assert table.at["run_to_failure", "time_between_failures"] == pytest.approx(mean, rel=0.04)


def test_by_default_every_fitted_part_is_an_element(models):
    _, table = compared(settings({}, replications=40), models)
    assert {step["part"] for step in tuned(table)[1:]} == {"aged", "worn"}
    assert "on_strategies.runs_to_failure" not in table.at["adaptive", "settings"].codes


@pytest.mark.parametrize(
    ("elements", "keys", "code", "figures"),
    [
        ({"worm": None}, {}, "unknown_element", {"nearest": "worn"}),
        ({"a": {"scale": 5}}, {}, "element_needs_shape", {"setting": "strategies.elements.a.shape"}),
        ({"worn": {"trend": 1}}, {}, "element_needs_scale", {"key": "trend"}),
        (
            {"a": {"scale": 5, "shape": 0.1, "season_swing": 0.5}},
            {},
            "season_needs_usage",
            {"setting": "usage_per_day"},
        ),
        (
            PUMP | {"b": {"scale": 1, "shape": 0.1}},
            {},
            "lives_too_far_apart",
            {"longest": "pump", "shortest": "b"},
        ),
        ({"a": {"scale": 5, "shape": 1, "trend": -0.7}}, {}, "lives_too_spread", {}),
        (PUMP, {"top": {"assigned_years": 5}}, "years_need_usage", {"setting": "usage_per_day"}),
        (PUMP, {"failure_cost": None}, "no_cost", {"part": "pump", "setting": "strategies.failure_cost"}),
    ],
)
def test_refusals_name_the_cure(models, elements, keys, code, figures):
    with refused_with(code, figures):
        compared(settings(elements, **keys), models)


def test_a_part_aged_by_its_dates_is_held_to_its_years_on_the_calendar(tmp_path):
    installed = pd.Timestamp("2010-01-01")
    ended = installed + pd.to_timedelta(np.ceil(2000 * np.random.default_rng(0).weibull(3, 60)), "D")
    log = pd.DataFrame({"unit": range(60), "installed": installed, "date": ended, "event": "failed"})
    costs = {"inspection_cost": 1, "planned_cost": 10, "failure_cost": 20, "replications": 20}
    keys = {"assigned_years": 2, "usage_per_day": 0.1, "strategies": costs}
    findings = fl.run(make_project(tmp_path, {"operating/log.csv": log}, **keys)).findings
    figures = json.loads(findings.query("code == 'years_as_age'")["figures"].item())
    assert (figures["age"], figures["age_unit"]) == (17_500, "hours")
