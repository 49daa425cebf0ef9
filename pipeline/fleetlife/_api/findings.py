"""How findings reach a Python caller."""

import inspect
import warnings
from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from fleetlife._base.errors import FleetlifeWarning
from fleetlife._base.messages import Finding
from fleetlife._base.messages.finding import shared
from fleetlife._base.table import frame_of
from fleetlife._fleet.audit import FindingRow, finding_row

_PACKAGE = str(Path(__file__).parents[1])


def warn_of(findings: Iterable[Finding]) -> None:
    """Each open warning becomes a `FleetlifeWarning`, at the line of the caller's own code."""
    level, frame = 1, inspect.currentframe()
    while frame and frame.f_code.co_filename.startswith(_PACKAGE):
        level, frame = level + 1, frame.f_back
    for one in shared(finding for finding in findings if finding.is_open_warning):
        warnings.warn(FleetlifeWarning(str(one), one.finding.code), stacklevel=level)


def qualifications(findings: Iterable[Finding]) -> tuple[str, ...]:
    """Return the texts of the warnings and assumptions."""
    return tuple(finding.text for finding in findings if finding.level != "info")


def findings_table(findings: Iterable[Finding]) -> pd.DataFrame:
    return frame_of(FindingRow, list(map(finding_row, findings)))


class WithFindings:
    """What every fit tells of its findings."""

    _findings: tuple[Finding, ...]

    @property
    def warnings(self) -> tuple[str, ...]:
        """What qualifies the figures, in sentences."""
        return qualifications(self._findings)

    @property
    def findings(self) -> pd.DataFrame:
        """A table with the columns of findings.csv."""
        return findings_table(self._findings)

    def _summary(self, lines: list[str]) -> str:
        """Return the lines of a repr, with the warnings and assumptions under them."""
        return "\n  ".join([*lines, *(one.labelled for one in self._findings if one.level != "info")])
