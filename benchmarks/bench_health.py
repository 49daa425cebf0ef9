"""The health index on NASA's simulated C-MAPSS turbofans, at the last reading of each test unit."""

import numpy as np
import pandas as pd

import fleetlife as fl
from benchmarks.measure import PUBLIC_DATA, Result

HORIZON = 125
RMSE_TARGETS = {"FD001": 10.0, "FD002": 10.5}
HELD_TARGET = 0.85
CONDITIONS = [f"setting_{number}" for number in (1, 2, 3)]
COLUMNS = ["unit", "age", *CONDITIONS, *(f"sensor_{number}" for number in range(1, 22))]


def read(name: str, columns: list[str]) -> pd.DataFrame:
    return pd.read_csv(PUBLIC_DATA / "cmapss" / f"{name}.txt.gz", sep=r"\s+", names=columns)


def score(error: pd.Series) -> float:
    """The score of the 2008 PHM challenge, in which late predictions cost more than early ones."""
    return float(np.expm1(np.where(error < 0, -error / 13, error / 10)).sum())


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
    work, target = f"C-MAPSS {name} (simulated)", RMSE_TARGETS[name]
    return [
        Result(f"{work}: RMSE, labels capped", f"{rmse:.2f}", f"at most {target}", bool(rmse <= target)),
        Result(
            f"{work}: 90% bound held", f"{held:.1%}", f"at least {HELD_TARGET:.0%}", bool(held >= HELD_TARGET)
        ),
        Result(f"{work}: score, labels capped", f"{score(capped):,.0f}"),
        Result(f"{work}: RMSE, uncapped", f"{np.sqrt((uncapped**2).mean()):.2f}"),
        Result(f"{work}: score, uncapped", f"{score(uncapped):,.0f}"),
    ]


def run() -> list[Result]:
    if not (PUBLIC_DATA / "cmapss").is_dir():
        return [Result("C-MAPSS", "skipped: the public data is not in ../shared/data")]
    return [result for name in RMSE_TARGETS for result in measure(name)]
