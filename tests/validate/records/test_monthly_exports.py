"""Exports of the records that overlap, correct one another and are filtered."""

import pytest

from fleetlife import FleetlifeError
from fleetlife._base.frames import read_frame

REGISTER = "unit,installed,base / P1,2020-01-01,N / P2,2020-01-01,N / P3,2020-01-01,S"
JANUARY = "order,date,unit,event / 1,2020-01-06,P1,failed / 2,2020-01-11,P2,failed / 3,2020-01-21,P3,failed"


@pytest.fixture
def january(department):
    return department.add("assets/2020-01.csv", REGISTER).add("work_orders/2020-01.csv", JANUARY)


def test_an_order_that_is_exported_again_counts_once(january):
    january.add("work_orders/2020-02.csv", JANUARY + " / 4,2020-02-10,P1,failed").run()
    assert january.failure_ages() == [5, 10, 20, 40]
    assert january.counts() == {"read": 7, "used": 4, "merged": 3}
    assert january.listed("corrected").empty


def test_a_later_export_corrects_an_order(january):
    january.add(
        "work_orders/2020-02.csv", "order,date,unit,event / 3,2020-01-23,P3,failed / 4,2020-02-10,P1,failed"
    )
    assert january.run().failure_ages() == [5, 10, 22, 40]
    assert len(january.listed("corrected")) == 1


def test_an_order_that_a_later_export_leaves_out_is_withdrawn_with_a_warning(january):
    february = JANUARY.replace("2,2020-01-11,P2,failed / ", "") + " / 4,2020-02-10,P1,failed"
    assert january.add("work_orders/2020-02.csv", february).run().failure_ages() == [5, 20, 40]
    assert january.found("failures_withdrawn")


def test_a_later_register_corrects_a_date_and_a_unit_missing_from_it_is_named(january):
    january.add("assets/2020-02.csv", "unit,installed,base / P1,2020-01-03,N / P2,2020-01-01,N").run()
    assert january.failure_ages() == [3, 10, 20]
    assert "P3" in january.found("units_vanished")[0].units


def test_a_later_export_corrects_a_meter_reading(department):
    department.keeps(work_orders="date,host,part,event / 2020-01-01,A,fan,fitted / 2020-01-31,A,fan,failed")
    department.add("meters/2020-01.csv", "host,date,km / A,2020-01-01,0 / A,2020-01-31,900")
    department.add("meters/2020-02.csv", "host,date,km / A,2020-01-31,300 / A,2020-02-29,600")
    assert department.run().failure_ages() == [300]


def test_work_after_the_reports_date_waits(january):
    assert january.run(as_of="2020-01-15").counts() == {"read": 3, "used": 2, "later": 1}


@pytest.mark.parametrize("wanted", ["P1", ["p1", "P7"], {"not": ["P2", "P3"]}])
def test_where_leaves_rows_out_and_lists_them(january, wanted):
    january.run(inputs={"work_orders": {"where": {"unit": wanted}}})
    assert (january.failure_ages(), january.counts()) == ([5], {"read": 3, "used": 1, "filtered": 2})
    aside = read_frame(january.validated / "set_aside.arrow")
    assert aside[["row", "fate"]].values.tolist() == [[3, "filtered"], [4, "filtered"]]


def test_work_on_units_that_where_leaves_out_of_the_register_is_left_out_too(january):
    january.run(inputs={"assets": {"where": {"base": "N"}}})
    assert (january.failure_ages(), january.counts()) == ([5, 10], {"read": 3, "used": 2, "filtered": 1})
    assert not [finding for finding in january.told if finding.level == "warning"]


def test_where_filters_an_operating_log(department):
    department.keeps(operating="unit,age,event,base / a,5,failed,N / b,7,failed,S")
    assert department.run(inputs={"operating": {"where": {"base": "S"}}}).log("unit") == [("b",)]
    with pytest.raises(FleetlifeError, match="bass"):
        department.run(inputs={"operating": {"where": {"bass": "S"}}})
