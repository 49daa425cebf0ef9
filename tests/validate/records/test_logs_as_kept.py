"""Operating logs in the forms that departments keep. The files are synthetic; the fits are SciPy's."""

from pathlib import Path

import pandas as pd
import pytest

import fleetlife as fl
from tests.command import fleetlife
from tests.projects import life_log, make_project
from tests.support import allows

CASES = Path(__file__).parent / "cases"


def weibull(file, *options):
    """The failures, the shape and the scale; and the findings."""
    outcome = fleetlife("life", file, "--distribution", "weibull", "--json", *options)
    return (outcome.json["failures"], *outcome.json["params"].values()), outcome.err


def test_a_date_before_1900():
    log = fl.read_operating(CASES / "before_1900.csv", as_of="1890-06-01")
    assert log.loc[log["unit"] == "A", "age"].tolist() == [365]


def test_survivors_run_to_the_date_given():
    assert weibull(CASES / "dates.csv", "--as-of", "2026-12-01")[0] == pytest.approx(
        (17, 1.639, 3492), rel=1e-4
    )


@pytest.mark.parametrize("as_of", ["2025-01-01", "2025-12-31"])
def test_bare_years(as_of):
    assert weibull(CASES / "years.csv", "--as-of", as_of)[0] == pytest.approx((20, 4.3608, 46.66), rel=1e-4)


@pytest.mark.parametrize("header", ["Removal type", "Reason", "Cause", "Status"])
def test_a_scheduled_removal_is_no_failure_and_the_age_used_is_named(tmp_path, header):
    file = tmp_path / "removals.csv"
    file.write_text((CASES / "removals.csv").read_text().replace("Removal type", header))
    since_new, told = weibull(file)
    assert since_new == pytest.approx((22, 2.0066, 9715), rel=1e-4)
    assert "[age_since_new]" in told
    since_overhaul, told = weibull(file, "--column", "age=TSO")
    assert since_overhaul == pytest.approx((22, 2.2364, 3086), rel=2e-4)
    assert "since overhaul" in told


def test_wear_ignores_readings_after_the_date_given(tmp_path):
    rows = [
        (unit, f"2020-{month:02}-01", month, month * unit + month % 2 / 4)
        for unit in range(1, 6)
        for month in range(1, 13)
    ]
    readings = pd.DataFrame(rows, columns=["unit", "date", "age", "value"])
    readings.to_csv(tmp_path / "all.csv", index=False)
    readings[readings["age"] <= 8].to_csv(tmp_path / "cut.csv", index=False)
    cut, whole = (
        fleetlife("wear", tmp_path / name, "--limit", 70, "--as-of", "2020-08-15", "--json").json
        for name in ("cut.csv", "all.csv")
    )
    assert whole["units"] == cut["units"]
    assert fleetlife("wear", tmp_path / "all.csv", "--limit", 70, "--json").json["units"] != cut["units"]


@allows("rows_rejected", "trend_under_renewal")
def test_a_failure_outweighs_the_routine_reading_before_it(tmp_path):
    make_project(
        tmp_path, {"operating.csv": pd.read_csv(CASES / "odometers.csv")}, age_unit="miles", repair="renewal"
    )
    part = fl.run(tmp_path).parts.iloc[0]
    assert (part["failures"], part["rejected_failures"], part["rejected_rows"]) == (26, 0, 13)
    assert part["mean_life"] == pytest.approx(181_000, rel=0.06)


def test_a_tag_that_names_a_position_starts_a_life_at_each_replacement(tmp_path):
    log = pd.read_csv(CASES / "positions.csv")
    make_project(tmp_path, {"operating.csv": log}, age_unit="days", usage_per_day=None, as_of="2024-12-31")
    with pytest.warns(fl.FleetlifeWarning, match="tags_as_positions"):
        assert fl.run(tmp_path).parts["mean_life"].item() == pytest.approx(160, rel=0.03)


@allows("rows_rejected", "many_failures_rejected")
def test_no_extension_is_granted_while_many_failures_are_rejected(tmp_path):
    log = life_log(units=300).astype({"age": object})
    log.loc[log.index[log["event"] == "failed"][:20], "age"] = "?"
    settings = {"assigned_life": 100, "extension": 20, "max_rejected_share": 0.2}
    held = fl.run(make_project(tmp_path, {"operating.csv": log}, **settings)).parts.iloc[0]
    assert held["verdict"] == "not_enough_evidence"
    assert "failures" in held["verdict_reason"]
    make_project(tmp_path, {}, accept=["many_failures_rejected"], **settings)
    assert fl.run(tmp_path).parts["verdict"].item() == "extend"


def test_figures_for_ages_that_nobody_watched_are_warned_of():
    log = life_log(units=400)
    old = log[log["age"] > 600].assign(entry_age=600.0)
    with pytest.warns(fl.FleetlifeWarning, match="b10_unobserved"):
        fl.fit_life(old, "weibull")
    assert fl.fit_life(log[log["age"] > 100].assign(entry_age=100.0), "weibull").findings.empty
