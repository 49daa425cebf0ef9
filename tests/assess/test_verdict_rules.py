"""A test for each rule of the verdict. `python -m benchmarks rules` switches each off in turn."""

from types import SimpleNamespace

import numpy as np
import pytest

from benchmarks.bench_mixed import USUAL, alike
from benchmarks.trial_fleets import simulate
from fleetlife._assess.verdict.evidence import by_doubts, by_lives, by_wear
from fleetlife._assess.verdict.support import Arrivals, AtAssignedLife, Span, Support, distinct_cases
from fleetlife._base.messages import on_life
from fleetlife._results.verdict import judge
from fleetlife._settings.project import PartSettings
from tests.assess.life.parts import fitted, life_result, weibull_log
from tests.assess.life.test_verdict import two_cohorts
from tests.support import part_data


def support(lower=100.0, upper=300.0, room=1000.0, unnamed=None, poor_fit=False, units=10):
    return Support(Span(lower, upper), room, unnamed and Span(*unnamed), poor_fit, units)


def words(evidence, *requests):
    return [judge(evidence, request).word for request in requests]


def alone(**figures):
    return by_lives({"": support(**figures)}, has_covariates=False)


def test_the_two_bounds_part_the_three_verdicts():
    assert words(alone(), 100, 101, 300, 301) == ["extend", *["not_enough_evidence"] * 2, "do_not_extend"]


def test_nothing_is_granted_beyond_the_reach_of_the_lives():
    assert words(alone(room=40), 40, 41) == ["extend", "not_enough_evidence"]


def test_a_named_law_grants_nothing_that_the_lives_rule_out():
    assert words(alone(unnamed=(20, 60)), 60, 61) == ["extend", "do_not_extend"]


def test_the_lives_decide_where_a_named_law_fits_poorly():
    assert words(alone(unnamed=(20, 900), poor_fit=True), 20, 21, 900) == [
        "extend",
        *["not_enough_evidence"] * 2,
    ]


def test_groups_refuse_only_together_but_the_harshest_conditions_refuse_alone():
    groups = {"a": support(10, 50), "b": support(500, 950)}
    # Half at 50 and half at 950 fail as fast as all at 95.
    assert words(by_lives(groups, False), 10, 94, 96) == ["extend", "not_enough_evidence", "do_not_extend"]
    assert words(by_lives(groups, True), 51) == ["do_not_extend"]


def test_an_open_doubt_withholds_a_grant_and_lifts_no_refusal():
    evidence = [*by_doubts([on_life.retired_units_missing()]), *alone()]
    assert words(evidence, 1, 301) == ["not_enough_evidence", "do_not_extend"]


@pytest.mark.parametrize(
    ("serviced", "expected"), [("", ["not_enough_evidence", "do_not_extend"]), ("in time", ["extend"] * 2)]
)
def test_wear_limits_an_extension_unless_it_is_serviced(serviced, expected):
    wear = SimpleNamespace(serviced=serviced, lower=lambda *_: 30.0, upper=lambda *_: 50.0)
    evidence = [*alone(), by_wear(wear, 3000, 0.9, 0.9)]
    assert words(evidence, 31, 51) == expected
    assert [judge(evidence, request).is_conditional for request in (30, 31)] == [False, bool(serviced)]


def test_a_log_without_its_retired_units_refuses_nothing():
    log = simulate(alike(USUAL), np.random.default_rng(1)).log
    kept = log[~log["unit"].isin(log.loc[log["event"] == "removed", "unit"])]
    whole, part = (life_result(one, assigned_life=3000, extension=1400).extension for one in (log, kept))
    assert (whole.verdict, part.verdict) == ("do_not_extend", "not_enough_evidence")


def test_lead_units_that_fail_earlier_cannot_condemn_the_line():
    found = life_result(two_cohorts(2500, 15000), assigned_life=3000, extension=20_000).extension
    assert (found.verdict, found.refused_beyond) == ("not_enough_evidence", None)


def test_a_hinted_group_sets_the_supported_extension_by_its_own_bound():
    log = simulate(alike(USUAL), np.random.default_rng(4)).log
    model = fitted(log)
    cases = distinct_cases(model.lives_of(part_data(log).operating, PartSettings()), model)
    units = AtAssignedLife(model, cases, Arrivals.all_at(3000), PartSettings())
    each = np.concatenate([one.gamma_life_bounds(0.9).lower for _, one in units.fits])
    assert each.min() < each.max()
    assert min(one.by_law.lower for one in units.supports(0.9, 0.9).values()) == each.min()


def test_years_are_not_granted_without_calendar_ages():
    found = life_result(weibull_log(), assigned_years=5, extension_years=0.01).decision
    assert found.verdict == "not_enough_evidence"
