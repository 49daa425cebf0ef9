"""The views of units and hosts, in a browser: by address, by keyboard, on a phone and in print."""

import re

import pandas as pd
import pytest

import fleetlife as fl
from fleetlife._report import page as _page
from fleetlife._report import views as _views
from tests.projects import life_log, make_project

TABS = [
    "summary",
    "work",
    "extensions",
    "reliability",
    "parts",
    "systems",
    "strategies",
    "quality",
    "provenance",
]


@pytest.fixture
def page(open_page, example):
    return open_page(example / "reports/latest/report.html")


@pytest.fixture(scope="module")
def units(example):
    return pd.read_csv(example / "reports/latest/units.csv").set_index("unit")


def go(page, address):
    page.evaluate(
        "address => new Promise(done => {"
        " addEventListener('hashchange', () => setTimeout(done)); location.hash = address })",
        address,
    )


def heading(page):
    return page.locator(".view.shown h2").first


def fact(page, name):
    return (
        page.locator("#detail .facts div", has=page.get_by_text(name, exact=True)).locator("dd").inner_text()
    )


def opens_every_view(page):
    """The addresses of units and hosts on the page whose view is missing or shows a figure that is none."""
    return page.evaluate(
        """() => [...new Set([...document.querySelectorAll("a[href^='#unit/'], a[href^='#host/']")]
            .map(link => link.getAttribute("href")))].filter(address => {
                const [kind, ...names] = address.slice(1).split("/").map(decodeURIComponent);
                const view = element("div", {}, ...detailView(kind, names));
                return /No view of|NaN|undefined|null|\\bnan\\b/.test(view.innerHTML);
            })"""
    )


def test_a_unit_opens_at_its_address_with_its_figures_plots_and_history(page, units):
    unit = units.query("part == 'PUMP-9' and due == 'within 90 days' and action == 'maintain'").iloc[0]
    go(page, f"#unit/PUMP-9/{unit.name}")
    page.reload()
    assert heading(page).inner_text() == f"Unit {unit.name}"
    assert fact(page, "Maintenance") == f"maintain by {unit['next_maintenance']}"
    bound = float(fact(page, "90% life, lower bound").split()[0].replace(",", ""))
    assert 0.99 * unit["gamma_residual_life_lower"] < bound <= unit["gamma_residual_life_lower"]
    assert fact(page, "Model") == "readings of leakage, Wiener process"
    titles = [text.split("\n")[0] for text in page.locator("#detail figcaption").all_inner_texts()]
    assert titles == ["Readings of leakage", "Chance of failing"]
    assert unit["reason"] in page.inner_text("#detail")
    assert page.locator("#detail tbody tr").last.inner_text().startswith("2026-06-30")


def test_the_curve_of_each_unit_passes_through_its_chance_of_failing(page, units):
    found = page.evaluate(
        "VIEWS.units.filter(one => one.chance && !one.isBound).map(one => [one.unit, ...one.chance])"
    )
    assert len(found) == 300
    for serial, further, chances in found:
        below = [
            chance
            for at, chance in zip(further, chances, strict=True)
            if at < 0.999 * units.at[serial, "horizon"]
        ]
        above = chances[len(below)]
        assert max(below, default=0) - 1e-3 <= units.at[serial, "failure_probability"] <= above + 1e-3


def test_every_named_unit_and_host_has_a_view(page):
    assert page.locator("#units tbody a[href^='#unit/']").count() == 330
    assert opens_every_view(page) == []
    go(page, "#unit/PUMP-9/gone")
    assert "not in service" in page.inner_text("#detail")


def test_a_fleet_too_large_for_all_still_has_a_view_of_each_unit_that_it_names(
    tmp_path, open_page, monkeypatch
):
    monkeypatch.setattr(_views, "_ALL_UNITS", 10)
    monkeypatch.setattr(_page, "_LISTED_ROWS", 5)
    log = life_log(units=2000).assign(host=lambda rows: [f"H{row % 40}" for row in rows.index])
    settings = {"assigned_life": 900, "backtest_dates": 0, "groups": "none"}
    result = fl.run(make_project(tmp_path, {"operating/log.csv": log}, **settings))
    page = open_page(result.report)
    assert 5 < page.evaluate("VIEWS.units.length") < len(result.units)
    assert opens_every_view(page) == []


def test_a_host_lists_its_units_and_says_which_sets_its_date(page, units, example):
    host = pd.read_csv(example / "reports/latest/hosts.csv").set_index("host").loc["AC-04"]
    own = units[units["host"] == "AC-04"]
    assert host["failure_probability"] == pytest.approx(1 - (1 - own["failure_before_maintenance"]).prod())
    go(page, "#host/AC-04")
    assert page.locator("#detail table").first.locator("td:first-child").all_inner_texts() == list(own.index)
    assert f"first element due is {host['part']} {host['unit']}" in page.inner_text("#detail")


def test_a_timeline_mark_names_its_unit_and_leads_to_it(page):
    mark = page.locator("#summary svg a").first
    name = mark.locator("title").text_content()
    mark.click()
    page.wait_for_selector("#detail h2")
    assert re.fullmatch(rf"\S+ {heading(page).inner_text().removeprefix('Unit ')}: inspect by [-\d]+", name)


def test_the_keyboard_opens_a_unit_and_returns_to_its_row(page):
    link = page.locator("#units tbody a").nth(60)
    link.focus()
    page.keyboard.press("Enter")
    page.wait_for_selector("#detail h2")
    assert page.evaluate("document.activeElement.textContent").startswith("Unit ")
    page.keyboard.press("Escape")
    page.wait_for_selector("#units")
    assert link.evaluate("link => link === document.activeElement")


def test_the_work_by_month_adds_up_to_work_csv(page, example):
    work = pd.read_csv(example / "reports/latest/work.csv")
    go(page, "#work")
    by_month = work.groupby(work["date"].str[:7])["parts_needed"].sum()
    assert page.locator("#months tr.chosen b").all_inner_texts() == list(by_month[by_month > 0].astype(str))


def test_no_view_is_wider_than_a_phone_or_names_a_model_by_its_code(page):
    page.set_viewport_size({"width": 375, "height": 700})
    parts = page.eval_on_selector_all("article", "all => all.map(one => one.id)")
    for address in [*TABS, *parts, "unit/GYRO-7/G7-010", "host/AC-04"]:
        go(page, f"#{address}")
        assert page.evaluate("document.documentElement.scrollWidth") <= 375, address
        assert not re.search(r"\b(dn|dm|wiener|weibull|weibayes|random_slope)\b", page.inner_text("main")), (
            address
        )


def test_a_very_long_serial_number_stays_in_its_cell(tmp_path, open_page):
    log = life_log().assign(unit=lambda rows: "W" * 150 + rows["unit"], host="H" * 90)
    page = open_page(fl.run(make_project(tmp_path, {"operating/log.csv": log}, backtest_dates=0)).report)
    spills = "cells => cells.filter(cell => cell.scrollWidth > cell.clientWidth + 1).length"
    for media, width in (("screen", 1366), ("screen", 375), ("print", 703)):
        page.emulate_media(media=media)
        page.set_viewport_size({"width": width, "height": 700})
        assert page.eval_on_selector_all("#units td", spills) == 0
        assert page.evaluate("document.documentElement.scrollWidth") <= width
