"""Systems as trees on their hosts, against enumeration."""

import json
from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, optimize, stats

from fleetlife._fit.part_models import PartModels
from fleetlife._models.trees import Tree
from tests.command import fleetlife
from tests.limits.status_lists import run, written
from tests.support import refused

pytestmark = pytest.mark.filterwarnings("ignore::fleetlife.FleetlifeWarning")
FITTED, COSTS = {"psu": 3, "rx": 1, "fan": 2}, {"psu": 100, "rx": 900, "fan": 250}
POWER = {"blocks": [{"part": "psu", "channels": 3, "needed": 2}]}
RADIO = [
    {"system": "Power"},
    {"part": "rx", "channels": 1, "needed": 1},
    {"part": "fan", "channels": 2, "needed": 1},
]


def fleet(hosts=12, late_failures=0):
    rng, rows = np.random.default_rng(6), []
    for part, fitted in FITTED.items():
        scale = {"psu": 4000, "rx": 9000, "fan": 3000}[part]
        rows += [(part, "", "", round(age), "failed") for age in scale * rng.weibull(3, 60)]
        for host, slot in product(range(hosts), range(fitted)):
            rows.append((part, f"H{host:02}", f"P{slot}", round(rng.uniform(0.05, 0.8) * scale), "running"))
    rows += [("rx", "", "", round(age), "failed") for age in np.linspace(300, 5000, late_failures)]
    log = pd.DataFrame(rows, columns=["part", "host", "position", "hours", "status"])
    return log.assign(serial=[f"S{number}" for number in log.index])


def radio(folder, log=None, blocks=RADIO, parts=None, asked=None, **settings):
    systems = {"Power": POWER, "Radio": {"blocks": blocks} | (asked or {"extension": 400})}
    own = {part: {"planned_cost": cost} | (parts or {}).get(part, {}) for part, cost in COSTS.items()}
    log = fleet() if log is None else log
    return run(folder, log, systems=systems, parts=own, distribution="weibull", groups="none", **settings)


def by_host(result):
    return written(result, "systems").query("system == 'Radio'").set_index("host")


def works(part, up):
    return up[part == "psu"].sum() >= 2 and up[part == "rx"].all() and up[part == "fan"].any()


def law_of(result, part):
    stored = json.loads((result.report.parent / "models.json").read_text())["parts"][part]
    return PartModels.from_dict(part, stored).life.law.params


def enumerated(result, units, further, rule=works):
    laws = {part: law_of(result, part) for part in FITTED}
    shape, scale = (
        units["part"].map(lambda part, key=key: laws[part][key]).to_numpy() for key in ("shape", "scale")
    )
    age = units["hours"].to_numpy()
    lasts = np.exp((age / scale) ** shape - ((age + further) / scale) ** shape)
    states = (np.array(up) for up in product((True, False), repeat=len(units)))
    return sum(np.where(up, lasts, 1 - lasts).prod() for up in states if rule(units["part"].to_numpy(), up))


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    return radio(tmp_path_factory.mktemp("radio"))


def test_a_tree_agrees_with_the_enumeration_of_its_states():
    tree = Tree(2, [Tree(2, [0, 1, 2]), Tree(1, [Tree(2, [3, 4]), Tree(2, [5, 6])]), Tree(1, [7])])
    lasts = np.random.default_rng(0).random(8)
    exact = sum(
        np.where(up, lasts, 1 - lasts).prod()
        for up in product((1, 0), repeat=8)
        if (sum(up[:3]) >= 2) + (all(up[3:5]) or all(up[5:7])) + up[7] >= 2
    )
    assert tree.survival(list(lasts)) == pytest.approx(exact, abs=1e-14)


def test_each_host_has_the_figures_of_its_own_units(result):
    rows = by_host(result)
    for host, units in fleet().query("host != ''").groupby("host"):
        assert rows.loc[host, "survival"] == pytest.approx(enumerated(result, units, 400), abs=1e-9)
    life = optimize.brentq(lambda further: enumerated(result, units, further) - 0.9, 0, 9000)
    mean = integrate.quad(lambda further: enumerated(result, units, further), 0, 12_000)[0]
    assert rows.loc[host, ["gamma_residual_life", "mean_residual_life"]].tolist() == pytest.approx(
        [life, mean], rel=0.02
    )
    assert (rows["survival_lower"] < rows["survival"]).all()
    assert (rows["failures_per_1000"] < rows["failures_per_1000_at_end"]).all()
    assert ((rows["verdict"] == "extend") == (rows["survival_lower"] >= 0.9)).all()
    assert rows["verdict"].nunique() > 1


