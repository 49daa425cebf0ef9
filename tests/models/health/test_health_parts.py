import numpy as np
import pandas as pd
import pytest
from sklearn.kernel_approximation import Nystroem
from sklearn.linear_model import Ridge

from fleetlife._models.health.calibration import Calibration
from fleetlife._models.health.regressors import Kernel, Trees, grow
from fleetlife._models.health.sensors import Correction, smoothed

RANDOM = np.random.default_rng(0)
FEATURES, NEW = RANDOM.normal(size=(2, 500, 4))
TARGET = np.sin(FEATURES[:, 0]) + (FEATURES[:, 1] > 0)


@pytest.mark.parametrize("rows", [5, 40, 500])
def test_exported_trees_predict_as_scikit_learn_does(rows):
    examples = FEATURES[:rows], TARGET[:rows], np.linspace(1, 2, rows)
    expected = grow(*examples).predict(np.rint(NEW * 1000))
    np.testing.assert_allclose(Trees.fit(*examples).predict(NEW), expected, atol=1e-5)


def test_the_exported_kernel_predicts_as_scikit_learn_does():
    kernel = Kernel.fit(FEATURES, TARGET, np.ones(500))
    basis = Nystroem(gamma=1 / 4, n_components=len(kernel.landmarks)).fit(kernel.landmarks / 10)
    known, new = (basis.transform((x - FEATURES.mean(0)) / FEATURES.std(0)) for x in (FEATURES, NEW))
    expected = Ridge(alpha=0.03).fit(known, TARGET).predict(new)
    np.testing.assert_allclose(kernel.predict(NEW)[0], expected, atol=1e-5)


def test_smoothing_on_uneven_ages_agrees_with_pandas_and_restarts_with_each_life():
    age, life = np.sort(RANDOM.integers(0, 900, (2, 37))), np.repeat([0, 1], 37)
    ours = smoothed(life, age.ravel() * 1.0, FEATURES[:74], np.ones(74), span=50 / np.log(2))
    expected = (
        pd.DataFrame(FEATURES[37:74]).ewm(halflife="50s", times=pd.to_datetime(age[1], unit="s")).mean()
    )
    np.testing.assert_allclose(ours[37:], expected)


def test_a_curved_effect_of_a_continuous_condition_is_removed():
    condition, noise = FEATURES[:, :1], FEATURES[:, 1:2]
    values = 100 + 30 * condition + 8 * condition**2 + 0.01 * noise
    np.testing.assert_allclose(Correction.fit(values, condition).apply(values, condition), noise, atol=0.5)


def bound(error, unit, gamma=0.9, confidence=None):
    predicted = np.full(len(error), 0.5)
    calibration = Calibration.fit(predicted, predicted + error, np.ones(len(error)), unit)
    return calibration.around(predicted[:1]).gamma_after(np.zeros(1), gamma, confidence)[0]


def test_a_unit_read_a_thousand_times_counts_once():
    error, unit = np.linspace(-0.2, 0.2, 40), np.arange(40)
    again = np.r_[unit, np.full(1000, 39)]
    assert bound(error[again], again) == pytest.approx(bound(error, unit), abs=0.011)
    assert bound(error, unit) == pytest.approx(0.5 + error[3], abs=0.011)


def test_fewer_units_and_more_confidence_lower_the_bound():
    error = np.linspace(-0.2, 0.2, 400)
    many, few = np.arange(400), np.arange(400) % 6
    assert bound(error, few, confidence=0.9) < bound(error, few) < bound(error, many, confidence=0.9)
    assert bound(error, many, confidence=0.9) < bound(error, many)
