"""Writes a synthetic fleet of many part numbers, each with a few dozen units on shared hosts."""

from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd
import yaml

UNITS_PER_PART, PARTS_PER_FAMILY = 40, 20
_END = np.datetime64("2026-06-30")


Features = Literal["plain", "dated", "families"]


def write_parts(root: Path, parts: int, features: Features, **settings: object) -> pd.DataFrame:
    """Returns the log."""
    log = pd.concat(map(_part, range(parts)))
    settings["age_unit"] = "hours"
    if features == "plain":
        log = log[["part", "unit", "age", "event"]]
    else:
        own = {f"P{number:05}": _settings(number, features) for number in range(parts)}
        settings |= {"assigned_life": 9000, "parts": own}
    (root / "data").mkdir(parents=True, exist_ok=True)
    log.to_csv(root / "data" / "operating.csv", index=False)
    (root / "params.yaml").write_text(yaml.safe_dump(settings))
    return log


def _settings(number: int, features: Features) -> dict[str, object]:
    settings: dict[str, object] = (
        {"family": f"F{number // PARTS_PER_FAMILY}"} if features == "families" else {}
    )
    if number % 20 == 0:
        settings["extension"] = 1000
    return settings | ({"planned_cost": 1, "failure_cost": 8} if number % 10 == 5 else {})


def _part(number: int) -> pd.DataFrame:
    rng, size = np.random.default_rng([number, 0]), UNITS_PER_PART
    usage, seen = rng.uniform(2, 4, size), rng.uniform(2000, 8000, size)
    life = rng.uniform(5000, 12_000) * rng.weibull(rng.uniform(1.5, 3.5), size)
    age = np.minimum(life, seen)
    return pd.DataFrame(
        {
            "part": f"P{number:05}",
            "unit": [f"{number}-{serial:02}" for serial in range(size)],
            "host": [f"H{serial // 4:02}" for serial in range(size)],
            "batch": rng.choice(["A", "B", "C"], size),
            "date": _END - ((seen - age) / usage).astype("timedelta64[D]"),
            "age": age.round(1),
            "event": np.where(life < seen, "failed", "running"),
        }
    )
