"""Ten times the data: 1 million units, 2,000 parts and 50 million readings, under a 4 GB cap."""

from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.bench_run import PARTS
from benchmarks.large_fleet import write_fleet
from benchmarks.measure import Result
from benchmarks.whole_runs import Cost, run_project

CAP_GIGABYTES = 4


def _cost(parts: int) -> Cost:
    with TemporaryDirectory() as folder:
        write_fleet(Path(folder), parts)
        return run_project(Path(folder), CAP_GIGABYTES)


def run() -> list[Result]:
    base, large = _cost(PARTS), _cost(10 * PARTS)
    slower, larger = large.seconds / base.seconds, large.gigabytes / base.gigabytes
    return [
        Result("time", f"{large.seconds:.0f} s, {slower:.1f} times", "12 times", slower <= 12),
        Result("memory", f"{larger:.1f} times", "10 times", larger <= 10),
        Result(
            "peak memory", f"{large.gigabytes:.2f} GB", f"{CAP_GIGABYTES} GB", large.gigabytes < CAP_GIGABYTES
        ),
    ]
