"""Lead programmes, declared figures and the causes of change."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from tests.limits.status_lists import TODAY, codes, run, written
from tests.limits.test_signing import fleet

pytestmark = pytest.mark.filterwarnings("ignore::fleetlife.FleetlifeWarning")


def led_fleet(oldest_line):
    """Eight leaders at 3,000 hours and 40 line units, none failed. All run 2 hours a day."""
    hours = np.r_[np.full(8, 3000.0), np.linspace(500, oldest_line, 40)]
    cohort = ["lead"] * 8 + ["line"] * 40
    return pd.DataFrame({"serial": range(48), "hours": hours, "cohort": cohort, "status": "running"})


def programme(folder, log):
    asked = {"assigned_life": 3000, "lead_assigned_life": 9000, "extension": 1500, "weibayes_shape": 3}
    return run(folder, log, **asked).parts.iloc[0]


def needed_by_hand(log):
    """With no failure, the bound on scale³ is the sum of the cubed ages over ln 10."""
    cubes = (4500**3 - 3000**3) / -np.log(0.9) * np.log(10)
    return ((cubes - np.sum(log["hours"][8:] ** 3)) / 8) ** (1 / 3) - 3000


def test_the_leaders_that_exist_get_the_shortest_run_and_its_date(tmp_path):
    part = programme(tmp_path, log := led_fleet(2500))
    assert part["lead_test_units"] == 8
    assert 1 <= part["lead_test_further"] / needed_by_hand(log) < 1.06
    assert (pd.Timestamp(part["lead_test_date"]) - TODAY).days == pytest.approx(
        part["lead_test_further"] / 2, abs=1
    )
    log.loc[:7, "hours"] += part["lead_test_further"]
    assert programme(tmp_path, log)["verdict"] == "extend"


def test_a_test_that_comes_too_late_is_offered_in_stages(tmp_path):
    part = programme(tmp_path, log := led_fleet(2500))
    assert not part["lead_test_in_time"]
    assert part["next_stage_date"] == str((TODAY + pd.Timedelta(250, "D")).date())
    assert "times the usage" in part["lead_test"]
    log.loc[:7, "hours"] += 500
    assert part["supported_extension"] < part["next_stage"]
    assert programme(tmp_path, log)["supported_extension"] == pytest.approx(part["next_stage"], rel=0.01)


def test_a_young_line_leaves_time_for_the_test(tmp_path):
    log = led_fleet(550)
    log.loc[:7, "hours"] = 4500
    part = programme(tmp_path, log)
    assert part["lead_test_in_time"]
    assert pd.isna(part["next_stage"])


@pytest.mark.parametrize(("share", "word"), [(0.99, "confirmed"), (1.01, "not_yet_known"), (3, "refuted")])
def test_a_declared_mtbf_is_held_to_the_classical_bound(tmp_path, share, word):
    log = fleet()
    lower = 2 * log["hours"].sum() / stats.chi2.ppf(0.9, 2 * (log["status"] == "failed").sum() + 2)
    result = run(tmp_path, log, declared={"mtbf": float(share * lower)})
    assert result.parts.loc[0, "declared"] == word
    assert codes(result) == ({"declared_refuted"} if word == "refuted" else set())


@pytest.mark.parametrize(("declared", "word"), [(2000, "confirmed"), (4500, "refuted")])
def test_a_declared_gamma_life_may_stand_in_the_table_of_limits(tmp_path, declared, word):
    """The true one is 2,834 hours."""
    limits = f"counter,limit,Declared gamma life\nhours,6000,{declared}"
    assert run(tmp_path, fleet(), {"life_limits": limits}).parts.loc[0, "declared"] == word


@pytest.mark.parametrize(
    ("later", "cause"),
    [
        ({"late_failures": 25}, "new failures"),
        ({"gamma": 0.99}, "a setting"),
        ({"late_failures": 25, "gamma": 0.95}, "a setting and new failures"),
    ],
)
def test_a_large_change_comes_with_its_cause(tmp_path, later, cause):
    run(tmp_path, fleet(), assigned_life=3000, extension=400)
    result = run(tmp_path, fleet(later.pop("late_failures", 0)), assigned_life=3000, extension=400, **later)
    changes = written(result, "changes").set_index("change")["cause"]
    assert changes[["verdict", "supported_extension"]].tolist() == [cause, cause]
    assert f"({cause})" in result.report.read_text(encoding="utf-8")


def test_a_date_that_a_plan_brings_forward_is_put_down_to_usage(tmp_path):
    log = fleet().assign(host=lambda log: np.where(log.index % 2, "H1", "H2"))
    run(tmp_path, log, assigned_life=5000)
    result = run(tmp_path, log, {"plan": "host,from,to,usage_per_day\nH1,2026-01-01,,6"}, assigned_life=5000)
    assert set(written(result, "changes").query("change == 'next_maintenance'")["cause"]) == {"usage"}


@pytest.mark.parametrize(
    ("counter", "limit", "ages_by"), [("landings", 6000, "landings"), ("hours", 3000, "landings")]
)
def test_a_lead_test_is_planned_on_whichever_clock_failures_follow(tmp_path, counter, limit, ages_by):
    def verdict_and_run(log):
        limits = [{"counter": counter, "limit": limit, "lead_limit": 3 * limit, "extension": limit / 2}]
        log = log.assign(LSN=(log["hours"] * np.where(log.index % 2, 1.8, 2.2)).round(1))
        result = run(tmp_path, log, life_limits=limits, ages_by={"counter": ages_by}, weibayes_shape=3)
        return written(result, "verdicts").loc[0, ["verdict", "lead_test_further"]]

    def after(further):
        log = led_fleet(2500)
        log.loc[:7, "hours"] += further
        return verdict_and_run(log)["verdict"]

    verdict, further = verdict_and_run(led_fleet(2500))
    assert (verdict, after(further / 1.2), after(further)) == ("not_enough_evidence",) * 2 + ("extend",)
