import pandas as pd
import pytest
import yaml

from fleetlife._cli.options import file_settings
from fleetlife._ingest.proposal.draft import draft_params
from tests.exports import Folder
from tests.support import refused


def draft(folder):
    return draft_params(sorted((folder.root / "data").iterdir()), folder.root)


def test_the_draft_runs_and_takes_next_months_export(tmp_path):
    folder = Folder(tmp_path).add("hours 2025-05.csv", "S/N;TSN, h;Status / a;10;S")
    folder.add("b #1.csv", "serial,hours,leak / a,1,0.5 / a,2,0.7").add("c.csv", "parameter,max / leak,3")
    text = draft(folder)
    folder.add("hours 2025-06.csv", "S/N;TSN, h;Status / a;20;S").run(**yaml.safe_load(text))
    part = folder.part()
    assert (part.operating["age"].tolist(), len(part.measurements), len(part.limits)) == ([20], 2, 1)
    assert "'S/N' as unit" in text
    assert yaml.safe_load(text)["age_unit"] == "hours"


@pytest.mark.parametrize(
    ("name", "pattern"),
    [
        ("Наробіток травень 2025", "Наробіток *"),
        ("hours_may", "hours_*"),
        ("2025-05 log", "* log"),
        ("fleet marine 5", "fleet marine *"),
    ],
)
def test_the_pattern_leaves_out_the_month(tmp_path, name, pattern):
    text = draft(Folder(tmp_path).add(f"{name}.csv", "unit,age,event / a,1,S"))
    assert yaml.safe_load(text)["inputs"]["operating"]["files"][0] == f"data/{pattern}.csv"


def test_a_workbook_may_hold_every_table(tmp_path):
    (tmp_path / "data").mkdir()
    with pd.ExcelWriter(tmp_path / "data" / "fleet.xlsx") as book:
        pd.DataFrame({"unit": ["a"], "age": 9, "event": "S"}).to_excel(book, sheet_name="1")
        pd.DataFrame({"unit": "a", "age": [1, 2], "gap": [3, 4]}).to_excel(book, sheet_name="2")
        pd.DataFrame({"parameter": ["gap"], "limit": 5}).to_excel(book, sheet_name="3")
    folder = Folder(tmp_path)
    assert folder.run(**yaml.safe_load(draft(folder))).manifest.parts[0].rows == 4


def test_an_open_question_stands_in_the_draft(tmp_path):
    text = draft(Folder(tmp_path).add("log.csv", "hours,status / 1,1 / 2,2"))
    assert "TO SETTLE: data/log.csv, row 3" in text
    assert list(yaml.safe_load(text)["inputs"]) == ["operating"]


def test_files_with_one_fault_are_refused_together(tmp_path):
    folder = Folder(tmp_path).add("operating/4.csv", "a,100,F / b,200,S")
    for month in (1, 2, 3):
        folder.add(f"operating/{month}.csv", "unit,age,status / " + "a,1,F / " * month + "b,2,odd")
    with refused("same_for_others") as caught:
        folder.run()
    codes = [code.partition(".")[2] for code in caught.value.message.codes]
    assert (codes, caught.value.setting) == (["unknown_status", "same_for_others", "no_header"], "events")
    places = [line.partition(":")[0] for line in str(caught.value).splitlines()]
    assert places == ["data/operating/1.csv, row 3, column 'status'", "data/operating/4.csv"]


def test_command_line_options_become_settings():
    found = file_settings(
        ["age=TSN, h", "part=null"], ["events={no: failed}", "events.2=running", "header=[a, 01]"]
    )
    assert found == {
        "columns": {"age": "TSN, h", "part": None},
        "events": {"no": "failed", "2": "running"},
        "header": ["a", "01"],
    }
    with refused("set_not_yaml"):
        file_settings(None, ["header=[a"])
