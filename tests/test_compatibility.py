"""What a release promised: its interface stays, and what was stored with it opens."""

import json
import shutil

import pandas as pd
import pytest

import fleetlife as fl
from fleetlife._base.messages import Finding, on_wear
from fleetlife._fit.format_1 import upgraded
from tests.interface import interface
from tests.support import ROOT, allows

STORED = ROOT / "tests" / "stored"
PROJECTS = sorted(path.parent.name for path in STORED.glob("*/params.yaml"))
WEARING = ["seal", "brush", "tyre", "liner"]
# Formats 1 and 2 came with a regime that pooled units under unlike conditions.
CORRECTED = ["regime"]
# Since format 4, bounds by age are read from one weighted sample of laws, and counts are replayed. These
# columns follow from them, and move when that sample is calibrated. All estimates stay as they were.
FROM_THE_SAMPLE = (
    r"_lower$|_upper$|^lower$|^upper$|^spares|^cumulative|^total$|^cost|budget|stock|^verdict_reason|^lead_test"
    r"|_extension$|^rivals|^next_maintenance|^planned|^due|^action|^days_left|reach|^overdue|failure_before_maint"
    r"|^next_stage"
)

NOW_AUTO = ("serviced", "maintenance_threshold", "flight_hours", "miss")


def lost(released, present, place=()):
    """Later releases may add to the interface, so only what has gone or changed counts."""
    if not isinstance(released, dict):
        # Leaving these out never meant the same as writing their default. That meaning is now called `auto`.
        if place[-2:] in {(name, "default") for name in NOW_AUTO} and present == "'auto'":
            return []
        return [] if present == released else [f"{'.'.join(place)}: was {released}, is {present}"]
    return [
        loss
        for key, value in released.items()
        for loss in (
            lost(value, present[key], (*place, key)) if key in present else [".".join((*place, key))]
        )
    ]


@allows("wear_unseen")
def test_every_released_name_argument_flag_setting_and_column_remains(tmp_path):
    present = interface(tmp_path)
    releases = sorted(STORED.glob("interface_*.json"))
    assert releases
    for path in releases:
        assert lost(json.loads(path.read_text(encoding="utf-8")), present) == []


def check_close(before, after, spares, most):
    """Before format 3, spares left out removals for wear."""
    by_age = ~before["part"].isin(WEARING)
    for column, factor in {
        "gamma_residual_life_lower": most,
        "b10_lower": most,
        "spares_expected": 1.3,
    }.items():
        if column in before and (spares or column != "spares_expected"):
            assert before[column].isna()[by_age].tolist() == after[column].isna()[by_age].tolist()
            ratios = (after[column] / before[column])[by_age].dropna()
            assert ratios.between(1 / factor, factor).mean() > 0.9, column
            assert 0.8 < ratios.median() < 1.25, column


