"""Parts with no serial numbers, in cases worked by hand."""

import pytest

from fleetlife import FleetlifeError
from fleetlife._base.messages import on_fates

HOSTS = "host,installed,retired / A,2020-01-01, / B,2020-01-11,"
ORDERS = "date,host,part,position,event / "


def test_each_replacement_starts_a_life_and_hosts_with_no_work_count(department):
    orders = ORDERS + "2020-01-21,A,fan,1,failed / 2020-01-21,A,fan,1,replaced / 2020-01-26,A,fan,1,PM"
    department.keeps(assets=HOSTS, work_orders=orders).run(as_of="2020-01-31")
    assert department.ends() == {
        "A/1 (2020-01-01)": (20, "failed", "retired"),
        "A/1 (2020-01-21)": (5, "removed", "retired"),
        "A/1": (5, "running", "installed"),
        "B/1": (20, "running", "installed"),
    }
    assert department.counts() == {"read": 3, "used": 2, "merged": 1}


def test_work_orders_alone_leave_out_the_life_whose_start_is_unknown(department):
    orders = ORDERS + "2020-01-01,A,fan,,failed / 2020-01-08,A,fan,,failed / 2020-01-05,B,fan,,replaced"
    department.keeps(work_orders=orders).run(as_of="2020-01-10")
    assert department.ends() == {
        "A (2020-01-01)": (7, "failed", "retired"),
        "A": (2, "running", "installed"),
        "B": (5, "running", "installed"),
    }
    assert department.found("starts_unknown")[0].figures["units"] == 2
    assert department.found("no_register")


def test_a_position_is_empty_between_a_removal_and_the_next_fitting(department):
    orders = ORDERS + "2020-01-05,A,fan,,removed / 2020-01-15,A,fan,,fitted"
    department.keeps(assets=HOSTS, work_orders=orders).run(as_of="2020-01-31")
    assert department.ends(host="A") == {
        "A (2020-01-01)": (4, "removed", "retired"),
        "A": (16, "running", "installed"),
    }


def test_units_retire_with_their_host(department):
    hosts = "host,installed,retired / A,2020-01-01,2020-01-20 / B,2020-01-01,"
    orders = ORDERS + "2020-01-05,A,fan,,failed / 2020-01-25,A,fan,,failed"
    department.keeps(assets=hosts, work_orders=orders).run(as_of="2020-01-31", max_rejected_share=0.9)
    assert department.ends(host="A")["A (2020-01-05)"] == (15, "removed", "retired")
    assert department.listed("rejected")["reason"].item() == str(on_fates.host_retired())


def test_an_early_row_tells_when_the_unit_was_fitted_and_it_enters_late(department):
    hosts = "host,installed / A,2010-01-01 / B,2010-01-01"
    orders = ORDERS + "2019-06-01,A,fan,,failed / 2019-12-22,A,fan,,failed / 2020-01-06,A,fan,,failed"
    inputs = {"work_orders": {"records_from": "2020-01-01"}}
    department.keeps(assets=hosts, work_orders=orders).run(as_of="2020-01-31", inputs=inputs)
    assert department.history("age", "entry_age", event="failed") == [(15, 10)]
    # Nothing shows when B's fan was fitted, so all its known service lies before its entry.
    assert department.history("age", "entry_age", unit="B")[-1] == (30, 30)
    assert department.counts() == {"read": 3, "used": 2, "filtered": 1}


def test_a_list_of_failures_and_a_list_of_replacements_are_joined(department):
    department.keeps(assets=HOSTS, broke="date,host,part / 2020-01-21,A,fan")
    department.keeps(changed="Day,Truck,Item / 2020-01-21,A,fan / 2020-01-25,B,fan")
    sources = [
        {"files": "data/broke.csv", "event": "failed"},
        {"files": "data/changed.csv", "event": "replaced", "columns": {"part": "Item"}},
    ]
    department.run(inputs={"assets": {"files": "data/assets.csv"}, "work_orders": sources})
    assert department.failure_ages() == [20]
    assert department.history("age", event="removed") == [(14,)]


@pytest.mark.parametrize(
    ("word", "event"),
    [
        ("CM", "failed"), ("Corrective", "failed"), ("Unscheduled removal", "failed"), ("PM01", "failed"),
        ("Scheduled", "removed"), ("preventive", "removed"), ("NFF", "removed"), ("Inspection", "running"),
    ],
)  # fmt: skip
def test_the_usual_words_for_work(department, word, event):
    orders = f"{ORDERS}2020-01-21,A,fan,,{word} / 2020-01-21,B,fan,,failed"
    department.keeps(assets=HOSTS, work_orders=orders).run()
    assert department.history("event", host="A", age=20) == [(event,)]


def test_other_codes_are_asked_about_and_take_events(department):
    department.keeps(assets=HOSTS, work_orders=f"{ORDERS}2020-01-21,A,fan,,Z1")
    with pytest.raises(FleetlifeError, match=r"events: \{Z1"):
        department.run()
    assert department.run(inputs={"work_orders": {"events": {"Z1": "failed"}}}).failure_ages() == [20]
