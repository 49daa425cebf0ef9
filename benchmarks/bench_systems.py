"""The three-state model: its agreement with the reference, and its cost as blocks are added."""

import json
from pathlib import Path

import pandas as pd

import fleetlife as fl
from benchmarks.measure import Result, timed

REFERENCE = Path(__file__).parents[1] / "tests" / "reference"
FLIGHTS = 2_000


def seconds(blocks: int, miss: float) -> float:
    system = [
        {"channels": 3 + number % 3, "needed": 1 + number % 2, "failure_rate": 1e-6 * (1 + number)}
        for number in range(blocks)
    ]
    return timed(lambda: fl.system_states(system, miss=miss, flights=FLIGHTS))[0]


def largest_difference() -> float:
    expected = pd.read_csv(REFERENCE / "system_states.csv", index_col=["system", "flight"])
    systems = json.loads((REFERENCE / "systems.json").read_text())
    ours = pd.concat({name: fl.system_states(**given).set_index("flight") for name, given in systems.items()})
    return float(((ours.loc[expected.index] - expected).abs() / expected.clip(lower=1e-300)).max(axis=None))


def run() -> list[Result]:
    difference, usual, worst = largest_difference(), seconds(50, miss=0.1), seconds(50, miss=1)
    growth = seconds(500, miss=0.1) / usual
    return [
        Result(
            "Largest relative difference from the reference", f"{difference:.0e}", "1e-6", difference <= 1e-6
        ),
        Result("50 blocks, 2,000 flights", f"{usual:.3f} s", "under 1 s", usual < 1),
        Result("The same with `miss: 1`, the slowest case", f"{worst:.2f} s", "under 2 s", worst < 2),
        Result("Ten times the blocks", f"{growth:.1f} times the time", "at most 12", growth <= 12),
    ]
