import numpy as np
import pytest

from fleetlife._models.scoring import first_crossings


@pytest.mark.parametrize(("readings", "noise"), [(20, 0.01), (100, 0.04)])
def test_noise_does_not_make_crossings_early_and_their_error_is_known(readings, noise):
    random = np.random.default_rng(0)
    life = random.uniform(0.5, 0.8, 500)
    path, step = np.indices((500, readings)).reshape(2, -1)
    age = step / readings
    crossed = first_crossings(path, age, age / life[path] + random.normal(0, noise, len(age)))
    off = (crossed.age - life) / crossed.error
    assert abs(off.mean()) < 0.25
    assert off.std() == pytest.approx(1, abs=0.3)


def test_a_path_that_begins_over_the_limit_crossed_at_its_first_reading():
    crossed = first_crossings(np.array([0, 0, 1]), np.array([0.0, 4, 7]), np.array([0.1, 0.2, 1.5]))
    assert (list(crossed.row), list(crossed.age)) == ([2], [7])
