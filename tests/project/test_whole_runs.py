"""The main job from end to end: on the example, whose true laws are known, and on public data."""

import json
import shutil

import numpy as np
import pandas as pd
import pytest

import fleetlife as fl
from fleetlife._project.examples.fleet import LIFE_PARTS
from tests.command import fleetlife
from tests.projects import add_file, life_log, make_project
from tests.support import allows, public_data


def table(project, name):
    return pd.read_csv(project / "reports" / "latest" / f"{name}.csv", low_memory=False)


def public_project(folder, name, extra=""):
    assert fleetlife("init", folder, "--from", public_data(name)).code == 0
    with (folder / "params.yaml").open("a") as params:
        params.write(f"\nplotted_parts: 2\n{extra}")
    return folder


def test_the_example_recovers_its_true_laws(example):
    parts = table(example, "parts").set_index("part")
    for part in LIFE_PARTS:
        if parts.loc[part.name, "failures"] > 10:
            truth = fl.distribution(part.distribution, **part.params).mean_residual_life(0)
            # No law here scatters more than the exponential, whose standard error this is.
            error = parts.loc[part.name, "failures"] ** -0.5
            assert abs(np.log(parts.loc[part.name, "mean_life"] / truth)) < 2 * error
    assert parts["verdict"].dropna().to_dict() == {
        "GYRO-7": "do_not_extend", "MOUNT-1": "not_enough_evidence", "PSU-28": "extend",
    }  # fmt: skip
    assert parts["status"].to_dict() == dict.fromkeys(parts.index, "ok") | {"MOUNT-1": "weibayes"}
    assert parts["warnings"].isna().all()


def test_every_unit_in_service_has_a_figure_or_a_reason_most_urgent_first(example):
    units = table(example, "units")
    assert len(units) == 330
    assert units["reason"].notna().all()
    assert (units["gamma_residual_life_lower"] <= units["gamma_residual_life"].fillna(np.inf)).all()
    assert units["days_left"].dropna().is_monotonic_increasing
    first = units.dropna(subset="next_maintenance").groupby("host")["next_maintenance"].min()
    assert table(example, "hosts").set_index("host")["next_maintenance"].to_dict() == first.to_dict()


def test_fail_on_gives_a_scheduled_job_its_exit_code(tmp_path):
    project = make_project(tmp_path)
    calm = fleetlife("run", project, "--fail-on", "overdue", "--json").json
    assert (calm["overdue"], calm["refitted"]) == (0, ["pump", "valve"])
    make_project(project, assigned_life=500)
    outcome = fleetlife("run", project, "--fail-on", "overdue")
    assert (outcome.code, "report.html" in outcome.out) == (1, True)


@allows("rows_rejected", "part_settings_unused")
def test_rejected_rows_are_counted_and_stand_beside_their_part(tmp_path):
    log = life_log(units=60)
    log.loc[0, ["age", "event"]] = -5, "failed"
    result = fl.run(make_project(tmp_path, {"operating/log.csv": log}, parts={"pmup": {"gamma": 0.8}}))
    assert result.metrics["rows"]["operating"] == {
        "read": 60,
        "used": 59,
        "merged": 0,
        "rejected": 1,
        "later": 0,
    }
    assert table(tmp_path, "rejected")[["file", "row"]].to_numpy().tolist() == [["data/operating/log.csv", 2]]
    assert result.parts[["rejected_rows", "rejected_failures"]].to_numpy().tolist() == [[1, 1]]
    assert "reject" in result.parts["warnings"][0]
    assert "Did you mean &#39;pump&#39;" in result.report.read_text(encoding="utf-8")


def test_an_extension_does_not_clear_units_that_are_wearing_out(tmp_path):
    units = [f"u{number}" for number in range(40)]
    readings = pd.DataFrame(
        [(unit, age) for unit in units for age in range(0, 1001, 200)], columns=["unit", "age"]
    )
    readings["leak"] = readings["age"] / 110 + np.random.default_rng(0).normal(0, 0.05, len(readings))
    tables = {
        "operating/log.csv": pd.DataFrame({"unit": units, "age": 1000, "event": "running"}),
        "measurements/readings.csv": readings,
        "limits.csv": pd.DataFrame({"parameter": ["leak"], "nominal": 0, "limit": 10}),
    }
    part = fl.run(make_project(tmp_path, tables, assigned_life=1000, extension=200)).parts.iloc[0]
    # Every unit reaches the limit at 1,100.
    assert (part["verdict"], part["supported_extension"]) == ("do_not_extend", pytest.approx(95, abs=6))
    assert "reach a wear limit" in part["verdict_reason"]

    serviced = pd.DataFrame({"unit": "old", "age": [1050, 1200], "event": ["renewed", "running"]})
    add_file(tmp_path, "operating/service.csv", serviced)
    assert fl.run(tmp_path).parts.at[0, "verdict"] == "do_not_extend"

    with (tmp_path / "params.yaml").open("a", encoding="utf-8") as settings:
        settings.write("maintenance_threshold: 0.8\n")
    part = fl.run(tmp_path).parts.iloc[0]
    assert part["verdict"] == "extend"
    assert "serviced" in part["verdict_condition"]


