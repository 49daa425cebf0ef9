"""rates.csv: hand-worked months, the bounds against SciPy, and when an alert is raised."""

from datetime import date

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.stats.multitest import multipletests

from fleetlife._assess.history import History
from fleetlife._assess.rates import part_rates
from fleetlife._fit.life.fitting import fit_part_life
from fleetlife._fleet.roster import build_roster
from fleetlife._models.rates import alerts, mean_between
from fleetlife._settings.project import PartSettings
from tests.command import fleetlife
from tests.projects import life_log, make_project
from tests.support import part_data

TODAY = pd.Timestamp("2026-06-30")


def rates_of(rows, **settings):
    part, own = part_data(rows), PartSettings(**settings)
    return part_rates(History.of(part, build_roster(part, own, TODAY.date())), fit_part_life(part, own), own)


def written(project, table):
    assert fleetlife("run", make_project(project, table, backtest_dates=0)).code == 0
    return pd.read_csv(project / "reports/latest/rates.csv")


def test_months_worked_by_hand(tmp_path):
    # Each unit works 10 hours a day. C is fitted in B's place, and first logged at the end of March.
    rows = [
        ("A", "2025-12-31", 1000, "running"), ("A", "2026-03-31", 1900, "running"),
        ("B", "2025-12-31", 500, "running"), ("B", "2026-02-10", 910, "failed"),
        ("C", "2026-03-31", 490, "running"),
        ("D", "2025-12-31", 0, "running"), ("D", "2026-03-10", 690, "NFF"),
        ("E", "2025-12-31", 0, "running"), ("E", "2026-01-20", 200, "removed"),
    ]  # fmt: skip
    log = pd.DataFrame(rows, columns=["unit", "date", "age", "event"]).assign(host="H")
    rates = written(tmp_path, {"operating/log.csv": log}).set_index("month").loc["2026-01":]
    assert rates["operating_time"].tolist() == pytest.approx([3 * 310 + 200, 3 * 280, 2 * 310 + 100])
    assert rates["failures"].tolist() == [0, 1, 0]
    assert rates["unscheduled_removals"].tolist() == [0, 1, 1]
    assert rates.loc["2026-02", ["failures_per_1000", "mtbf"]].tolist() == pytest.approx([1000 / 840, 840])
    assert (np.isnan(rates.at["2026-03", "mtbf"]), rates.at["2026-03", "mtbur"]) == (True, pytest.approx(720))


def test_a_removal_with_no_fault_found_in_the_work_orders_is_unscheduled(tmp_path):
    orders = [
        ("A", "2026-01-01", "fitted"), ("B", "2026-01-01", "fitted"),
        ("A", "2026-02-10", "unscheduled removal"),
        ("A", "2026-02-20", "NFF"), ("A", "2026-03-01", "fitted"), ("B", "2026-03-15", "failed"),
    ]  # fmt: skip
    table = pd.DataFrame(orders, columns=["unit", "date", "event"]).assign(
        host=lambda rows: "H" + rows["unit"]
    )
    (tmp_path / "params.yaml").write_text("")
    rates = written(tmp_path, {"work_orders.csv": table})
    assert (rates["failures"].tolist(), rates["unscheduled_removals"].tolist()) == ([0, 0, 1], [0, 1, 1])


def test_a_log_dated_only_by_its_export_gets_one_row_and_the_reason(tmp_path):
    log = life_log()
    ((_, row),) = written(tmp_path, {"operating/log.csv": log}).iterrows()
    assert row["mtbf"] == pytest.approx(log["age"].sum() / (log["event"] == "failed").sum())
    assert (pd.isna(row["month"]), "export" in row["reason"], row["alert"]) == (True, True, False)


def test_the_bounds_are_the_chi_square_ones():
    failures = np.array([0.0, 1, 7])
    mean, lower, upper = mean_between(np.full(3, 5000.0), failures, 0.9)
    assert lower == pytest.approx(10_000 / stats.chi2.ppf(0.9, 2 * failures + 2))
    assert upper[1:] == pytest.approx(10_000 / stats.chi2.ppf(0.1, 2 * failures[1:]))
    assert np.isnan([mean[0], upper[0]]).all()


def test_alerts_allow_for_the_number_of_parts():
    p_values = np.array([0.004, 0.02, np.nan, 0.011, 0.3, 0.04])
    known = np.isfinite(p_values)
    assert alerts(p_values)[known].tolist() == multipletests(p_values[known], 0.05, "holm")[0].tolist()
    assert alerts(p_values).tolist() == [True, False, False, True, False, False]


def fleet(rng, surge=1.0, shape=2.0, stamped=False):
    """Sixty positions for four years at 3 hours a day, listed every half year. Ageing is `surge` times as
    fast for the last 90 days.
    """
    rows, end, lists = [], 1460, np.arange(0, 1461, 182.5)
    for position in range(60):
        fitted, serial = 0.0, 0
        while fitted < end:
            due = fitted + 700 * rng.weibull(shape)
            begin = max(fitted, end - 90)
            failed = due if due < begin else begin + (due - begin) / surge
            unit, serial = f"{position}-{serial}", serial + 1
            rows += [(unit, day, day - fitted, "running") for day in lists if fitted <= day < failed]
            if failed < end:
                rows.append(
                    (unit, lists[lists >= failed][0] if stamped else failed, failed - fitted, "failed")
                )
            fitted = failed
    log = pd.DataFrame(rows, columns=["unit", "date", "age", "event"])
    return log.assign(age=3 * log["age"], date=TODAY + pd.to_timedelta(np.ceil(log["date"]) - end, "D"))


@pytest.mark.parametrize(("shape", "stamped"), [(1.0, False), (4.0, False), (2.0, True)])
def test_a_steady_fleet_seldom_gets_an_alert_however_it_ages_or_is_dated(shape, stamped):
    rng = np.random.default_rng(1)
    found = [rates_of(fleet(rng, shape=shape, stamped=stamped), groups="none") for _ in range(20)]
    assert sum(one.recent.p_value <= 0.05 for one in found) <= 2
    seen, expected = (sum(getattr(one.recent, name) for one in found) for name in ("failures", "expected"))
    assert seen == pytest.approx(expected, rel=0.25)


def test_a_surge_is_an_alert_in_the_table_the_terminal_and_the_exit_code(tmp_path):
    rng = np.random.default_rng(2)
    log = pd.concat([fleet(rng, surge=4).assign(part="pump"), fleet(rng).assign(part="fan")])
    project = make_project(tmp_path, {"operating/log.csv": log}, backtest_dates=0)
    outcome = fleetlife("run", project, "--fail-on", "alert")
    assert (outcome.code, "Alert: pump had" in outcome.out, "Alert: fan" in outcome.out) == (1, True, False)
    rates = pd.read_csv(project / "reports/latest/rates.csv")
    assert rates.query("alert")[["part", "month"]].to_numpy().tolist() == [
        ["pump", f"2026-0{n}"] for n in (4, 5, 6)
    ]
    assert rates["failures"].sum() == (log["event"] == "failed").sum()
    assert rates["operating_time"].sum() == pytest.approx(2 * 60 * 1460 * 3, rel=0.002)


def test_time_after_the_last_row_of_the_log_is_not_counted():
    log = fleet(np.random.default_rng(3))
    part, settings = part_data(log), PartSettings(groups="none")
    later = part_rates(History.of(part, build_roster(part, settings, date(2027, 6, 30))), None, settings)
    assert later.by_month.operating_time == pytest.approx(rates_of(log).by_month.operating_time)
