"""Due dates as fixed points, the spares that follow from them, and the visits that gather them."""

from datetime import date
from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, optimize, stats

import fleetlife as fl
from benchmarks.trial_fleets import TODAY
from benchmarks.trial_wear_fleets import WearDesign, simulate
from fleetlife._backtest.plan_costs import plan_costs
from fleetlife._fit.part_models import fit_part
from fleetlife._models.replacement import cheapest_time
from fleetlife._plan.part_result import assess_part
from fleetlife._plan.visits import cheapest_visits, plan_work
from fleetlife._settings.project import PartSettings
from tests.projects import make_project
from tests.support import part_data, said

COSTS = {"planned_cost": 1000, "failure_cost": 7000}
AS_OF = date(2026, 1, 1)
LIVES = 1000 * stats.weibull_min.ppf((np.arange(2000) + 0.5) / 2000, 3)


def in_service(ages, lives=LIVES, day="2026-01-01", **columns):
    running = pd.DataFrame({"age": ages, "event": "running", "date": day, **columns})
    running["unit"] = [f"R{number:03}" for number in range(len(running))]
    failed = pd.DataFrame({"age": lives, "event": "failed", "unit": [f"F{n:04}" for n in range(len(lives))]})
    return part_data(pd.concat([failed, running]).fillna({"host": ""}))


def assessed(part, fitted_to=None, as_of=AS_OF, **keys):
    settings = PartSettings(**{"distribution": "weibull", "usage_per_day": 1, "groups": "none"} | keys)
    return assess_part(part, fit_part(fitted_to or part, settings), settings, as_of)


def best_age():
    def rate(age):
        lasts = lambda time: np.exp(-((time / 1000) ** 3))  # noqa: E731
        return (7000 - 6000 * lasts(age)) / integrate.quad(lasts, 0, age)[0]

    return optimize.minimize_scalar(rate, bounds=(100, 2000)).x


def test_with_costs_every_unit_is_due_at_the_age_of_least_cost():
    result = assessed(in_service([0, 200, 900]), **COSTS)
    units = result.units
    assert units.age + units.next_maintenance_in == pytest.approx(best_age(), rel=0.01)
    assert result.plan.planned_age == pytest.approx(best_age(), rel=0.01)
    assert (set(units.due_basis), units.overdue_state.tolist()) == ({"least_cost_age"}, ["", "", "past_due"])


def test_a_date_stays_put_from_export_to_export_only_where_there_is_a_rule():
    first, later = in_service([100]), in_service([190], day="2026-04-01")

    def moved(**keys):
        before, after = assessed(first, **keys).units, assessed(later, first, date(2026, 4, 1), **keys).units
        return (after.next_maintenance - before.next_maintenance)[0] / np.timedelta64(
            1, "D"
        ), after.due_basis[0]

    assert moved(**COSTS) == (0, "least_cost_age")
    assert moved(max_failure_rate=1e-3) == (0, "failure_rate")
    days, basis = moved()
    assert (days > 5, basis) == (True, "review")
    assert "dates_for_review" in [finding.code for finding in assessed(first).findings]


def test_a_ceiling_on_the_failure_rate_gives_a_cautious_fixed_age():
    exact = 1000 * (1e-3 * 1000 / 3) ** 0.5
    sure, unsure = (
        assessed(in_service([0], lives), max_failure_rate=1e-3) for lives in (LIVES, LIVES[50::100])
    )
    assert unsure.units.next_maintenance_in[0] < sure.units.next_maintenance_in[0] < exact
    assert sure.units.next_maintenance_in[0] > 0.96 * exact


def test_a_part_that_does_not_age_has_no_planned_date_and_may_not_meet_a_ceiling():
    part = in_service([100], LIVES**3 / 1e6)
    (unit,) = assessed(part, distribution="exponential", **COSTS).units
    assert (unit.due_basis, pd.isna(unit.next_maintenance)) == ("run_to_failure", True)
    result = assessed(part, distribution="exponential", max_failure_rate=1e-4)
    assert result.units.due_basis[0] == "review"
    assert "failure_rate_unreachable" in [finding.code for finding in result.findings]


