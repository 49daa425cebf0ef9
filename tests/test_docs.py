"""The manual is true: its examples run, its links lead somewhere and its lists match the code."""

import re
from contextlib import ExitStack

import pytest
import yaml

from fleetlife._settings.load import parse
from fleetlife._settings.project import Settings
from tests.browser import chromium
from tests.manual import PAGES, PIECE, pictured_text, replayed, shown_text
from tests.reference_pages import MARK, pages
from tests.support import ROOT, allows

SOURCE = ROOT / "pipeline" / "fleetlife"
STALE = "run `python -m tests.manual`"


def blocks(page, *languages):
    found = PIECE.finditer(page.read_text(encoding="utf-8"))
    return [one["code"] for one in found if one["language"] in languages]


def each(pages):
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.relative_to(ROOT).as_posix())


@each([page for page in PAGES if blocks(page, "python", "console")])
@allows("wear_unseen")
def test_the_examples_give_the_output_and_pictures_shown(page, example, tmp_path):
    with ExitStack() as stack:
        tab = stack.enter_context(chromium()).new_page() if blocks(page, None) else None

        def is_current(path, address):
            assert pictured_text(path) == shown_text(tab, address), STALE

        assert replayed(page, example, tmp_path / "example", is_current) == page.read_text("utf-8"), STALE


@each([page for page in PAGES if blocks(page, "yaml")])
def test_the_settings_shown_are_valid(page):
    for code in blocks(page, "yaml"):
        assert parse(Settings, yaml.safe_load(code), page.name).model_fields_set


def test_links_lead_somewhere_and_every_page_is_linked():
    linked = set()
    for page in PAGES:
        for name, _, heading in (
            link.partition("#") for link in re.findall(r"\]\((\S+?)[ )]", page.read_text("utf-8"))
        ):
            target = (page.parent / name).resolve() if name else page
            assert target.exists(), f"{page.name}: {name}"
            linked.add(target)
            if heading:
                titles = re.findall(r"^#+ (.*)", target.read_text("utf-8").lower(), re.MULTILINE)
                assert heading in {re.sub(r"[^\w -]", "", title).replace(" ", "-") for title in titles}
    assert set(PAGES[1:]) <= linked


def test_the_files_that_the_architecture_names_exist():
    named = re.findall(r"`([\w/]+/\w+\.(?:py|js|html))`", (ROOT / "docs/architecture.md").read_text("utf-8"))
    assert len(named) > 20
    assert [name for name in named if not any((top / name).exists() for top in (ROOT, SOURCE))] == []


def test_the_reference_pages_match_the_code(monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    for path, text in pages():
        assert path.read_text(encoding="utf-8") == text, STALE


def test_the_manual_is_at_most_thirty_thousand_words_outside_its_generated_lists():
    assert sum(len(page.read_text("utf-8").partition(MARK)[0].split()) for page in PAGES) <= 30_000
