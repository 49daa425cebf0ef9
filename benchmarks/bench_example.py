"""The example project's first run against the first release's, and a run with nothing changed."""

import io
import os
import shutil
import subprocess
import sys
import tarfile
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.measure import Result, timed

FIRST_RELEASE = "4b6ff18"
_ROOT = Path(__file__).parents[1]


def _python(source: Path, *arguments: object) -> None:
    environment = os.environ | {"PYTHONPATH": str(source)}
    subprocess.run([sys.executable, *map(str, arguments)], check=True, capture_output=True, env=environment)


def _first_run(source: Path, project: Path) -> None:
    for made in ("work", "reports"):
        shutil.rmtree(project / made, ignore_errors=True)
    _python(source, "-m", "fleetlife", "run", project)


def run() -> list[Result]:
    with TemporaryDirectory() as folder:
        packed = subprocess.check_output(["git", "-C", _ROOT, "archive", FIRST_RELEASE, "pipeline"])
        with tarfile.open(fileobj=io.BytesIO(packed)) as archive:
            archive.extractall(folder, filter="data")
        old, new, project = Path(folder, "pipeline"), _ROOT / "pipeline", Path(folder, "example")
        # As after an installation.
        _python(new, "-m", "compileall", "-q", old, new)
        _python(old, "-m", "fleetlife", "init", project, "--example")
        before, now = (timed(lambda source=source: _first_run(source, project))[0] for source in (old, new))
        again, _ = timed(lambda: _python(new, "-m", "fleetlife", "run", project), 5)
        importing, _ = timed(lambda: _python(new, "-c", "import pandas"), 5)
        helping, _ = timed(lambda: _python(new, "-m", "fleetlife", "--help"), 5)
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
