"""The date at which wear reaches its threshold, from clean but noisy readings, against a straight line's."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from benchmarks.measure import Result
from benchmarks.trial_fleets import TODAY
from benchmarks.trials import FLEETS, SEED, run_fleets

UNITS, DAYS, NOISE, THRESHOLD, HOURS_A_DAY = 30, 820, 0.03, 0.8, 10
CHANGED_DAYS = 200
GAPS = {"daily": 1, "weekly": 7, "monthly": 30}


def date_errors(gap: int, doubled: float, fleets: int, seed: int) -> pd.DataFrame:
    """In days, for each fleet. The share `doubled` of its units has worn twice as fast of late."""
    rng, day = np.random.default_rng(seed), np.arange(DAYS, -1, -gap)[::-1]
    count = fleets * UNITS
    faster = np.tile(np.arange(UNITS) < round(doubled * UNITS), fleets)
    # Either way, a usual unit reaches its threshold in about three years.
    rate = (
        THRESHOLD / np.where(faster, 1095 + 1095 - DAYS + CHANGED_DAYS, 1095) * rng.lognormal(0, 0.08, count)
    )
    wear = rate[:, None] * (day + faster[:, None] * np.maximum(day - DAYS + CHANGED_DAYS, 0))
    read = wear + rng.normal(0, NOISE * THRESHOLD, wear.shape)
    units = pd.DataFrame({"part": np.arange(count) // UNITS, "unit": np.arange(count)}).map("n{}".format)
    readings = units.loc[units.index.repeat(len(day))].assign(
        date=np.tile(TODAY - pd.to_timedelta(DAYS - day, "D"), count),
        hours=np.tile(day * HOURS_A_DAY, count),
        value=read.ravel().round(4),
    )
    limits = pd.DataFrame({"nominal": [0], "limit": [1]})
    found = units.merge(run_fleets({"measurements": readings, "limits": limits}, {}).units, "left")
    slope, start = np.polyfit(day, read.T, 1)
    truth = (THRESHOLD - wear[:, -1]) / (rate * (1 + faster))
    errors = pd.DataFrame(
        {
            "fleetlife": found["wear_maintenance_in"] / HOURS_A_DAY - truth,
            "line": (THRESHOLD - start) / slope - DAYS - truth,
        }
    ).abs()
    scored = faster if doubled else ~faster
    return errors[scored].groupby(units["part"][scored]).mean()


def run() -> Iterator[Result]:
    designs = {
        "steady wear": (0, 2),
        "the rate doubled": (1, 0.5),
        "it doubled on one unit in 30": (1 / 30, 0),
    }
    for design, (doubled, most) in designs.items():
        for spacing, gap in GAPS.items():
            errors = date_errors(gap, doubled, max(FLEETS // 10, 2), SEED)
            own, line = errors.mean()
            measured = f"{own:.1f} ± {errors['fleetlife'].sem():.1f} days; a straight line {line:.1f}"
            target = (f"at most {most} times", bool(own <= most * line)) if most else ()
            yield Result(f"{design}, read {spacing}", measured, *target)
