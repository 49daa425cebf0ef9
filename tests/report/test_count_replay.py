import numpy as np
import pandas as pd
import pytest

import fleetlife as fl
from benchmarks.bench_counts import seasonal_fleet
from tests.projects import make_project

pytestmark = pytest.mark.filterwarnings("ignore::fleetlife.FleetlifeWarning")


def run_of(log, folder):
    tables = {"operating/log.csv": log.assign(part="P")}
    run = fl.run(make_project(folder, tables, as_of="2026-06-30", backtest_dates=0))
    return run, pd.read_csv(run.report.with_name("forecast.csv"))


def test_the_months_follow_a_season_and_the_page_shows_the_replay(tmp_path, open_page):
    log, came = seasonal_fleet(np.random.default_rng(2))
    run, forecast = run_of(log, tmp_path)
    assert np.corrcoef(forecast["failures"], came)[0, 1] > 0.7
    assert ((forecast["lower"] <= came) & (came <= forecast["upper"])).mean() >= 0.75
    page = open_page(run.report)
    page.get_by_role("link", name="Parts", exact=True).first.click()
    page.get_by_role("link", name="P", exact=True).first.click()
    table = page.locator("div.across", has_text="Counts replayed")
    last_year = log[log["event"] == "failed"]["date"].between("2025-07-01", "2026-06-30").sum()
    assert table.locator("tbody tr").last.locator("td").all_inner_texts()[:3] == [
        "2025-07-01", "2026-06-30", f"{last_year:,}",
    ]  # fmt: skip


def test_a_rate_that_has_doubled_for_a_year_sets_the_level_once(tmp_path):
    rng, days = np.random.default_rng(0), pd.date_range("2022-07-01", "2026-06-30")
    # Several failures on the first day are usual in a fleet of this size.
    counts = np.r_[4, rng.poisson(np.where(days >= "2025-07-01", 4, 2))[1:]]
    dates = days.repeat(counts)
    failures = pd.DataFrame({"unit": rng.integers(2000, size=len(dates)), "date": dates, "event": "failed"})
    lists = [pd.DataFrame({"unit": range(2000), "date": day, "event": "running"}) for day in days[[0, -1]]]
    log = pd.concat([lists[0], failures.drop_duplicates(), lists[1]])
    hours = 8.0 * (log["date"] - days[0]).dt.days
    log["age"] = hours + np.where(log["event"] == "failed", 4, 8 * (log["date"] == days[-1]))
    _, forecast = run_of(log, tmp_path)
    assert forecast["failures"].sum() == pytest.approx(4 * 365, rel=0.2)
