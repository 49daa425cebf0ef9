"""The example project's first run against the first release's, and a run with nothing changed."""

import shutil
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.measure import Result, timed
from benchmarks.releases import ROOT, python, released_source

FIRST_RELEASE = "4b6ff18"


def _first_run(source: Path, project: Path) -> None:
    for made in ("work", "reports"):
        shutil.rmtree(project / made, ignore_errors=True)
    python(source, "-m", "fleetlife", "run", project)


def run() -> list[Result]:
    with TemporaryDirectory() as folder:
        old, new = released_source(FIRST_RELEASE, Path(folder)), ROOT / "pipeline"
        project = Path(folder, "example")
        # As after an installation.
        python(new, "-m", "compileall", "-q", old, new)
        python(old, "-m", "fleetlife", "init", project, "--example")
        before, now = (timed(lambda source=source: _first_run(source, project))[0] for source in (old, new))
        again, _ = timed(lambda: python(new, "-m", "fleetlife", "run", project), 5)
        importing, _ = timed(lambda: python(new, "-c", "import pandas"), 5)
        helping, _ = timed(lambda: python(new, "-m", "fleetlife", "--help"), 5)
    return [
        Result("first run", f"{now:.1f} s, {now / before:.2f} of {before:.1f} s", "0.5", now <= before / 2),
        Result(
            "nothing changed",
            f"{again:.2f} s, {again / importing:.2f} times `import pandas`",
            "2 times",
            again <= 2 * importing,
        ),
        Result("`fleetlife --help`", f"{helping / importing:.2f} times", "1", helping <= importing),
    ]