def test_the_backtest_command_scores_each_part(example, tmp_path):
    rows = fleetlife("backtest", shutil.copytree(example, tmp_path / "copy"), "--json").json
    pump = next(row for row in rows if row["part"] == "PUMP-9")
    assert (len(rows), pump["status"]) == (7, "ok")
    assert pump["predictions"] > 30
    assert "two_point_error" in pump


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["run", "{}/nowhere"], "is not a project"),
        (["init", "{}"], "is a project already"),
        (["init", "{}/new", "--from", "missing.csv"], "is not a file"),
        (["init", "{}/new", "a.csv"], "Put --from before"),
        (["run", "{}", "--as-of", "yesterday"], "%Y-%m-%d"),
    ],
)
def test_bad_input_exits_2_with_the_cure(tmp_path, arguments, message):
    outcome = fleetlife(*(argument.format(make_project(tmp_path)) for argument in arguments))
    assert (outcome.code, message in outcome.err, outcome.out) == (2, True, "")


@allows(
    "poor_fit",
    "dead_on_arrival",
    "no_life_fit",
    "backtest_failed",
    "units_differ",
    "more_failures_than_forecast",
    "ages_implausible",
    "rare_name",
)
def test_backblaze(tmp_path):
    result = fl.run(public_project(tmp_path, "life/backblaze_hdfail.csv", "backtested_parts: 2"), workers=1)
    parts = result.parts
    assert (len(parts), parts["units"].sum(), parts["failures"].sum()) == (85, 52_422, 2885)
    assert len(result.units) == 52_422 - 2885
    unfailed = parts[parts["failures"] == 0]
    assert (len(unfailed), set(unfailed["status"]), unfailed["mean_life"].count()) == (32, {"weibayes"}, 0)
    assert "fault in fleetlife" not in result.report.read_text(encoding="utf-8")


def test_lasers(tmp_path):
    files = [str(public_data("degradation/gaas_laser.csv"))]
    inputs = {"measurements": {"files": files}, "limits": {"rows": [{"limit": 10}]}}
    units = fl.run(make_project(tmp_path, {}, inputs=inputs)).units
    assert sorted(units["unit"][:3]) == ["101", "106", "110"]
    assert (units["action"] == "remove").tolist() == [True] * 3 + [False] * 12
    assert units["gamma_residual_life"][3:].between(100, 4000).all()


@pytest.mark.parametrize(
    ("name", "extra"),
    [
        ("life/ball_bearing_lz.csv", ""),
        ("life/device_g.csv", ""),
        ("life/valve_seat.csv", "max_repairs: 4"),
        ("life/heat_exchanger.csv", ""),
        ("life/motor_insulation.csv", "covariates: {temp: arrhenius}"),
        ("degradation/metal_wear.csv", ""),
    ],
)
@allows("all_rows_failed")
def test_each_kind_of_data_gives_a_whole_page(tmp_path, name, extra):
    result = fl.run(public_project(tmp_path, name, extra))
    page = result.report.read_text(encoding="utf-8")
    assert not any(mark in page for mark in ("fault in fleetlife", ">nan", "nan<", ">inf", ">None<"))
    assert json.loads(result.report.with_name("models.json").read_text())["format_version"] == 5


def test_ages_from_dates_put_a_part_on_the_calendar(tmp_path):
    log = pd.DataFrame(
        {
            "unit": list("abcde"),
            "installed": ["2015-01-01", "2016-01-01", "2017-01-01", "2016-06-01", "2021-01-01"],
            "removal date": ["2020-01-01", "2023-01-01", "2025-06-01", None, None],
            "event": ["failed"] * 3 + ["running"] * 2,
        }
    )
    settings = {"age_unit": "days", "usage_per_day": None, "as_of": "2026-03-31", "assigned_years": 10}
    units = fl.run(make_project(tmp_path, {"operating/log.csv": log}, **settings)).units.set_index("unit")
    assert set(units["usage_source"]) == {"calendar"}
    assert units.at["d", "life_left"] == pytest.approx(62, abs=1)
