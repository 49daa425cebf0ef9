"""`check`, the questions of `init`, and advice in the form of the command that was used."""

import io
import re
import shlex
from pathlib import Path

import pytest
import yaml

import fleetlife as fl
from tests.command import fleetlife
from tests.exports import Folder
from tests.support import allows

DOUBTFUL = '"Hours, total";Serial;"Kaput, 1"\n1 250,5;a;1\n900;b;0\n700;c;0\n1500;d;1\n300;e;1'


@pytest.fixture
def file(tmp_path):
    return Folder(tmp_path).add("operating.csv", DOUBTFUL).root / "data" / "operating.csv"


def test_check_shows_roles_values_counts_and_doubts(file):
    (sheet,) = fleetlife("check", file, "--json").json["sheets"]
    age, _, unused = sheet["columns"]
    assert (age["role"], age["typed"][0], age["read"][0], unused["role"]) == ("age", "1 250,5", "1250.5", "")
    assert (sheet["units"], sheet["failures"], sheet["suspensions"]) == (5, 5, 0)
    printed = fleetlife("check", file).out
    assert "5 units, 5 failures, 0 suspensions" in printed
    assert printed.endswith("1 doubt to settle.\n")


def test_the_advice_of_a_command_can_be_pasted_into_it(file):
    advice = re.search(r"`(--column .*?)`", fleetlife("life", file).err)[1]
    assert fleetlife("life", file, *shlex.split(advice), "--json").json["failures"] == 3


@allows("flag_meaning_unknown", "poor_fit")
def test_the_advice_for_a_project_can_be_pasted_into_its_settings(file, tmp_path):
    advice = re.search(r"`(columns: .*?)`", fleetlife("check", tmp_path).out)[1]
    assert [path.name for path in tmp_path.iterdir()] == ["data"]
    (tmp_path / "params.yaml").write_text(f"inputs:\n  operating:\n    {advice}\n")
    assert fl.run(tmp_path).parts["failures"].item() == 3


def test_check_shows_the_files_it_can_read_and_refuses_the_rest(file, tmp_path):
    Folder(tmp_path).add("other.csv", "hours,status / 1,7 / 2,8")
    outcome = fleetlife("check", file, tmp_path / "data" / "other.csv")
    assert (outcome.code, "5 units" in outcome.out) == (2, True)
    assert "`--set events.7=... --set events.8=...`" in outcome.err


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.mark.parametrize(
    ("typed", "settings"),
    [
        ("9\n1\n2\n", {"columns": {"event": "Kaput, 1"}, "events": {1: "running", 0: "failed"}}),
        ("2\n", {"columns": {"event": None}}),
        ("\n", {}),
    ],
)
def test_init_asks_on_a_terminal_and_writes_the_answers(file, tmp_path, monkeypatch, typed, settings):
    monkeypatch.setattr("sys.stdin", Terminal(typed))
    assert "as typed" in fleetlife("init", tmp_path / "p", "--from", file).out
    text = (tmp_path / "p" / "params.yaml").read_text()
    written = yaml.safe_load(text)["inputs"]["operating"]
    assert {key: value for key, value in written.items() if key != "files"} == settings
    assert ("TO SETTLE" in text) == (not settings)


def test_init_goes_on_asking_where_one_answer_alone_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr("sys.stdin", Terminal("1\n1\n1\n"))
    fleetlife("init", tmp_path, "--from", Path(__file__).parent / "cases/unknown-serial-header/repairs.csv")
    (sheet,) = fleetlife("check", tmp_path, "--json").json["sheets"]
    assert (sheet["units"], sheet["failures"], sheet["suspensions"]) == (3, 6, 3)


def test_init_says_which_file_it_cannot_read_yet(tmp_path):
    (tmp_path / "removals.csv").write_text("serial,hours,status\na,100,U\nb,200,T\n")
    said = fleetlife("init", tmp_path / "p", "--from", tmp_path / "removals.csv").out
    assert "To settle: data/removals.csv, row 2, column 'status'" in said


def test_init_asks_nothing_of_a_pipe(file, tmp_path, monkeypatch):
    monkeypatch.setattr("sys.stdin", io.StringIO("1\n"))
    assert "Which is right?" not in fleetlife("init", tmp_path / "p", "--from", file).out
    assert "TO SETTLE" in (tmp_path / "p" / "params.yaml").read_text()