@pytest.mark.parametrize("refit", [False, True], ids=["stored models", "refitted"])
@pytest.mark.parametrize("name", PROJECTS)
@allows(
    "stored_models_used",
    "cohorts_differ",
    "covariates_unused",
    "step_refused",
    "no_wear_model",
    "no_life_fit",
    "wear_unseen",
    "straight_line_only",
)
def test_a_stored_project_opens_whole_and_gives_its_own_tables(tmp_path, name, refit):
    project = shutil.copytree(STORED / name, tmp_path / "project")
    (issued,) = (project / "reports" / "archive").iterdir()
    latest = fl.run(project, models=None if refit else issued / "models.json").report.parent
    # Before format 3, a fit gave no wider bounds for wear that no unit had shown. Before format 4, its
    # smoother took no account of gauge noise, and a family's estimates were medians.
    reworked = WEARING + ["mount"] * (name == "format_3") if refit and name < "format_4" else []
    for table in ("units.csv", "parts.csv", "forecast.csv"):
        before, after = (pd.read_csv(folder / table) for folder in (issued, latest))
        # Wording may change between releases, and format 1 did not store the log-rank test that one cites.
        columns = before.columns.drop(["warnings", "reason", *CORRECTED], errors="ignore")
        keys = [key for key in ("part", "unit", "month", "operating_time") if key in before]
        before, after = (one.sort_values(keys, ignore_index=True) for one in (before, after))
        columns = columns[~columns.str.contains(FROM_THE_SAMPLE)]
        check_close(before, after, spares=name >= "format_3", most=3 if name < "format_4" else 1.2)
        if table == "forecast.csv":
            totals = (one.groupby("part")["failures"].sum().tolist() for one in (before, after))
            assert name < "format_4" or next(totals) == pytest.approx(next(totals), rel=0.01)
            columns = keys
        if refit and table == "units.csv":
            medians = before.merge(after, on=["part", "unit"]).filter(like="median_residual_life").dropna()
            assert medians.iloc[:, 1].tolist() == pytest.approx(medians.iloc[:, 0].tolist(), rel=0.05, abs=1)
        before, after = (one[~one["part"].isin(reworked)].reset_index() for one in (before, after))
        pd.testing.assert_frame_equal(after[columns], before[columns], rtol=1e-4)
    assert "previous_report_damaged" not in set(pd.read_csv(latest / "findings.csv")["code"])
    provenance, stored = (
        (folder / "provenance.json").read_text(encoding="utf-8") for folder in (latest, issued)
    )
    # The release that stored a report issues the very same one again.
    assert provenance == stored or json.loads(provenance)["previous"] == issued.name


@allows("cohorts_differ", "covariates_unused", "step_refused", "no_wear_model", "no_life_fit", "wear_unseen")
@allows("stored_models_used", "straight_line_only")
def test_the_sentences_of_format_1_become_the_findings_of_a_new_fit(tmp_path):
    project = shutil.copytree(STORED / "format_1_all_models", tmp_path / "project")
    stored = fl.run(project, models=next(project.glob("reports/archive/*/models.json"))).findings
    # A new fit knows more of unseen wear, and fits a line to the tyre's two readings.
    alike = "code not in ('stored_models_used', 'wear_unseen', 'units_to_watch') and part != 'tyre'"
    stored, refitted = stored.query(alike), fl.run(project).findings.query(alike)
    assert sorted(stored["code"] + stored["part"]) == sorted(refitted["code"] + refitted["part"])
    assert set(stored["code"][~stored["text"].isin(refitted["text"])]) == {"cohorts_differ"}


# As format 1 has them.
REWORDED = {
    on_wear.forecasts_widened(model="age_curve", times=1.7): (
        "Later readings strayed further than the age_curve model foretold, "
        "so its forecasts are made 1.7 times as wide."
    ),
    on_wear.default_wear_model(
        model="wiener"
    ): "There are too few readings to compare models, so wiener is used.",
}


@pytest.mark.parametrize(
    "finding",
    [
        *REWORDED,
        on_wear.moving_away_from_limit(limit=-1250.5),
        on_wear.few_wear_paths(units=1),
        on_wear.start_at_nominal(),
        on_wear.worn_units_wear_faster(),
        on_wear.models_compared_on_sample(),
        on_wear.known_parameters_only(),
    ],
    ids=lambda finding: finding.code,
)
def test_each_note_of_format_1_keeps_its_figures(finding):
    notes = [{"level": finding.level, "text": REWORDED.get(finding, finding.text)}]
    part = upgraded({"troubles": [], "wear": {"leak": {"notes": notes, "ranking": []}}})
    assert [Finding(**stored) for stored in part["wear"]["leak"]["findings"]] == [finding]


def test_the_note_of_format_1_on_unseen_wear_keeps_its_share():
    notes = [{"level": "warning", "text": "No unit has gone more than 28% of the way to the limit."}]
    part = upgraded({"troubles": [], "wear": {"leak": {"notes": notes, "ranking": []}}})
    assert Finding(**part["wear"]["leak"]["findings"][0]) == on_wear.wear_unseen(furthest=0.28)
