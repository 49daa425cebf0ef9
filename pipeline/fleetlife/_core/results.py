"""What an assessment hands to the report."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal

import pandas as pd

from fleetlife.models._arrays import Floats

Scalar = str | float | int | bool | None


@dataclass(frozen=True)
class Note:
    """One sentence for the reader, without the part's name.

    `warning` is a reason to distrust a figure and reaches the report's first screen; `assumption` is a guess,
    default or fallback that a figure rests on; `info` is any other finding.
    """

    level: Literal["warning", "assumption", "info"]
    text: str


@dataclass(frozen=True)
class Findings:
    """What one model says of a part or the fleet as a whole. The report only formats and draws it."""

    summary: dict[str, Scalar] = field(default_factory=dict)  # for a part, its columns of parts.csv
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)  # flat, with a plain index
    notes: tuple[Note, ...] = ()

    def __or__(self, other: "Findings") -> "Findings":
        return Findings(self.summary | other.summary, self.tables | other.tables, self.notes + other.notes)


# From further operating time, shaped (units, k), to the chance that each unit lasts that long.
Survival = Callable[[Floats], Floats]

EXTEND, DO_NOT_EXTEND, NOT_ENOUGH_EVIDENCE = VERDICTS = ("extend", "do_not_extend", "not_enough_evidence")
MEAN, GAMMA, LOWER = LIFE_FIGURES = ("mean_residual_life", "gamma_residual_life", "gamma_residual_life_lower")


@dataclass(frozen=True)
class Outlook:
    """What one model says of each unit in service.

    `units` has the roster's index and these columns, with any others passed on to units.csv:
    the LIFE_FIGURES, counted from the roster's `age`; `failure_probability` within the roster's `horizon`;
    `basis`, the model or parameter behind them ("" where it has nothing to say of the unit); and `reason`,
    a sentence that says why a figure is missing or what qualifies it. A figure that cannot be had is NaN.
    """

    units: pd.DataFrame
    findings: Findings
    # These let the figures of distinct failure causes be multiplied. They give 1 where `basis` is "".
    survival: Survival | None = None
    survival_lower: Survival | None = None
    survival_upper: Survival | None = None  # of wear only
