"""Figures that must not jump, and the influence check. The cases are synthetic."""

import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import fleetlife as fl
from benchmarks.bench_mixed import USUAL, alike
from benchmarks.trial_fleets import simulate
from tests.command import fleetlife
from tests.projects import make_project

CASES = Path(__file__).parent / "cases"
QUICK = {"backtest_dates": 0, "plotted_parts": 0}
pytestmark = pytest.mark.filterwarnings("ignore::fleetlife.FleetlifeWarning")


def run_case(name, tmp_path):
    return fl.run(shutil.copytree(CASES / name, tmp_path / name))


def part_of(log, folder, **settings):
    return fl.run(make_project(folder, {"operating/log.csv": log}, **QUICK | settings)).parts.iloc[0]


@pytest.mark.parametrize(("case", "factor"), [("jumps-on-hint", 1.5), ("zero-on-poor-fit", 1.25)])
def test_a_month_with_no_failure_moves_the_extension_little(tmp_path, case, factor):
    first, second = (
        run_case(f"extension-{case}/{name}", tmp_path).parts["supported_extension"][0]
        for name in ("first", "second")
    )
    assert 1 / factor < second / first < factor
    assert max(first, second) < 244  # the true gamma residual life


def test_one_more_hour_moves_a_bound_by_a_fraction_of_an_hour(tmp_path):
    a, b = (run_case(f"one-hour-moves-bound/{name}", tmp_path).parts["b10_lower"][0] for name in "ab")
    assert abs(a - b) < 1


def test_failures_at_the_very_end_of_an_extension_count_against_it(tmp_path):
    assert run_case("tied-failures-at-the-end", tmp_path).parts["verdict"][0] != "extend"


def test_a_unit_at_the_assigned_life_has_the_supported_extension_as_its_bound(tmp_path):
    run = run_case("two-bounds-one-age", tmp_path)
    bounds = run.units.query("age == 3000")["gamma_residual_life_lower"]
    assert bounds.tolist() == pytest.approx([run.parts["supported_extension"][0]] * 3)


@pytest.mark.parametrize("seed", range(6))
def test_no_bound_jumps_when_one_unit_gains_a_thousandth_of_its_age(seed):
    rng = np.random.default_rng(seed)
    life, watched = 4000 * rng.weibull(1 + seed / 2, 40), rng.uniform(500, 4000, 40)
    log = pd.DataFrame(
        {"age": np.minimum(life, watched), "event": np.where(life < watched, "failed", "running")}
    )
    older = log.copy()
    older.loc[log.query("event == 'running'")["age"].idxmax(), "age"] *= 1.001
    before, after = (fl.fit_life(one).bounds("gamma_residual_life", [0, 2000, 3500]) for one in (log, older))
    assert after["lower"].to_numpy() == pytest.approx(before["lower"].to_numpy(), rel=0.015)


def test_no_limit_or_request_changes_a_fit_and_the_same_data_give_the_same_figures(tmp_path):
    log = simulate(alike(USUAL), np.random.default_rng(3)).log
    asked = [{}, {"assigned_life": 3000, "extension": 100}, {"assigned_life": 4500, "assigned_years": 9}]
    runs = [
        fl.run(make_project(tmp_path / str(number), {"operating/log.csv": log}, **QUICK | settings))
        for number, settings in enumerate(asked)
    ]
    models = [json.loads(run.archived.joinpath("models.json").read_bytes())["parts"] for run in runs]
    bounds = [run.units.set_index("unit")["gamma_residual_life_lower"].to_dict() for run in runs]
    assert models[0] == models[1] == models[2]
    assert bounds[0] == bounds[1] == bounds[2]


def test_caution_about_unseen_wear_out_is_a_setting_that_the_sheet_prints(tmp_path):
    rng = np.random.default_rng(0)
    life, watched = rng.exponential(8000, 100), rng.uniform(300, 3000, 100)
    log = pd.DataFrame(
        {"age": np.minimum(life, watched), "event": np.where(life < watched, "failed", "running")}
    )
    asked = {"assigned_life": 3000, "extension": 300, "part": "P"}
    log = log.assign(part=asked.pop("part"))
    supported = [
        part_of(log, tmp_path / str(chance), unseen_wear_out=chance, **asked)["supported_extension"]
        for chance in (0, 0.5, 0.85)
    ]
    assert supported[0] > 1.1 * supported[1] > 1.2 * supported[2]
    assert "prior chance of 85%" in (tmp_path / "0.85/reports/latest/decisions/P.html").read_text("utf-8")
    lower = fl.fit_life(log, unseen_wear_out=0.85).bounds("gamma_residual_life", 3000)["lower"][0]
    assert lower == pytest.approx(supported[2])


def young_fleet():
    rng = np.random.default_rng(4)
    life, watched = 4000 * rng.weibull(3, 120), rng.uniform(1000, 3000, 120)
    events = np.where(life < watched, "failed", "running")
    names = {"part": "P", "unit": [f"U{number}" for number in range(120)], "host": np.arange(120) // 4}
    return pd.DataFrame({**names, "age": np.minimum(life, watched), "event": events})


def test_a_unit_that_alone_grants_an_extension_is_named_with_the_figure_without_it(tmp_path):
    log, asked = young_fleet(), {"assigned_life": 3000, "extension": 300, "groups": "none"}
    slipped = log.copy()
    at = log.query("event == 'running'")["age"].idxmax()
    slipped.loc[at, "age"] += 6000
    found, without = (
        part_of(slipped, tmp_path / "slip", **asked),
        part_of(log.drop(at), tmp_path / "rest", **asked),
    )
    assert found["supported_extension"] > 1.25 * without["supported_extension"]
    assert found["hinges_on"] == log["unit"][at]
    told = f"hinges on unit {log['unit'][at]}. Without its rows, the data would support up to "
    told += f"{int(without['supported_extension'])}"
    for page in ("report.html", "decisions/P.html"):
        assert told in (tmp_path / "slip/reports/latest" / page).read_text("utf-8")
    assert told in fleetlife("run", tmp_path / "slip").out
    assert pd.isna(without["hinges_on"])


def test_a_host_that_alone_decides_the_spares_is_named(tmp_path):
    log = young_fleet().assign(event="running")
    log.loc[log.index < 16, ["host", "event"]] = 0, "failed"
    log.loc[[40, 60, 80, 100], "event"] = "failed"
    found = part_of(log.assign(host="H" + log["host"].astype(str)), tmp_path, horizon=1000, groups="none")
    assert found["hinges_on"] == "H0"
    assert "hinges on host H0" in (tmp_path / "reports/latest/report.html").read_text("utf-8")
