import numpy as np
import pandas as pd
import pytest

from benchmarks.bench_mixed import BAD, GOOD, POOR, POORER, USUAL, alike, changed
from benchmarks.trial_fleets import TODAY, FleetDesign, first_of, simulate, weibull
from fleetlife._fit.life.attributes import FITTED, columns_to_screen, fitting_days
from fleetlife._settings.project import PartSettings
from tests.assess.life.parts import assessed, codes, figures_of, fitted, life_result, weibull_log
from tests.support import part_data


def fleet(design, seed=1):
    return simulate(design, np.random.default_rng(seed))


def two_lots(weak=400, shape=2.5, units=300):
    rng = np.random.default_rng(4)
    lot = np.resize(["A", "A", "B"], units)
    life = np.where(lot == "B", weak * rng.weibull(shape, units), 1000 * rng.weibull(2.5, units))
    seen = rng.uniform(100, 1200, units)
    return pd.DataFrame(
        {"age": np.minimum(life, seen), "event": np.where(life < seen, "failed", "running"), "lot": lot}
    )


def test_each_lot_gets_its_own_life_and_verdict():
    outlook = assessed(two_lots(), assigned_life=300, extension=60)
    assert figures_of(outlook, "units_differ", "warning")["life_ratio"] == pytest.approx(0.4, rel=0.15)
    groups = outlook.result.groups
    assert (groups.group.tolist(), groups.verdict.tolist()) == (
        ["lot B", "lot A"],
        ["do_not_extend", "extend"],
    )
    assert groups.b10 == pytest.approx(np.array([400, 1000]) * (-np.log(0.9)) ** 0.4, rel=0.15)
    assert groups.failures_if_alike.sum() == pytest.approx(groups.failures.sum(), rel=0.05)
    assert outlook.result.extension.verdict != "extend"
    assert set(outlook.result.units.group) == {"lot A", "lot B"}


def test_groups_none_takes_units_as_alike():
    with_none, without = life_result(two_lots(), groups="none"), life_result(two_lots().drop(columns="lot"))
    assert with_none.groups is None
    assert with_none.units.lower == pytest.approx(without.units.lower)


def test_a_named_column_is_used_without_a_test_and_thin_groups_lean_on_the_rest():
    log = two_lots(weak=1000)
    log.loc[log.query("event == 'running'")["age"].nsmallest(3).index, "lot"] = "C"
    outlook = assessed(log, groups=["LOT", "shift"])
    assert figures_of(outlook, "group_column_absent", "warning") == {"column": "shift"}
    groups = outlook.result.groups.frame().set_index("group")
    assert groups.at["lot C", "b10"] == pytest.approx(groups.at["lot A", "b10"], rel=0.2)
    assert groups.at["lot C", "b10_lower"] < groups.at["lot A", "b10_lower"]


def test_a_lot_that_ages_in_another_way_gets_its_own_law():
    groups = life_result(two_lots(shape=0.7)).groups.frame().set_index("group")
    assert groups.at["lot B", "fitted_alone"]
    assert groups.at["lot B", "b10"] == pytest.approx(400 * (-np.log(0.9)) ** (1 / 0.7), rel=0.6)


def test_the_time_unit_and_the_order_of_rows_change_nothing():
    log = two_lots().assign(unit=range(300))
    other = log.assign(age=log["age"] * 3600).sample(frac=1, random_state=0)
    assert life_result(other).units.lower == pytest.approx(3600 * life_result(log).units.lower, rel=1e-3)


@pytest.mark.parametrize(
    ("column", "cause"),
    [
        (lambda log, failed: np.where(failed, np.resize(["burnt", "open"], len(log)), ""), "at_failure"),
        (lambda log, failed: np.where(failed, np.resize(["none", "swap"], len(log)), "none"), "at_failure"),
        (lambda log, failed: np.where(failed, 500.0 + log.index % 5, 0.0), "at_failure"),
        (
            lambda log, failed: np.where(
                failed, np.resize(["shop", "scrap"], len(log)), np.resize(["L", "R"], len(log))
            ),
            "at_failure",
        ),
        (lambda log, failed: log["age"] * (1.5 + log.index % 3), "meter"),
        (lambda log, failed: [f"WO-{row}" for row in log.index], "identifier"),
    ],
)
def test_a_column_that_follows_from_the_outcome_is_no_group(column, cause):
    log = pd.DataFrame(weibull_log())
    outlook = assessed(log.assign(note=column(log, log["event"] == "failed")))
    assert figures_of(outlook, "column_not_a_group", "info") == {"column": "note", "cause": cause}
    assert outlook.result.groups is None


def test_a_score_given_after_the_failures_lengthens_no_life():
    log = pd.DataFrame(weibull_log(units=400))
    marked = (log["event"] == "failed") | (log.index % 10 == 0)
    score = np.where(marked, 2, 7) + np.random.default_rng(0).integers(3, size=400)
    outlook, plain = assessed(log.assign(score=score)), life_result(log).units
    assert figures_of(outlook, "column_foretells_failure", "warning") == {"column": "score"}
    assert outlook.result.units.gamma == pytest.approx(plain.gamma)
    assert ((outlook.result.units.lower < 0.9 * plain.lower) == marked[log["event"] == "running"]).all()