def test_inside_the_lead_time_is_told_from_past_due():
    units = assessed(in_service([90, 110]), assigned_life=100, lead_time_days=30).units
    assert (units.due.tolist(), units.overdue_state.tolist()) == (
        ["overdue"] * 2,
        ["in_lead_time", "past_due"],
    )
    assert ["in_lead_time" in said(reason) for reason in units.reason] == [True, False]


def test_the_time_of_least_cost_is_where_the_hazard_meets_the_cost_of_life():
    life, times = stats.norm(500, 20), np.linspace(400, 540, 40)[None]
    exact = optimize.brentq(lambda time: 6000 * life.pdf(time) / life.sf(time) - 1000 / 3000, 300, 500)
    assert cheapest_time(times, life.sf(times), (1000, 7000), 3000.0)[0] == pytest.approx(exact, abs=0.5)
    assert cheapest_time(times, life.sf(times), (1000, 900), 3000.0)[0] == np.inf


@pytest.fixture(scope="module")
def wearing():
    fleet = simulate(WearDesign(), np.random.default_rng(3))
    limits = {"parameter": ["wear"], "nominal": [0.0], "upper_limit": [10.0]}
    part = part_data(fleet.log.sort_values(["unit", "age"]), fleet.readings, limits)
    models = fit_part(part, PartSettings())
    return fleet, lambda **keys: assess_part(part, models, PartSettings(**keys), TODAY.date())


def test_costs_replace_the_default_threshold_but_not_one_that_was_set(wearing):
    fleet, assess = wearing
    by_cost, by_user = assess(**COSTS).units, assess(maintenance_threshold=0.6, **COSTS).units
    assert set(by_cost.due_basis) == {"least_cost_wear"}
    assert np.mean(by_user.due_basis == "wear_threshold") > 0.8
    first = np.fmin(by_user.wear_maintenance_in, by_cost.next_maintenance_in)
    assert by_user.next_maintenance_in == pytest.approx(first)
    lives = np.array([fleet.units[unit].life for unit in by_cost.unit])
    assert np.mean(by_cost.age + by_cost.next_maintenance_in < lives) > 0.9
    dearer = assess(planned_cost=1000, failure_cost=70_000).units
    assert (dearer.next_maintenance_in < by_cost.next_maintenance_in).all()


def test_removals_for_wear_match_the_due_list_and_are_failures_if_nothing_is_serviced(wearing):
    planned, unserviced = wearing[1](maintenance_threshold=0.7), wearing[1](serviced=False)
    due = np.sum(planned.units.next_maintenance_in < planned.units.horizon)
    assert planned.plan.spares.by_period.worn.sum() == pytest.approx(due, abs=1.5)
    table = unserviced.plan.spares.by_period
    assert table.worn.sum() == 0
    assert table.failures.sum() == pytest.approx(unserviced.units.failure_probability.sum(), rel=0.08)


def test_spares_the_due_list_and_the_chances_of_failing_add_up():
    result = assessed(in_service(np.arange(5, 400, 4.0)), horizon_days=100, **COSTS)
    units, spares = result.units, result.plan.spares
    table, due = spares.by_period, units.next_maintenance_in < 100
    assert table.failures.sum() == pytest.approx(units.failure_before_maintenance.sum(), rel=0.03)
    assert table.planned.sum() == pytest.approx(np.sum(1 - units.failure_before_maintenance[due]), rel=0.01)
    assert spares.budget == pytest.approx(7000 * table.failures.sum() + 1000 * table.planned.sum())
    assert plan_work([result], pd.Timestamp(AS_OF), None).parts_needed.sum() == pytest.approx(
        due.sum(), abs=1
    )


