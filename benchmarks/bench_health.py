"""The health index on NASA's simulated C-MAPSS turbofans: on the test units, and on broken histories."""

import numpy as np
import pandas as pd

import fleetlife as fl
from benchmarks.measure import PUBLIC_DATA, Result

HORIZON = 125
RMSE_TARGETS = {"FD001": 10.0, "FD002": 10.5}
HELD_TARGET = 0.85
CONDITIONS = [f"setting_{number}" for number in (1, 2, 3)]
FOLDS, STOPS = 5, 4
DEAD_SENSORS = [f"sensor_{number}" for number in (4, 7, 11, 12)]
COLUMNS = ["unit", "age", *CONDITIONS, *(f"sensor_{number}" for number in range(1, 22))]


def read(name: str, columns: list[str]) -> pd.DataFrame:
    return pd.read_csv(PUBLIC_DATA / "cmapss" / f"{name}.txt.gz", sep=r"\s+", names=columns)


def score(error: pd.Series) -> float:
    """The score of the 2008 PHM challenge, in which late predictions cost more than early ones."""
    return float(np.expm1(np.where(error < 0, -error / 13, error / 10)).sum())


def by_age_alone(ages: pd.Series, lives: pd.Series) -> pd.Series:
    """The mean capped residual life of the training units that passed each age."""
    return ages.map(lambda age: (lives[lives > age] - age).clip(upper=HORIZON).mean()).fillna(0)


def measure(name: str) -> list[Result]:
    train = read(f"train_{name}", COLUMNS)
    ends = train.groupby("unit", as_index=False)["age"].max().assign(event="failed")
    health = fl.fit_health(train, ends, horizon=HORIZON, conditions=CONDITIONS)
    lives = health.residual_life(read(f"test_{name}", COLUMNS), gamma=0.9)
    true = read(f"RUL_{name}", ["life"])["life"]
    capped, uncapped = (lives["mean_residual_life"] - labels for labels in (true.clip(upper=HORIZON), true))
    rmse, held = (
        np.sqrt((capped**2).mean()),
        (true.clip(upper=HORIZON) >= lives["gamma_residual_life"]).mean(),
    )
    baseline = by_age_alone(lives["age"], ends["age"]) - true.clip(upper=HORIZON)
    work, target = f"C-MAPSS {name} (simulated)", RMSE_TARGETS[name]
    return [
        Result(f"{work}: RMSE, labels capped", f"{rmse:.2f}", f"at most {target}", bool(rmse <= target)),
        Result(
            f"{work}: 90% bound held", f"{held:.1%}", f"at least {HELD_TARGET:.0%}", bool(held >= HELD_TARGET)
        ),
        Result(f"{work}: RMSE by age alone, labels capped", f"{np.sqrt((baseline**2).mean()):.2f}"),
        Result(f"{work}: score, labels capped", f"{score(capped):,.0f}"),
        Result(f"{work}: RMSE, uncapped", f"{np.sqrt((uncapped**2).mean()):.2f}"),
        Result(f"{work}: score, uncapped", f"{score(uncapped):,.0f}"),
    ]


def broken_histories(readings: pd.DataFrame) -> dict[str, pd.DataFrame]:
    back = readings.groupby("unit")["age"].transform("max") - readings["age"]
    dead = readings[DEAD_SENSORS].where(readings["age"] <= 50)
    return {
        "whole history": readings,
        "first read at 100": readings[readings["age"] >= 100],
        "last 60 cycles": readings[back < 60],
        "last 20 cycles": readings[back < 20],
        "last reading": readings[back == 0],
        "one reading after a gap of 25": readings[(back == 0) | (back > 25)],
        "four sensors dead after 50": readings.assign(**dead),
    }


def cross_validate(name: str) -> list[Result]:
    """On the training units alone: each is held out in turn, and stopped at a few random ages."""
    train, random, scored = read(f"train_{name}", COLUMNS), np.random.default_rng(0), []
    ends = train.groupby("unit", as_index=False)["age"].max().assign(event="failed")
    life = ends.set_index("unit")["age"]
    for fold in range(FOLDS):
        out = train["unit"] % FOLDS == fold
        health = fl.fit_health(train[~out], ends[ends["unit"] % FOLDS != fold], HORIZON, CONDITIONS)
        for _ in range(STOPS):
            stop = life - random.integers(1, 140, len(life))
            stopped = train[out & (train["age"] <= train["unit"].map(stop))]
            for case, readings in broken_histories(stopped).items():
                lives = health.residual_life(readings, gamma=0.9)
                true = (lives["unit"].map(life) - lives["age"]).clip(upper=HORIZON)
                scored.append(lives.assign(case=case, true=true))
    results = []
    for case, lives in pd.concat(scored).groupby("case", sort=False):
        rmse = np.sqrt(((lives["mean_residual_life"] - lives["true"]) ** 2).mean())
        # An empty figure counts as a bound that failed.
        held = (lives["true"] >= lives["gamma_residual_life"]).mean()
        work, target = f"C-MAPSS {name} training units, {case}", f"at least {HELD_TARGET:.0%}"
        measured = f"{held:.1%} (RMSE {rmse:.1f})"
        results.append(Result(f"{work}: 90% bound held", measured, target, bool(held >= HELD_TARGET)))
    return results


def run() -> list[Result]:
    if not (PUBLIC_DATA / "cmapss").is_dir():
        return [Result("C-MAPSS", "skipped: the public data is not in ../shared/data")]
    return [result for name in RMSE_TARGETS for result in (*measure(name), *cross_validate(name))]
