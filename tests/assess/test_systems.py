import numpy as np
import pytest
from scipy.stats import chi2

import fleetlife as fl
from fleetlife._assess.systems.system_result import assess_systems
from fleetlife._fit.life.fitting import fit_part_life
from fleetlife._fit.part_models import PartModels
from fleetlife._settings.load import parse
from fleetlife._settings.project import Settings
from tests.api.refusals import all_figures
from tests.support import part_data

TRIPLEX = {"channels": 3, "needed": 1, "failure_rate": 0.001}
FROM_PART = {"channels": 3, "needed": 1, "part": "pump"}
COSTS = {"overhaul_cost": 100, "repair_cost": 2000, "failure_cost": 50_000}
STEADY = {"age": [100, 900, 2500, 300, 6200], "event": ["failed"] * 4 + ["running"]}


def assess(block=TRIPLEX, log=None, age_unit="hours", **system):
    given = {"blocks": [block], "flight_hours": 2, "miss": 0.1, "max_flights": 400} | system
    settings = parse(Settings, {"systems": {"bus": given}}, "params.yaml")
    life = log and fit_part_life(part_data(log), settings)
    (result,), findings = assess_systems(settings, {"pump": PartModels("pump", age_unit, life)})
    return result, findings


def by_hand():
    states = fl.system_states([TRIPLEX], flights=400).set_index("flight")
    hours = 2 * (1 - states["failed"].shift(fill_value=0)).cumsum()
    return states.assign(hours=hours, risk=states["failed"] / hours)


def test_the_cheapest_interval_with_and_without_a_ceiling():
    states = by_hand()
    cost = (100 + 2000 * states["repairs"] + 50_000 * states["failed"]) / states["hours"]
    system, _ = assess(**COSTS)
    assert 1 < system.best_flights == cost.idxmin() < 400
    np.testing.assert_allclose(system.intervals.cost_per_hour, cost)
    capped = assess(**COSTS, max_risk=2e-7)[0].best_flights
    assert capped == cost[states["risk"] <= 2e-7].idxmin() < cost.idxmin()
    assert assess(**COSTS, max_worst_risk=2e-7)[0].best_flights < capped


def test_the_interval_of_fewest_lost_sorties():
    states = by_hand()
    lost = (0.1 + states["repairs"] + states["failed"]) / states["hours"]
    assert assess(objective="sorties", overhaul_sorties=0.1)[0].best_flights == lost.idxmin() < 400


def test_a_ceiling_that_is_broken_or_cannot_be_met_is_said():
    system, findings = assess(max_risk=1e-12)
    assert system.status == "no_interval"
    assert system.best_flights is None
    assert findings[0].code == "system_over_ceiling"
    assert findings[0].figures["system"] == "bus"
    assert "on_systems.no_interval" in findings[0].codes
    assert assess(max_risk=2e-7, flights=300)[0].status == "over_ceiling"


def test_periods_repeat_and_repairing_at_once_trades_repairs_for_risk():
    system, _ = assess(flights=50)
    states = system.states.frame().set_index("flight")
    assert len(states) == 150
    assert states["limit"][107] == states["limit"][7]
    assert states["failed_since_new"][150] == pytest.approx(1 - (1 - states["failed"][50]) ** 3)
    deferred, at_once = system.policies
    assert at_once.repairs > deferred.repairs
    assert at_once.average_risk < deferred.average_risk


def test_the_weak_block_is_named():
    weak = {"name": "switch", "channels": 1, "needed": 1, "failure_rate": 1e-5}
    assert assess(blocks=[TRIPLEX, weak])[0].main_block == "switch"


def test_a_parts_rate_is_taken_at_its_estimate_and_upper_bound():
    system, findings = assess(FROM_PART, STEADY, max_risk=1e-7)
    np.testing.assert_allclose(system.blocks.failure_rate, [4e-4, chi2.ppf(0.9, 10) / 2e4], 1e-6)
    meets = system.intervals.frame().query("meets_ceiling").groupby("rates")["flights"].max()
    assert system.best_flights == meets["upper bound"] < meets["estimate"]
    assert findings == []


def test_a_part_that_counts_cycles_needs_its_usage():
    system, _ = assess(FROM_PART, STEADY, "cycles")
    assert system.status == "no_rates"
    assert not any(map(len, (system.policies, system.intervals, system.states, system.blocks)))
    assert system.reason.code == "on_systems.usage_per_flight_needed"
    system, _ = assess(FROM_PART | {"usage_per_flight": 6}, STEADY, "cycles")
    assert system.blocks.failure_rate[0] == pytest.approx(4e-4 * 3)


def test_ageing_no_failures_no_fit_and_no_such_part():
    _, findings = assess(FROM_PART, {"age": [900, 950, 1000, 1040, 1100, 980]})
    assert findings[0].code == "system_part_ages"
    system, findings = assess(FROM_PART, {"age": [5000, 4000], "event": "running"})
    assert list(system.blocks.rates) == ["upper bound"]
    assert (findings[0].code, findings[0].figures["confidence"]) == ("system_rate_bound_only", 0.9)
    assert assess(FROM_PART)[0].reason.code == "on_systems.no_fitted_life"
    assert all_figures(assess(FROM_PART | {"part": "pmup"})[0].reason)["nearest"] == "pump"
