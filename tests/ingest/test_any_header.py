"""Under a nonsense header, a column gives the same figures, a refusal, or a warning that names it."""

import numpy as np
import pandas as pd
import pytest

from fleetlife import FleetlifeError
from tests.exports import Folder

UNITS = 30


def _lives(rng, units=UNITS):
    life, seen = 3000 * rng.weibull(2, units), rng.uniform(800, 4000, units)
    return np.minimum(life, seen).round().astype(int) + 1, life < seen


def one_row_each(rng):
    age, failed = _lives(rng)
    return {
        "Part": rng.choice(["pump", "valve"], UNITS), "Serial": [f"S{n}" for n in rng.permutation(UNITS)],
        "Date": "2025-12-31", "TSN": age, "Status": np.where(failed, "failed", "running"),
        "Failure mode": np.where(failed, rng.choice(["seal", "bearing"], UNITS), ""),
        "Cohort": rng.choice(["lead", "line"], UNITS),
    }  # fmt: skip


def snapshots(rng):
    age, failed = _lives(rng)
    rows = pd.DataFrame({"Serial": np.arange(UNITS).repeat(4) + 500, "step": np.tile([1, 2, 3, 4], UNITS)})
    return {
        "Serial": rows["Serial"], "Date": [f"2025-{3 * step:02}-28" for step in rows["step"]],
        "Hours": age.repeat(4) * rows["step"] / 4,
        "Failed": (failed.repeat(4) & (rows["step"] == 4)).astype(int),
    }  # fmt: skip


def repairs(rng):
    ages = np.cumsum(rng.integers(50, 900, (8, 4)), axis=1).ravel()
    return {"Serial": np.repeat(list("ABCDEFGH"), 4), "Hours": ages, "Status": np.tile(list("FFFS"), 8)}


def grouped(rng):
    return {
        "Hours": np.arange(1, 13) * 100 + np.arange(12) ** 2,
        "Status": list("FS") * 6,
        "Quantity": rng.integers(1, 60, 12),
    }


def late_entry(rng):
    age, failed = _lives(rng)
    return {
        "Hours": age,
        "Censored": (~failed).astype(int),
        "Entry": (age * rng.uniform(0, 0.9, UNITS)).round(),
    }


def intervals(rng):
    age, failed = _lives(rng)
    return {"Lower": age // 500 * 500, "Upper": np.where(failed, age // 500 * 500 + 500, np.nan)}


def last_seen_sound(rng):
    age, failed = _lives(rng)
    return {
        "Hours": age,
        "Status": np.where(failed, "F", "S"),
        "Last good": np.where(failed, age // 2, np.nan),
    }


def two_counts(rng):
    return {
        "Hours": np.arange(1, 7) * 100 + np.arange(6) ** 2,
        "Failures": rng.integers(0, 6, 6),
        "Suspensions": rng.integers(0, 40, 6),
    }


def readouts(rng):
    return {
        "Hours": [24, 48, 168, 500, 1000],
        "At risk": [900, 800, 500, 200, 60],
        "Failed": rng.integers(2, 9, 5),
    }


def by_dates(rng):
    age, failed = _lives(rng)
    installed, gone = np.datetime64("2010-01-01") + rng.integers(0, 999, UNITS), failed | (age % 5 == 0)
    return {
        "Serial": [f"P{n}" for n in range(UNITS)], "Installed": installed,
        "Removal date": np.where(gone, (installed + age).astype(str), ""),
        "Status": np.select([failed, gone], ["failed", "removed"], "running"),
    }  # fmt: skip


def aged_and_installed(rng):
    age, failed = _lives(rng)
    installed = np.datetime64("2010-01-01") + rng.integers(0, 999, UNITS)
    return {
        "Serial": range(UNITS),
        "Installed": installed,
        "Hours": age,
        "Status": np.where(failed, "F", "S"),
    }


def long_readings(rng):
    rows = pd.MultiIndex.from_product([range(6), range(1, 7), ["leak", "noise"]]).to_frame(
        False, ["unit", "step", "name"]
    )
    return {
        "Part": np.where(rows["unit"] < 3, "pump", "valve"), "Serial": "E" + rows["unit"].astype(str),
        "Date": [f"2025-{step:02}-15" for step in rows["step"]], "Hours": rows["step"] * (90 + rows["unit"]),
        "Parameter": rows["name"], "Value": (rows["step"] + rng.normal(0, 0.3, len(rows))).round(2),
    }  # fmt: skip


def wide_readings(rng):
    step = np.tile(np.arange(1, 9), 5)
    return {
        "Serial": np.arange(101, 106).repeat(8),
        "Hours": step * 250,
        "Value": (step * rng.uniform(0.9, 1.1, 40)).round(2),
    }


def limits(rng):
    return {
        "Parameter": ["leak", "noise"],
        "Nominal": [1, 2],
        "Limit": [9, 12],
        "Maintain at": rng.integers(6, 9, 2),
    }


LOGS = (
    one_row_each, snapshots, repairs, grouped, late_entry, intervals, last_seen_sound, two_counts, readouts,
    by_dates, aged_and_installed,
)  # fmt: skip
GOOD = [
    *(("operating", one) for one in LOGS),
    ("measurements", long_readings),
    ("measurements", wide_readings),
    ("limits", limits),
]


def read(folder, table, rows):
    """All that the fits would be given, apart from the names of units and parameters."""
    if table == "limits":
        folder.add(
            "measurements.csv", pd.DataFrame(long_readings(np.random.default_rng(0))).to_csv(index=False)
        )
    parts = [
        folder.part(one.name)
        for one in folder.add(f"{table}.csv", rows.to_csv(index=False)).run(as_of="2026-01-01").manifest.parts
    ]
    facts = ["age", "event", "count", "entry_age", "last_good_age", "date", "mode", "cohort"]
    return [
        sorted(repr(own[columns].to_numpy().tolist()) for _, own in rows.groupby(keys, observed=True))
        for part in parts
        for rows, keys, columns in (
            (part.operating, "unit", facts),
            (part.measurements, ["parameter", "unit"], ["age", "date", "value"]),
            (part.limits, "parameter", list(part.limits)[1:]),
        )
    ]


@pytest.mark.parametrize("seed", [1, 2])
@pytest.mark.parametrize(("table", "make"), GOOD, ids=[make.__name__ for _, make in GOOD])
def test_renaming_one_header_is_never_misread_in_silence(tmp_path, table, make, seed):
    rng = np.random.default_rng(seed)
    rows, good = pd.DataFrame(make(rng)), Folder(tmp_path / "good")
    figures, silent = read(good, table, rows), []
    assert not [finding.text for finding in good.told if finding.level == "warning"]
    for header in rows:
        nonsense, folder = "".join(rng.choice(list("bdgjqvwxz"), 6)), Folder(tmp_path / header)
        try:
            same = read(folder, table, rows.rename(columns={header: nonsense})) == figures
        except FleetlifeError:
            continue
        if not (same or any(one.level == "warning" and nonsense in one.text for one in folder.told)):
            silent.append(header)
    assert silent == []
