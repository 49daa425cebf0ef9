"""Runs an earlier release from the repository's history, to compare with."""

import io
import os
import subprocess
import sys
import tarfile
from pathlib import Path

ROOT = Path(__file__).parents[1]


def released_source(commit: str, folder: Path) -> Path:
    packed = subprocess.check_output(["git", "-C", ROOT, "archive", commit, "pipeline"])
    with tarfile.open(fileobj=io.BytesIO(packed)) as archive:
        archive.extractall(folder, filter="data")
    return folder / "pipeline"


def python(source: Path, *arguments: object) -> None:
    environment = os.environ | {"PYTHONPATH": str(source)}
    subprocess.run([sys.executable, *map(str, arguments)], check=True, capture_output=True, env=environment)