def test_a_column_that_changes_at_failure_is_no_group():
    log = fleet(alike(USUAL)).log
    log["site"] = log["host"].mask(log["event"] == "failed", "H00")
    assert columns_to_screen(part_data(log).operating, PartSettings()) == (
        ["host", "batch", FITTED],
        {"site": "changing"},
    )


def test_dates_of_fitting_come_from_each_units_own_usage():
    rows = {
        "unit": ["a", "a", "a", "a", "b", "b"],
        "date": pd.to_datetime(
            ["2020-01-21", "2020-01-31", "2020-03-01", "2020-04-01", "2021-01-11", "2021-01-21"]
        ),
        "age": [40, 60, 100, 150, 50, 100],
        "event": ["running", "running", "renewed", "running", "running", "running"],
    }
    days = pd.to_datetime(fitting_days(part_data(rows).operating, PartSettings()), unit="D").astype(str)
    assert days.tolist() == ["2020-01-01"] * 3 + ["2020-03-01"] + ["2021-01-01"] * 2


def test_a_bad_batch_is_found_by_its_dates_alone():
    log, truths = fleet(changed(426, USUAL, BAD, hosts=60))
    outlook = assessed(log.drop(columns="batch"))
    found = figures_of(outlook, "units_differ", "warning")
    assert found["column"] == "installed"
    assert abs((TODAY - pd.Timestamp(found["worst"][-10:])).days - 426) < 120
    bad = np.array([truths[unit] is BAD for unit in sorted(truths)])
    assert np.mean((outlook.result.units.group == found["worst"]) == bad) > 0.85


def test_a_change_of_design_is_judged_on_the_units_still_to_come():
    worse = life_result(fleet(changed(900, GOOD, POOR, hosts=60)).log, assigned_life=3000).extension
    assert worse.supported < 1.25 * POOR.gamma_life(3000)
    asked = {"assigned_life": 3000, "extension": GOOD.gamma_life(3000) / 2}
    log = fleet(changed(1100, POORER, GOOD, hosts=60)).log
    pooled, by_groups = (life_result(log, **asked, groups=groups) for groups in ("none", "auto"))
    assert by_groups.extension.verdict != "do_not_extend"
    assert by_groups.groups.supported_extension[-1] > pooled.extension.supported


def test_a_rise_in_failures_that_no_column_names_shortens_every_life():
    log = fleet(alike(USUAL, hosts=40)).log
    struck = log[(log["event"] == "running") & (log["date"] == TODAY)].index[::4]
    days = np.resize(np.arange(1, 80, 4), len(struck))
    log.loc[struck, ["event", "date"]] = pd.DataFrame(
        {"event": "failed", "date": TODAY - pd.to_timedelta(days, "D")}, struck
    )
    outlook = assessed(log)
    assert figures_of(outlook, "failures_rising", "warning")["days"] == 91
    assert np.median(outlook.result.units.gamma / life_result(log, groups="none").units.gamma) < 0.6


def test_an_export_that_stamps_old_failures_with_its_own_date_shows_no_change_in_time():
    march = pd.DataFrame(weibull_log()).assign(unit=range(120), date="2026-03-31")
    april = march.query("event == 'running'").assign(date="2026-04-30", age=lambda rows: rows["age"] + 60)
    assert not {"units_differ", "failures_rising"} & set(
        codes(assessed(pd.concat([march, april])), "warning")
    )


def test_fleets_that_are_alike_are_seldom_split():
    designs = [FleetDesign(lambda host, days: USUAL, hosts=10)] * 20
    models = [fitted(fleet(design, seed).log, distribution="weibull") for seed, design in enumerate(designs)]
    assert sum(bool(model.all_causes.groups.factors) for model in models) <= 2


def test_wear_out_hidden_among_random_failures_limits_the_extension():
    truth = first_of(weibull(1, 12_000), weibull(8, 4300))
    log = fleet(alike(truth), seed=2).log
    by_one_law, checked = (
        life_result(log, assigned_life=3000, distribution=name) for name in ("weibull", "auto")
    )
    assert checked.extension.supported < truth.gamma_life(3000) < by_one_law.extension.supported


@pytest.mark.parametrize("last_rows_only", [False, True])
def test_a_log_without_its_retired_units_is_warned_of_and_refuses_nothing(last_rows_only):
    log = fleet(alike(USUAL)).log
    asked = {"assigned_life": 3000, "extension": 200}
    assert "retired_units_missing" not in codes(assessed(log, **asked), "warning")
    log = log[~log["unit"].isin(log.query("event == 'removed'")["unit"])]
    outlook = assessed(log.sort_values("age").groupby("unit").tail(1) if last_rows_only else log, **asked)
    assert "retired_units_missing" in codes(outlook, "warning")
    assert outlook.result.extension.verdict == "not_enough_evidence"


def test_a_young_fleet_has_no_retired_units_to_lack():
    log = fleet(alike(weibull(2.5, 3000), years=2.05, hosts=60)).log
    assert set(log["event"]) == {"running", "failed"}
    assert "retired_units_missing" not in codes(assessed(log, assigned_life=3000), "warning")
