"""What the trials share. `FLEETLIFE_SEED` and `FLEETLIFE_FLEETS` change the seed and the number of fleets.

The default seed was not used in development.
"""

import os
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pandas as pd
import yaml

import fleetlife as fl
from benchmarks.measure import Result
from benchmarks.trial_fleets import TODAY

SEED = int(os.environ.get("FLEETLIFE_SEED", 2030))
FLEETS = int(os.environ.get("FLEETLIFE_FLEETS", 200))


def run_fleets(
    tables: dict[str, pd.DataFrame], settings: dict[str, Any], read: Callable[[Any], Any] = lambda run: run
) -> Any:
    """Through the whole product, from files. `tables` are named as under `inputs`.

    `read` is given the run while its files still exist.
    """
    with TemporaryDirectory() as folder:
        root = Path(folder)
        (root / "data").mkdir()
        for name, table in tables.items():
            table.to_csv(root / f"data/{name}.csv", index=False)
        quick = {"as_of": str(TODAY.date()), "backtest_dates": 0, "plotted_parts": 0}
        (root / "params.yaml").write_text(yaml.safe_dump(quick | settings), encoding="utf-8")
        return read(fl.run(root))


def share(work: str, hits: pd.Series, of: pd.Series | None = None, **target: float) -> Result:
    """With its standard error between fleets. `target` is `most` or `least`."""
    of = pd.Series(1, hits.index) if of is None else of
    mean = hits.sum() / of.sum()
    error = np.sqrt(np.sum((hits - mean * of) ** 2)) / of.sum()
    measured = f"{mean:.1%} ± {error:.1%}"
    if not target:
        return Result(work, measured)
    ((side, limit),) = target.items()
    return Result(
        work, measured, f"at {side} {limit:.0%}", bool(mean <= limit if side == "most" else mean >= limit)
    )
