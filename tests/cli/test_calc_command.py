import pytest

import fleetlife as fl
from tests.api.refusals import command_refused
from tests.command import fleetlife


def requirement(*options):
    return fleetlife("calc", "requirement", "--survival", 0.95, "--time", 5, *options)


def test_residual_life_from_given_parameters():
    options = "scale=1000", "shape=0.3", "--age", 2000, "--time", 20.76216048388, "--json"
    (row,) = fleetlife("calc", "life", "dn", *options).json["residual_life"]
    assert row["mean_residual_life"] == pytest.approx(193.0482144806)
    assert row["gamma_residual_life"] == pytest.approx(20.76216048388)
    assert row["conditional_survival"] == pytest.approx(0.9)


@pytest.mark.parametrize(
    ("shape", "expected"),
    [(1, [0.0102587, 97.479, 97.479, 97.479]), (1.4, [0.00538893, 185.566, 41.721, 38.026])],
)
def test_requirement_for_a_new_unit(shape, expected):
    result = requirement("--shape", shape, "--json").json
    found = [result[key] for key in ("theta_max", "inverse_theta", "scale", "mean_life")]
    assert found == pytest.approx(expected, rel=2e-5)


def test_the_inverse_of_theta_is_called_a_mean_only_at_shape_one():
    assert "not a mean life" in requirement("--shape", 1.4).out
    assert "not a mean life" not in requirement().out


@pytest.mark.parametrize("age", [100, 1e12])
def test_an_aged_unit_just_meets_the_requirement_under_the_scale_found(age):
    scale = requirement("--shape", 1.4, "--age", age, "--json").json["scale"]
    law = fl.distribution("weibull", shape=1.4, scale=scale)
    assert law.conditional_survival(age, 5) == pytest.approx(0.95, rel=1e-9)


@pytest.mark.parametrize(
    ("arguments", "code", "figures"),
    [
        ("life weibull shape=2", "wrong_parameters", {"needed": ["shape", "scale"]}),
        ("life weibull shape=two scale=1", "bad_parameter", {"expected": "positive"}),
        ("life weibull 2 1000", "not_a_pair", {"found": "2"}),
        ("requirement --survival 95 --time 5", "not_a_share", {"name": "--survival"}),
        ("requirement --survival 0.95 --time 0", "not_positive", {"flag": "--time"}),
        ("requirement --survival 0.95 --time 5000 --shape 200", "figures_too_large", {}),
    ],
)
def test_bad_input_exits_2(arguments, code, figures):
    command_refused(["calc", *arguments.split()], code, **figures)
