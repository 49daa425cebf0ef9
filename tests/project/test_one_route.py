"""`run`, `life`, `wear` and Python give one answer, and a notebook can reach all of it."""

import re
import shutil

import matplotlib as mpl
import numpy as np
import pandas as pd
import pytest
from jinja2 import UndefinedError
from matplotlib.figure import Figure

import fleetlife as fl
from fleetlife._base.table import conforming
from fleetlife._base.wording import figure
from fleetlife._report.rendering import _environment
from fleetlife._results.outputs.of_units import Hosts, Units
from tests.api.refusals import refused_with
from tests.command import fleetlife
from tests.projects import life_log, make_project
from tests.support import ROOT, allows, public_data, refused
from tests.wear_support import AGES, readings, wiener_values

LIVES = ["mean_residual_life", "gamma_residual_life", "gamma_residual_life_lower"]
STORED_WARNINGS = "cohorts_differ covariates_unused step_refused no_wear_model no_life_fit wear_unseen"


def shape_on(page):
    return re.search(r">shape</span></td><td[^>]*>([\d.]+)<", page.read_text(encoding="utf-8"))[1]


@allows("trend_under_renewal", "poor_fit")
def test_the_terminal_and_the_page_agree_on_a_repaired_engine(tmp_path):
    path, page = public_data("life/halfbeak.csv"), tmp_path / "page.html"
    printed = fleetlife("life", path, "--report", page, "--json").json
    assert (figure(printed["params"]["shape"]), printed["params"]["shape"] > 2) == (shape_on(page), True)
    log = fl.read_operating(path)
    assert fl.fit_life(log, repair="auto").params == pytest.approx(printed["params"])
    renewed = fleetlife("life", path, "--repair", "renewal", "--distribution", "weibull", "--json").json
    assert fl.fit_life(log, "weibull").params == pytest.approx(renewed["params"])
    assert renewed["params"]["shape"] == pytest.approx(0.63, abs=0.005)


def test_parts_that_the_terminal_pools_are_pooled_on_the_page(tmp_path):
    path, page = tmp_path / "log.csv", tmp_path / "page.html"
    # The two parts use the same serial numbers.
    pd.concat([life_log("pump"), life_log("valve", scale=1200)]).to_csv(path, index=False)
    printed = fleetlife("life", path, "--distribution", "weibull", "--report", page, "--json").json
    assert (figure(printed["params"]["shape"]), printed["units"]) == (shape_on(page), 80)
    assert "parts_pooled" in page.read_text(encoding="utf-8")


def test_a_life_belongs_to_the_group_of_its_last_row(tmp_path):
    rows = [(unit, age, event, host) for unit in range(6) for age, event, host in (
        (100 + 10 * unit, "failed", "A"), (300 + 40 * unit, "failed", "B"), (900, "running", "B"),
    )]  # fmt: skip
    log = pd.DataFrame(rows, columns=["unit", "age", "event", "host"])
    log.to_csv(tmp_path / "log.csv", index=False)
    options = "--by", "host", "--distribution", "weibull", "--repair", "renewal", "--json"
    groups = fleetlife("life", tmp_path / "log.csv", *options).json["groups"]
    expected = fl.fit_life_groups(log, "host")
    assert [(one["group"], one["units"]) for one in groups] == [("A", 6), ("B", 12)]
    assert [one["params"]["scale"] for one in groups] == pytest.approx(expected["scale"].tolist())


def test_fit_life_with_covariates_gives_the_published_fit_and_the_projects_units(tmp_path):
    rows = pd.read_csv(public_data("life/motor_insulation.csv")).query("temp > 150")
    log = pd.DataFrame({"age": rows["time"], "event": np.where(rows["status"], "failed", "running")})
    log = log.assign(unit=[f"M{number:02}" for number in range(len(log))], temp=rows["temp"] + 0.05)
    asked = {"covariates": {"temp": "arrhenius"}, "distribution": "lognormal"}
    fit = fl.fit_life(log, **asked)
    assert (fit.effects()["coefficient"][0], fit.params["sigma"]) == pytest.approx((8.322, 0.604), abs=6e-4)
    assert fit.log_likelihood == pytest.approx(-145.9, abs=0.05)
    unit = fl.run(make_project(tmp_path, {"operating/log.csv": log}, **asked)).units.iloc[0]
    conditions = {"temp": log.set_index("unit").at[unit["unit"], "temp"]}
    found = fit.residual_life([unit["age"]], conditions=conditions).iloc[0]
    assert found[LIVES].tolist() == pytest.approx(unit[LIVES].tolist(), rel=1e-6)
    with refused("wrong_conditions"):
        fit.residual_life([0], conditions={"volts": 3})
    with refused("unknown_covariate"):
        fl.fit_life(log, covariates={"tmep": "linear"})


def test_the_short_cut_for_a_plain_table_changes_nothing():
    plain = fl.fit_life(life_log()[["age", "event"]])
    whole = fl.fit_life(life_log()[["unit", "age", "event"]], repair="auto")
    pd.testing.assert_frame_equal(plain.residual_life([0, 500]), whole.residual_life([0, 500]))
    pd.testing.assert_frame_equal(plain.findings, whole.findings)


