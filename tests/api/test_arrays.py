"""`fit_life` on plain arrays, the failures that a fit expects, and several fits on one plot."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy import stats

import fleetlife as fl
from tests.support import refused

RNG = np.random.default_rng(4)
LIVES, SEEN = 1000 * RNG.weibull(2, 300), RNG.uniform(200, 1800, 300)
AGES, FAILED = np.minimum(LIVES, SEEN), LIVES < SEEN


@pytest.mark.parametrize(
    "kind", [np.asarray, list, lambda values: pd.Series(values, index=np.arange(300)[::-1])]
)
def test_arrays_give_scipys_fit(kind):
    shape, _, scale = stats.weibull_min.fit(stats.CensoredData.right_censored(AGES, ~FAILED), floc=0)
    fit = fl.fit_life(kind(AGES), "weibull", failed=kind(FAILED.astype(int)))
    assert fit.params == pytest.approx({"shape": shape, "scale": scale}, rel=1e-4)
    assert fl.fit_life(kind(AGES), kind(FAILED)).failures == FAILED.sum()


def test_counts_and_entry_ages_go_with_them():
    fit = fl.fit_life([10, 30], "exponential", failed=[1, 0], counts=[4, 6], entry_ages=[0, 20])
    assert fit.params["scale"] == pytest.approx((4 * 10 + 6 * 10) / 4)


@pytest.mark.parametrize(
    ("arguments", "code"),
    [
        ({"failed": [1, 0]}, "not_one_for_each"),
        ({"failed": [1, 2, 0]}, "not_a_flag"),
        ({"failed": [1, None, 0]}, "not_a_flag"),
    ],
)
def test_bad_flags_are_refused(arguments, code):
    with refused(code):
        fl.fit_life([1, 2, 3], **arguments)


def test_expected_failures_agree_with_the_exact_count_at_a_constant_rate():
    lives = stats.expon.ppf(np.linspace(0.01, 0.99, 50))
    fit = fl.fit_life(1000 * lives / lives.mean(), "exponential", unseen_wear_out=0)
    found = fit.expected_failures(np.linspace(0, 900, 2000), 20)
    mean = 2000 * -np.expm1(-0.02)
    assert found["expected"] == pytest.approx(mean)
    assert found[["lower", "upper"]].tolist() == pytest.approx(
        stats.nbinom(50, 50 / (50 + mean)).ppf([0.05, 0.95]), abs=2
    )
    assert not found.attrs["warnings"]
    assert fit.expected_failures([4000], [1000]).attrs["warnings"]


def test_each_unit_counts_at_its_own_age():
    fit = fl.fit_life(AGES, "weibull", failed=FAILED)
    ages, further = np.array([0, 500, 500, 900]), np.array([100, 100, 300, 50])
    shape, scale = fit.params["shape"], fit.params["scale"]
    chances = 1 - np.exp((ages / scale) ** shape - ((ages + further) / scale) ** shape)
    assert fit.expected_failures(ages, further)["expected"] == pytest.approx(chances.sum())


def test_several_fits_share_one_plot_on_one_paper():
    axes = Figure().subplots()
    fl.fit_life(AGES, "weibull", failed=FAILED).plot(axes, label="old")
    fl.fit_life(stats.lognorm.ppf([0.1, 0.3, 0.5, 0.7, 0.9], 0.5, scale=1e5), "lognormal").plot(
        axes, label="new"
    )
    lines = {line.get_label(): line for line in axes.lines}
    assert [text.get_text() for text in axes.get_legend().get_texts()] == ["old: Weibull", "new: lognormal"]
    assert lines["old: Weibull"].get_color() != lines["new: lognormal"].get_color()
    assert "Weibull paper" in axes.get_title()
    assert axes.get_xlim()[0] < AGES[FAILED].min() < 1.8e5 < axes.get_xlim()[1]
