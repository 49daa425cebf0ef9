"""This month's export, dropped beside the older ones."""

import shutil
from datetime import date

import pytest

from fleetlife import FleetlifeError
from fleetlife._base.frames import read_frame
from fleetlife._base.messages import on_fates, unpacked
from fleetlife._fleet import validated
from fleetlife._ingest import store as _store
from fleetlife._ingest.sources import text as _text
from fleetlife._project.stages.validate import validate
from fleetlife._validate import part_checks as _part_checks
from tests.exports import Folder
from tests.support import refused

HEAD = "unit,date,age,event / "
MAY = "a,2025-05-31,100,S / b,2025-05-31,200,S / c,2025-05-31,300,F / d,2025-05-31,400,S"
JUNE = "a,2025-06-30,130,S / b,2025-06-30,230,S / c,2025-06-30,300,F"
TWO_PARTS = "part,unit,age,value / p,a,1,1 / q,a,1,1 / p,a,2,2 / q,a,2,2"


@pytest.fixture
def folder(tmp_path):
    return Folder(tmp_path / "fleet")


def vanished(folder, part="all"):
    return {unit for unit, gone in folder.log("unit", "vanished", part=part) if gone}


def test_overlap_corrections_and_vanished_units(folder):
    folder.add("operating/may.csv", HEAD + MAY)
    folder.add("operating/june.csv", f"{HEAD}a,2025-05-31,110,S / b,2025-05-31,200,S / {JUNE}").run()
    assert folder.log("unit", "age") == [
        ("a", 110),
        ("a", 130),
        ("b", 200),
        ("b", 230),
        ("c", 300),
        ("d", 400),
    ]
    (row,) = folder.listed("corrected").to_dict("records")
    assert (row["file"], row["row"], row["by_file"]) == (
        "data/operating/may.csv",
        2,
        "data/operating/june.csv",
    )
    assert row["was"].startswith("age 100")
    assert vanished(folder) == {"d"}
    assert folder.manifest.as_of == date(2025, 6, 30)


def test_a_cumulative_export_corrects_the_date_of_a_failure(folder):
    folder.add("operating/1.csv", HEAD + "a,2025-04-02,5,F / b,2025-05-20,9,F")
    folder.add("operating/2.csv", HEAD + "a,2025-04-02,5,F / b,2025-05-22,10,F / c,2025-06-01,3,F").run()
    assert folder.log("unit", "age") == [("a", 5), ("b", 10), ("c", 3)]
    assert folder.listed("corrected")["unit"].tolist() == ["b"]


def test_an_export_that_nothing_reads_is_pointed_out(folder):
    folder.add("operating.csv", HEAD + MAY).add("june.csv", HEAD + JUNE)
    folder.run(inputs={"operating": {"files": "data/operating.csv"}, "limits": {"files": "data/limts/*"}})
    assert [finding.figures for finding in folder.found("files_not_read")] == [{"files": ["data/june.csv"]}]
    assert [finding.figures for finding in folder.found("no_file_matches")] == [{"table": "limits"}]


def test_as_of_sees_nothing_of_later_exports(folder):
    folder.add("operating/1.csv", HEAD + MAY + " / a,2025-04-30,70,S")
    folder.add("measurements/1.csv", "unit,age,value / a,85,1 / a,100,2").run()
    then = folder.manifest
    folder.add("operating/2.csv", f"{HEAD}a,2025-05-31,110,S / e,2025-05-02,5,F / {JUNE}")
    folder.add("measurements/2.csv", "unit,age,value / a,120,3 / a,135,4")
    assert folder.run().manifest.parts != then.parts
    assert folder.run(as_of=then.as_of).manifest.parts == then.parts
    assert [count.later for count in folder.manifest.counts.values()] == [5, 2]


def test_as_of_keeps_the_earlier_rows_of_a_separate_log(folder):
    folder.add("operating/hours.csv", HEAD + MAY)
    folder.add("operating/removals.csv", HEAD + "e,2025-03-03,5,F / a,2025-07-07,150,F").run(
        as_of="2025-05-31"
    )
    assert ("e", "failed") in folder.log("unit", "event")


def test_files_of_different_bases_and_removals_are_no_roll_call(folder):
    folder.add("operating/north.csv", HEAD + MAY).add("operating/south.csv", HEAD + "x,2025-06-30,1,S")
    assert not vanished(
        folder.add("operating/removals.csv", HEAD + "a,2025-06-05,105,F / b,2025-06-06,205,F").run()
    )


def test_a_unit_vanishes_within_one_log_unless_it_is_still_read(folder):
    assert vanished(folder.add("operating.csv", f"{HEAD}{MAY} / {JUNE}").run()) == {"d"}
    assert not vanished(folder.add("measurements.csv", "unit,age,value / d,420,1").run())


