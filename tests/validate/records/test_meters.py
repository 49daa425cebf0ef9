"""Ages by the host's meter, in cases worked by hand."""

import pytest

from tests.support import refused

ORDERS = "date,host,part,event / 2020-01-01,A,fan,fitted / 2020-02-05,A,fan,failed"
DAYS = ["01-01", "01-11", "01-21", "01-31", "02-10", "02-20"]


def readings(values, header="Odometer km"):
    return f"host,date,{header} / " + " / ".join(
        f"A,2020-{day},{value}" for day, value in zip(DAYS, values, strict=True)
    )


@pytest.mark.parametrize(
    ("values", "age", "finding"),
    [
        ([500, 600, 700, 800, 1000, 1100], 400, "ages_from_meters"),
        ([9750, 9850, 9950, 50, 150, 250], 350, "meters_rolled_over"),
        ([4000, 4100, 4200, 30, 130, 230], 350, "meters_replaced"),
        ([4000, 4100, 4200, 2000, 2100, 2200], 350, "meters_replaced"),
    ],
)
def test_an_event_between_readings_of_a_meter_that_may_start_again(department, values, age, finding):
    department.keeps(work_orders=ORDERS, meters=readings(values)).run()
    assert department.failure_ages() == [age]
    assert department.found(finding)
    assert department.counts("meters") == {"read": 6, "used": 6}


@pytest.mark.parametrize("slip", [42, 42_000])
def test_a_mistyped_reading_is_rejected_and_is_no_new_meter(department, slip):
    meters = readings([4000, 4100, slip, 4300, 4400, 4500])
    department.keeps(work_orders=ORDERS, meters=meters).run(max_rejected_share=0.5)
    assert (department.failure_ages(), department.listed("rejected")["row"].tolist()) == ([350], [4])


def test_the_reading_on_a_work_order_outweighs_a_routine_one(department):
    orders = "date,host,part,event,meter / 2020-01-01,A,fan,fitted, / 2020-02-05,A,fan,failed,4290"
    department.keeps(work_orders=orders, meters=readings([4000, 4100, 4200, 4300, 4400, 4500]))
    department.run(max_rejected_share=0.5)
    assert (department.failure_ages(), department.listed("rejected")["row"].tolist()) == ([290], [5])


def test_readings_on_the_work_orders_are_enough(department):
    orders = "date,host,part,event,hours / 2020-01-01,A,fan,fitted,100 / 2020-02-05,A,fan,failed,340"
    assert department.keeps(work_orders=orders).run().failure_ages() == [240]


@pytest.mark.parametrize("days", [("01-31", "02-29"), ("01-01", "02-01")])
def test_usage_in_each_month_is_added_up(department, days):
    meters = f"host,date,Hours flown / A,2020-{days[0]},62 / A,2020-{days[1]},87"
    department.keeps(work_orders=ORDERS, meters=meters).run(as_of="2020-03-01")
    assert department.failure_ages() == [62 + 4 * 3]
    assert department.manifest.parts[0].age_unit == "hours"


def test_a_rotable_adds_up_the_meters_of_its_hosts(department):
    orders = (
        "date,unit,host,event / 2020-01-01,S,A,fitted / 2020-01-11,S,A,removed / "
        "2020-01-21,S,B,fitted / 2020-01-26,S,B,failed"
    )
    meters = "host,date,hours / A,2020-01-01,0 / A,2020-01-31,300 / B,2020-01-01,900 / B,2020-01-31,960"
    assert department.keeps(work_orders=orders, meters=meters).run().failure_ages() == [10 * 10 + 5 * 2]


def test_a_part_may_go_by_the_calendar_beside_parts_that_go_by_the_meter(department):
    orders = ORDERS + " / 2020-01-01,A,seal,fitted / 2020-01-08,A,seal,failed"
    department.keeps(work_orders=orders, meters=readings([500, 600, 700, 800, 900, 1000]))
    assert department.run(parts={"seal": {"clock": "calendar"}}).failure_ages() == [7, 350]
    assert [part.age_unit for part in department.manifest.parts] == ["km", "days"]


def test_a_host_with_no_readings_is_not_aged_by_another_clock(department):
    orders = ORDERS + " / 2020-01-01,B,fan,fitted / 2020-01-08,B,fan,failed"
    department.keeps(work_orders=orders, meters=readings([500, 600, 700, 800, 900, 1000]))
    with refused("host_without_meter"):
        department.run()


def test_ages_far_outside_the_readings_are_warned_of(department):
    orders = ORDERS.replace("2020-01-01", "2019-01-01")
    department.keeps(work_orders=orders, meters=readings([5000, 5100, 5200, 5300, 5400, 5500])).run()
    assert department.failure_ages() == [4000]
    assert department.found("ages_beyond_meters")[0].level == "warning"
