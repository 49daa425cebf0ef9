"""What each model hands on, before the models are merged into one life for each unit."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, Literal, NamedTuple, TypeVar

from fleetlife._base.arrays import Floats
from fleetlife._base.messages import Finding
from fleetlife._results.by_readings import WearResult
from fleetlife._results.by_unit import ShownBands

Result = TypeVar("Result")
# From further operating time, shaped (units, k), to the chance that each unit lasts that long.
Survival = Callable[[Floats], Floats]


class Curves(NamedTuple):
    """Each gives 1 for a unit of which the model has no figure."""

    estimate: Survival
    lower: Survival
    upper: Survival


class NewUnit(NamedTuple):
    survival: Survival  # of one row
    horizon: float


@dataclass(frozen=True)
class Outlook(Generic[Result]):
    result: Result
    findings: tuple[Finding, ...]
    curves: Curves | None = None
    distinct: bool = False  # its causes of failure are not those that the readings predict


@dataclass(frozen=True, kw_only=True)
class WearOutlook(Outlook[WearResult]):
    curves_at: Callable[[float], Curves]  # with the bounds at another confidence
    bands: Callable[[], dict[str, ShownBands]]  # every unit's forecast, by parameter
    new_unit: Callable[[], NewUnit | None]
    planned_on: Survival  # the estimate, or the bound for a parameter whose late wear is unseen
    # Of the parameters that only a replacement mends. None where that is all of them.
    unadjusted: "WearOutlook | None" = None


# How much to work out: the units' figures alone, for a replay of the past; with the verdict and the spares,
# for the influence check; with the budget too, for a scenario; a part's whole result; or that with the views
# and choices that only a report shows.
Scope = Literal["units", "answers", "plan", "part", "report"]
