"""Times a command in its own process, and watches the memory of it and its workers."""

import subprocess
import sys
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

GIGABYTE = 1e9


@dataclass(frozen=True)
class Cost:
    seconds: float
    gigabytes: float  # the peak of resident memory, summed over all the processes


def run_project(root: Path, cap_gigabytes: float = float("inf")) -> Cost:
    """A run that passes the cap is killed, and the benchmark fails."""
    start, peak = time.perf_counter(), 0.0
    command = [sys.executable, "-m", "fleetlife", "run", str(root)]
    with psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as run:
        while run.poll() is None:
            with suppress(psutil.NoSuchProcess):
                resident = sum(each.memory_info().rss for each in [run, *run.children(recursive=True)])
                peak = max(peak, resident / GIGABYTE)
            if peak > cap_gigabytes:
                run.kill()
            time.sleep(0.1)
    if run.returncode:
        raise RuntimeError(f"The run ended with code {run.returncode}, at a peak of {peak:.2f} GB.")
    return Cost(time.perf_counter() - start, peak)
