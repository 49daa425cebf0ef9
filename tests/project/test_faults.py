"""A fault in fleetlife spares the other parts, and its traceback is kept."""

import pytest

import fleetlife as fl
from fleetlife._assess import assessment
from fleetlife._backtest import replay
from fleetlife._fit import part_models as _part_models
from fleetlife._plan import part_result as _part_result
from fleetlife._project.stages import sections as _part_sections
from tests.command import fleetlife
from tests.projects import make_project

STEPS = [
    (_part_models, "fit_part_life"),
    (assessment, "assess_life"),
    (_part_result, "build_roster"),
    (replay, "backtest_part"),
    (_part_sections, "part_plots"),
]


def break_for_pump(monkeypatch, module, name):
    step = getattr(module, name)

    def faulty(part, *others):
        return step(part, *others) if part.name == "valve" else 1 / 0

    monkeypatch.setattr(module, name, faulty)


@pytest.fixture
def as_users_run(monkeypatch):
    monkeypatch.delenv("FLEETLIFE_DEBUG")


@pytest.mark.usefixtures("as_users_run")
@pytest.mark.parametrize(("module", "name"), STEPS, ids=[name for _, name in STEPS])
def test_a_fault_is_logged_raised_on_request_and_not_remembered(tmp_path, module, name):
    project, log = make_project(tmp_path, backtest_dates=0), tmp_path / "work" / "faults.log"
    with pytest.MonkeyPatch.context() as patch:
        break_for_pump(patch, module, name)
        outcome = fleetlife("run", project, "--fail-on", "warning")
        assert (outcome.code, "pump: " in outcome.err, "[internal_fault]" in outcome.err) == (1, True, True)
        assert "in faulty" in log.read_text(encoding="utf-8")
        with pytest.warns(fl.FleetlifeWarning, match="ZeroDivisionError"):
            faulty = fl.run(project)
        assert "ZeroDivisionError" in faulty.report.read_text(encoding="utf-8")
        stopped = fleetlife("run", project, "--debug")
        assert (stopped.code, "in faulty" in stopped.err) == (3, True)
    mended = fl.run(project)
    assert faulty.part("valve").units.equals(mended.part("valve").units)
    assert not log.exists()
    assert "ZeroDivisionError" not in mended.report.read_text(encoding="utf-8")


@pytest.mark.usefixtures("as_users_run")
def test_the_units_of_a_part_with_a_fault_say_so(tmp_path, monkeypatch):
    break_for_pump(monkeypatch, *STEPS[0])
    with pytest.warns(fl.FleetlifeWarning, match="internal_fault"):
        pump = fl.run(make_project(tmp_path, backtest_dates=0)).part("pump")
    assert (pump.summary["status"], pump.summary["in_service"] > 0) == ("incomplete", True)
    assert pump.units["reason"].str.contains("ZeroDivisionError").all()


def test_in_these_tests_a_fault_is_raised(tmp_path, monkeypatch):
    break_for_pump(monkeypatch, *STEPS[0])
    with pytest.raises(ZeroDivisionError):
        fl.run(make_project(tmp_path))
