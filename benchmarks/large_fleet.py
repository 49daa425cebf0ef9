"""Writes a synthetic fleet of any size as CSV files, one part at a time."""

from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv
import yaml

UNITS_PER_PART, READINGS_PER_UNIT = 500, 50
_END = np.datetime64("2026-06-30")
_PLAIN = {"quoting_style": "none", "quoting_header": "none"}


def write_fleet(root: Path, parts: int, changed_part: int | None = None) -> list[Path]:
    """`changed_part` is drawn from another seed. Returns the files."""
    data = root / "data"
    data.mkdir(parents=True, exist_ok=True)
    paths = [data / name for name in ("operating.csv", "measurements.csv", "limits.csv")]
    for number in range(parts):
        for path, table in zip(paths, _part(number, changed=number == changed_part), strict=True):
            with path.open("ab" if number else "wb") as stream:
                options = pyarrow.csv.WriteOptions(include_header=number == 0, **_PLAIN)
                pyarrow.csv.write_csv(pa.Table.from_pandas(table), stream, options)
    extended = {f"P{number:04}": {"extension": 1000} for number in range(0, parts, 20)}
    (root / "params.yaml").write_text(
        yaml.safe_dump({"age_unit": "hours", "assigned_life": 9000, "parts": extended})
    )
    return paths


def _part(number: int, changed: bool) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    rng = np.random.default_rng([number, changed])
    part, size = f"P{number:04}", UNITS_PER_PART
    unit = np.array([f"{part}-{serial:03}" for serial in range(size)])
    usage, seen = rng.uniform(2, 4, size), rng.uniform(2000, 8000, size)
    life = rng.uniform(9000, 16_000) * rng.weibull(rng.uniform(1.5, 3.5), size) + 100
    age = np.minimum(life, seen)

    def dates(ages: np.ndarray, rows: np.ndarray) -> np.ndarray:
        return (_END - ((seen[rows] - ages) / usage[rows]).astype("timedelta64[D]")).astype(str)

    operating = {
        "part": part, "unit": unit, "host": [f"H{serial:03}" for serial in range(size)],
        "date": dates(age, np.arange(size)), "age": age.round(1),
        "event": np.where(life < seen, "failed", "running"),
    }  # fmt: skip
    gaps = rng.uniform(0.5, 1.5, (size, READINGS_PER_UNIT))
    gaps *= (age / gaps.sum(axis=1))[:, None]
    steps = rng.lognormal(np.log(6e-4), 0.25, (size, 1)) * gaps + rng.normal(0, 0.004 * np.sqrt(gaps))
    ages, rows = gaps.cumsum(axis=1).ravel(), np.repeat(np.arange(size), READINGS_PER_UNIT)
    readings = {
        "part": part, "unit": unit[rows], "date": dates(ages, rows),
        "age": np.minimum(ages.round(1), age.round(1)[rows]), "parameter": "drift",
        "value": (steps.cumsum(axis=1).ravel() + rng.normal(0, 0.05, ages.size)).round(3),
    }  # fmt: skip
    limits = {"part": [part], "parameter": "drift", "nominal": 0, "limit": 10}
    return pd.DataFrame(operating), pd.DataFrame(readings), pd.DataFrame(limits)
