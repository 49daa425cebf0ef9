import numpy as np
import pandas as pd
import pytest
from scipy import stats

from tests.assess.life.parts import assessed, codes, figures_of, fitted, life_result, weibull_log
from tests.support import public_data


def repaired_log(kept, units=40, until=4000):
    """Weibull shape 2.5 and scale 1,000."""
    rng, rows = np.random.default_rng(4), []
    for unit in range(units):
        age = 0.0
        while (
            age := age + ((kept * age) ** 2.5 + 1000**2.5 * rng.exponential()) ** 0.4 - kept * age
        ) < until:
            rows.append((unit, age, "failed"))
        rows.append((unit, until, "running"))
    return pd.DataFrame(rows, columns=["unit", "age", "event"])


@pytest.mark.parametrize(("kept", "kind"), [(0, "renewal"), (0.3, "imperfect"), (1, "minimal")])
def test_the_kind_of_repair_is_found(kept, kind):
    repairs = fitted(repaired_log(kept)).repairs
    assert repairs.kind == kind
    assert repairs.kept_span[0] <= kept <= repairs.kept_span[1]
    assert repairs.kept == pytest.approx(kept, abs=0.1)


def test_halfbeak_power_law_has_its_closed_form():
    rows = pd.read_csv(public_data("life/halfbeak.csv")).query("event != 'Start'").reset_index()
    log = {"unit": 1, "age": rows["hours"], "event": np.where(rows["event"] == "End", "running", "failed")}
    model = fitted(log, repair="minimal")
    end, times = rows["hours"].iloc[-1], rows["hours"].iloc[:-1]
    shape = len(times) / np.log(end / times).sum()
    assert model.law.params == pytest.approx(
        {"shape": shape, "scale": end / len(times) ** (1 / shape)}, rel=1e-5
    )
    assert life_result(log, model).repairs.trend == "worsening"


def test_air_conditioners_are_renewed_and_show_no_trend():
    gaps = pd.read_csv(public_data("life/proschan_aircon.csv"))
    log = {"unit": gaps["aircraft"], "age": gaps.groupby("aircraft")["time"].cumsum()}
    found = life_result(log, repair="renewal", distribution="weibull")
    compared = {model.repair: model for model in found.repairs.models}
    assert (found.repairs.trend, found.distribution.parameters) == ("none", "shape 0.9246, scale 89.56")
    assert compared["renewal"].log_likelihood == pytest.approx(-1177.584811)
    assert len(found.units) == 13


def test_valve_seats_with_their_same_day_ties():
    rows = pd.read_csv(public_data("life/valve_seat.csv"))
    outlook = assessed(
        {"unit": rows["id"], "age": rows["time"], "event": np.where(rows["status"], "failed", "running")}
    )
    mcf = outlook.result.repairs.cumulative.frame().set_index("age")
    assert mcf.loc[[377, 586, 653], "observed"].to_numpy() == pytest.approx([0.659, 1.014, 1.543], abs=5e-4)
    assert outlook.result.distribution.failures == 48
    assert figures_of(outlook, "tied_failures", "assumption") == {"failures": 2}


FLEET = pd.DataFrame(
    [
        ("a", 900, "running"),
        *(("b", age, "failed") for age in (300, 600)), ("b", 900, "running"),
        *(("c", age, "failed") for age in (200, 400, 600)), ("c", 900, "running"),
        ("d", 100, "failed"), ("d", 500, "renewed"), ("d", 700, "failed"), ("d", 900, "running"),
    ],
    columns=["unit", "age", "event"],
)  # fmt: skip


def test_next_failure_and_residual_life_are_kept_apart():
    model = fitted(repaired_log(1, units=10, until=2000), repair="minimal")
    units = life_result(FLEET, model, max_repairs=2).units
    shape, scale = model.law.params.values()

    def gamma_time_to(failures):
        return scale * ((900 / scale) ** shape + stats.gamma(failures).ppf(0.1)) ** (1 / shape) - 900

    a, b, c, _ = units
    assert units.next_failure_gamma[:3] == pytest.approx(gamma_time_to(1))
    assert a.gamma == pytest.approx(gamma_time_to(3), rel=0.02)
    assert a.next_failure_lower < a.lower < a.gamma
    assert b.gamma == b.next_failure_gamma
    assert c.mean == 0
    assert units.repairs_left.tolist() == [2, 0, 0, 0]


def test_virtual_age_counts_from_the_last_renewal():
    model = fitted(repaired_log(0.3, units=10), repair="imperfect")
    units, kept = life_result(FLEET, model).units, model.kept
    assert units.virtual_age.tolist() == pytest.approx(
        [900, 300 + kept * 600, 300 + kept * 600, 200 + kept * 200]
    )
    np.testing.assert_array_equal(units.lower, units.next_failure_lower)


def test_interpolated_residual_lives_are_close_to_each_units_own():
    log = repaired_log(0.3, units=30, until=1500)
    model = fitted(repaired_log(0.3, units=10), repair="imperfect")
    # Units come in the order of their serial numbers, as text.
    is_few = np.array(sorted(log["unit"].unique(), key=str)) < 5
    together = life_result(log, model, max_repairs=4).units[is_few].frame()
    few = life_result(log[log["unit"] < 5], model, max_repairs=4).units.frame()
    figures = ["mean", "gamma", "lower"]
    assert together[figures].to_numpy() == pytest.approx(few[figures].to_numpy(), rel=0.02)


def test_an_unseen_kind_of_repair_is_stated_as_an_assumption():
    outlook = assessed(weibull_log(units=30), max_repairs=1)
    assert "repair_unknown" in codes(outlook, "assumption")
