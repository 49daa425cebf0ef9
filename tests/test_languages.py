"""Each catalogue is whole and current, and `language` changes the words and nothing else."""

import re
import shutil
from string import Formatter

import openpyxl
import pandas as pd
import pytest
import yaml

import fleetlife as fl
from fleetlife._base.language import CATALOGUES, COLUMN, ENGLISH, NAMES, SHEET, speaking
from fleetlife._base.messages import on_verdicts
from fleetlife._base.messages.templates import fill, phrase
from tests.browser import chromium
from tests.catalogue import catalogue, marked_texts, messages
from tests.projects import life_log, make_project, part_of_example
from tests.support import ROOT
from tests.workbench.served import Tab, guarded

pytestmark = pytest.mark.filterwarnings("ignore::fleetlife.FleetlifeWarning")
each_language = pytest.mark.parametrize("code", sorted(NAMES.keys() - {ENGLISH}))
CYRILLIC = re.compile("[а-яіїєґ]")


@each_language
def test_no_message_is_untranslated_or_stale(code):
    entries = [one for one in catalogue(code) if one.id]
    assert {(one.context, one.id) for one in entries} == set(messages()), "run `python -m tests.catalogue`"
    assert [one.id for one in entries if one.fuzzy or not one.string] == []
    assert {path.stem for path in CATALOGUES.iterdir()} == NAMES.keys() - {ENGLISH}


@each_language
def test_a_translation_keeps_its_figures_settings_and_links_and_has_every_plural(code):
    own, templates, wrong = catalogue(code), set(marked_texts()), []

    def fields(text):
        return {name: spec for _, name, spec, _ in Formatter().parse(text) if name}

    for one in (one for one in own if one.id):
        is_sound = all(
            sorted(re.findall(kept, one.id)) == sorted(re.findall(kept, one.string))
            for kept in ("`[^`]*`", r"\]\(.*?\)")
        )
        if one.id in templates and not one.context:
            english, translated = fields(one.id), fields(one.string)
            is_sound &= english.keys() == translated.keys()
            is_sound &= all(spec.count("|") in (0, own.num_plurals - 1) for spec in translated.values())
            is_sound &= all(
                translated.get(name) == spec
                for name, spec in english.items()
                if spec.startswith(("least", "amount", "percent"))
            )
        wrong += [] if is_sound else [one.id]
    assert wrong == []
    for kind in (COLUMN, SHEET):
        names = [one.string for one in own if one.context == kind]
        assert len(set(names)) == len(names)


def test_no_template_has_words_outside_the_catalogue():
    for path in (ROOT / "pipeline").rglob("*.html"):
        text = re.sub(
            r"(?s)\{#.*?#\}|\{\{.*?\}\}(?!\})|\{%.*?%\}|<script>.*?</script>", "", path.read_text("utf-8")
        )
        words = re.findall(r"[A-Za-z]{2,}", re.sub(r'<[^>]*>|[\w-]+="[^"]*"', "", text))
        assert set(words) <= {"fleetlife", "SHA"}, path.name


@pytest.mark.parametrize(
    ("number", "text"), [(1, "1 виріб"), (3, "3 вироби"), (11, "11 виробів"), (1021, "1\xa0021 виріб")]
)
def test_plurals(number, text):
    with speaking("uk"):
        assert phrase("{units:# unit|# units}", units=number) == text


def test_numbers_dates_and_units_are_the_locales_except_in_a_setting():
    figures = {"x": 1234.5, "day": "2026-06-30", "month": "2026-07", "age_unit": "years"}
    with speaking("uk"):
        text = fill("{x:figure 5}; `a: {x:g}`; {day:date}; {month:date}; {x:least}.", figures)
        brief = str(
            on_verdicts.in_brief(
                assigned=6000, requested=2235, supported=2237.4, refused=None, age_unit="hours"
            )
        )
    assert text == "1\xa0234,5; `a: 1234.5`; 30.06.2026; 07.2026; 1\xa0230 р."
    assert "2\xa0237 год" in brief


@pytest.fixture(scope="module", params=["fleet", "depot", "airbase"])
def in_both(request, example, tmp_path_factory):
    folder = tmp_path_factory.mktemp("languages") / "project"
    if request.param == "fleet":
        shutil.copytree(example, folder)
    else:
        part_of_example(folder, request.param, "part", ["Receiver", "Gyro", "Altimeter", "Hose", "Squib"])
    english = fl.run(folder)
    with (folder / "params.yaml").open("a") as params:
        params.write("language: uk\n")
    return english, fl.run(folder)