def test_the_stock_for_a_constant_rate_is_a_poisson_quantile():
    part = in_service(np.zeros(100) + 1e-3, LIVES**3 / 1e6)
    stock = assessed(part, distribution="exponential", resupply_days=60, stock=16).plan.spares.stock
    assert stock.to_hold == pytest.approx(stats.poisson.ppf(0.95, 100 * 60 / 1000), abs=1)
    # 12 are expected by the end of April, and 9 by the end of March.
    assert stock.runs_out == "2026-04"
    result = assessed(part, distribution="exponential", resupply_days=400)
    assert result.plan.spares.stock.to_hold is None
    assert "no_stock_level" in [finding.code for finding in result.findings]


def test_work_is_done_at_the_last_check_before_it_falls_due():
    keys = {"assigned_life": 300, "check_interval": 100, "last_check": {"A": "2025-12-22"}, "gamma": 0.5}
    result = assessed(in_service([40, 20, 150, 280], host="A"), **keys)
    work = plan_work([result], pd.Timestamp(AS_OF), None)
    days = (work.date - np.datetime64(AS_OF)) / np.timedelta64(1, "D")
    # Checks fall in 90, 190 and 290 days.
    assert (days.tolist(), work.visit.tolist()) == ([20, 90, 190, 190], [1, 2, 3, 3])
    assert (work.at_check.tolist(), work.life_given_up.tolist()) == (
        [False, True, True, True],
        [0, 60, 70, 90],
    )


@pytest.mark.parametrize(("visit_cost", "visits"), [(50, 3), (100, 2), (1000, 1)])
def test_a_task_is_brought_forward_where_that_costs_less_than_a_visit(visit_cost, visits):
    # A day of life is worth 1000 / 300.
    result = assessed(in_service([290, 270, 150], host="A"), assigned_life=300, planned_cost=1000)
    assert plan_work([result], pd.Timestamp(AS_OF), visit_cost).visit.max() == visits


@pytest.mark.parametrize("seed", range(5))
def test_no_grouping_of_visits_is_cheaper(seed):
    rng = np.random.default_rng(seed)
    days, a_day = np.sort(rng.uniform(0, 100, 7)), rng.uniform(0, 2, 7)

    def cost(visit):
        return 20 * len(set(visit)) + a_day @ (days - days[visit])

    every = (np.maximum.accumulate(np.arange(7) * (1, *opens)) for opens in product((0, 1), repeat=6))
    assert cost(cheapest_visits(days, a_day, 20)) == pytest.approx(min(map(cost, every)))


def test_no_inspection_is_listed_after_the_maintenance(wearing):
    result = wearing[1](max_inspection_interval=400)
    assert (result.units.next_inspection > result.units.next_maintenance).any()
    dates = (
        plan_work([result], TODAY, None).frame().pivot(index="unit", columns="task", values="date").dropna()
    )
    assert len(dates)
    assert (dates["inspect"] < dates["maintain"]).all()


def test_the_plans_cost_on_past_lives_by_hand():
    columns = ["unit", "age", "planned", "actual", "ended", "failed", "outcome"]
    rows = [
        ("saved", 0, 50, 80, 80, True, "failed"),
        ("missed", 0, 90, 80, 80, True, "failed"),
        ("wasted", 0, 50, 80, 80, False, "running"),
        ("put off", 0, 50, 80, 80, False, "running"),
        ("put off", 40, 60, 40, 80, False, "running"),
        ("removed", 0, np.nan, 80, 80, False, "removed"),
    ]
    done, by_plan = plan_costs(
        pd.DataFrame(rows, columns=columns).eval("life_age = age").assign(count=1), (1, 10)
    )
    assert (done, by_plan) == ((2, 1, 400, 21), (1, 3, 340, pytest.approx(13 * 400 / 340)))


def test_a_project_reports_the_work_the_stock_and_the_plans_past_cost(tmp_path):
    run = fl.run(make_project(tmp_path, usage_per_day=1, resupply_days=30, stock=2, **COSTS))
    work, page = pd.read_csv(run.report.parent / "work.csv"), run.report.read_text(encoding="utf-8")
    assert set(work["unit"]) == set(run.units.query("days_left <= 365")["unit"]) != set()
    for words in (
        "Tasks that are done together",
        "days of resupply",
        "may run out in",
        "Following the plan would have cost",
    ):
        assert words in page
