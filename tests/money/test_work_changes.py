"""What became of each task of the last work list."""

import pandas as pd
import pytest

import fleetlife as fl
from tests.command import fleetlife
from tests.limits.status_lists import run, written
from tests.money.test_budget import never_failing

pytestmark = pytest.mark.filterwarnings("ignore::fleetlife.FleetlifeWarning")


def test_tasks_are_new_moved_done_or_dropped(tmp_path):
    def month(rows, as_of):
        log = pd.DataFrame(rows, columns=["serial", "hours", "status"]).assign(part="belt", host="A")
        log = pd.concat([never_failing([], []), log])
        return run(tmp_path, log, assigned_life=1000, as_of=as_of, distribution="weibull")

    hours = {
        "same": 600,
        "moved": 600,
        "removed": 990,
        "failed": 800,
        "overdue": 1100,
        "later": 240,
        "idle": 280,
    }
    first = month([(name, age, "running") for name, age in hours.items()], "2026-01-01")
    assert written(first, "work_changes").empty
    now = {
        "same": 660,
        "moved": 700,
        "removed": 1000,
        "failed": 850,
        "overdue": 1160,
        "later": 300,
        "idle": 200,
    }
    statuses = {"removed": "removed", "failed": "failed"}
    second = month([(name, age, statuses.get(name, "running")) for name, age in now.items()], "2026-01-31")
    changes = written(second, "work_changes").set_index("unit")
    assert changes["change"].to_dict() == {
        "moved": "moved", "later": "new", "removed": "done", "failed": "dropped", "idle": "moved",
    }  # fmt: skip
    assert changes.loc["failed", "reason"] == "The unit failed first."
    assert (
        pd.read_csv(first.archived / "work.csv").set_index("unit")["task_id"]["moved"]
        == changes.loc["moved", "task_id"]
    )
    assert "1 new, 2 moved, 1 done, 1 dropped" in second.report.read_text(encoding="utf-8")


def test_units_that_are_known_by_their_position_are_told_from_their_successors(tmp_path):
    assert fleetlife("init", tmp_path, "--example", "records").code == 0
    before = pd.read_csv(fl.run(tmp_path, as_of="2026-02-28").archived / "work.csv")
    changes = written(fl.run(tmp_path), "work_changes").query("change in ('done', 'dropped')")
    orders = pd.read_csv(tmp_path / "data/work_orders/2026-06.csv").query("Date > '2026-02-28'")
    orders = orders[orders["Component"] == "Brake lining"].assign(
        unit=lambda rows: rows["Bus"] + "/" + rows["Position"]
    )
    happened = orders.drop_duplicates("unit").set_index("unit")["Work type"]
    expected = happened[happened.index.isin(before["unit"])].map(
        {"Breakdown": "dropped", "Planned replacement": "done"}
    )
    assert expected.nunique() == 2
    assert changes.set_index("unit")["change"].to_dict() == expected.to_dict()
