"""Runs the named benchmarks, or all of them, and prints Markdown tables: python -m benchmarks [NAME...]"""

import sys
import warnings
from importlib import import_module
from pathlib import Path

from fleetlife import FleetlifeWarning


def main() -> int:
    known = sorted(path.stem.removeprefix("bench_") for path in Path(__file__).parent.glob("bench_*.py"))
    names = sys.argv[1:] or known
    if unknown := set(names) - set(known):
        sys.exit(f"Unknown benchmark {', '.join(sorted(unknown))}. Choose from: {', '.join(known)}.")
    # Many samples are small or misspecified on purpose.
    warnings.simplefilter("ignore", FleetlifeWarning)
    missed = False
    for name in names:
        print(f"\n## {name}\n\n| Work | Measured | Target | Met |\n|---|---|---|---|", flush=True)
        for result in import_module(f"benchmarks.bench_{name}").run():
            verdict = "" if result.met is None else "yes" if result.met else "**no**"
            missed |= verdict == "**no**"
            print(f"| {result.work} | {result.measured} | {result.target} | {verdict} |", flush=True)
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
