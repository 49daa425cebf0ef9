"""Bounds and verdicts by age on synthetic mixed fleets, through the whole product.

Each fleet is a part of one project.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.measure import Result
from benchmarks.trial_fleets import (
    ASSIGNED_LIFE,
    Fleet,
    FleetDesign,
    Truth,
    first_of,
    mixed,
    simulate,
    weibull,
)
from benchmarks.trials import FLEETS, SEED, run_fleets, share

DESERVED, EXCESSIVE = 0.5, 1.25  # requests, as multiples of the true gamma residual life
_SIBLINGS = 25
_BAD_BATCH_DAYS = 426

USUAL, BAD, HARSH, GENTLE = (weibull(2.5, scale) for scale in (4000, 1300, 1800, 4500))
POOR, POORER, GOOD = (weibull(2.5, scale) for scale in (2600, 2200, 5000))
STEADY, LATE = weibull(1, 8000), first_of(weibull(1, 12_000), weibull(8, 4300))


def alike(truth: Truth, **design: Any) -> FleetDesign:
    return FleetDesign(lambda host, days: truth, **design)


def changed(days_ago: float, before: Truth, since: Truth, **design: Any) -> FleetDesign:
    return FleetDesign(lambda host, days: since if days < days_ago else before, **design)


@dataclass(frozen=True)
class Trial:
    design: Callable[[np.random.Generator], FleetDesign] | FleetDesign
    of_interest: Truth | None = None  # the units that are scored; by default all
    request: float | None = None  # of the units of interest
    export: Callable[[pd.DataFrame], pd.DataFrame] = lambda log: log
    settings: dict[str, Any] = field(default_factory=dict)
    family: bool = False


def scores(trial: Trial, fleets: int, seed: int) -> pd.DataFrame:
    """A row for each fleet."""
    rng = np.random.default_rng(seed)
    designs = (
        trial.design if isinstance(trial.design, FleetDesign) else trial.design(rng) for _ in range(fleets)
    )
    parts = {f"P{number:04}": simulate(design, rng) for number, design in enumerate(designs)}
    life = trial.of_interest.gamma_life(ASSIGNED_LIFE) if trial.of_interest else np.nan
    settings = trial.settings | {
        "assigned_life": ASSIGNED_LIFE,
        "extension": trial.request and trial.request * life,
    }
    if trial.family:
        settings["parts"] = {name: {"family": f"F{number // _SIBLINGS}"} for number, name in enumerate(parts)}
    log = pd.concat(trial.export(fleet.log).assign(part=name) for name, fleet in parts.items())
    run = run_fleets({"operating": log}, settings)
    units, table = dict(list(run.units.groupby("part"))), run.parts.set_index("part")
    warned = run.findings.query("level == 'warning'").groupby("part")["code"].agg(set)
    rows = [_scored(fleet, units[name], trial.of_interest) for name, fleet in parts.items()]
    return pd.DataFrame(rows, table.index).assign(
        verdict=table["verdict"],
        supported=table["supported_extension"] / life,
        warnings=[warned.get(name, set()) for name in parts],
    )


def _scored(fleet: Fleet, units: pd.DataFrame, of_interest: Truth | None) -> dict[str, float]:
    """`before` is the true chance of failing before the bound, summed over the units."""
    before, ratios = [], []
    for unit, age, bound in units[["unit", "age", "gamma_residual_life_lower"]].to_numpy():
        if of_interest in (None, truth := fleet.in_service[unit]):
            before.append(1 - truth.survival(np.array(age + bound)) / truth.survival(np.array(age)))
            ratios.append(bound / truth.gamma_life(age))
    return {
        "units": len(before),
        "before": sum(before),
        "sharpness": np.median(ratios) if ratios else np.nan,
        "held": np.sum(np.array(ratios) <= 1),
        "grouped": units["group"].notna().any(),
    }


def _before(name: str, found: pd.DataFrame, most: float) -> Result:
    return share(f"{name}: fail before the bound", found["before"], found["units"], most=most)


def _held(name: str, found: pd.DataFrame, **target: float) -> Result:
    return share(f"{name}: a unit's bound holds", found["held"], found["units"], **target)


def _granted(name: str, found: pd.DataFrame, request: float, **target: float) -> Result:
    what = "deserved" if request == DESERVED else "excessive"
    return share(f"{name}: {what} extension granted", found["supported"] >= request, **target)


def _warned(found: pd.DataFrame, code: str) -> pd.Series:
    return found["warnings"].map(lambda codes: code in codes)


def _without_retired(log: pd.DataFrame) -> pd.DataFrame:
    return log[~log["unit"].isin(log.loc[log["event"] == "removed", "unit"])]


def _last_rows(log: pd.DataFrame) -> pd.DataFrame:
    return _without_retired(log).sort_values("age").drop_duplicates("unit", keep="last")


def control(run: Callable[[Trial], pd.DataFrame]) -> Iterator[Result]:
    found = run(Trial(alike(USUAL), USUAL))
    yield _before("control", found, 0.1)
    yield _granted("control", found, DESERVED, least=0.7)
    yield _granted("control", found, EXCESSIVE, most=0.1)
    yield share("control: groups found", found["grouped"], most=0.1)
    yield share("control: any warning", found["warnings"].map(bool))
    yield _granted("constant failure rate", run(Trial(alike(STEADY), STEADY)), DESERVED, least=0.2)


def large(run: Callable[[Trial], pd.DataFrame]) -> Iterator[Result]:
    for name, truth, request, target in (
        ("control", USUAL, DESERVED, {"least": 0.95}),
        ("constant failure rate", STEADY, DESERVED, {"least": 0.75}),
        ("late wear-out", LATE, EXCESSIVE, {"most": 0.12}),
    ):
        yield _granted(
            f"{name}, 300 positions", run(Trial(alike(truth, hosts=100), truth)), request, **target
        )


def groups(run: Callable[[Trial], pd.DataFrame]) -> Iterator[Result]:
    batches = changed(_BAD_BATCH_DAYS, USUAL, BAD, batch=lambda days: f"L{days // _BAD_BATCH_DAYS:.0f}")
    for name, trial, most in (
        ("bad batch", Trial(batches, BAD), 0.15),
        (
            "bad batch, no batch column",
            Trial(batches, BAD, export=lambda log: log.drop(columns="batch")),
            0.25,
        ),
        ("harsh hosts", Trial(FleetDesign(lambda host, days: HARSH if host < 5 else GENTLE), HARSH), 0.14),
    ):
        found = run(trial)
        yield _before(name, found, most)
        yield share(f"{name}: groups found", found["grouped"])
        if name == "bad batch":
            yield _held(name, found, least=0.8)
            yield _granted(name, found, EXCESSIVE, most=0.13)


def designs(run: Callable[[Trial], pd.DataFrame]) -> Iterator[Result]:
    found = run(Trial(changed(900, GOOD, POOR), POOR))
    yield _granted("worse design", found, EXCESSIVE, most=0.1)
    yield _held("worse design", found, least=0.85)
    found = run(Trial(changed(1100, POORER, GOOD), GOOD, DESERVED))
    yield share("better design: deserved extension refused", found["verdict"] == "do_not_extend", most=0.1)


def tails(run: Callable[[Trial], pd.DataFrame]) -> Iterator[Result]:
    for name, truth, most in (
        ("weak share", mixed(0.15, weibull(1.5, 500), weibull(3.5, 4500)), 0.1),
        ("late wear-out", LATE, 0.15),
    ):
        found = run(Trial(alike(truth), truth))
        yield _granted(name, found, EXCESSIVE, most=most)
        yield _granted(name, found, DESERVED)
        yield _held(name, found, **({} if truth is LATE else {"least": 0.88}))


def retired(run: Callable[[Trial], pd.DataFrame]) -> Iterator[Result]:
    for name, export in (
        ("retired units left out", _without_retired),
        ("the same, last rows only", _last_rows),
    ):
        found = run(Trial(alike(USUAL), USUAL, DESERVED, export))
        yield share(f"{name}: warned", _warned(found, "retired_units_missing"), least=0.8)
        yield share(f"{name}: deserved extension refused", found["verdict"] == "do_not_extend")
    found = run(Trial(alike(weibull(2.5, 3000), years=2.3, hosts=30)))
    yield share("a complete young fleet: so warned", _warned(found, "retired_units_missing"), most=0.05)


def siblings(run: Callable[[Trial], pd.DataFrame]) -> Iterator[Result]:
    same = Trial(alike(weibull(2.5, 6000), hosts=3))
    varied = Trial(lambda rng: alike(weibull(2.5, 6000 * rng.lognormal(0, 0.3)), hosts=3))
    yield Result("siblings, each alone: bound over the truth", f"{run(same)['sharpness'].median():.2f}")
    for name, trial in (("siblings as a family", same), ("the same, scales differing by 30%", varied)):
        found = run(replace(trial, family=True))
        sharpness, target = found["sharpness"].median(), trial is same
        yield Result(
            f"{name}: bound over the truth",
            f"{sharpness:.2f}",
            "at least 0.6" * target,
            bool(sharpness >= 0.6) if target else None,
        )
        yield _before(name, found, 0.1)
        yield _held(name, found)
        yield share(f"{name}: warned of a conflict", _warned(found, "experience_conflicts"))


def run() -> Iterator[Result]:
    for trials in (control, groups, designs, tails, retired, siblings, large):
        yield from trials(lambda trial: scores(trial, FLEETS, SEED))
