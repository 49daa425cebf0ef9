"""A report on single files, with no project folder."""

from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from fleetlife._core.files import replacing
from fleetlife._errors import FleetlifeError
from fleetlife._pipeline.stages import open_project, run_up_to_assess
from fleetlife._settings.load import parse
from fleetlife._settings.project import Settings
from fleetlife.report._stage import lone_page


def report_on(settings: dict[str, Any], page: Path) -> None:
    """`settings` are as in params.yaml, with files named from the current folder."""
    # This also keeps a slip of the hand from overwriting an input.
    if page.suffix.lower() not in {".html", ".htm"}:
        raise FleetlifeError(f"--report takes the name of the page to write, ending in .html, not '{page}'.")
    parsed = parse(Settings, settings, source="Options")
    with TemporaryDirectory() as work, open_project(Path.cwd(), parsed, work=Path(work)) as project:
        run_up_to_assess(project)
        with replacing(page) as scratch:
            scratch.write_text(lone_page(project), encoding="utf-8")
