import numpy as np
import pandas as pd
import pytest
from scipy import stats

from fleetlife._models.recurrence import Recurrences
from tests.support import public_data


def recurrences(unit, age, failed, count=1):
    rows = pd.DataFrame({"unit": unit, "age": age, "failed": failed, "count": count})
    rows = rows.sort_values(["unit", "age", "failed"], ascending=[True, True, False])
    begin = rows.groupby("unit")["age"].shift(fill_value=0)
    columns = (begin.astype(float), rows["age"].astype(float), rows["failed"], rows["count"].astype(float))
    return Recurrences(pd.factorize(rows["unit"])[0], *(column.to_numpy() for column in columns))


def test_valve_seat_mean_cumulative_function_matches_the_published_values():
    seats = pd.read_csv(public_data("life/valve_seat.csv"))
    mean, _ = recurrences(seats["id"], seats["time"], seats["status"] == 1).mean_cumulative(
        np.array([377, 586, 653])
    )
    assert mean == pytest.approx([0.659, 1.014, 1.543], abs=5e-4)


def test_mean_and_error_by_hand():
    # Three units watched to 10, with 2, 1 and 0 failures: the error is that of a plain mean, over n.
    history = recurrences(list("aaabbc"), [2, 5, 10, 5, 10, 10], [True, True, False, True, False, False])
    mean, error = history.mean_cumulative(np.array([1, 2, 10]))
    assert mean == pytest.approx([0, 1 / 3, 1])
    assert error == pytest.approx([0, np.std([1, 0, 0]) / np.sqrt(3), np.std([2, 1, 0]) / np.sqrt(3)])


def test_a_unit_counts_only_while_it_is_watched():
    late = Recurrences(
        np.array([0, 0, 1, 1]),
        np.array([0.0, 2, 5, 7]),
        np.array([2.0, 10, 7, 10]),
        np.array([True, False, True, False]),
        np.ones(4),
    )
    assert late.mean_cumulative(np.array([2, 10]))[0] == pytest.approx([1, 1.5])


def test_counted_units_equal_repeated_ones():
    ages, failed = [1, 4, 6, 9, 3, 8], [True, True, True, False, True, False]
    counted = recurrences(list("aaaabb"), ages, failed, [2, 2, 2, 2, 1, 1])
    repeated = recurrences(list("aaaabbcccc"), ages + ages[:4], failed + failed[:4])
    at = np.array([3, 9])
    assert np.allclose(counted.mean_cumulative(at), repeated.mean_cumulative(at))
    assert counted.trend() == pytest.approx(repeated.trend())


def test_laplace_statistic_by_hand():
    trend = recurrences("a", [5, 8, 9, 10, 12], [True] * 4 + [False]).trend()
    assert trend.laplace == pytest.approx((8 - 6) / (12 / np.sqrt(12 * 4)))
    assert trend.lewis_robinson == pytest.approx(trend.laplace / stats.variation([5, 3, 1, 1], ddof=1))


def test_halfbeak_worsens_and_grampus_does_not():
    halfbeak = pd.read_csv(public_data("life/halfbeak.csv")).query("event != 'Start'")
    grampus = pd.read_csv(public_data("life/grampus.csv"))
    worn = recurrences(1, halfbeak["hours"], halfbeak["event"] == "report").trend()
    steady = recurrences(1, grampus["kilohours"], grampus["event"] == "Repair").trend()
    assert (worn.direction, steady.direction) == ("worsening", "none")
    shares = halfbeak["hours"].to_numpy()[:-1] / halfbeak["hours"].max()
    assert worn.laplace == pytest.approx((shares.mean() - 0.5) * np.sqrt(12 * 71))


def test_air_conditioners_show_no_trend():
    gaps = pd.read_csv(public_data("life/proschan_aircon.csv"))
    ages = gaps.groupby("aircraft")["time"].cumsum()
    assert recurrences(gaps["aircraft"], ages, True).trend().direction == "none"


def test_trend_test_keeps_its_level_when_a_failure_ends_each_history():
    rng = np.random.default_rng(1)
    unit = np.repeat(np.arange(6), 5)
    scores = [
        recurrences(unit, rng.exponential(size=(6, 5)).cumsum(axis=1).ravel(), True).trend().laplace
        for _ in range(200)
    ]
    assert abs(np.mean(scores)) < 0.2
    assert 0.85 < np.std(scores) < 1.15


def test_too_few_failures_give_no_test():
    assert recurrences("a", [1, 2, 5], [True, True, False]).trend() is None
