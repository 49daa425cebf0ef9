import os

import numpy as np
import pandas as pd
import pytest

from fleetlife import FleetlifeError
from fleetlife._base.faults import Attempts
from fleetlife._base.files import replacing, safe_name
from fleetlife._base.frames import read_frame, write_frame
from fleetlife._base.wording import figure
from fleetlife._project.runner import Runner


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (12345.6, "12,300"),
        (0.04567, "0.0457"),
        (999.6, "1,000"),
        (2.5, "2.5"),
        (-31.25, "-31.2"),
        (6.19e21, "6.19e+21"),
    ],
)
def test_figures_keep_three_digits(value, text):
    assert figure(value) == text


def test_part_names_make_no_path_and_never_collide():
    names = [
        safe_name(name) for name in ("../x", "A/B", "a/b", "A\\B", "", "..", "насос", "клапан", "x" * 999)
    ]
    assert len({name.lower() for name in names}) == len(names)
    assert all(name.replace("-", "").isalnum() and len(name) < 50 for name in names)


def test_a_failed_write_leaves_the_old_file_and_no_litter(tmp_path):
    def write_half(path):
        with replacing(path) as scratch:
            scratch.write_text("ne")
            raise OSError("disk full")

    (tmp_path / "a").write_text("old")
    with pytest.raises(OSError, match="disk full"):
        write_half(tmp_path / "a")
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"a": "old"}


def test_a_fault_becomes_a_finding_but_a_full_disk_stops_the_run(tmp_path):
    def fail(error):
        raise error

    steps = Attempts(tmp_path / "pump.log")
    assert steps.attempt("The fit", fail, FleetlifeError("No failures.")) is None
    assert steps.attempt("The plan", fail, ZeroDivisionError("oops")) is None
    assert [(finding.code, finding.worded_figures) for finding in steps.missing] == [
        ("step_refused", {"step": "The fit", "cause": "No failures."}),
        ("internal_fault", {"step": "The plan", "error": "ZeroDivisionError: oops"}),
    ]
    assert "Traceback" in steps.log.read_text()
    with pytest.raises(ZeroDivisionError, match="oops"):
        Attempts().attempt("The plan", fail, ZeroDivisionError("oops"))
    with pytest.raises(OSError, match="full"):
        steps.attempt("The fit", fail, OSError("full"))


def test_quick_tasks_stay_in_this_process_and_report_progress():
    seen = []
    runner = Runner(progress=lambda *step: seen.append(step))
    assert runner.map(lambda task: (task, os.getpid()), [1, 2, 3], "Work") == [
        (n, os.getpid()) for n in (1, 2, 3)
    ]
    assert seen == [("Work", done, 3) for done in range(4)]


def test_a_table_comes_back_from_the_cache_as_it_was(tmp_path):
    table = pd.DataFrame(
        {
            "text": ["a", None, "", "й"],
            "kind": pd.Categorical(["x", "y", "x", "x"], ["z", "y", "x"]),
            "age": [1.5, np.nan, np.inf, 0],
            "count": [1, 2, 3, 4],
            "flag": [True, False, True, True],
            "date": pd.to_datetime(["2026-01-01", None, "1900-03-01", "2200-01-01"]).as_unit("ns"),
        }
    )
    for rows in (table, table[:0], pd.concat([table] * 500, ignore_index=True)):
        write_frame(tmp_path / "table.arrow", rows)
        pd.testing.assert_frame_equal(read_frame(tmp_path / "table.arrow"), rows)
