"""Units with serial numbers, in cases worked by hand."""

from tests.support import refused

ORDERS = "date,unit,host,position,event / "
REGISTER = "unit,installed,size / P1,2020-01-01,big / P2,2020-01-11,small / P3,2020-01-21,big"


def test_a_rotable_ages_only_while_it_is_fitted(department):
    orders = (
        "2020-01-01,S1,A,,fitted / 2020-01-11,S1,A,,failed / 2020-01-11,S2,A,,fitted / "
        "2020-01-15,S1,,,repaired / 2020-01-21,S1,B,,fitted / 2020-01-23,S2,A,,failed / "
        "2020-01-01,S3,C,,fitted / 2020-01-04,S3,C,,removed / 2020-01-09,S3,,,overhauled / "
        "2020-01-01,S4,D,,fitted / 2020-01-06,S4,D,,failed / 2020-01-09,S4,,,scrapped"
    )
    department.keeps(work_orders=ORDERS + orders).run(as_of="2020-01-31")
    assert {unit: (age, state) for unit, (age, _, state) in department.ends().items()} == {
        "S1": (20, "installed"), "S2": (12, "in_shop"), "S3": (3, "on_shelf"), "S4": (5, "retired"),
    }  # fmt: skip
    assert department.failure_ages() == [5, 10, 12]
    assert department.history("host", unit="S1")[-1] == ("B",)


def test_no_fault_found_in_the_shop_takes_the_failure_back(department):
    orders = (
        "2020-01-01,S1,A,,fitted / 2020-01-11,S1,A,,failed / 2020-01-15,S1,,,NFF / 2020-01-21,S1,B,,fitted"
    )
    department.keeps(work_orders=ORDERS + orders).run(as_of="2020-01-31")
    assert (department.failure_ages(), department.ends()["S1"]) == ([], (20, "running", "installed"))
    assert department.found("no_fault_found")


def test_a_fitting_displaces_the_unit_in_that_position(department):
    orders = "2020-01-01,S1,A,left,fitted / 2020-01-11,S2,A,left,fitted / 2020-01-01,S3,A,right,fitted"
    department.keeps(work_orders=ORDERS + orders).run(as_of="2020-01-31")
    assert {unit: age for unit, (age, *_) in department.ends().items()} == {"S1": 10, "S2": 20, "S3": 30}
    assert department.found("removals_inferred")


def test_a_unit_comes_off_a_host_that_is_retired(department):
    orders = "2020-01-01,S1,A,1,fitted / 2020-01-01,S2,A,2,fitted / 2020-01-21,S2,B,2,fitted"
    department.keeps(assets="host,retired / A,2020-01-06 / B,", work_orders=ORDERS + orders)
    ends = department.run(as_of="2020-01-31").ends()
    assert ends == {"S1": (5, "removed", "retired"), "S2": (15, "running", "installed")}


def test_one_row_may_name_the_unit_off_and_the_unit_on(department):
    orders = "Date,Tail,S/N off,S/N on,Reason / 2020-01-01,A,,S1,Fitted / 2020-01-11,A,S1,S2,Unscheduled"
    department.keeps(work_orders=orders).run(as_of="2020-01-31")
    assert department.ends() == {"S1": (10, "failed", "retired"), "S2": (20, "running", "installed")}


def test_a_unit_repaired_in_place_runs_on_and_has_the_registers_columns(department):
    orders = "date,unit,event / 2020-01-06,P1,failed / 2020-01-16,p1,failed / 2020-01-16,P1,failed"
    department.keeps(assets=REGISTER, work_orders=orders).run(as_of="2020-01-31")
    assert department.failure_ages() == [5, 15]
    assert set(department.log("unit", "size")) == {("P1", "big"), ("P2", "small"), ("P3", "big")}
    assert {unit: age for unit, (age, *_) in department.ends().items()} == {"P1": 30, "P2": 20, "P3": 10}


def test_the_registers_columns_join_an_operating_log(department):
    department.keeps(assets=REGISTER, operating="unit,age,event / P1,50,failed / P2,70,running")
    department.run(inputs={table: {"files": f"data/{table}.csv"} for table in ("assets", "operating")})
    assert department.log("unit", "age", "size") == [("P1", 50, "big"), ("P2", 70, "small")]


def test_events_of_units_that_the_register_has_lost_are_counted(department):
    orders = "date,unit,event / 2020-01-06,P1,failed / 2020-01-07,P9,failed / 2020-01-08,P3,failed"
    department.keeps(assets=REGISTER, work_orders=orders).run()
    (warning,) = department.found("units_not_in_register")
    assert warning.level == "warning"
    assert warning.figures["all_failures"] == 2
    assert department.listed("rejected")[["row", "unit"]].values.tolist() == [[3, "P9"], [4, "P3"]]
    assert department.found("many_failures_rejected")


def test_a_join_that_matches_nothing_is_refused(department):
    department.keeps(assets=REGISTER, work_orders="date,unit,event / 2020-01-06,77,failed")
    with refused("orders_match_nothing"):
        department.run()


def test_records_from_gives_older_units_their_late_entry(department):
    orders = "date,unit,event / 2020-01-06,P1,failed / 2020-01-26,P1,failed"
    department.keeps(assets=REGISTER, work_orders=orders)
    department.run(inputs={"work_orders": {"records_from": "2020-01-16"}})
    assert dict(department.history("unit", "entry_age")) == {"P1": 15, "P2": 5, "P3": 0}
    assert department.failure_ages() == [25]
