import re

import numpy as np
import pandas as pd
import pytest

import fleetlife as fl
from tests.command import fleetlife
from tests.projects import life_log, make_project
from tests.support import allows

HOSTILE = [
    "<script>alert(1)</script>",
    "=1+1",
    "$x$ $\\frac$",
    "[red]",
    "../x",
    "A/B",
    '"><img src=x>',
    "насос 泵",
]


@pytest.fixture
def page(open_page, example):
    return open_page(example / "reports/latest/report.html")


def column(page, heading):
    number = page.locator("#units th [role=button]").all_inner_texts().index(heading) + 1
    return page.locator(f"#units tbody tr:visible td:nth-child({number})")


def test_the_first_screen_answers_the_five_questions(page):
    for text in (
        "overdue",
        "due in 30 days",
        "due in 90 days",
        "Life extensions",
        "What changed",
        "What to distrust",
    ):
        box = page.locator("#summary").get_by_text(text).first.bounding_box()
        assert box["y"] + box["height"] < 768


def test_the_due_list_sorts_numbers_as_numbers(page, example):
    ages = sorted(pd.read_csv(example / "reports/latest/units.csv")["age"])
    for expected in (ages, ages[::-1]):
        page.locator("#units th").get_by_role("button", name="Age").click()
        shown = [float(text.replace(",", "")) for text in column(page, "Age").all_inner_texts()]
        assert shown == pytest.approx(expected, abs=0.51)


def test_the_lists_filter_and_search(page):
    page.select_option("#units select[name=part]", "GYRO-7")
    assert set(column(page, "Part").all_inner_texts()) == {"GYRO-7"}
    page.fill("#units input", "ac-07")
    assert column(page, "Host").all_inner_texts() == ["AC-07", "AC-07"]
    assert page.inner_text("#units output") == "2 of 330 rows"
    page.get_by_role("link", name="Work and spares").click()
    page.fill("#hosts input", "AC-07")
    assert page.locator("#hosts tbody tr:visible").count() == 1


def test_every_section_is_filled_and_every_link_leads_somewhere(page):
    assert not re.search(r"\b(nan|inf|None|NaT)\b(?! was)", page.text_content("main"))
    sections = page.eval_on_selector_all("section", "all => all.map(one => one.id)")
    assert {
        "due",
        "work",
        "extensions",
        "reliability",
        "parts",
        "backtest",
        "systems",
        "strategies",
        "quality",
        "sign-off",
    } < set(sections)
    broken = "all => all.map(link => link.getAttribute('href')).filter(hash => !hash.includes('/'))"
    broken += ".filter(hash => !document.getElementById(hash.slice(1)))"
    assert page.eval_on_selector_all("a[href^='#']", broken) == []


def test_nothing_is_wider_than_an_a4_page(page):
    page.emulate_media(media="print")
    page.set_viewport_size({"width": 703, "height": 1000})  # 186 mm between the margins
    assert page.evaluate("document.documentElement.scrollWidth") <= 703
    assert page.pdf(prefer_css_page_size=True).startswith(b"%PDF")


def test_nothing_on_paper_is_under_eight_points(page):
    page.emulate_media(media="print")
    sizes = "all => all.map(one => parseFloat(getComputedStyle(one).fontSize))"
    assert min(page.eval_on_selector_all("main :is(td, th, p, li, small, code)", sizes)) >= 8 * 96 / 72 - 0.01


@allows("wear_unseen")
def test_users_text_stays_text_everywhere(tmp_path, open_page):
    log = pd.concat(life_log(name, units=15, seed=seed) for seed, name in enumerate(HOSTILE))
    log = log.assign(host=log["part"], unit=log["part"] + log["unit"])
    worn = log[log["part"] == HOSTILE[2]][["part", "unit", "age"]]
    readings = pd.concat(worn.assign(age=worn["age"] * share) for share in (0.2, 0.5, 0.8, 1))
    noise = np.random.default_rng(0).normal(0, 0.1, len(readings))
    tables = {
        "operating/log.csv": log,
        "measurements/readings.csv": readings.assign(
            parameter=HOSTILE[0], value=readings["age"] / 200 + noise
        ),
        "limits.csv": pd.DataFrame({"part": [HOSTILE[2]], "parameter": HOSTILE[0], "nominal": 0, "limit": 8}),
    }
    parts = {name: {"assigned_life": 300, "extension": 50} for name in HOSTILE[:4]}
    project = make_project(tmp_path / "a" / "project", tables, parts=parts, plotted_parts=4, title=HOSTILE[0])
    assert "[red]: " in fleetlife("run", project).out
    result = fl.run(project)

    page = open_page(result.report)
    assert sorted(page.locator(".part > h2").all_text_contents()) == sorted(HOSTILE)
    assert (page.locator("script").count(), page.locator("img").count()) == (1, 0)
    assert HOSTILE[2] in page.locator("#summary svg text").all_text_contents()
    assert sorted(result.parts["part"]) == sorted(HOSTILE)
    assert "'=1+1" in set(pd.read_csv(result.report.with_name("parts.csv"))["part"])
    assert sorted(pd.read_excel(result.report.with_name("report.xlsx"), "parts")["part"]) == sorted(HOSTILE)
    assert [path.name for path in (tmp_path / "a").iterdir()] == ["project"]


def test_a_life_far_beyond_the_data_is_not_printed_as_a_figure(tmp_path):
    early = pd.DataFrame({"age": [0.1, 0.5, 2, 9, 40, 200], "event": "failed", "count": 2})
    log = pd.concat([early, pd.DataFrame({"age": [1000], "event": "running", "count": 4000})])
    report = fl.run(make_project(tmp_path, {"operating/log.csv": log})).report.read_text(encoding="utf-8")
    assert "<dt>Mean life</dt><dd>far beyond the data</dd>" in report
    assert "<dt>Oldest observed</dt><dd>1,000 hours</dd>" in report
