import numpy as np
import pytest
from scipy import integrate, stats

import fleetlife as fl
from tests.api.refusals import command_refused
from tests.command import fleetlife
from tests.support import allows, public_data
from tests.wear_support import AGES, readings, wiener_values


@pytest.fixture
def file(tmp_path):
    path = tmp_path / "wear.csv"
    readings(wiener_values(8), AGES).to_csv(path, index=False)
    return path


def calc(arguments):
    return fleetlife("calc", "wear", *arguments.split(), "--json").json["residual_life"][0]


@allows("wear_unseen")
def test_the_command_gives_the_python_interfaces_figures_most_urgent_first(file):
    expected = fl.fit_degradation(readings(wiener_values(8), AGES), 10).residual_life(gamma=0.8)
    units = fleetlife("wear", file, "--limit", 10, "--gamma", 0.8, "--json").json["units"]
    found = [unit["gamma_residual_life"] for unit in units]
    assert found == pytest.approx(sorted(expected["gamma_residual_life"]))
    assert "Ranking by held-out readings" in fleetlife("wear", file, "--limit", 10).out


def test_a_file_of_several_parameters_asks_which_one(file):
    table = readings(wiener_values(8), AGES).rename(columns={"value": "gain"})
    table.assign(ripple=-table["gain"]).to_csv(file, index=False)
    command_refused(["wear", file, "--limit", 10], "several_parameters", names=["gain", "ripple"])
    chosen = fleetlife("wear", file, "--limit", -10, "--parameter", "ripple", "--json").json
    assert chosen["fits"][0]["params"]["rate"] < 0


def test_three_lasers_are_past_their_limit(tmp_path):
    page = tmp_path / "page.html"
    result = fleetlife(
        "wear", public_data("degradation/gaas_laser.csv"), "--limit", 10, "--report", page, "--json"
    )
    assert [unit["unit"] for unit in result.json["units"] if unit["past_limit"]] == ["101", "106", "110"]
    assert "past the limit" in page.read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("arguments", "life"),
    [
        ("power start=0 exponent=1.5 --limit 8 --reading 100=1 --age 150", 100 * 8 ** (1 / 1.5) - 150),
        ("exponential rate=-0.001 --limit 5 --reading 300=10", np.log(2) / 0.001),
        ("paris start=1 rate=0.001 exponent=2 --limit 4", 750),
        ("random_slope --limit 10 --reading 100=2 --reading 200=3", 700),
    ],
)
def test_the_formulas_without_scatter(arguments, life):
    found = calc(arguments)
    lives = [found[f"{kind}_residual_life"] for kind in ("median", "gamma", "mean")]
    assert lives == pytest.approx([life] * 3, rel=1e-5)


@pytest.mark.parametrize("diffusion", [0.002, 0.05, 0.2])
def test_wiener_first_passage_is_inverse_gaussian_even_where_its_textbook_form_overflows(diffusion):
    found = calc(f"wiener start=0 rate=0.01 diffusion={diffusion} --limit 10 --reading 300=4 --horizon 1e6")
    shape = (6 / diffusion) ** 2
    assert found["gamma_residual_life"] == pytest.approx(
        stats.invgauss(600 / shape, scale=shape).ppf(0.1), rel=1e-6
    )
    assert found["mean_residual_life"] == pytest.approx(600, rel=5e-3)


def test_a_wiener_path_that_drifts_away_may_still_touch_the_limit():
    found = calc("wiener start=0 rate=-0.01 diffusion=0.4 --limit 10 --age 1e6")
    assert found["survival"] == pytest.approx(1 - np.exp(-2 * 0.01 * 10 / 0.4**2), rel=1e-6)


def test_gamma_process_first_passage_is_close_to_the_exact_one():
    life = calc("gamma_process start=0 rate=0.01 diffusion=0.07 --limit 10")["gamma_residual_life"]
    assert stats.gamma(life * 0.01**2 / 0.07**2, scale=0.07**2 / 0.01).cdf(10) == pytest.approx(
        0.9, abs=0.003
    )


@pytest.mark.parametrize("horizon", [5_000, 500_000])
def test_the_random_slope_mean_is_restricted_because_it_grows_with_the_horizon(horizon):
    def survival(age):
        return stats.norm.cdf((10 - 0.01 * age) / (0.005 * age))

    found = calc(f"random_slope start=0 rate=0.01 rate_spread=0.005 --limit 10 --age 800 --horizon {horizon}")
    area = integrate.quad(survival, 800, 800 + horizon, points=[2000, 5000], limit=200)[0]
    assert found["mean_residual_life"] == pytest.approx(area / survival(800), rel=0.01)
    assert survival(800 + found["median_residual_life"]) == pytest.approx(survival(800) / 2, rel=1e-5)


@pytest.mark.parametrize(
    ("arguments", "code", "figures"),
    [
        ("wiener rate=1 --limit 10", "path_not_placed", {}),
        ("power start=0 --limit 8 --reading 100=1", "no_exponent", {}),
        ("wiener start=0 rat=1 --limit 10", "unknown_key", {"nearest": "rate"}),
        ("wiener start=0 rate=1 --limit 10 --reading 5", "bad_reading", {}),
        (
            "wiener start=0 rate=1 --limit 10 --reading 5=5 --age 2",
            "age_before_reading",
            {"age": 2, "last": 5},
        ),
        ("wiener start=0 rate=1", "no_limit", {}),
    ],
)
def test_the_calculator_refuses_with_a_cure(arguments, code, figures):
    command_refused(["calc", "wear", *arguments.split()], code, **figures)
