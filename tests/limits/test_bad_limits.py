"""Bad counters and limits get an error that names the row."""

import pytest

from tests.limits.status_lists import run, written
from tests.support import allows, refused

LOG = "part,serial,status,TSN\nPump,A,running,900"


@pytest.mark.parametrize(
    ("row", "code"),
    [
        ("Pump,landigns,new,100,retire", "unknown_counter"),
        ("Valve,hours,new,100,retire", "unknown_part"),
        ("Pump,hours,new,5000,retire", "limit_twice"),
        ("Pump,hours,storage,100,retire", "bad_entry"),
        ("Pump,years,new,-3,retire", "bad_entry"),
    ],
)
def test_a_bad_row_of_the_table_of_limits_stops_the_run(tmp_path, row, code):
    limits = f"part,counter,since,limit,task\nPump,hours,new,4000,retire\n{row}"
    with refused(code, row=3):
        run(tmp_path, LOG, {"life_limits": limits})


def test_an_unknown_counter_in_the_settings_is_named(tmp_path):
    with refused("unknown_counter_in_settings", name="landigns"):
        run(tmp_path, LOG, life_limits=[{"counter": "landigns", "limit": 100}])


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("X,running,2025-12-01,900,1000,950,2019-01-01,2020-01-01", "hours since overhaul are above"),
        ("X,running,2025-12-01,900,1000,100,2021-01-01,2020-01-01", "manufacture is after"),
        ("S0,running,2025-12-15,950,500,150,2019-01-01,2020-01-01", "landings runs backwards"),
    ],
)
@allows("rows_rejected")
def test_a_row_that_contradicts_itself_or_its_history_is_rejected_by_its_number(tmp_path, row, words):
    sound = [
        f"S{number},running,2025-{month}-01,{hours},{hours + 100},{hours - 800},2019-01-01,2020-01-01"
        for number in range(12)
        for month, hours in ((11, 850), (12, 900))
    ]
    log = "\n".join(["serial,status,date,TSN,LSN,TSO,manufactured,installed", row, *sound])
    (rejected,) = written(run(tmp_path, log), "rejected").itertuples()
    assert rejected.row == 2
    assert words in rejected.reason
