"""The root finders that are written out for speed, against SciPy's."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special
from scipy.optimize.elementwise import find_root

from fleetlife._base.arrays import root_of_rising
from fleetlife._models.life.contour import Contour, directions, widening
from fleetlife._models.life.families import FAMILIES
from fleetlife._models.life.fitting import Fitter, weibull_optimum
from fleetlife._models.life.law import Law
from fleetlife._models.wear.forecast import time_to
from tests.life_data import TYPICAL, censored, sample_of

WEIBULL = Law.named("weibull", TYPICAL["weibull"])


def test_a_root_outside_the_bracket_gives_the_nearer_end():
    roots = root_of_rising(lambda x, cube: x**3 - cube, 1.0, 3.0, np.array([0.5, 8, 64]))
    assert_allclose(roots, [1, 2, 3], rtol=1e-14)


@pytest.mark.parametrize("name", [name for name, family in FAMILIES.items() if not family.age_at_is_exact])
def test_quantiles_with_no_closed_form(name):
    law, failed = Law.named(name, TYPICAL[name]), np.array([1e-4, 0.1, 0.5, 0.999])
    found = find_root(lambda age, share: 1 - law.survival(age) - share, (1e-9, 1e5), args=(failed,))
    assert_allclose(law.quantile(failed), found.x, rtol=1e-8)


def test_the_weibull_shape():
    table = censored(WEIBULL, 50)
    logs = np.log(table["age"].to_numpy() / 1000)

    def score(shape):
        powers = np.exp(shape[..., None] * logs)
        return 1 / shape + logs[table["event"] == "failed"].mean() - powers @ logs / powers.sum(axis=-1)

    ((_, log_shape),) = weibull_optimum(sample_of(table), np.array([1000.0]), np.ones(1))
    assert np.exp(log_shape) == pytest.approx(find_root(score, (0.1, 20.0)).x, rel=1e-9)


def test_the_likelihood_contour():
    fitter, rays = Fitter(sample_of(censored(WEIBULL, 50))), directions(2)
    contour = Contour.around(fitter.fit(WEIBULL.family).law[0], fitter.sample, fitter.anchor)
    depth = (special.ndtri(0.9) * widening(fitter.sample, 2)) ** 2 / 2

    def excess(length, *ray):
        points, _ = contour._along(np.column_stack(ray), length)
        return contour._top - contour.surface(points[:, None])[:, 0] - depth

    points, _ = contour._along(rays, find_root(excess, (0.1, 5.0), args=tuple(rays.T)).x)
    assert_allclose(contour.ring(0.9).laws.values, contour.surface.laws(points).values, rtol=1e-4)


@pytest.mark.parametrize(("closeness", "tolerance"), [(0.25, 2e-3), (1e-4, 1e-7)])
def test_the_time_to_a_survival(closeness, tolerance):
    chances = np.array([0.99, 0.9, 0.5])
    found = find_root(lambda time, chance: WEIBULL.survival(time) - chance, (1.0, 1e4), args=(chances,))
    assert_allclose(time_to(WEIBULL.survival, chances, np.array([[1e4]]), closeness)[0], found.x, tolerance)
