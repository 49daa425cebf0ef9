"""A setting affects only what it is for, and writing out a default affects nothing."""

import shutil
from pathlib import Path

import pytest
import yaml
from pydantic_core import to_jsonable_python

import fleetlife as fl
from fleetlife._base.files import fingerprint
from fleetlife._settings.project import PartSettings, Settings
from fleetlife._settings.strategies import StrategySettings
from fleetlife._settings.systems import SystemSettings
from tests.projects import latest, make_project

pytestmark = pytest.mark.filterwarnings("ignore::fleetlife.FleetlifeWarning")

# Synthetic. Few of its units fail, but they would wear to their limit if they were not serviced.
WORN_FLEET = Path(__file__).with_name("worn_fleet")
REQUEST = {"age_unit": "hours", "as_of": "2026-06-30", "assigned_life": 2000, "extension": 800}
QUICK = {"backtest_dates": 0, "plotted_parts": 0}


def run_worn_fleet(folder, settings):
    shutil.copytree(WORN_FLEET, folder / "data")
    (folder / "params.yaml").write_text(yaml.safe_dump(settings | REQUEST | QUICK))
    return fl.run(folder)


def defaults(section):
    optional = {name: field for name, field in section.model_fields.items() if not field.is_required()}
    return to_jsonable_python(
        {name: one.get_default(call_default_factory=True) for name, one in optional.items()}
    )


def tables(result):
    files = [*result.report.parent.glob("*.csv"), result.report.with_name("models.json")]
    return {path.name: path.read_bytes() for path in files}


def test_a_change_of_policy_or_request_refits_nothing(tmp_path):
    settings = {"assigned_life": 500, "resupply_days": 30, "planned_cost": 10, "backtest_dates": 0}
    assert fl.run(make_project(tmp_path, **settings)).refitted == ("pump", "valve")
    changes = {"stock": 7, "lead_time_days": 20, "failure_cost": 300, "planned_cost": 40, "extension": 50}
    for key, value in changes.items():
        before = latest(tmp_path, None)
        settings[key] = value
        assert fl.run(make_project(tmp_path, **settings)).refitted == (), key
        after = latest(tmp_path, None)
        assert after["models.json"] == before["models.json"], key
        assert any(after[name] != before[name] for name in ("units.csv", "parts.csv")), key


def test_writing_out_every_default_changes_no_table(tmp_path):
    system = {"blocks": [{"channels": 2, "needed": 1, "failure_rate": 1e-4}], "max_flights": 50}
    costs = {"inspection_cost": 5, "planned_cost": 100, "failure_cost": 1000, "replications": 20}
    unset = run_worn_fleet(tmp_path / "unset", {"systems": {"bus": system}, "strategies": costs})
    (part,) = unset.parts["part"]
    written = defaults(Settings) | {
        "parts": {part: defaults(PartSettings) | {key: REQUEST[key] for key in REQUEST.keys() - {"as_of"}}},
        "systems": {"bus": defaults(SystemSettings) | system},
        "strategies": defaults(StrategySettings) | costs,
    }
    written["parts"][part]["backtest_dates"] = 0
    assert written["serviced"] == written["maintenance_threshold"] == "auto"
    assert tables(run_worn_fleet(tmp_path / "written", written)) == tables(unset)


@pytest.mark.parametrize(
    ("settings", "verdict", "supported"),
    [
        ({}, "do_not_extend", 54),
        ({"serviced": True}, "extend", 2060),
        ({"maintenance_threshold": 0.8}, "extend", 2060),
    ],
)
def test_a_verdict_relies_on_service_only_where_that_is_stated(tmp_path, settings, verdict, supported):
    part = run_worn_fleet(tmp_path, settings).parts.iloc[0]
    assert (part["verdict"], part["supported_extension"]) == (verdict, pytest.approx(supported, rel=0.02))


@pytest.mark.parametrize("section", [Settings, PartSettings])
def test_a_default_is_hashed_alike_whether_or_not_it_is_written(section):
    assert fingerprint(section(**defaults(section)).model_dump()) == fingerprint(section().model_dump())
