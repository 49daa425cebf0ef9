import ast
import pickle
import re
import shutil
from importlib import import_module
from string import Formatter

import numpy as np
import pytest

import fleetlife as fl
from fleetlife._base.errors import FleetlifeError
from fleetlife._base.language import speaking
from fleetlife._base.messages import NOTHING, on_names, sentences, unpacked, verbatim, worded
from fleetlife._base.messages.templates import Choice, by, fill, templates_of, when
from tests.command import fleetlife
from tests.support import ROOT

SOURCE = ROOT / "pipeline" / "fleetlife"
MODULES = {
    path.stem: import_module(f"fleetlife._base.messages.{path.stem}")
    for path in SOURCE.glob("_base/messages/on_*.py")
}
DECLARED = {
    (module, name): one
    for module, loaded in MODULES.items()
    for name, one in vars(loaded).items()
    if hasattr(one, "wording") and hasattr(one, "code")
}


def fields(words):
    """The figures that a wording needs, whichever way its choices go."""
    if isinstance(words, str):
        return {re.split(r"[.[]", name)[0] for _, name, _, _ in Formatter().parse(words) if name}
    inner = words.cases.values() if isinstance(words, Choice) else words
    own = {words.key} if isinstance(words, Choice) and isinstance(words.key, str) else set()
    return own.union(*map(fields, inner))


def uses():
    """Each mention of a message in the source, with its call if it is called there."""
    for path in SOURCE.rglob("*.py"):
        nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
        calls = {node.func: node for node in nodes if isinstance(node, ast.Call)}
        for node in nodes:
            if isinstance(node, ast.Attribute) and isinstance(node.value, ast.Name):
                yield path, (node.value.id, node.attr), calls.get(node)
            elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Load):
                yield path, (path.stem, node.id), calls.get(node)


def test_each_message_is_used_and_is_given_its_figures():
    used = [(path, key, call) for path, key, call in uses() if key in DECLARED]
    assert set(DECLARED) - {key for _, key, _ in used} == set()
    lacking = [
        (path.name, key, missing)
        for path, key, call in used
        if call and None not in (given := {one.arg for one in call.keywords})
        if (missing := fields(DECLARED[key].wording) - given)
    ]
    assert lacking == []


def test_each_template_is_marked_for_gettext():
    marked = {
        node.args[0].value
        for path in SOURCE.glob("_base/messages/*.py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "_"
    }
    templates = {text for one in DECLARED.values() for text in templates_of(one.wording)}
    assert {text for text in templates - marked if re.search(r"[a-z]", re.sub(r"{.*?}", "", text))} == set()


@pytest.mark.parametrize(
    ("template", "value", "text"),
    [
        ("{x:count}", 12300.0, "12,300"),
        ("{x:figure 2}", 0.04567, "0.046"),
        ("{x:percent}", 0.9, "90%"),
        ("{x:amount}", 1239, "1,240 km"),
        ("{x:least}", 1239, "1,230 km"),
        ("{x:# life|# lives}", 1, "1 life"),
        ("{x:# life|# lives}", ["a"] * 1000, "1,000 lives"),
        ("{x:some 2}", list("abcd"), "a, b and 2 more"),
        ("{x:quoted}", ["{a}"], "'{a}'"),
        ("{x:yaml}", {"unit": "S/N: 1"}, '{unit: "S/N: 1"}'),
        ("{x:.1f}", 2, "2.0"),
        (when("x", "some", "none"), [], "none"),
        (("a", by("x", up="b", down="")), "up", "a b"),
    ],
)
def test_figures_are_filled_in(template, value, text):
    assert fill(template, {"x": value, "age_unit": "km"}) == text


def test_a_message_lasts_through_a_table_and_a_pickle():
    cure = on_names.suggestion("pmup", np.array(["pump", "valve"]))
    both = sentences(verbatim("Two\nlines."), NOTHING, cure)
    assert unpacked(both.packed) == both
    assert worded([both.packed, ""]) == ["Two\nlines. Did you mean 'pump'?", ""]
    error = pickle.loads(pickle.dumps(FleetlifeError(cure, setting="parts")))
    assert (error.args, error.figures["nearest"], error.setting) == ((str(cure),), "pump", "parts")


def test_a_message_is_translated_when_it_is_worded():
    message = on_names.suggestion("pmup", ["pump"])
    error = FleetlifeError(message)
    with speaking("uk"):
        assert str(message) == str(error) != "Did you mean 'pump'?"
        assert "«pump»" in str(message)
    assert str(error) == "Did you mean 'pump'?"


@pytest.mark.filterwarnings("ignore::fleetlife.FleetlifeWarning")
@pytest.mark.parametrize("example", ["stored", "records"])
def test_no_sentence_is_stored_before_the_report(tmp_path, example):
    if example == "stored":
        shutil.copytree(ROOT / "tests/stored/format_3", tmp_path, dirs_exist_ok=True)
    else:
        fleetlife("init", tmp_path, "--example", example)
    latest = fl.run(tmp_path).report.parent
    # The page's sections are the report's own, and the CSV files are there for the user to open.
    files = [
        one for one in tmp_path.glob("work/**/*.*") if "sections" not in one.parts and one.suffix != ".csv"
    ]
    stored = b"".join(one.read_bytes() for one in (*files, latest / "models.json")).decode(errors="ignore")
    templates = (text for one in DECLARED.values() for text in templates_of(one.wording))
    phrases = {piece for text in templates for piece in re.split(r"{.*?}", text) if len(piece) > 24}
    page = (latest / "report.html").read_text(encoding="utf-8")
    assert sum(one in page for one in phrases) > 10
    assert [one for one in phrases if one in stored] == []
