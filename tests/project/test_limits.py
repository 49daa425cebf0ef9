"""Inputs past the stated limits are refused, and those within them cost bounded work."""

import tracemalloc
import unicodedata
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pytest

import fleetlife as fl
from fleetlife._ingest import store as _store
from fleetlife._models import spares as _spares
from fleetlife._models.life.law import Law
from fleetlife._report.table_files import typed_table, write_csv
from fleetlife._report.workbook import write_workbook
from tests.api.refusals import command_refused
from tests.command import fleetlife
from tests.projects import latest, life_log, make_project
from tests.support import refused

ALIASES = "a0: &a0 [x,x,x,x,x,x,x,x,x]\n" + "".join(
    f"a{level + 1}: &a{level + 1} [{','.join([f'*a{level}'] * 9)}]\n" for level in range(9)
)


@pytest.mark.parametrize(
    ("text", "code", "figures"),
    [
        (ALIASES, "too_many_values", {"most": 1000000}),
        ("title: " + "[" * 30 + "]" * 30, "too_deep", {"most": 20}),
        ("title: &loop [*loop]", "too_deep", {"most": 20}),
        (
            "a0: &a0 [x]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}]\n" for n in range(900)),
            "too_deep",
            {"most": 20},
        ),
        ("#" * 5_000_001, "too_large", {"megabytes": 5}),
    ],
    ids=["aliases", "nested", "loop", "chain", "large"],
)
def test_settings_past_a_limit_are_refused(tmp_path, text, code, figures):
    (make_project(tmp_path) / "params.yaml").write_text(text)
    assert len(command_refused(["run", tmp_path], code, **figures).err) < 400


def test_endless_nesting_is_refused_whether_or_not_the_yaml_library_stops_it_first(tmp_path):
    (make_project(tmp_path) / "params.yaml").write_text("title: " + "[" * 30_000 + "]" * 30_000)
    outcome = fleetlife("run", tmp_path)
    assert (outcome.code, "line 1" in outcome.err, len(outcome.err) < 400) == (2, True, True)


def test_aliases_may_share_settings(tmp_path):
    text = "parts:\n  pump: &usual {assigned_life: 500}\n  valve: {<<: *usual, extension: 50}\n"
    (make_project(tmp_path) / "params.yaml").write_text(text + "backtest_dates: 0")
    assert fl.run(tmp_path).parts["assigned_life"].tolist() == [500, 500]


def test_too_many_units_in_a_row_or_too_many_parts_are_refused(tmp_path, monkeypatch):
    log = life_log().assign(count=[10**9, *[1] * 39])
    with refused("count_too_large"):
        fl.run(make_project(tmp_path, {"operating/log.csv": log}))
    monkeypatch.setattr(_store, "MAX_PARTS", 39)
    with refused("too_many_parts"):
        fl.run(make_project(tmp_path, {"operating/log.csv": log.assign(count=1, part=log["unit"])}))


@pytest.mark.parametrize("count", [10**4, 10**8, 10**11])
def test_spares_take_bounded_work_and_stay_right_for_any_count(count):
    one = np.ones(1)
    positions = _spares.Positions(
        0 * one, 0 * one, one, *[np.inf * one] * 2, 0 * one, *[np.inf * one] * 2, *np.zeros((2, 1), int)
    )
    fleet = _spares.Fleet(positions, count * one, _spares.Routines.none(np.array([[0.0, 1.0]])), 1.0)
    rates = np.array([0.5, 0.05, 1000 / count])
    tracemalloc.start()
    table = fleet.hazards([Law.named("exponential", {"scale": 1 / rates})])
    demand = _spares.possible_demands(fleet, table, 1000, np.random.default_rng(1))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert demand.failures[:, 0] == pytest.approx(count * rates, rel=0.15)
    assert peak < 100e6


def far_workbook(path, far):
    book = openpyxl.Workbook()
    for row in [("unit", "age", "event"), ("a", 5, "failed"), ("b", 9, "running")]:
        book.active.append(row)
    for place, value in far.items():
        book.active[place] = value
    book.save(path)
    return path


def test_blank_rows_are_not_read_and_later_rows_keep_their_numbers(tmp_path):
    rows = {"A500000": "c", "B500000": 7, "C500000": "failed", "Z1048576": "x"}
    tracemalloc.start()
    assert fl.read_operating(far_workbook(tmp_path / "a.xlsx", rows))["age"].tolist() == [5, 9, 7]
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 50e6
    with pytest.raises(fl.FleetlifeError, match="row 500000"):
        fl.read_operating(far_workbook(tmp_path / "b.xlsx", rows | {"B500000": -7}))


@pytest.mark.parametrize(
    ("column", "said"), [(1, "row 900004"), (1023, "reaches row 900,004 and column 1,024")]
)
def test_a_far_cell_in_an_ods_file_is_named(tmp_path, column, said):
    pd.DataFrame({"unit": ["a", "b"], "age": [5, 9], "event": "failed"}).to_excel(
        tmp_path / "a.ods", index=False, engine="odf"
    )
    far = (
        '<table:table-row table:number-rows-repeated="900000"><table:table-cell/></table:table-row>'
        f'<table:table-row><table:table-cell table:number-columns-repeated="{column}"/>'
        '<table:table-cell office:value-type="float" office:value="-7"><text:p>-7</text:p>'
        "</table:table-cell></table:table-row></table:table>"
    )
    with zipfile.ZipFile(tmp_path / "a.ods") as source, zipfile.ZipFile(tmp_path / "b.ods", "w") as out:
        for name in source.namelist():
            out.writestr(name, source.read(name).replace(b"</table:table>", far.encode()))
    with pytest.raises(fl.FleetlifeError, match=said):
        fl.read_operating(tmp_path / "b.ods")


@pytest.mark.parametrize("form", ["NFC", "NFD"])
def test_a_part_with_accents_keeps_its_settings(tmp_path, form):
    log = {"operating/log.csv": life_log(unicodedata.normalize(form, "é й"))}
    parts = fl.run(make_project(tmp_path, log, parts={"é й": {"assigned_life": 500}}, backtest_dates=0)).parts
    assert (parts["part"][0], parts["assigned_life"][0]) == ("é й", 500)


@pytest.mark.parametrize("kind", [pa.string(), pa.large_string()])
def test_text_of_any_arrow_type_is_guarded_and_written(tmp_path, kind):
    text = pa.array(["=1+1", "a<b"], kind)
    for table in (
        pa.table({"part": text}),
        typed_table(pd.DataFrame({"part": pd.arrays.ArrowExtensionArray(text)})),
    ):
        write_csv(tmp_path / "a.csv", table)
        write_workbook(tmp_path / "a.xlsx", {"parts": table}, pd.Timestamp("2026-01-01").date())
        assert pd.read_csv(tmp_path / "a.csv")["part"].tolist() == ["'=1+1", "a<b"]
        assert pd.read_excel(tmp_path / "a.xlsx")["part"].tolist() == ["=1+1", "a<b"]


def test_the_text_type_of_pandas_3_changes_no_report(tmp_path):
    fl.run(make_project(tmp_path / "a", backtest_dates=0))
    with pd.option_context("future.infer_string", True):
        fl.run(make_project(tmp_path / "b", backtest_dates=0))
        assert pd.get_option("future.infer_string")
    assert latest(tmp_path / "a", None) == latest(tmp_path / "b", None)
