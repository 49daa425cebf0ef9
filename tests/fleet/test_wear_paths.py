import numpy as np
import pytest

from fleetlife._models.wear.screening import resolution
from tests.support import part_data


def paths_of(values, operating=None, **limits):
    measurements = {"unit": "A", "age": np.arange(len(values)), "value": values}
    return part_data(operating, measurements, {name: [value] for name, value in limits.items()}).paths


def test_wear_keeps_its_sign_and_counts_from_the_units_own_start():
    paths = paths_of([20, 21, 19, 18], limit=10, maintain_at=12)
    assert paths["wear"].tolist() == pytest.approx([0, -0.1, 0.1, 0.2])
    assert paths["maintain_wear"].tolist() == pytest.approx([0.8] * 4)


def test_with_two_limits_wear_is_towards_the_one_approached():
    paths = paths_of([5, 4.5, 4], nominal=5, lower_limit=3, upper_limit=15, maintain_at=13)
    assert paths["wear"].tolist() == pytest.approx([0, 0.25, 0.5])
    assert paths["maintain_wear"][0] == pytest.approx(0.8)


def test_a_renewal_cuts_the_path_and_is_no_jump():
    log = {"unit": ["A"], "age": [3], "event": ["renewed"]}
    paths = paths_of([0, 2, 4, 6, 2, 4, 6], log, limit=10)
    assert paths["life_age"].tolist() == [0, 1, 2, 3, 1, 2, 3]
    assert paths["current"].tolist() == [False] * 4 + [True] * 3
    assert not paths[["wild", "jump"]].any(axis=None)


@pytest.mark.parametrize(
    ("values", "wild", "jump"),
    [
        ([0, 1, 2, 30, 4, 5, 6], [3], []),
        ([0, 1, 2, 3, 4, 50], [5], []),
        ([0, 1, 2, 13, 14, 15, 16], [], [3]),
        ([1, 1.5, 2.3, 3.4, 5.1, 7.6, 11.4, 17.1], [], []),
    ],
)
def test_wild_readings_jumps_and_curves_are_told_apart(values, wild, jump):
    paths = paths_of(values, limit=20)
    assert (np.flatnonzero(paths["wild"]).tolist(), np.flatnonzero(paths["jump"]).tolist()) == (wild, jump)


def test_a_parameter_without_a_limit_has_no_path():
    assert paths_of([1, 2], nominal=1).empty


def test_rounding_is_told_from_an_exact_line():
    assert resolution(np.array([0.5, 0.5, 1.0, 2.0])) == 0.5
    assert resolution(np.array([0.5, 1.0, 1.5, 2.0])) == 0


@pytest.mark.parametrize(("at_service", "life_age"), [(0.1, 0), (6.1, 900)])
def test_a_reading_at_the_age_of_a_renewal_goes_with_the_life_that_it_resembles(at_service, life_age):
    log = {"unit": "a", "age": [900, 1350], "event": ["renewed", "running"]}
    table = {"unit": "a", "age": [0, 450, 900, 1350], "value": [0, 3, at_service, 3]}
    paths = part_data(log, table, {"nominal": [0.0], "limit": 10.0}).paths
    assert paths["life_age"].tolist() == [0, 450, life_age, 450]


def test_values_as_found_and_as_left_go_to_different_lives():
    log = {"unit": "a", "age": [900, 1350], "event": ["renewed", "running"]}
    for pair in ([0.1, 6.1], [6.1, 0.1]):
        table = {"unit": "a", "age": [900, 900, 1350], "value": [*pair, 3]}
        paths = part_data(log, table, {"nominal": [0.0], "limit": 10.0}).paths
        assert paths[["life_age", "value"]].to_numpy().tolist() == [[900, 6.1], [0, 0.1], [450, 3]]
