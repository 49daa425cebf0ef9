"""Synthetic iron in oil, which rises by 0.04 ppm an hour and falls back at each change."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import fleetlife as fl
from fleetlife._models.readings.saw_tooth import Teeth
from fleetlife._models.wear.plain_rates import plain_rates
from tests.command import fleetlife
from tests.projects import make_project
from tests.support import allows

SAMPLES = pd.read_csv(Path(__file__).parents[2] / "ingest/cases/oil-changes-unseen/samples.csv")


def wear(tmp_path, samples, parameter="Fe"):
    samples.to_csv(tmp_path / "samples.csv", index=False)
    options = "--parameter", parameter, "--limit", 100, "--nominal", 0, "--json"
    told = fleetlife("wear", tmp_path / "samples.csv", *options).json
    return pd.DataFrame(told["units"]), {one["code"] for one in told["findings"]}


@pytest.mark.parametrize(
    ("without", "code"),
    [
        ([], "service_by_column"),
        (["Oil hours"], "service_by_column"),
        (["Oil changed"], "service_by_column"),
        (["Oil hours", "Oil changed"], "renewals_not_logged"),
    ],
)
def test_what_is_left_is_that_of_the_present_fill(tmp_path, without, code):
    units, codes = wear(tmp_path, SAMPLES.drop(columns=without))
    assert code in codes
    assert units["median_residual_life"].between(1500, 2200).all()


def test_new_oil_cures_no_other_parameter(tmp_path):
    worn = SAMPLES.assign(
        Play=SAMPLES["Hours"] / 1000 + np.random.default_rng(0).normal(0, 0.1, len(SAMPLES))
    )
    units, codes = wear(tmp_path, worn, "Play")
    assert not codes & {"service_by_column", "renewals_not_logged"}
    assert (units["median_residual_life"] + units["age"]).between(90_000, 110_000).all()


@allows("wear_unseen")
def test_a_project_takes_the_changes_too(tmp_path):
    inputs = {"limits": {"rows": [{"parameter": "Fe", "nominal": 0, "limit": 100}]}}
    run = fl.run(make_project(tmp_path, {"measurements/oil.csv": SAMPLES}, inputs=inputs))
    assert run.units["gamma_residual_life"].between(1200, 2000).all()


@pytest.mark.parametrize("seed", range(20))
def test_noise_and_wild_readings_are_no_renewals(seed):
    rng, age = np.random.default_rng(seed), np.tile(np.arange(1.0, 41), 30)
    worn = age / 60 + rng.normal(0, rng.uniform(0.005, 0.1), len(age))
    worn[rng.choice(len(age), 24)] = rng.choice([0, 1.5], 24)
    assert not Teeth(np.repeat(np.arange(30), 40), age, worn).falls().any()


def test_the_plain_rates_of_a_wall():
    # 12 mm when new, 10.4 after eight years and 9.6 after ten; 6 mm is the least allowed.
    path, years = np.array([0, 0, 0, 1, 1, 2]), np.array([0, 8, 10, 0, 5, 3.0])
    rates = plain_rates(path, years, np.array([12, 10.4, 9.6, 12, 12.1, 11]), 6, np.inf)
    assert [one[0] for one in rates] == pytest.approx([-0.24, -0.4, 15, 9])
    assert np.isnan([rates.long_term_life[1:], rates.short_term_life[1:]]).all()
