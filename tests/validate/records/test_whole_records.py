"""Whole runs from records: against an operating log of the same fleet, known laws and published counts."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml

import fleetlife as fl
from benchmarks.public_records import PREDICTIVE_MAINTENANCE, WATER_MAINS
from fleetlife._project.examples.depot import LAWS
from tests.command import fleetlife
from tests.projects import make_project
from tests.support import allows, public_data

CASES = Path(__file__).parent / "cases"
DAYS = pd.date_range("2022-01-01", "2025-12-31")


def fleet_written_twice(seed):
    """Usage changes only by the month, in the first year, so both forms hold all there is to know."""
    rng, log, hosts, orders, meters = np.random.default_rng(seed), [], [], [], []
    for host in (f"H{number}" for number in range(25)):
        days = DAYS[rng.choice(DAYS[DAYS.is_month_start][:12]) <= DAYS]
        daily = rng.integers(2, 9, 13)[np.where(days.year == 2022, days.month, 0)]
        hours = np.cumsum(daily) - daily
        hosts.append({"host": host, "installed": days[0]})
        read = days.is_month_start | (days == days[-1])
        meters.append(pd.DataFrame({"host": host, "date": days, "hours": hours})[read])
        for position in ("left", "right"):
            fitted = 0
            while fitted < len(days) - 1:
                life = 1500 * rng.weibull(2.5)
                end = int(np.searchsorted(hours, hours[fitted] + min(life, 1800)))
                event = "running" if end >= len(days) - 1 else "failed" if life < 1800 else "removed"
                end, row = min(end, len(days) - 1), {"host": host, "part": "fan"}
                name = f"{host}/{position}" + (f" {fitted}" if event != "running" else "")
                log.append(
                    row | {"unit": name, "date": days[end], "age": hours[end] - hours[fitted], "event": event}
                )
                log.append(log[-1] | {"date": days[fitted], "age": 0, "event": "running"})
                if event != "running":
                    orders.append(row | {"position": position, "date": days[end], "event": event})
                fitted = end
    records = {"assets.csv": hosts, "work_orders.csv": orders, "meters.csv": pd.concat(meters)}
    return {"operating.csv": pd.DataFrame(log)}, {name: pd.DataFrame(rows) for name, rows in records.items()}


@pytest.mark.parametrize("seed", [1, 2])
def test_a_fleet_gives_the_same_figures_as_a_log_and_as_records(tmp_path, seed):
    settings = {"usage_per_day": None, "assigned_life": 1800, "extension": 50}
    logged, derived = (
        fl.run(make_project(tmp_path / str(number), tables, **settings))
        for number, tables in enumerate(fleet_written_twice(seed))
    )
    pd.testing.assert_frame_equal(derived.parts, logged.parts, rtol=1e-6)
    assert set(derived.units.pop("usage_source")) == {"host"} < set(logged.units.pop("usage_source"))
    pd.testing.assert_frame_equal(derived.units, logged.units, rtol=1e-6)
    assert len(derived.units) == 50


def test_the_example_recovers_its_laws_without_a_warning(tmp_path):
    assert fleetlife("init", tmp_path / "depot", "--example", "records").code == 0
    result = fl.run(tmp_path / "depot")
    for part, (shape, scale) in LAWS.items():
        true = fl.distribution("weibull", shape=shape, scale=scale)
        assert result.part(part).life.law.quantile(0.3) == pytest.approx(true.quantile(0.3), rel=0.25)
    assert set(result.units["service_state"]) == {"installed", "in_shop", "on_shelf"}
    assert (result.units["service_state"] == "installed").sum() == 36 * 4
    history = pd.read_csv(result.report.parent / "history.csv")
    orders = pd.read_csv(tmp_path / "depot" / "data" / "work_orders" / "2026-06.csv")
    breakdowns = orders.index[orders["Work type"] == "Breakdown"] + 2
    assert sorted(history.loc[history["event"] == "failed", "row"]) == list(breakdowns)


def test_init_joins_a_register_and_its_work_orders(tmp_path):
    assert fleetlife("init", tmp_path, "--from", CASES / "assets.csv", CASES / "work_orders.csv").code == 0
    result = fl.run(tmp_path, as_of="2025-03-01")
    assert result.parts[["units", "failures"]].values.tolist() == [[4, 4]]
    assert (
        result.units.set_index("unit").loc["P1", "age"]
        == (pd.Timestamp("2025-03-01") - pd.Timestamp("2015-03-01")).days
    )


def drafted(folder, *files):
    assert fleetlife("init", folder, "--from", *files).code == 0
    return yaml.safe_load((folder / "params.yaml").read_text())["inputs"]


def test_init_knows_all_three_kinds_whatever_the_files_are_called(tmp_path):
    files = [tmp_path / f"{name}.csv" for name in "abc"]
    for file, table in zip(files, fleet_written_twice(1)[1].values(), strict=True):
        table.to_csv(file, index=False)
    inputs = drafted(tmp_path / "project", *files)
    assert {table: one["files"][0] for table, one in inputs.items()} == {
        "assets": "data/a.csv", "work_orders": "data/b.csv", "meters": "data/c.csv",
    }  # fmt: skip


def test_init_finds_the_join_by_the_values(tmp_path):
    mains = drafted(
        tmp_path / "mains", *(public_data(f"records/Water_{name}.csv") for name in ("Mains", "Main_Breaks"))
    )
    assert (mains["assets"]["columns"]["unit"], mains["work_orders"]["event"]) == ("WATMAINID", "failed")
    machines = drafted(tmp_path / "machines", *public_data("records").glob("PdM_*"))
    by_event = {source["event"]: source for source in machines["work_orders"]}
    assert (by_event["failed"]["columns"]["part"], by_event["renewed"]["files"]) == (
        "failure",
        ["data/PdM_maint.csv"],
    )


def test_the_water_mains_give_the_published_counts(department):
    public_data("records")
    department.run(inputs=WATER_MAINS)
    assert department.counts("assets") == {"read": 15_903, "used": 15_768, "rejected": 135}
    assert department.counts() == {
        "read": 2766,
        "filtered": 2766 - 2696,
        "rejected": 389 + 339,
        "merged": 22 - 6,
        # Six of the repeats on one day have work orders of their own.
        "used": 1946 + 6,
    }
    assert department.found("units_not_in_register")[0].figures["events"] == 389
    assert len(department.failure_ages()) == 1946 + 6


@allows("poor_fit", "units_differ", "column_foretells_failure")
@pytest.mark.parametrize("tables", [("assets", "work_orders"), ("work_orders",)])
def test_the_predictive_maintenance_tables_give_the_published_counts(tmp_path, tables):
    public_data("records")
    inputs = {table: PREDICTIVE_MAINTENANCE[table] for table in tables}
    parts = fl.run(make_project(tmp_path, {}, inputs=inputs, age_unit="days", usage_per_day=None)).parts
    assert parts["failures"].tolist() == [192, 259, 131, 179]
    assert parts["in_service"].tolist() == [100] * 4
