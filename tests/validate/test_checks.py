"""Checks within rows, across rows and across tables."""

import numpy as np
import pandas as pd
import pytest

from fleetlife._api.reading import canonical_operating
from fleetlife._base.messages import on_fates, sentences, unpacked
from fleetlife._fleet.tables import LIMITS, MEASUREMENTS, OPERATING
from fleetlife._fleet.validated import RowCounts
from fleetlife._ingest.tables.owners import UNKNOWN_UNIT
from tests.exports import Folder, cited
from tests.support import refused

LOG = (
    "part,unit,date,age,event / pump,007,2025-01-01,100,S / pump,007,2025-01-11,200,S / fan,f,2025-01-31,9,S"
)


@pytest.fixture
def folder(tmp_path):
    return Folder(tmp_path)


def reasons(folder):
    return folder.run(max_rejected_share=1).listed("rejected").set_index("row")["reason"]


def test_all_problems_in_one_pass(folder):
    rows = [
        "unit,TSN,event,date,count,entry",
        "a,-5,F,2025-01-01,1.5,0",
        "b,10,S,2025-01-01,1,0", "b,900,S,2025-02-01,1,0", "b,30,S,2025-03-01,1,0", "b,40,S,2025-04-01,1,0",
        "c,10,S,2025-01-01,1,0", "c,20,S,2025-01-01,1,0",
        "d,10,F,2025-01-01,1,0", "d,10,S,2025-01-01,1,0",
        "e,10,F,someday,3,0",
        "f,10,S,2025-01-01,1,11",
        "g,10,F,2025-01-01,1,0", "g,10,F,2025-01-01,1,0",
    ]  # fmt: skip
    found = reasons(folder.add("operating.csv", "\n".join(rows)))

    def in_column(column, problem):
        return on_fates.in_column(column=column, problem=problem)

    def conflict(kind, row):
        return on_fates.conflict(
            kind=kind, other=on_fates.place(file="data/operating.csv", row=row), header=""
        )

    expected = {
        2: sentences(
            in_column("TSN", on_fates.age_negative()), in_column("count", on_fates.count_not_whole())
        ),
        4: on_fates.age_runs_backwards(age=900, date="2025-02-01"),
        7: conflict("two_ages", 8),
        8: conflict("two_ages", 7),
        10: conflict("running_and_ended", 9),
        12: in_column("entry", on_fates.entry_age_above_age()),
    }
    assert found.drop(11).to_dict() == {row: str(reason) for row, reason in expected.items()}
    assert "'someday' is not a date" in found[11]
    assert folder.manifest.counts["operating"] == RowCounts(read=13, used=5, merged=1, rejected=7)
    assert folder.manifest.parts[0].rejected_failures == 4


def test_too_many_rejected_rows_stop_the_run_and_are_listed(folder):
    folder.add("operating.csv", "unit,age / =1+1,-1 / b,2")
    with refused("too_many_rejected") as caught:
        folder.run()
    error = caught.value
    assert error.figures["tables"][0]["figures"] == {"rows": 1, "checked": 2, "table": "operating"}
    assert (cited(error.message), error.setting) == ([("operating.csv", 2)], "max_rejected_share")
    assert str(folder.validated / "rejected.csv") in str(error)
    assert folder.listed("rejected")["unit"].tolist() == ["'=1+1"]
    assert not (folder.validated / "manifest.json").exists()


def test_readings_take_part_age_and_date_from_the_log(folder):
    readings = "unit,date,age,value / 7,2025-01-06,,1 / 7,,120,2 / 7,2025-01-13,,3 / 7,2024-01-01,,4 / x,,1,5"
    found = reasons(folder.add("operating.csv", LOG).add("measurements.csv", readings))
    table = folder.part("pump").measurements
    assert table["unit"].tolist() == ["007"] * 3
    assert table["age"].tolist() == pytest.approx([120, 150, 220])
    assert table["date"].dt.day.tolist() == [3, 6, 13]
    assert [finding.figures for finding in folder.found("ages_extrapolated")] == [{"readings": 1}]
    assert found[5] == str(on_fates.no_age_from_log(days=92))
    assert found[6] == str(unpacked(UNKNOWN_UNIT))
    assert [part.name for part in folder.manifest.parts] == ["fan", "pump"]