def test_a_system_of_one_unit_has_that_units_bound(tmp_path):
    result = radio(tmp_path, blocks=RADIO[1:2])
    units = result.units.query("part == 'rx'").set_index("host").sort_index()
    column = "gamma_residual_life_lower"
    assert by_host(result)[column].tolist() == pytest.approx(units[column].tolist(), rel=0.03)


def test_the_replacements_earn_the_extension_and_no_cheaper_set_does(result, tmp_path):
    log, rows = fleet(), by_host(result)
    host = rows["replacement_cost"].idxmax()
    units = log[log["host"] == host]
    sets = [np.array(chosen) for chosen in product((False, True), repeat=6)]
    # Each set becomes a host of its own. Its units enter at their present ages, and add nothing to the fit.
    copies = [
        units.assign(
            host=f"T{number:02}",
            serial=units["serial"] + f"-{number}",
            hours=np.where(chosen, 0, units["hours"]),
        )
        for number, chosen in enumerate(sets)
    ]
    copies = pd.concat(copies).assign(entry_age=lambda rows: rows["hours"])
    passes = (
        by_host(radio(tmp_path, pd.concat([log.assign(entry_age=0), copies]))).filter(like="T", axis=0)[
            "verdict"
        ]
        == "extend"
    )
    costs = np.array([units["part"].map(COSTS) @ chosen for chosen in sets])
    advised = units["serial"].isin(rows.loc[host, "replace"].split("; ")).tolist()
    assert passes.iloc[[one.tolist() for one in sets].index(advised)]
    assert rows.loc[host, "replacement_cost"] == costs[passes].min()


def test_a_host_with_a_unit_missing_is_never_counted_as_sound(tmp_path):
    log = fleet()
    row = by_host(
        radio(
            tmp_path, log.drop(log.query("host == 'H01' and part == 'fan'").index[0]), asked={"extension": 1}
        )
    ).loc["H01"]
    assert (row["verdict"], row["limited_by"]) == ("not_enough_evidence", "fan")
    assert np.isnan(row["survival"])
    assert "do not show 2 of fan" in row["reason"]


def test_a_limit_within_the_extension_is_supported_or_its_unit_replaced(tmp_path):
    log = fleet()
    oldest = log.query("part == 'psu' and host != ''").nlargest(1, "hours").iloc[0]
    near, far = (
        by_host(
            radio(
                tmp_path,
                parts={"psu": {"assigned_life": int(oldest["hours"] - past)}},
                asked={"extension": 20},
            )
        ).loc[oldest["host"]]
        for past in (0, 900)
    )
    assert (near["verdict"], "Sign that too" in near["reason"]) == ("extend", True)
    assert (far["verdict"], far["limited_by"]) == ("not_enough_evidence", "psu")
    assert oldest["serial"] in far["replace"].split("; ")


def test_positions_tell_the_units_of_one_part_apart(tmp_path):
    psu = {"part": "psu", "channels": 1, "needed": 1}
    blocks = [psu | {"positions": ["P0"]}, psu | {"channels": 2, "positions": ["P1", "P2"]}]
    result, units = radio(tmp_path, blocks=blocks), fleet().query("part == 'psu' and host == 'H00'")
    exact = enumerated(result, units, 400, lambda _, up: up[0] and up[1:].any())
    assert by_host(result).loc["H00", "survival"] == pytest.approx(exact, abs=1e-9)


def test_years_count_as_the_running_in_them_and_a_ceiling_takes_the_place_of_gamma(tmp_path):
    rows = by_host(
        radio(tmp_path, asked={"extension": 100, "extension_years": 0.5, "max_failure_rate": 0.002})
    )
    assert set(rows["further"]) == {365.25}
    assert ((rows["verdict"] == "extend") == (rows["failures_per_1000_upper"] <= 2)).all()
    assert rows["verdict"].nunique() > 1