def test_the_language_refits_nothing_and_changes_only_the_sentences_of_the_tables(in_both):
    english, ukrainian = in_both
    assert (ukrainian.refitted, ukrainian.metrics) == ((), english.metrics)
    assert (english.archived / "models.json").read_bytes() == (
        ukrainian.archived / "models.json"
    ).read_bytes()
    for table in english.archived.glob("*.csv"):
        before, after = (pd.read_csv(one.archived / table.name, dtype=str).fillna("") for one in in_both)
        assert list(before) == list(after)
        for name in before if "changes" not in table.name else ():
            differs = before[name] != after[name]
            assert after[name][differs].str.contains(CYRILLIC).all(), (table.name, name)
            is_sentence = before[name].str.fullmatch(r"[A-Z].* .* .*\.")
            assert differs[is_sentence].all(), (table.name, name)
    assert ukrainian.units["reason"].str.contains(CYRILLIC).all()
    assert ukrainian.parts["verdict"].equals(english.parts["verdict"])


def own_words(folder):
    """Those of the user's files, which no catalogue translates."""
    texts = (
        path.read_bytes().decode(errors="ignore")
        for path in (folder / "data").rglob("*.*")
        if path.suffix != ".md"
    )
    settings = yaml.safe_load((folder / "params.yaml").read_text())
    blocks = (block for system in settings.get("systems", {}).values() for block in system["blocks"])
    names = [
        settings["title"],
        *settings.get("scenarios", ()),
        *settings.get("systems", ()),
        *(block.get("name", "") for block in blocks),
    ]
    return set(re.findall("[A-Z]?[a-z]{2,}", " ".join([*texts, *names])))


def english_in(text, allowed):
    text = re.sub(r"\S*(?:/|\.(?:csv|json|yaml|xlsx|parquet|db))\S*|\w*_\w*", "", text)
    return set(re.findall(r"\b[A-Za-z][a-z]{2,}\b", text)) - allowed - {"fleetlife"}


SHOWN = """() => {
    const copy = document.body.cloneNode(true);
    if (globalThis.detailView) {
        for (const unit of VIEWS.units) copy.append(...detailView("unit", [unit.part, unit.unit]));
        for (const host of VIEWS.hosts) copy.append(...detailView("host", [host.host]));
    }
    copy.querySelectorAll("script, code, pre, [translate=no]").forEach(one => one.remove());
    const walker = document.createTreeWalker(copy, NodeFilter.SHOW_TEXT), texts = new Set();
    while (walker.nextNode()) texts.add(walker.currentNode.data);
    return [...texts].join(" ");
}"""


def test_the_page_the_sheets_and_the_workbook_have_no_english_left(in_both):
    folder = in_both[1].report.parent
    allowed = own_words(folder.parents[1])
    with chromium() as browser:
        tab = browser.new_page(viewport={"width": 703, "height": 1000})  # A4 between its margins
        tab.emulate_media(media="print")
        for file in (folder / "report.html", *(folder / "decisions").iterdir()):
            tab.goto(file.as_uri())
            text = tab.evaluate(SHOWN)
            assert tab.evaluate("document.documentElement.scrollWidth") <= 703, file.name
            assert (tab.get_attribute("html", "lang"), english_in(text, allowed)) == ("uk", set()), file.name
            assert not re.search(r"(?<![\w/_(-])20\d\d-\d\d-\d\d|(\d\.\d+|1,000) год", text), file.name
        assert [one.strip() for one in tab.locator("h3").all_text_contents()] == [
            "Об’єкт",
            "Підстави",
            "Показники",
            "Висновок",
            "Умови",
            "Підписи",
        ]
        assert tab.inner_text("body").startswith("ЗАТВЕРДЖУЮ")
        assert len(re.findall(rb"/Type\s*/Page\b", tab.pdf(prefer_css_page_size=True))) <= 3
    book = openpyxl.load_workbook(folder / "report.xlsx", read_only=True)
    headings = [sheet.title for sheet in book] + [cell.value for sheet in book for cell in sheet[1]]
    book.close()
    assert english_in(" ".join(headings), set()) == set()


def test_the_workbench_follows_the_language_and_keeps_the_choice(tmp_path):
    with guarded(tmp_path) as guard:
        tab = Tab(guard)
        tab.post("/language", language="uk")
        assert ('lang="uk"' in tab.get("/"), list(tmp_path.iterdir())) == (True, [])
        log = life_log(units=100).astype({"age": str})
        log.loc[0, "age"] = "скоро"
        make_project(tmp_path / "exports", {"log.csv": log})
        with (tmp_path / "exports/data/log.csv").open("rb") as export:
            tab.post("/drop", files=(export, "log.csv"))
        assert "language: uk" in (tmp_path / "params.yaml").read_text()
        for path in (
            "/files",
            "/check",
            "/settings/general",
            "/settings/limits",
            "/settings/costs",
            "/settings/systems",
            "/run",
            "/nowhere",
        ):
            page = re.sub(
                r"(?s)<(code|datalist|select|title|td class=.soft.)\b.*?</\w+>|<option.*?</option>|<[^>]*>",
                " ",
                tab.get(path),
            )
            assert (
                english_in(page, {*log, *log["event"], "pump", "English", "Parquet", "Excel", "Dask"})
                == set()
            ), path
        tab.post("/language", language="en")
        assert "Drop workbooks" in tab.get("/files")
