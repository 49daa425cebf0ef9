"""How findings reach a Python caller."""

import inspect
import warnings
from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from fleetlife._core.audit import FindingRow, finding_row
from fleetlife._core.schemas import frame_of
from fleetlife._errors import FleetlifeWarning
from fleetlife._findings import Finding
from fleetlife._findings.finding import shared

_PACKAGE = str(Path(__file__).parents[1])


def warn_of(findings: Iterable[Finding]) -> None:
    """Each open warning becomes a `FleetlifeWarning`, at the line of the caller's own code."""
    level, frame = 1, inspect.currentframe()
    while frame and frame.f_code.co_filename.startswith(_PACKAGE):
        level, frame = level + 1, frame.f_back
    for one in shared(finding for finding in findings if finding.is_open_warning):
        warnings.warn(FleetlifeWarning(str(one), one.finding.code), stacklevel=level)


def qualifications(findings: Iterable[Finding]) -> tuple[str, ...]:
    """The `warnings` of a fit: what a figure rests on, as well as reasons to distrust it."""
    return tuple(finding.text for finding in findings if finding.level != "info")


def findings_table(findings: Iterable[Finding]) -> pd.DataFrame:
    return frame_of(FindingRow, list(map(finding_row, findings)))
