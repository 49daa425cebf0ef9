"""One slip at a time in each example: does it change the report, with no warning that names it?

`FLEETLIFE_SLIPS` changes the number of slips for each example, and `FLEETLIFE_EXAMPLES` the examples.
"""

import os
import re
import shutil
import sys
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
import yaml

import fleetlife as fl
from benchmarks.measure import Result
from benchmarks.slips import Slip, make_slip
from benchmarks.trials import SEED, share
from fleetlife._base.messages import Finding
from fleetlife._project.run import open_project, project_settings
from fleetlife._project.scaffold import create_project
from fleetlife._project.stages.ingest import ingest
from fleetlife._project.stages.validate import validate

SLIPS = int(os.environ.get("FLEETLIFE_SLIPS", 300))
EXAMPLES = os.environ.get("FLEETLIFE_EXAMPLES", "fleet records stations").split()
_MOVED = 0.25


def _names(texts: list[str], slip: Slip) -> bool:
    return any(re.search(rf"{re.escape(sign)}(?![0-9])", text) for text in texts for sign in slip.signs)


def _warned_on_checking(root: Path) -> list[str]:
    told: list[Finding] = []
    with open_project(root, project_settings(root), listener=told.extend) as project:
        ingest(project)
        validate(project)
    return [one.text for one in told if one.level == "warning"]


def _outcome(root: Path, slip: Slip, clean: pd.DataFrame, usual: set[str]) -> dict[str, bool]:
    """A slip that stops the run or is named on checking can mislead nobody, so it is taken no further."""
    try:
        if _names(_warned_on_checking(root), slip):
            return {"named": True}
        run = fl.run(root)
    except fl.FleetlifeError:
        return {"named": True}
    if _names(list(set(run.findings.query("level == 'warning'")["text"]) - usual), slip):
        return {"named": True}
    parts = run.parts.set_index("part").reindex(clean.index)
    if _names(list(parts["hinges_on"][parts["hinges_on"] != clean["hinges_on"]].dropna().map(str)), slip):
        return {"named": True}
    figures, before = (one[["supported_extension", "spares_expected"]].fillna(0) for one in (parts, clean))
    return {
        "extends": ((parts["verdict"] == "extend") & (clean["verdict"] != "extend")).any(),
        "moves": ((figures - before).abs() > _MOVED * before).any(axis=None),
    }


def _trial(example: str, folder: Path) -> pd.DataFrame:
    root, rng = folder / "project", np.random.default_rng(SEED)
    create_project(root, example)
    settings = yaml.safe_load((root / "params.yaml").read_text()) | {"backtest_dates": 0, "plotted_parts": 0}
    (root / "params.yaml").write_text(yaml.safe_dump(settings))
    shutil.copytree(root / "data", folder / "clean")
    run, rows = fl.run(root), []
    clean, usual = run.parts.set_index("part"), set(run.findings["text"])
    for _ in range(SLIPS):
        for made in ("data", "reports"):
            shutil.rmtree(root / made, ignore_errors=True)
        shutil.copytree(folder / "clean", root / "data")
        slip = make_slip(root, rng)
        rows.append(dict.fromkeys(("named", "extends", "moves"), False) | _outcome(root, slip, clean, usual))
        if rows[-1]["extends"] or rows[-1]["moves"]:
            print(f"{example}: unnamed: {slip.kind}: {slip.what}", file=sys.stderr, flush=True)
    return pd.DataFrame(rows)


def run() -> Iterator[Result]:
    for example in EXAMPLES:
        with TemporaryDirectory() as folder:
            slips = _trial(example, Path(folder))
        yield share(f"{example}: a verdict becomes `extend`, unnamed", slips["extends"], most=0)
        yield share(
            f"{example}: an extension or spares move by over a quarter, unnamed", slips["moves"], most=0.01
        )
        yield share(f"{example}: the slip is named, or stops the run", slips["named"])
