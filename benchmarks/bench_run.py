"""A whole run on 100,000 units, 200 parts and 5 million readings, against reading the same files."""

import shutil
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from benchmarks.large_fleet import write_fleet
from benchmarks.measure import Result, timed
from benchmarks.whole_runs import run_project

PARTS = 200


def run() -> list[Result]:
    with TemporaryDirectory() as folder:
        root = Path(folder)
        files = write_fleet(root, PARTS)
        reading, _ = timed(lambda: [len(pd.read_csv(path)) for path in files])
        first = run_project(root)
        page = (root / "reports/latest/report.html").stat().st_size / 1e6
        write_fleet(root, PARTS, changed_part=7)
        again = run_project(root)
        refitted = (root / "reports/latest/units.csv").read_bytes()
        for made in ("work", "reports"):
            shutil.rmtree(root / made)
        run_project(root)
        if refitted != (root / "reports/latest/units.csv").read_bytes():
            raise AssertionError("The refit differs from a run from nothing.")
    ratio, share = first.seconds / reading, again.seconds / first.seconds
    return [
        Result(
            "`run`",
            f"{first.seconds:.0f} s, {ratio:.1f} times `read_csv` ({reading:.2f} s)",
            "15 times",
            ratio <= 15,
        ),
        Result("its peak memory", f"{first.gigabytes:.2f} GB", "3 GB", first.gigabytes < 3),
        Result("its page", f"{page:.1f} MB", "15 MB", page < 15),
        Result(
            "one part changed", f"{again.seconds:.1f} s, {share:.2f} of the first run", "0.2", share <= 0.2
        ),
    ]
