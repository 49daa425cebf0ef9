"""params.yaml keeps its comments and order, and no change to it is lost."""

import re

import pandas as pd
import pytest
from filelock import FileLock

from fleetlife._project.params_file import as_written, change_params
from fleetlife._workbench.setting_pages import TITLES, grids_of
from tests.command import fleetlife
from tests.projects import life_log, make_project
from tests.support import ROOT, refused
from tests.workbench.served import Tab, guarded

TEXT = """\
# Our fleet
title: Pumps   # as on the cover
gamma: 0.90

# The parts
parts:
  007: {assigned_life: 6000}  # the old one
  NO:
    stock: 4
    # what it costs
    failure_cost: 10
"""


def changed(folder, text, change):
    (folder / "params.yaml").write_bytes(text.encode())
    after = as_written(text)
    change(after)
    change_params(folder, as_written(text), after)
    return (folder / "params.yaml").read_bytes().decode()


@pytest.mark.parametrize("ending", ["\n", "\r\n"])
def test_only_what_changes_is_rewritten(tmp_path, ending):
    def change(settings):
        settings["parts"]["007"]["extension"] = "500"
        settings["as_of"] = "2026-06-30"

    expected = TEXT.replace("6000}  #", "6000, extension: 500} #") + 'as_of: "2026-06-30"\n'
    assert changed(tmp_path, TEXT.replace("\n", ending), change) == expected.replace("\n", ending)


def test_a_number_with_an_exponent_stays_as_typed(tmp_path):
    text = changed(tmp_path, "horizon_days: 2.0e+2\n", lambda settings: settings.update(visit_cost="4.0e+3"))
    assert text == "horizon_days: 2.0e+2\nvisit_cost: 4.0e+3\n"


def test_a_setting_that_goes_leaves_the_comments_of_the_next(tmp_path):
    text = changed(
        tmp_path, TEXT, lambda settings: (settings.pop("gamma"), settings["parts"]["NO"].pop("stock"))
    )
    assert re.findall("#.*", text) == re.findall("#.*", TEXT)
    assert "gamma" not in text


def test_a_file_of_comments_keeps_them(tmp_path):
    assert (
        changed(tmp_path, "# To do\n", lambda settings: settings.update(title="A")) == "# To do\ntitle: A\n"
    )


def test_a_value_that_an_anchor_shares_is_not_changed_in_two_places(tmp_path):
    text = "parts:\n  a: &same {stock: 1}\n  b: *same\n"
    with refused("cannot_edit"):
        changed(tmp_path, text, lambda settings: settings["parts"].update(a={"stock": "2"}))
    assert (tmp_path / "params.yaml").read_text() == text


def form_of(page, written, **cells):
    """As the page would send it, with `cells` by grid, row and column."""
    form = {}
    for grid in grids_of(page, []):
        rows = [row.cells for row in grid.rows(written)] + ([] if grid.is_form else [[""] * len(grid.fields)])
        keys = [field.key for field in grid.fields]
        for (row, key), text in cells.get(grid.name, {}).items():
            rows[row][keys.index(key)] = text
        form[grid.name] = [cell for row in rows for cell in row]
    return form


@pytest.mark.parametrize(
    "template",
    sorted((ROOT / "pipeline/fleetlife/_project/templates").glob("example*")),
    ids=lambda path: path.stem,
)
def test_saving_a_page_as_it_is_changes_nothing(tmp_path, template):
    (params := tmp_path / "params.yaml").write_bytes(template.read_bytes())
    with guarded(tmp_path) as guard:
        tab = Tab(guard)
        for page in TITLES.keys() - {"part"}:
            assert (
                tab.post(
                    f"/settings/{page}", **form_of(page, as_written(params.read_text("utf-8")))
                ).status_code
                == 303
            )
            assert params.read_bytes() == template.read_bytes(), page


@pytest.fixture
def tab(tmp_path):
    make_project(tmp_path, {"operating.csv": life_log("NO")})
    (tmp_path / "params.yaml").write_text(TEXT)
    with guarded(tmp_path) as guard:
        yield Tab(guard)


def written(folder):
    return as_written((folder / "params.yaml").read_text())