def test_the_calculation_between_overhauls_takes_the_rates_at_the_fleets_ages(result):
    fleet_result = result._report.fleet
    law, ages = (
        law_of(result, "rx"),
        fleet().query("part == 'rx' and host != ''")["hours"],
    )
    rate = np.mean(law["shape"] / law["scale"] * (ages / law["scale"]) ** (law["shape"] - 1))
    blocks = fleet_result.systems[1].blocks.frame().query("rates == 'estimate'").set_index("block")
    assert blocks.index.tolist() == list(FITTED)
    assert blocks.loc["rx", "failure_rate"] == pytest.approx(rate, rel=0.02)


def test_a_tree_that_is_no_series_says_so(tmp_path):
    log = pd.concat(
        [
            fleet(),
            fleet().query("part == 'psu' and host != ''").assign(serial=lambda rows: "B" + rows["serial"]),
        ]
    )
    result = radio(tmp_path, log, blocks=[{"system": "Power", "channels": 2, "needed": 1}])
    assert result._report.fleet.systems[1].status == "not_a_series"
    assert by_host(result)["survival"].notna().all()


@pytest.mark.parametrize(
    ("blocks", "code"),
    [
        ([{"system": "Radio"}], "contains_itself"),
        ([{"system": "Pwoer"}], "unknown_system"),
        ([{"part": "fans", "channels": 2, "needed": 1}], "unknown_part"),
        ([{"system": "Power", "needed": 2}], "too_few_channels"),
        ([{"system": "Power"}, *POWER["blocks"]], "positions_needed"),
    ],
)
def test_a_bad_tree_gets_a_clear_error(tmp_path, blocks, code):
    with refused(code):
        radio(tmp_path, blocks=blocks)


def test_a_signed_system_is_put_in_doubt_by_later_failures(tmp_path):
    first = radio(tmp_path, asked={"extension": 100})
    assert "Life extension: system Radio" in (first.report.parent / "decisions/Radio.html").read_text(
        encoding="utf-8"
    )
    assert fleetlife("sign", "Radio", "--by", "Chief engineer", "--project", tmp_path).code == 0
    same = radio(tmp_path, asked={"extension": 100})
    assert (written(same, "verdicts")["verdict"].item(), written(same, "decisions")["state"].item()) == (
        "signed",
        "stands",
    )
    later = radio(tmp_path, fleet(late_failures=3000), asked={"extension": 100})
    assert written(later, "decisions")["state"].item() != "stands"
    assert fleetlife("run", tmp_path, "--fail-on", "in_doubt").code == 1


def test_doubts_about_parts_in_series_add_up_nearly_as_the_exact_bound_on_their_pooled_count(tmp_path):
    """Four parts each fail 12 times in 120,000 hours at a constant rate, so their sum is a Poisson count."""
    lives = [("", 5000, "failed")] * 12 + [(f"H{host}", 5000, "running") for host in range(12)]
    log = pd.DataFrame([(part, *life) for part in "abcd" for life in lives])
    log = log.set_axis(["part", "host", "hours", "status"], axis=1).assign(serial=lambda rows: rows.index)
    blocks = [{"part": part, "channels": 1, "needed": 1} for part in "abcd"]
    settings = {"distribution": "exponential", "groups": "none", "unseen_wear_out": 0}
    result = run(tmp_path, log, systems={"Radio": {"blocks": blocks, "extension": 100}}, **settings)
    failures = -np.log(by_host(result)["survival_lower"].iloc[0]) / 100 * 120_000
    exact, of_each = stats.gamma.ppf(0.9, 49), 4 * stats.gamma.ppf(0.9, 13)
    assert exact <= failures < 1.07 * exact < of_each
    assert result._report.fleet.on_hosts[0].parts.may_be_first.all()


def test_a_part_that_adds_far_less_risk_is_not_among_those_that_may_add_most(tmp_path):
    blocks = [{"part": "fan", "channels": 2, "needed": 2}, {"part": "psu", "channels": 3, "needed": 1}]
    shares = radio(tmp_path, blocks=blocks)._report.fleet.on_hosts[1].parts
    assert shares.part[shares.may_be_first].tolist() == ["fan"]
