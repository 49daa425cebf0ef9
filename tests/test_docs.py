"""The manual is true: its examples run, its links lead somewhere and its lists match the code."""

import re
import shlex
import shutil

import matplotlib as mpl
import pytest
import yaml

from fleetlife._settings.load import parse
from fleetlife._settings.project import Settings
from tests.cli import fleetlife
from tests.reference_pages import pages
from tests.support import ROOT, allows

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page, *languages):
    found = re.findall(r"^```(\w+)\n(.*?)^```", page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL)
    return [(language, code) for language, code in found if language in languages]


def each(pages):
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.relative_to(ROOT).as_posix())


@each([page for page in PAGES if blocks(page, "python", "console")])
@allows("wear_unseen")
def test_the_examples_run(page, example, tmp_path, monkeypatch):
    mpl.use("agg")
    monkeypatch.chdir(shutil.copytree(example, tmp_path / "example"))
    names = {}
    for language, code in blocks(page, "python", "console"):
        if language == "python":
            exec(code, names)
            continue
        for line in re.findall(r"^\$ (.*)", code.replace("\\\n", " "), re.MULTILINE):
            program, *arguments = shlex.split(line, comments=True)
            outcome = fleetlife(*arguments)
            assert (program, outcome.code) == ("fleetlife", 0), f"{line}\n{outcome.err}"


@each([page for page in PAGES if blocks(page, "yaml")])
def test_the_settings_shown_are_valid(page):
    for _, code in blocks(page, "yaml"):
        assert parse(Settings, yaml.safe_load(code), page.name).model_fields_set


def test_links_lead_somewhere_and_every_page_is_linked():
    linked = set()
    for page in PAGES:
        for name, _, heading in (
            link.partition("#") for link in re.findall(r"\]\((\S+?)\)", page.read_text("utf-8"))
        ):
            target = (page.parent / name).resolve() if name else page
            assert target.exists(), f"{page.name}: {name}"
            linked.add(target)
            if heading:
                titles = re.findall(r"^#+ (.*)", target.read_text("utf-8").lower(), re.MULTILINE)
                assert heading in {re.sub(r"[^\w -]", "", title).replace(" ", "-") for title in titles}
    assert set(PAGES[1:]) <= linked


def test_the_reference_pages_match_the_code(monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    for path, text in pages():
        assert path.read_text(encoding="utf-8") == text, "run `python -m tests.reference_pages`"