@pytest.mark.parametrize("seasonal", [False, True])
@allows("wear_unseen")
def test_wear_is_the_same_by_every_way_in(tmp_path, seasonal):
    ages = np.arange(37) * 60.0
    dates = pd.Timestamp("2023-01-01") + pd.to_timedelta(ages / 2, "D")
    pace = 1 + 0.6 * np.cos(2 * np.pi * dates.dayofyear.to_numpy() / 365) * seasonal
    random = np.random.default_rng(0)
    values = np.cumsum(0.2 * pace) * random.lognormal(0, 0.1, (12, 1)) + random.normal(0, 0.02, (12, 37))
    table = readings(values.round(4), ages).assign(date=np.tile(dates, 12))
    tables = {"measurements/readings.csv": table, "limits.csv": pd.DataFrame({"limit": [12]})}
    result = fl.run(make_project(tmp_path, tables))
    assert ("seasonal_wear" in set(result.findings["code"])) == seasonal
    printed = fleetlife("wear", tmp_path / "data/measurements/readings.csv", "--limit", 12, "--json").json
    ways = [
        pd.DataFrame(printed["units"]),
        fl.fit_degradation(table, 12).residual_life(),
        result.part("all").wear["value"].residual_life(),
    ]
    for units in ways:
        found = units.astype({"unit": str}).set_index("unit").loc[result.units["unit"], LIVES]
        np.testing.assert_allclose(found, result.units[LIVES], rtol=1e-6)


@allows("wear_unseen")
def test_units_keep_their_own_ids_and_order_in_python():
    table = readings(wiener_values(12), AGES)
    assert fl.fit_degradation(table, 10).residual_life()["unit"].tolist() == list(range(12))


def test_a_users_column_cannot_stand_in_for_one_of_the_results(tmp_path):
    log = life_log().assign(wear_maintenance_in=1.0, past_limit=1, next_inspection_in=2.0)
    named, plain = (
        fl.run(make_project(tmp_path / name, {"operating/log.csv": rows})).units
        for name, rows in (("named", log), ("plain", life_log()))
    )
    pd.testing.assert_frame_equal(named, plain)


def test_a_part_gives_a_notebook_what_the_report_shows(example, tmp_path):
    result = fl.run(shutil.copytree(example, tmp_path / "copy"))
    gyro, row = result.part("GYRO-7"), result.parts.set_index("part").loc["GYRO-7"]
    assert (gyro.summary["verdict"], gyro.life.method) == ("do_not_extend", row["distribution"])
    assert gyro.tables["b_lives"].set_index("failed").at[0.1, "life"] == pytest.approx(row["b10"])
    curve = gyro.curves["life"]
    assert curve["survival"].to_numpy() == pytest.approx(gyro.life.law.survival(curve["age"]))
    by_age = gyro.life.residual_life(gyro.units["life_age"])
    # A unit's bound also weighs any hint that its host or batch differs, which an age alone cannot.
    for column, tolerance in zip(LIVES, (1e-3, 1e-3, 0.05), strict=True):
        assert by_age[column].to_numpy() == pytest.approx(gyro.units[column].to_numpy(), rel=tolerance)
    assert gyro.units.columns.tolist() == result.units.columns.tolist()
    assert set(result.part("PUMP-9").models) == {"life", "wear of leakage"}
    with refused_with("unknown", {"kind": "part", "nearest": "GYRO-7"}):
        result.part("GYRO7")
    with refused_with("unknown", {"kind": "plot", "nearest": "hazard"}):
        gyro.plot("hazzard")


@allows("stored_models_used", *STORED_WARNINGS.split())
def test_every_kind_of_part_opens_and_draws(tmp_path):
    mpl.use("agg")
    project = shutil.copytree(ROOT / "tests" / "stored" / "format_1_all_models", tmp_path / "project")
    result, drawn = fl.run(project, models=next(project.glob("reports/archive/*/models.json"))), set()
    for part in map(result.part, result.parts["part"]):
        assert part.name in repr(part)
        assert all(repr(model) for model in part.models.values())
        for name in set(part.plots) - drawn:
            assert part.plot(name, Figure().subplots()).has_data()
        drawn |= set(part.plots)
    assert drawn >= {
        "probability",
        "survival",
        "hazard",
        "spares",
        "modes",
        "repairs",
        "health",
        "wear of leak",
    }


def test_an_old_result_does_not_pass_off_new_rows_as_its_own(tmp_path):
    old = fl.run(make_project(tmp_path))
    fl.run(make_project(tmp_path, {"operating/march.csv": life_log(seed=5)}))
    with refused("rows_changed", part="pump"):
        _ = old.part("pump").life


@pytest.mark.parametrize("use", ["{{ row.hots }}", "{{ row.hots | number }}", "{% if nothing %}{% endif %}"])
def test_a_misspelt_name_in_a_template_is_an_error(use):
    with pytest.raises(UndefinedError):
        _environment().from_string(use).render(row=next(iter(Hosts.blank(1))))


def test_an_output_table_that_breaks_its_schema_is_not_written():
    from pandera.errors import SchemaError

    units = Units.blank(1).frame().assign(due="overdue", action="maintain", service_state="installed")
    assert "brief_reason" not in conforming(Units, units)
    for broken in (units.assign(action="mantain"), units.assign(age="old"), units.assign(unit=None)):
        with pytest.raises(SchemaError):
            conforming(Units, broken)
