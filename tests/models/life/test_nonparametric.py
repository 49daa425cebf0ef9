import numpy as np
import pytest
from lifelines import KaplanMeierFitter
from numpy.testing import assert_allclose

from fleetlife._assess.life.probability_plot import probability_plot
from fleetlife._models.life.estimate import estimate_life
from fleetlife._models.life.law import Law
from fleetlife._models.life.nonparametric import survival_steps
from tests.life_data import TYPICAL, censored, every_kind_of_row, life_table, sample_of

WEIBULL = Law.named("weibull", TYPICAL["weibull"])


def test_kaplan_meier_on_seven_unsorted_tied_rows():
    steps = survival_steps(sample_of(life_table([9, 1, 6, 1, 8, 6, 6], [1, 1, 1, 0, 0, 1, 0])))
    assert steps.age.tolist() == [1, 6, 9]
    assert_allclose(steps.survival, [6 / 7, 6 / 7 * 3 / 5, 0])
    assert_allclose(steps.at(np.array([0.5, 1, 7])), [1, 6 / 7, 18 / 35])


def test_kaplan_meier_with_late_entry_matches_lifelines():
    table = every_kind_of_row(WEIBULL, 200).drop(columns="last_good_age")
    steps = survival_steps(sample_of(table))
    peer = KaplanMeierFitter().fit(table["age"], table["event"] == "failed", entry=table["entry_age"])
    assert_allclose(steps.survival, peer.survival_function_at_times(steps.age), atol=1e-12)


def test_turnbull_on_one_inspection_each_pools_adjacent_violators():
    cracked, sound = [1, 4, 2, 7], [9, 6, 8, 3]
    table = life_table([1, 2, 3, 4] * 2, [1] * 4 + [0] * 4, count=cracked + sound, last_good_age=0.0)
    steps = survival_steps(sample_of(table))
    assert steps.method == "Turnbull"
    assert_allclose(1 - steps.at(np.arange(1.0, 5)), [0.1, 0.3, 0.3, 0.7], atol=1e-4)


@pytest.mark.filterwarnings("ignore")
def test_turnbull_matches_lifelines():
    low, high = np.array([[0, 0, 1, 2, 2, 3, 4, 1, 5], [2, 3, 4, 5, 3, 6, 7, 2, 8]], dtype=float)
    # lifelines closes its intervals on both sides.
    peer = KaplanMeierFitter().fit_interval_censoring(low + 1e-3, high, tol=1e-9).survival_function_
    steps = survival_steps(sample_of(life_table(high, last_good_age=low)))
    assert_allclose(steps.survival, peer.min(axis=1).loc[steps.age], atol=2e-3)


def test_turnbull_with_late_entry_on_a_common_schedule_is_the_life_table():
    # Ten units are watched from new, and five more from age 1.
    table = life_table(
        [1, 2, 2, 2, 2],
        [1, 1, 0, 1, 0],
        count=[2, 3, 5, 1, 4],
        last_good_age=[0, 1, np.nan, 0, np.nan],
        entry_age=[0, 0, 0, 1, 1],
    )
    assert_allclose(survival_steps(sample_of(table)).survival, [8 / 10, 8 / 10 * 9 / 13], atol=1e-6)


def test_plotting_positions_of_complete_data_are_median_ranks():
    positions = survival_steps(sample_of(life_table([4, 9, 2, 7, 5]))).plotting_positions()
    assert_allclose(positions, (np.arange(1, 6) - 0.3) / 5.4)


def test_points_follow_the_line_when_no_unit_was_watched_from_new():
    random = np.random.default_rng(0)
    entry = random.uniform(600, 700, 3000)
    sample = sample_of(
        life_table(entry + WEIBULL.gamma_residual_life(entry, random.random(3000)), entry_age=entry)
    )
    estimate = estimate_life(sample, "weibull")
    points = probability_plot(estimate, sample, 0.9).points
    assert len(points.age) <= 150
    assert_allclose(points.failed, 1 - estimate.law.survival(points.age), atol=0.03)


@pytest.mark.parametrize("name", ["weibull", "lognormal"])
def test_a_law_is_straight_on_its_own_paper_and_inside_its_band(name):
    sample = sample_of(censored(WEIBULL, 40))
    plot = probability_plot(estimate_life(sample, name), sample, 0.9)
    line, ticks = plot.line, plot.ticks.height
    slopes = np.diff(line.height) / np.diff(np.log(line.age))
    assert_allclose(slopes, slopes[0], rtol=1e-6)
    assert np.all((line.lower_height < line.height) & (line.height < line.upper_height))
    assert ticks[0] < plot.points.height.min() < plot.points.height.max() < ticks[-1]
