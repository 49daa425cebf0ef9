"""Slips in small hand-made tables, and what must not be taken for one."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fleetlife as fl
from fleetlife._base.frames import read_frame
from fleetlife._validate.records.meter_readings import judged
from tests.command import fleetlife
from tests.exports import Folder, cited
from tests.support import refused

CASES = Path(__file__).parent / "cases"
TRUE = 5000.0 * np.arange(1, 13)


@pytest.fixture
def folder(tmp_path):
    return Folder(tmp_path)


def lines(header, rows):
    return " / ".join([header, *(",".join(map(str, row)) for row in rows)])


def monthly(read):
    read = np.array(read, dtype=float)
    return judged(np.zeros(len(read)), 30.0 * np.arange(len(read)), read, np.zeros(len(read), bool), False)


@pytest.mark.parametrize("at", range(12))
@pytest.mark.parametrize("scale", [1, 1e-3])
def test_an_extra_digit_anywhere_changes_no_total(at, scale):
    read = TRUE * scale
    read[at] *= 10 if at > 3 else 100
    total, kept, *_ = monthly(read)
    assert np.flatnonzero(~kept).tolist() == [at]
    assert total[kept] == pytest.approx((TRUE * scale)[kept])


@pytest.mark.parametrize("zeros", [1, 2, 3, 5])
@pytest.mark.parametrize("at", [1, 2, 6, 9, 11])
def test_zeros_anywhere_are_not_a_new_meter(at, zeros):
    read = TRUE.copy()
    read[at : at + zeros] = 0
    total, kept, *_ = monthly(read)
    assert (kept == (read > 0)).all()
    assert total[kept] == pytest.approx(TRUE[kept])


def test_a_reset_needs_readings_that_go_on_from_it():
    assert not monthly([*TRUE[:5], 3000]).kept[-1]
    assert monthly([*TRUE[:5], 3000, 8000]).total == pytest.approx(TRUE[:7])


def test_a_leap_that_lasts_is_another_meter():
    total, kept, change, _ = monthly(np.where(TRUE > 30_000, TRUE + 400_000, TRUE))
    assert (kept.all(), change[6]) == (True, "leapt")
    assert total == pytest.approx(TRUE)


@pytest.mark.parametrize("seed", range(10))
def test_uneven_and_seasonal_usage_is_plausible(seed):
    rng, month = np.random.default_rng(seed), np.tile(np.arange(36), 20)
    usage = rng.gamma(3, 1, 720) * np.repeat(rng.uniform(20, 100, 20), 36) * (month % 12 < 3)
    read = usage.reshape(20, 36).cumsum(axis=1).ravel()
    assert judged(np.repeat(np.arange(20), 36), 30.0 * month, read, np.zeros(720, bool), False).kept.all()


def test_a_spike_in_usage_by_period_is_named_and_replaced(folder):
    usage = [("B1", f"2024-{month:02}-01", 1000 if month == 3 else 100) for month in range(1, 13)]
    folder.add("meters.csv", lines("Bus,Month,Distance driven", usage))
    folder.add("assets.csv", "Bus,In service / B1,2024-01-01")
    folder.add("work_orders.csv", "Bus,Part,Date,Work type / B1,Pump,2024-07-01,failed").run(
        max_rejected_share=1
    )
    assert cited(folder.found("usage_implausible")[0]) == [("meters.csv", 4)]
    assert (pytest.approx(600, rel=0.02), "failed") in folder.log("age", "event", part="Pump")


def status_list(last_part="PSU-28", last_host="AC-1"):
    rows = [("PSU-28", f"U{n}", f"AC-{n % 2 + 1}", 100 + n, "running") for n in range(20)]
    return lines("part,unit,host,age,event", [*rows, (last_part, "X", last_host, 90, "failed")])


@pytest.mark.parametrize(("part", "host"), [("psu-28", "ac-1"), ("PSU - 28.", "AC -1;")])
def test_parts_and_hosts_are_keys(folder, part, host):
    folder.add("operating.csv", status_list(part, host)).run()
    assert [one.name for one in folder.manifest.parts] == ["PSU-28"]
    assert set(folder.log("host", part="PSU-28")) == {("AC-1",), ("AC-2",)}
    assert len(folder.found("names_joined")) == 2
    assert set(fl.read_operating(folder.root / "data/operating.csv")["part"]) == {"PSU-28"}


def test_signs_and_the_settings_keep_names_apart(folder):
    folder.add("operating.csv", "part,age,event / +5V,1,failed / -5V,2,failed / mA,3,failed / MA,4,failed")
    assert len(folder.run(parts={"mA": {}, "MA": {}}).manifest.parts) == 4


@pytest.mark.parametrize(("part", "host"), [("PSU-82", "AC-1"), ("PS-28", "AC-1"), ("PSU-28", "CA-1")])
def test_a_rare_name_beside_a_common_one_is_a_doubt(folder, part, host):
    (doubt,) = folder.add("operating.csv", status_list(part, host)).run().found("rare_name")
    assert (doubt.part, cited(doubt)) == ("PSU-28", [("operating.csv", 22)])


@pytest.mark.parametrize(("part", "host"), [("GYRO-7", "AC-1"), ("PSU-28", "AC-3")])
def test_a_newcomer_is_no_doubt(folder, part, host):
    assert not folder.add("operating.csv", status_list(part, host)).run().found("rare_name")


def test_an_age_out_of_reach_is_a_doubt(folder):
    rows = [
        (f"U{n}", f"2025-0{month}-01", 100 * month + n, "running") for n in range(5) for month in (1, 2, 3)
    ]
    folder.add("operating.csv", lines("unit,date,age,event", [*rows, ("U1", "2025-03-20", 3600, "failed")]))
    assert cited(folder.run().found("ages_implausible")[0]) == [("operating.csv", 17)]
    folder.add("operating.csv", status_list().replace(",119,", ",1190,"))
    assert cited(folder.run().found("ages_implausible")[0]) == [("operating.csv", 21)]


def weekly_orders(**changed):
    days = pd.date_range("2024-01-01", periods=40, freq="7D").strftime("%Y-%m-%d")
    rows = {f"W{n}": (f"B{n % 4}", "Pump", day, "failed") for n, day in enumerate(days)} | changed
    return lines("Work order,Bus,Part,Date,Work type", [(order, *row) for order, row in rows.items() if row])


def test_a_wrong_year_among_dates_in_order_is_a_doubt(folder):
    assert not folder.add("work_orders.csv", weekly_orders()).run().found("year_out_of_place")
    folder.add("work_orders.csv", weekly_orders(W1=("B1", "Pump", "2023-01-08", "failed")))
    assert cited(folder.run().found("year_out_of_place")[0]) == [("work_orders.csv", 3)]


def test_one_row_does_not_move_the_date_of_the_report_unseen(folder):
    folder.add("work_orders.csv", weekly_orders(W39=("B3", "Pump", "2025-09-30", "failed")))
    assert cited(folder.run().found("newest_date_alone")[0]) == [("work_orders.csv", 41)]
    assert not folder.run(as_of="2025-10-01").found("newest_date_alone")


def test_a_withdrawal_is_a_warning_and_many_are_a_filter(folder):
    folder.add("work_orders_2024-10.csv", weekly_orders())
    folder.add("work_orders_2024-11.csv", weekly_orders(W5=None)).run()
    assert cited(folder.found("orders_withdrawn")[0]) == [("work_orders_2024-10.csv", 7)]
    folder.add("work_orders_2024-11.csv", weekly_orders(**{f"W{n}": None for n in range(5, 15)})).run()
    assert (folder.manifest.counts["work_orders"].used, folder.found("orders_withdrawn")) == (40, [])


def test_a_filtered_copy_of_a_log_takes_no_part_out_of_service(folder):
    rows = [(part, f"{part}1", "2025-01-01", 5, "running") for part in ("Fan", "Pump", "Valve")]
    folder.add("operating_1.csv", lines("part,unit,date,age,event", rows))
    assert (
        not folder.add("operating_2.csv", lines("part,unit,date,age,event", rows[:2]))
        .run()
        .found("units_vanished")
    )


def test_failures_of_one_day_are_told_apart_by_their_orders(folder):
    twice = weekly_orders(W2=("B1", "Pump", "2024-01-08", "failed")) + " / W2,B1,Pump,2024-01-08,failed"
    counts = folder.add("work_orders.csv", twice).run().manifest.counts["work_orders"]
    assert (counts.used, counts.merged) == (40, 1)
    assert (0.5, "failed") in folder.log("age", "event", part="Pump")


def test_merging_many_failures_is_a_warning(tmp_path):
    orders = pd.read_csv(CASES / "same-day-failures-merged/breakdowns.csv").drop(columns="Order")
    folder = Folder(tmp_path).add("work_orders.csv", orders.to_csv(index=False))
    folder.run(inputs={"work_orders": {"event": "failed", "columns": {"date": "Start"}}})
    assert folder.found("many_failures_merged")[0].figures == {"merged": 29, "failures": 60}


def test_a_rejected_failure_of_no_part_is_a_warning(folder):
    folder.add("work_orders.csv", weekly_orders(W3=("B3", "", "2024-01-22", "failed"))).run()
    (warning,) = folder.found("rows_of_no_part_rejected")
    assert (cited(warning), warning.figures["failures"]) == ([("work_orders.csv", 5)], 1)


def test_tables_that_do_not_join_show_the_keys_of_both(folder):
    folder.add("assets.csv", "Bus,In service / 7001,2020-01-01").add("work_orders.csv", weekly_orders())
    with refused("orders_match_nothing", ordered=["B0", "B1", "B2", "B3"], listed=["7001"]):
        folder.run()


def test_a_failure_at_the_very_end_counts_against_an_extension(tmp_path):
    shutil.copytree(CASES / "tied-failures-at-the-end", tmp_path, dirs_exist_ok=True)
    assert "`inspection_interval: 500`" in fleetlife("run", tmp_path).err
    with (tmp_path / "params.yaml").open("a") as params:
        params.write("\naccept: [failure_ages_heaped]\n")
    assert ": do not extend." in fleetlife("run", tmp_path).out


def test_ages_rounded_up_to_a_check_are_read_as_intervals():
    (log,) = (CASES / "tied-failures-at-the-end/data").rglob("*.csv")
    fit = fleetlife(
        "life", log, "--distribution", "weibull", "--set", "inspection_interval=500", "--json"
    ).json
    assert fit["params"] == pytest.approx({"shape": 2.5, "scale": 4000}, rel=0.08)
    assert "failure_ages_heaped" not in {one["code"] for one in fit["findings"]}


_DEPOT = {
    path.name: path.read_text().splitlines() for path in (CASES / "order-numbers-restart/data").iterdir()
}
_CELLS = st.sampled_from(
    ["", "0", "x", "B1", "b2.", "Front", "2019-01-01", "2031-05-05", "9999999", "Replaced"]
)
_EDITS = st.tuples(st.sampled_from(sorted(_DEPOT)), st.integers(0, 99), st.integers(0, 7), _CELLS)


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.lists(_EDITS, min_size=1, max_size=6))
def test_every_row_of_a_mutated_depot_has_one_fate(tmp_path_factory, edits):
    files, folder = (
        {name: list(rows) for name, rows in _DEPOT.items()},
        Folder(tmp_path_factory.mktemp("depot")),
    )
    for name, row, column, cell in edits:
        cells = files[name][at := 1 + row % (len(files[name]) - 1)].split(",")
        if column >= len(cells):
            files[name].append(files[name][at])
        else:
            files[name][at] = ",".join([*cells[:column], cell, *cells[column + 1 :]])
    for name, rows in files.items():
        folder.add(name, "\n".join(rows))
    try:
        counts = folder.run(max_rejected_share=1).manifest.counts
    except fl.FleetlifeError:
        return
    listed = pd.concat([folder.listed("rejected"), read_frame(folder.validated / "set_aside.arrow")])
    assert not listed.duplicated(["file", "row"]).any()
    for table, own in counts.items():
        assert own.read == sum(len(rows) - 1 for name, rows in files.items() if name.startswith(table))
        assert own.read - own.used == (listed["table"] == table).sum()