def test_a_whole_part_vanishes_from_a_fleet_export_but_not_from_one_parts(folder):
    folder.add("operating/1.csv", f"part,{HEAD}p,a,2025-05-31,1,S / q,b,2025-05-31,1,S / r,c,2025-05-31,1,S")
    folder.add("operating/2.csv", f"part,{HEAD}p,a,2025-06-30,2,S").run()
    assert not vanished(folder, "q")
    folder.add("operating/3.csv", f"part,{HEAD}p,a,2025-07-31,3,S / r,c,2025-07-31,3,S").run()
    assert (vanished(folder, "p"), vanished(folder, "q")) == (set(), {"b"})


@pytest.mark.parametrize(
    "names", [("export_9", "export_10"), ("Dec 2024", "Apr 2025"), ("31.01.2025", "28.02.2025")]
)
def test_undated_exports_are_ordered_by_name(folder, names):
    folder.add(f"operating/{names[1]}.csv", "unit,age,event / a,15,S / b,22,F / c,30,S")
    folder.add(f"operating/{names[0]}.csv", "unit,age,event / a,10,S / b,20,F / c,30,F").run()
    assert folder.log("age", "event") == [(15, "running"), (22, "failed"), (30, "running")]
    assert folder.listed("corrected")["unit"].tolist() == ["b", "c"]
    assert [finding.figures for finding in folder.found("failures_withdrawn")] == [{"failures": 1}]


def test_a_later_export_mends_a_bad_row_and_a_reading(folder):
    folder.add("measurements/1.csv", "unit,age,value / a,1,oops / a,2,5")
    folder.add("measurements/2.csv", "unit,age,value / a,1,4 / a,2,6").run()
    assert folder.part().measurements["value"].tolist() == [4, 6]
    assert len(folder.listed("corrected")) == 2


def test_a_removal_closes_the_open_row_of_an_earlier_export(folder):
    folder.add("operating/1.csv", "unit,installed,removed / a,2025-01-01, / b,2025-01-01,")
    folder.add("operating/2.csv", "unit,installed,removed / a,2025-01-01,2025-01-11 / b,2025-01-01,")
    assert folder.run(as_of="2025-01-31").log("age", "event") == [(10, "failed"), (30, "running")]
    assert folder.listed("corrected").empty


def test_overlap_without_serials_is_a_question(folder):
    folder.add("operating/1.csv", "age,event / 5,F / 9,S").add("operating/2.csv", "age,event / 9,S / 5,F")
    assert len(folder.run().log("age")) == 2
    with refused("unnamed_rows_overlap"):
        folder.add("operating/2.csv", "age,event / 5,F / 12,S").run()
    assert folder.run(inputs={"operating": {"exports": "cumulative"}}).log("age") == [(5,), (12,)]
    assert len(folder.run(inputs={"operating": {"exports": "separate"}}).log("age")) == 4


def test_a_guess_or_a_fault_is_told_once_for_all_files(folder):
    for month in range(1, 4):
        folder.add(f"operating/{month}.csv", f"serial,age,event / a,{month},running")
    folder.add("operating/~$1.xlsx", "lock").add("operating/.hidden", "x").add(
        "operating/README.md", "x"
    ).run()
    assert [str(finding.subject) for finding in folder.told] == ["data/operating/1.csv and 2 more"]
    assert folder.manifest.findings == folder.told
    with pytest.raises(FleetlifeError, match=r"^[^\n]*The same holds for 2 other files\.$"):
        folder.run(inputs={"operating": {"columns": {"host": "tail"}}})


def from_nothing(folder, **settings):
    fresh = Folder(folder.root.with_name("elsewhere"))
    shutil.copytree(folder.root / "data", fresh.root / "data")
    return fresh.run(**settings).stage_files()


def test_only_the_changed_part_is_redone_and_equals_a_run_from_nothing(folder, monkeypatch):
    monkeypatch.setattr(_text, "PIECE_CHARACTERS", 10)
    monkeypatch.setattr(_store, "BATCH_ROWS", 2)
    folder.add("measurements.csv", TWO_PARTS + " / gone,a,1,1").run()
    assert folder.run().redone == 0
    assert folder.add("measurements.csv", TWO_PARTS.replace("value", "value / p,a,0,0")).run().redone == 1
    assert folder.part("q").measurements["value"].tolist() == [1, 2]
    assert folder.stage_files() == from_nothing(folder)


def test_a_part_is_redone_only_for_settings_that_its_checks_use(folder):
    folder.add("measurements.csv", TWO_PARTS).run()
    policy = {"stock": 3, "planned_cost": 1, "failure_cost": 9, "assigned_life": 50, "extension": 5}
    assert folder.run(**policy, parts={"p": {"stock": 1}}).redone == 0
    assert folder.run(parts={"p": {"age_unit": "hours"}}).redone == 1


