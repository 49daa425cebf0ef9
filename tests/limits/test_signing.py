"""Decisions are kept, put in force and judged again."""

import numpy as np
import pandas as pd
import pytest
import yaml

from tests.command import fleetlife
from tests.limits.status_lists import of_limits, run, written

pytestmark = pytest.mark.filterwarnings("ignore::fleetlife.FleetlifeWarning")

BY = ("--by", "Chief engineer")


def fleet(late_failures=0):
    """Weibull(3, 6,000) lives, and perhaps some that end just past 3,000 hours."""
    rng = np.random.default_rng(2)
    life, seen = 6000 * rng.weibull(3, 150), rng.uniform(500, 4500, 150)
    hours = np.r_[np.minimum(life, seen), np.linspace(3010, 3300, late_failures)].round()
    failed = np.r_[life < seen, np.ones(late_failures, dtype=bool)]
    log = pd.DataFrame({"part": "007", "hours": hours, "status": np.where(failed, "failed", "running")})
    return log.assign(serial=[f"S{number}" for number in log.index])


def month(folder, late_failures=0, **settings):
    return run(folder, fleet(late_failures), **{"assigned_life": 3000, "extension": 400} | settings)


def sign(folder, *more):
    assert fleetlife("sign", "007", *BY, "--project", folder, *more).code == 0


def refusal(*arguments):
    outcome = fleetlife(*arguments)
    assert outcome.code == 2
    return " ".join(outcome.err.split())


def limit_in_force(result):
    return of_limits(result)["limit"].unique().item()


@pytest.fixture
def signed(tmp_path):
    assert month(tmp_path).parts.loc[0, "verdict"] == "extend"
    sign(tmp_path, "--reference", "D-17", "--conditions", "Inspect at 3,200")
    return tmp_path


def test_a_signed_limit_is_in_force_and_is_not_asked_for_again(signed):
    result = month(signed)
    (row,) = written(result, "decisions").itertuples()
    assert (row.old_limit, row.new_limit, row.state) == (3000, 3400, "stands")
    assert (row.signed_by, row.signed_on, row.reference, row.report) == (
        "Chief engineer",
        "2026-01-01",
        "D-17",
        "0001_2026-01-01",
    )
    assert limit_in_force(result) == result.parts.loc[0, "assigned_life"] == 3400
    assert result.parts.loc[0, "verdict"] == "signed"
    assert not (result.report.parent / "decisions").exists()
    assert "a decision" in set(written(result, "changes")["cause"])
    assert "no open request" in refusal("sign", "007", *BY, "--project", signed)


def test_raising_the_setting_too_does_not_extend_twice(signed):
    assert limit_in_force(month(signed, assigned_life=3400, extension=None)) == 3400
    assert limit_in_force(month(signed, assigned_life=3600, extension=None)) == 3600
    assert limit_in_force(month(signed, assigned_life=None, extension=None)) == 3400


@pytest.mark.parametrize("changed", [{"extension": 250}, {"assigned_life": 3400, "extension": 250}])
def test_the_next_request_starts_from_the_new_limit(signed, changed):
    assert written(month(signed, **changed), "verdicts")[["limit", "extension"]].values.tolist() == [
        [3400, 250]
    ]
    sign(signed)
    result = month(signed, **changed)
    assert (limit_in_force(result), result.parts.loc[0, "verdict"]) == (3650, "signed")


def test_an_earlier_report_does_not_see_it(signed):
    result = month(signed, as_of="2025-12-31")
    assert limit_in_force(result) == 3000
    assert written(result, "decisions").empty


@pytest.mark.parametrize(
    ("failures", "state", "fails_on"), [(9, "in_doubt", []), (40, "refuted", ["refuted"])]
)
def test_later_failures_put_it_in_doubt_or_refute_it(signed, failures, state, fails_on):
    result = month(signed, failures)
    (row,) = written(result, "decisions").itertuples()
    assert row.state == state
    assert row.supported_now < 400 < row.supported_then
    assert f"decision_{state}" in set(result.findings["code"])
    assert limit_in_force(result) == 3400
    for alarm in ("in_doubt", "refuted"):
        raised = alarm in ("in_doubt", *fails_on)
        assert fleetlife("run", signed, "--fail-on", alarm).code == raised


