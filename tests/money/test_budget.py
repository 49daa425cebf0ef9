"""The budget, the order list and pools, against cases worked by hand and Palm's theorem."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from fleetlife._models.pool import fill_rate, least_pool, turnaround
from tests.limits.status_lists import TODAY, codes, run, written
from tests.support import refused

pytestmark = pytest.mark.filterwarnings("ignore::fleetlife.FleetlifeWarning")
STEADY = {"distribution": "exponential", "groups": "none", "unseen_wear_out": 0}


def steady(part="pump", hosts=40, failures=200):
    """One failure in 1,000 hours. At 2 hours a day, each host has 0.73 a year."""
    rows = [("", 1000 - 100 * hosts / failures, "failed")] * failures
    rows += [(f"H{host:02}", 100, "running") for host in range(hosts)]
    log = pd.DataFrame(rows, columns=["host", "hours", "status"])
    return log.assign(part=part, serial=[f"{part}{number}" for number in log.index])


def never_failing(hours, hosts, part="belt"):
    """With a long record of lives far beyond any limit here."""
    rows = [("", age, "failed") for age in np.linspace(90_000, 100_000, 60)]
    rows += [(host, age, "running") for host, age in zip(hosts, hours, strict=True)]
    log = pd.DataFrame(rows, columns=["host", "hours", "status"])
    return log.assign(part=part, serial=[f"{part}{number}" for number in log.index])


def test_the_budget_holds_every_kind_of_cost(tmp_path):
    """Two belts on one host retire on day 150, and a third on day 250. Each is inspected every 200 hours."""
    limits = [{"counter": "hours", "limit": 200, "task": "inspect"}]
    costs = {"planned_cost": 100, "failure_cost": 101, "price": 40, "inspection_cost": 5, "stock": 1}
    log = never_failing([700, 700, 500], ["A", "A", "B"])
    result = run(
        tmp_path, log, assigned_life=1000, life_limits=limits, visit_cost=1, distribution="weibull", **costs
    )
    rows, work = written(result, "budget"), written(result, "work")
    inspections = (work["task"] == "inspect").sum()
    assert inspections >= 3
    total = rows.drop(columns=["part", "month"]).sum()
    assert total[
        ["planned_cost", "purchase_cost", "inspection_cost", "visit_cost"]
    ].tolist() == pytest.approx([300, 80, 5 * inspections, work["visit"].nunique()], abs=0.01)
    assert rows.set_index("month")["replacements"][lambda count: count > 0.5].to_dict() == {
        "2026-05": 2,
        "2026-09": 1,
    }
    whole = 380 + 5 * inspections + work["visit"].nunique()
    for found in (
        result.metrics["budget"]["total"],
        result.parts["whole_budget"].sum(),
        written(result, "host_budget")["cost"].sum(),
        written(result, "scenarios").query("scenario == 'base'")["cost"].sum(),
    ):
        assert found == pytest.approx(whole, abs=0.1)
    assert written(result, "host_budget").set_index("host")["tasks"]["A"] > 2


def test_parts_are_independent_in_the_interval_of_the_total(tmp_path):
    log = pd.concat([steady(f"part{number}") for number in range(4)])
    budget = run(tmp_path, log, failure_cost=1, **STEADY).metrics["budget"]
    # Poisson counts whose mean rests on 800 failures.
    mean = 4 * 40 * 0.73
    exact = stats.nbinom(800, 800 / (800 + mean)).ppf([0.05, 0.95])
    assert budget["total"] == pytest.approx(mean, rel=0.01)
    assert [budget["lower"], budget["upper"]] == pytest.approx(exact, abs=4)


def test_it_says_which_parts_lack_costs_and_what_share_they_are(tmp_path):
    log = pd.concat([steady("pump", 30), steady("valve", 10)])
    result = run(tmp_path, log, parts={"pump": {"failure_cost": 10}}, **STEADY)
    assert result.metrics["budget"]["uncosted_share"] == pytest.approx(0.25, abs=0.005)
    assert result.parts.set_index("part").loc["valve", "costs_missing"] == "failure_cost"
    assert "lacks costs for valve. That is 25% of all" in result.report.read_text(encoding="utf-8")


def test_with_no_cost_there_is_no_budget(tmp_path):
    result = run(tmp_path, steady(), **STEADY)
    assert result.metrics["budget"]["total"] is None
    assert written(result, "budget")["cost"].isna().all()
    assert "budget_incomplete" not in codes(result, "info")


def test_a_table_of_costs_stands_over_the_fleets_settings_and_under_a_parts(tmp_path):
    table = "Part,Failure cost,Unit price (USD),Scrap rate,Turnaround\n"
    table += 'PUMP,"$1,200.50",300,10%,30\nvalve,7,,,\nfan,1,,,'
    log, own = pd.concat([steady("pump"), steady("valve")]), {"valve": {"failure_cost": 9}}
    result = run(tmp_path, log, {"costs": table}, failure_cost=5, parts=own, **STEADY)
    totals = written(result, "budget").groupby("part").sum()
    assert (totals["failure_cost"] / totals["failures"]).tolist() == pytest.approx([1200.5, 9])
    assert result.parts.loc[0, ["scrap_share", "repair_days"]].tolist() == [0.1, 30]
    assert "costs_of_unknown_parts" in codes(result)


@pytest.mark.parametrize(
    ("table", "code"),
    [
        ("part,failure_cost\npump,-4", "bad_entry"),
        ("part,failure_cost\npump,dear", "bad_row"),
        ("part,failure_cost\npump,4\npump,5", "part_twice"),
        ("part,scrap_share\npump,10", "bad_entry"),
        ("part,colour\npump,red", "no_cost_columns"),
    ],
)
def test_a_bad_table_of_costs_gets_a_clear_error(tmp_path, table, code):
    with refused(code):
        run(tmp_path, steady(), {"costs": table})


def test_orders_meet_the_service_level_in_time(tmp_path):
    result = run(tmp_path, steady(failures=2000), resupply_days=45, stock=4, **STEADY)
    orders = written(result, "orders").astype(
        dict.fromkeys(["order_by", "needed_from", "needed_to"], "datetime64[ns]")
    )
    assert orders["quantity"].sum() + 4 == pytest.approx(stats.poisson.ppf(0.95, 29.2), abs=1)
    assert orders["order_by"].min() == TODAY
    assert (orders["needed_from"] - orders["order_by"]).dt.days.add(orders["days_late"]).eq(45).all()
    assert (
        orders["needed_from"][1:].to_numpy() - orders["needed_to"][:-1].to_numpy() == np.timedelta64(1, "D")
    ).all()
    assert orders["needed_to"].max() == TODAY + pd.Timedelta(365, "D")


def test_orders_are_never_below_the_planned_work_less_the_stock(tmp_path):
    """A visit brings the second belt forward by three months."""
    log, costs = never_failing([900, 720], ["A", "A"]), {"planned_cost": 1, "visit_cost": 1000}
    result = run(tmp_path, log, assigned_life=1000, stock=1, distribution="weibull", **costs)
    assert written(result, "work")["date"].dt.month.tolist() == [2, 2]
    assert written(result, "orders")[["quantity", "order_by"]].to_numpy().tolist() == [[1, "2026-02-01"]]


@pytest.mark.parametrize(
    "shop_time", [stats.expon(), stats.uniform(0.99, 0.02), stats.lognorm(1, scale=np.exp(-0.5))]
)
def test_the_fill_rate_is_palms_whatever_the_law_of_the_time_in_the_shop(shop_time):
    rng = np.random.default_rng(1)
    off = np.cumsum(rng.exponential(1 / 4, 200_000))
    back = np.sort(off + shop_time.rvs(len(off), rng))
    away = np.arange(len(off)) - np.searchsorted(back, off)
    for spares in (3, 6, 9):
        assert fill_rate(spares, np.array([4.0]), np.ones(1)) == pytest.approx(
            np.mean(away < spares), abs=0.01
        )
    assert least_pool(np.array([4.0]), np.ones(1), 0.95) == stats.poisson.ppf(0.95, 4) + 1


def test_a_pool_buys_only_its_shortfall_and_what_is_scrapped(tmp_path):
    """29.2 failures a year, and 100 days in the shop: 8 are away on average."""
    given = {"repair_days": 100, "failure_cost": 1, "repair_cost": 10, "price": 100, "stock": 2} | STEADY
    whole = run(tmp_path, steady(failures=2000), **given)
    part = whole.parts.iloc[0]
    assert part["pool_to_hold"] == stats.poisson.ppf(0.95, 8) + 1 == 14
    assert (part["pool_on_hand"], part["to_order"]) == (10, 4)
    assert part["shop_load"] == pytest.approx(8, rel=0.01)
    assert part["whole_budget"] == pytest.approx(29.2 * 11 + 400, rel=0.01)
    scrapping = run(tmp_path, steady(failures=2000), **given | {"scrap_share": 0.25, "stock": 8}).parts.iloc[
        0
    ]
    assert (scrapping["pool_to_hold"], scrapping["to_order"]) == (14, round(29.2 / 4))


def test_the_turnaround_allows_for_stays_that_go_on():
    """Of five stays, one is scrapped at 5, two return at 10 and 30, and two are open at 20 and 99."""
    days, returned, is_open = np.array([[5, 10, 20, 30, 99], [0, 1, 0, 1, 0], [0, 0, 1, 0, 1]])
    assert turnaround(days.astype(float), returned == 1, is_open == 1) == pytest.approx((22, 0.5))


def test_the_price_counts_in_the_age_of_least_cost(tmp_path):
    log = steady().assign(hours=np.r_[4000 * np.random.default_rng(0).weibull(3, 200), [100] * 40].round())
    apart = run(tmp_path, log, planned_cost=100, failure_cost=2100, price=900).parts.loc[0, "planned_age"]
    assert apart == run(tmp_path, log, planned_cost=1000, failure_cost=3000).parts.loc[0, "planned_age"]