def test_stored_reasons_and_places_are_not_worded(folder):
    folder.add("operating.csv", "unit,age,base / a,-1,N / b,2,N / c,3,S")
    folder.run(max_rejected_share=1, inputs={"operating": {"where": {"base": "N"}}})
    stored = read_frame(folder.validated / "set_aside.arrow")["reason"].item()
    assert unpacked(stored) == on_fates.filtered()
    assert validated.read_set_aside(folder.validated).reason.tolist() == [str(on_fates.filtered())]
    kept = b"".join(path.read_bytes() for path in folder.validated.rglob("*.json"))
    assert b"on_fates.age_negative" in kept
    assert str(on_fates.age_negative()).encode() not in kept
    assert b", row " not in kept


def test_rejected_rows_are_renumbered_when_another_part_grows(folder):
    folder.add("measurements.csv", TWO_PARTS + " / q,a,-1,0").run(max_rejected_share=1)
    folder.add("measurements.csv", TWO_PARTS + " / p,a,3,3 / q,a,-1,0").run(max_rejected_share=1)
    assert folder.listed("rejected")["row"].tolist() == [7]


def test_readings_follow_a_unit_that_the_log_moves_to_another_part(folder):
    folder.add("measurements.csv", "unit,age,value / a,1,1").add(
        "operating.csv", "part,unit,age / p,a,5 / q,b,5"
    ).run()
    assert len(folder.add("operating.csv", "part,unit,age / p,b,5 / q,a,5").run().part("q").measurements) == 1


@pytest.mark.parametrize("stage", [validated, _part_checks])
def test_an_interrupted_run_recovers(folder, monkeypatch, stage):
    def interrupt(path, value):
        (path.parent / ".left.partial").touch()
        raise KeyboardInterrupt

    folder.add("measurements.csv", TWO_PARTS).run()
    with monkeypatch.context() as patch:
        patch.setattr(stage, "store", interrupt)
        with pytest.raises(KeyboardInterrupt):
            folder.add("measurements.csv", TWO_PARTS + " / p,a,3,3").run()
    assert folder.add("measurements.csv", TWO_PARTS).run().stage_files() == from_nothing(folder)


def test_absolute_paths_leave_no_trace(folder, tmp_path):
    (tmp_path / "log [1].csv").write_text("age\n5\n")
    folder.add("unused", "").run(inputs={"operating": {"files": str(tmp_path / "log [1].csv")}})
    assert folder.manifest.files[0].file == "../log [1].csv"
    assert not any(str(tmp_path).encode() in content for content in folder.stage_files().values() if content)


def test_refusals_of_the_stages(folder):
    with pytest.raises(FleetlifeError, match="fleetlife ingest"):
        validate(folder.project())
    with refused("no_inputs"):
        folder.run()
    with refused("all_after_as_of"):
        folder.add("operating.csv", HEAD + MAY).run(as_of="2020-01-01")
    with pytest.raises(FleetlifeError, match="fleetlife ingest"):
        validate(folder.project(inputs={"operating": {"decimal": "comma"}}))


@pytest.mark.parametrize(
    ("between", "failures"), [("a,2025-05-31,300,F", [350]), ("a,2025-05-31,320,S", [300, 350])]
)
def test_a_failure_that_is_listed_again_at_another_age_is_corrected_unless_the_unit_ran(
    folder, between, failures
):
    for month, row in enumerate(["a,2025-03-31,300,F", "a,2025-04-30,300,F", between, "a,2025-06-30,350,F"]):
        folder.add(f"operating/{month}.csv", HEAD + row)
    assert [age for age, event in folder.run().log("age", "event") if event == "failed"] == failures


def test_an_undated_file_of_corrections_that_loses_is_questioned(folder):
    folder.add("operating/2025-06.csv", f"{HEAD}{MAY} / {JUNE}")
    folder.add("operating/corrections.csv", HEAD + "a,2025-05-31,110,S").run()
    assert [finding.subject for finding in folder.found("export_overruled")] == [
        "data/operating/corrections.csv"
    ]


@pytest.mark.parametrize(("event", "rejected"), [("renewed", 0), ("running", 2)])
def test_values_as_found_and_as_left_stand_only_at_a_service(folder, event, rejected):
    folder.add("operating/log.csv", f"unit,age,event / a,100,{event} / a,200,running")
    folder.add("measurements/readings.csv", "unit,age,value / a,50,3 / a,100,7 / a,100,0 / a,200,6")
    assert len(folder.run(max_rejected_share=1).listed("rejected")) == rejected