def test_a_withdrawal_is_added_and_rewrites_nothing(signed):
    file = signed / "decisions.yaml"
    file.write_bytes(before := file.read_bytes() + b"# Filed in cabinet 4")
    fleetlife("withdraw", "007", *BY, "--project", signed, "--reason", "A new mode")
    result = month(signed)
    assert file.read_bytes().startswith(before)
    assert written(result, "decisions")["state"].tolist() == ["withdrawn"]
    assert (limit_in_force(result), result.parts.loc[0, "verdict"]) == (3000, "extend")


def test_the_same_report_cannot_be_signed_twice(signed):
    assert "already moved" in refusal("sign", "007", *BY, "--project", signed)


def test_more_than_is_supported_needs_a_reason_and_is_marked(tmp_path):
    month(tmp_path, extension=2000)
    assert "--reason" in refusal("sign", "007", *BY, "--project", tmp_path)
    assert not (tmp_path / "decisions.yaml").exists()
    sign(tmp_path, "--reason", "Operational need")
    result = month(tmp_path, extension=2000)
    (row,) = written(result, "decisions").itertuples()
    assert (row.beyond_support, row.reason, row.state) == (True, "Operational need", "refuted")
    assert "Operational need" in result.parts.loc[0, "verdict_reason"]
    assert "beyond support" in result.report.read_text(encoding="utf-8")


def test_a_stage_leaves_the_rest_of_the_request_open(tmp_path):
    supported = month(tmp_path, extension=2000).parts.loc[0, "supported_extension"]
    sign(tmp_path, "--stage")
    result = month(tmp_path, extension=2000)
    (asked,), (row,) = (written(result, name).itertuples() for name in ("verdicts", "decisions"))
    assert 0.99 * supported < row.new_limit - 3000 <= supported
    assert (asked.limit, asked.limit + asked.extension, row.state) == (row.new_limit, 5000, "stands")


def test_each_counter_gets_its_own_entry_and_a_units_own_lower_limit_stays(tmp_path):
    log = fleet().assign(LSN=lambda log: 2 * log["hours"], **{"Life limit": [2500, *[3000] * 149]})
    log.loc[0, ["status", "hours", "LSN"]] = "running", 100, 200
    limits = [
        {"counter": "hours", "extension": 200},
        {"counter": "landings", "limit": 5000, "extension": 300},
    ]
    run(tmp_path, log, life_limits=limits)
    sign(tmp_path)
    result = run(tmp_path, log, life_limits=limits)
    assert of_limits(result).groupby("counter")["limit"].agg(set).to_dict() == {
        "hours": {2500, 3200},
        "landings": {5300},
    }
    assert written(result, "verdicts")["verdict"].tolist() == ["signed", "signed"]


def test_years_on_a_calendar_clock_are_extended_too(tmp_path):
    log = fleet().rename(columns={"hours": "age"})
    asked = {"clock": "calendar", "age_unit": "days", "assigned_years": 8, "extension_years": 1}
    run(tmp_path, log, **asked)
    sign(tmp_path)
    result = run(tmp_path, log, **asked)
    assert (limit_in_force(result), result.parts.loc[0, "verdict"]) == (pytest.approx(9), "signed")


@pytest.mark.parametrize(
    "damage",
    [
        lambda text: text[:-60],
        lambda text: text + text,
        lambda text: text.replace("3400", "34OO"),
        lambda text: "<<<<<<< HEAD\n" + text,
        lambda text: yaml.safe_dump({"decisions": 1}),
    ],
    ids=["cut short", "repeated", "mistyped", "a merge conflict", "no list"],
)
def test_a_damaged_file_gets_an_error_and_is_left_as_it_was(signed, damage):
    file = signed / "decisions.yaml"
    file.write_text(damaged := damage(file.read_text()))
    for command in (("run", signed), ("withdraw", "007", *BY, "--project", signed)):
        assert "decisions.yaml" in refusal(*command)
    assert file.read_text() == damaged


def test_a_decision_on_a_part_that_has_left_the_data_is_in_doubt(signed):
    result = run(signed, fleet().assign(part="other"))
    assert written(result, "decisions")["state"].tolist() == ["in_doubt"]
    assert "decision_in_doubt" in set(result.findings["code"])


def test_a_look_back_at_an_earlier_date_is_not_the_report_that_is_signed(tmp_path):
    month(tmp_path)
    month(tmp_path, as_of="2025-06-01")
    sign(tmp_path)
    assert written(month(tmp_path), "decisions")["report"].item() == "0001_2026-01-01"
