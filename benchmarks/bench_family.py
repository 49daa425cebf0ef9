"""Backblaze's drives: fits to a random tenth foretell the failures of the other nine tenths."""

from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
from scipy import special

import fleetlife as fl
from benchmarks.measure import PUBLIC_DATA, Result

SPLITS = 5


def _foretold(seen: pd.DataFrame, unseen: pd.DataFrame, family: bool) -> pd.DataFrame:
    """By model: the other drives' failures, and those expected over their service, with 90% bounds."""
    with TemporaryDirectory() as folder:
        root = Path(folder)
        (root / "data").mkdir()
        seen.to_csv(root / "data/operating.csv", index=False)
        settings = "backtest_dates: 0\nplotted_parts: 0\n" + "family: drives\n" * family
        (root / "params.yaml").write_text(settings, encoding="utf-8")
        run, rows = fl.run(root), {}
        for model, drives in unseen[unseen["part"].isin(seen["part"])].groupby("part"):
            if fit := run.part(model).life:
                survival = fit.bounds("survival", drives["age"])[["estimate", "upper", "lower"]]
                rows[model] = [
                    np.sum(drives["event"] == "failed"),
                    *-np.log(survival.to_numpy().clip(1e-300)).sum(axis=0),
                ]
    return pd.DataFrame.from_dict(rows, "index", columns=["failures", "expected", "least", "most"])


def _summary(name: str, found: pd.DataFrame, both: pd.Index) -> Iterator[Result]:
    shared = found.loc[both]
    failures, expected = shared["failures"], shared["expected"]
    error = np.abs(np.log((failures + 1) / (expected + 1)))
    # The bound is on the expected count; the count itself has Poisson luck on top.
    held = special.pdtrc(found["failures"] - 1, found["most"]).fillna(1.0) > 0.1
    yield Result(f"{name}: models with an estimate", f"{found['expected'].notna().mean():.0%}")
    yield Result(f"{name}: typical error in a model's failures", f"a factor of {np.exp(error.mean()):.2f}")
    yield Result(
        f"{name}: failures expected, against {failures.sum() / SPLITS:,.0f}",
        f"{expected.sum() / SPLITS:,.0f}",
    )
    yield Result(f"{name}: models whose failures stay within the bound", f"{held.mean():.0%}")
    looseness = np.exp(np.log((found["most"] + 1) / (found["failures"] + 1)).median())
    yield Result(f"{name}: median of that bound over the failures", f"{looseness:.1f}")


def run() -> Iterator[Result]:
    drives = pd.read_csv(PUBLIC_DATA / "life/backblaze_hdfail.csv").query("time > 0")
    events = np.where(drives["status"] == 1, "failed", "running")
    log = pd.DataFrame({"part": drives["model"], "age": drives["time"], "event": events})
    tenths = [np.random.default_rng([2027, split]).random(len(log)) < 0.1 for split in range(SPLITS)]
    alone, together = (
        pd.concat({split: _foretold(log[seen], log[~seen], family) for split, seen in enumerate(tenths)})
        for family in (False, True)
    )
    both = alone.dropna().index
    yield from _summary("each model alone", alone, both)
    yield from _summary("as one family", together, both)
    rest = together.drop(both)
    measured = (
        f"{rest['expected'].sum() / SPLITS:,.0f} expected, against {rest['failures'].sum() / SPLITS:,.0f}"
    )
    yield Result("as one family: models with no estimate alone", measured)