def test_repeated_conflicting_and_unknown_readings(folder):
    readings = "part,unit,age,value / pump,007,1,5 / pump,007,1,5 / pump,007,2,6 / pump,007,2,7 / pump,f,1,1"
    assert list(reasons(folder.add("operating.csv", LOG).add("measurements.csv", readings)).index) == [
        4,
        5,
        6,
    ]
    assert folder.part("pump").measurements["value"].tolist() == [5]


def test_limits(folder):
    folder.add("measurements.csv", "part,unit,age,Gap (mm),leak / p,a,0,1,1 / q,a,0,1,1")
    limits = (
        "part,parameter,nominal,limit,maintain_at / ,gap,1,3,2 / q,gap,1,0.5, / p,LEAK,,9, / q,leak,4,4, / "
    )
    found = reasons(folder.add("limits.csv", limits + "p,lek,,1, / r,gap,0,10,12"))
    p, q = folder.part("p"), folder.part("q")
    np.testing.assert_array_equal(p.limits[["limit", "upper_limit"]], [[np.nan, 3], [9, np.nan]])
    assert q.limits[["parameter", "lower_limit"]].to_numpy().tolist() == [["Gap (mm)", 0.5]]
    assert str(on_fates.limit_at_nominal()) in found[5]
    assert "maintain_at" in found[7]
    (unmatched,) = folder.found("limit_unmatched")
    assert cited(unmatched) == [("limits.csv", 6)]
    assert (unmatched.figures["kind"], unmatched.figures["name"]) == ("parameter", "lek")
    assert unmatched.figures["suggestion"]["figures"]["nearest"] == "leak"
    for table, columns in ((p.operating, OPERATING), (p.measurements, MEASUREMENTS), (p.limits, LIMITS)):
        assert table.dtypes.astype(str).to_dict() == columns


def test_inline_limits(folder):
    inputs = {"limits": {"rows": [{"limit": 10}]}}
    folder.add("measurements.csv", "unit,age,drift / a,0,1").run(inputs=inputs)
    assert folder.part().limits[["parameter", "limit"]].to_numpy().tolist() == [["drift", 10]]
    with refused("limit_names_no_parameter", parameters=["drift", "leak"]):
        folder.add("measurements.csv", "unit,age,drift,leak / a,0,1,2").run(inputs=inputs)


def test_a_part_has_one_age_unit(folder):
    folder.add("operating.csv", "unit,hours / a,5").add("measurements.csv", "unit,cycles,value / a,1,1")
    with refused("age_units_mixed") as caught:
        folder.run()
    assert [one["figures"] for one in caught.value.figures["units"]] == [
        {"unit": "hours", "file": "data/operating.csv"},
        {"unit": "cycles", "file": "data/measurements.csv"},
    ]


def test_calendar_life(folder):
    folder.add(
        "operating.csv", "unit,installed,removed / a,2025-01-01,2025-01-11 / b,2025-01-01, / c,2025-01-21,"
    )
    assert folder.run().log("age", "event") == [(10, "failed"), (20, "running"), (0, "running")]
    assert folder.manifest.age_unit == "days"
    folder.run(as_of="2025-01-08", age_unit="weeks")
    assert folder.log("unit", "age", "event") == [("a", 1, "running"), ("b", 1, "running")]


def test_rows_without_serials_are_distinct_and_named_whatever_their_order():
    table = pd.DataFrame({"age": [5, 5, 5, 2], "event": ["failed"] * 3 + ["running"], "lot": list("baaz")})
    canonical = canonical_operating(table).rows
    assert canonical["unit"].nunique() == 4
    pd.testing.assert_frame_equal(canonical, canonical_operating(table[::-1]).rows)
    pd.testing.assert_frame_equal(canonical, canonical_operating(canonical).rows)


def test_failures_at_one_age_count_twice_only_for_repaired_units():
    table = pd.DataFrame({"unit": [1, 1, 1], "age": [5, 5, 9], "event": ["failed", "failed", "running"]})
    assert canonical_operating(table).rows["count"].tolist() == [2, 1]
    assert canonical_operating(table[:2]).rows["count"].tolist() == [1]
    assert canonical_operating(table.iloc[[0, 0, 2, 2]]).rows["count"].tolist() == [1, 1]