def test_two_tabs_and_an_editor_lose_nothing(tab, tmp_path):
    version, seen = tab.version(), written(tmp_path)
    (tmp_path / "params.yaml").write_text(TEXT + "confidence: 0.95  # by hand\n")
    assert tab.version() != version
    for cells in ({"stock": {(1, "stock"): "5"}}, {"costs": {(1, "price"): "70"}}):
        assert tab.post("/settings/costs", version, **form_of("costs", seen, **cells)).status_code == 303
    assert written(tmp_path)["parts"]["NO"] == {"stock": "5", "failure_cost": "10", "price": "70"}
    assert "confidence: 0.95  # by hand" in (tmp_path / "params.yaml").read_text()

    clash = tab.post("/settings/costs", version, **form_of("costs", seen, stock={(1, "stock"): "6"}))
    assert (clash.status_code, "parts.NO.stock" in clash.text) == (409, True)
    assert all(f'value="{typed}"' in clash.text for typed in ("6", "70"))
    assert written(tmp_path)["parts"]["NO"]["stock"] == "5"


@pytest.mark.parametrize(
    ("page", "cells", "typed", "problem"),
    [
        ("general", {"first": {(0, "gamma"): "90"}}, "90", "less than 1"),
        ("costs", {"costs": {(0, "price"): "dear"}}, "dear", "number"),
        ("limits", {"limits": {(0, "counter"): "hours", (0, "limit"): "-5"}}, "-5", "greater than 0"),
        ("scenarios", {"scenarios": {(0, "scenario"): "a", (0, "usage"): "{A: 1"}}, "{A: 1", "brackets"),
        ("costs", {"costs": {(2, "part"): "NO"}}, "NO", "Another row"),
    ],
)
def test_an_error_stands_beside_its_field_and_nothing_is_saved(tab, tmp_path, page, cells, typed, problem):
    answer = tab.post(f"/settings/{page}", **form_of(page, written(tmp_path), **cells))
    beside = re.search(
        r'aria-invalid="true" value="([^"]*)"[^>]*>\s*<span class="error" role="alert">([^<]*)', answer.text
    )
    assert (answer.status_code, beside[1], problem in beside[2]) == (422, typed, True)
    assert (tmp_path / "params.yaml").read_text() == TEXT


def test_systems_and_scenarios_are_made_from_rows(tab, tmp_path):
    block = {
        (0, "in_system"): "Pair",
        (0, "part"): "NO",
        (0, "channels"): "2",
        (0, "needed"): "1",
        (0, "positions"): "L, R",
    }
    request = {(0, "system"): "Pair", (0, "extension"): "50"}
    tab.post("/settings/systems", **form_of("systems", written(tmp_path), blocks=block, systems=request))
    change = {
        (0, "scenario"): "long",
        (0, "part"): "NO",
        (0, "setting"): "assigned_life",
        (0, "value"): "900",
    }
    tab.post("/settings/scenarios", **form_of("scenarios", written(tmp_path), changes=change))
    blocks = [{"part": "NO", "channels": "2", "needed": "1", "positions": ["L", "R"]}]
    assert written(tmp_path)["systems"] == {"Pair": {"blocks": blocks, "extension": "50"}}
    assert written(tmp_path)["scenarios"] == {"long": {"parts": {"NO": {"assigned_life": "900"}}}}


def test_signing_waits_for_a_run_in_the_terminal_and_keeps_what_was_typed(tmp_path):
    make_project(tmp_path, {"operating.csv": life_log(units=200)}, assigned_life=300, extension=20)
    report = fleetlife("run", tmp_path, "--json").json["archived"].rpartition("/")[2]
    with guarded(tmp_path) as guard, FileLock(tmp_path / "work/.lock"):
        answer = Tab(guard).post("/decisions", subject="pump", report=report, by="Chief engineer")
    assert (answer.status_code, 'value="Chief engineer"' in answer.text) == (422, True)
    assert not (tmp_path / "decisions.yaml").exists()


def test_a_damaged_params_file_gets_a_page_that_says_where(tab, tmp_path):
    (tmp_path / "params.yaml").write_text("title: [unclosed\n")
    assert all(
        "params.yaml" in tab.get(path) and "That did not work" in tab.get(path)
        for path in ("/files", "/check", "/settings/general")
    )


def test_the_proposed_start_passes_over_a_few_old_orders(tmp_path):
    pipes = pd.DataFrame({"unit": [f"P{number}" for number in range(400)], "installed": "1960-01-01"})
    dates = [
        "1986-03-01",
        "1991-05-01",
        *pd.date_range("1997-01-20", "2006-12-01", periods=300).strftime("%F"),
    ]
    breaks = pd.DataFrame({"unit": pipes["unit"][:302], "date": dates, "event": "failed"})
    make_project(tmp_path, {"assets/pipes.csv": pipes, "work_orders/breaks.csv": breaks}, age_unit="years")
    with guarded(tmp_path) as guard:
        assert 'name="records_from" value="1997-01-01"' in Tab(guard).get("/check")
