"""A part's clean rows, and the paths of wear that follow from them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import pandas as pd

from fleetlife._fleet.counts import Counts
from fleetlife._fleet.paths.wear_paths import Tidying, wear_paths
from fleetlife._fleet.tables import (
    ADJUST,
    ADJUSTMENTS,
    FAULTS,
    METERS,
    OPERATING,
    PLAN,
    RETIREMENTS,
    UNCONFIRMED,
    count_column,
    empty_table,
)
from fleetlife._settings.life_limits import AGE, OVERHAUL

ALL_HOSTS = "(all)"


@dataclass(frozen=True)
class PartData:
    """Any of the tables may be empty."""

    name: str
    operating: pd.DataFrame
    measurements: pd.DataFrame
    limits: pd.DataFrame
    adjustments: pd.DataFrame = field(default_factory=lambda: empty_table(ADJUSTMENTS))
    faults: pd.DataFrame = field(default_factory=lambda: empty_table(FAULTS))
    unconfirmed: pd.DataFrame = field(default_factory=lambda: empty_table(UNCONFIRMED))
    # A log of the lives that were under way when the records began, with ages from then.
    unaged: pd.DataFrame = field(default_factory=lambda: empty_table(OPERATING))
    retirements: pd.DataFrame = field(default_factory=lambda: empty_table(RETIREMENTS))
    meters: pd.DataFrame = field(default_factory=lambda: empty_table(METERS))
    plan: pd.DataFrame = field(default_factory=lambda: empty_table(PLAN))
    # What readings are corrected for, each with its reference value or None for the fleet's mean.
    conditions: Mapping[str, float | None] = field(default_factory=dict)
    # The means of its work orders, by the names of the settings that they may stand in for.
    recorded_costs: Mapping[str, float] = field(default_factory=dict)
    usage_factors: Mapping[str, float] = field(default_factory=dict)  # of a scenario, by host

    @cached_property
    def _tidied(self) -> tuple[pd.DataFrame, dict[str, Tidying]]:
        return wear_paths(self)

    @cached_property
    def overhauls(self) -> pd.DataFrame:
        """The unit, age and date of those that only a count since overhaul shows. Each sets all wear back."""
        if count_column(AGE, OVERHAUL) not in self.operating:
            return empty_table(ADJUSTMENTS)
        return Counts(self.operating).overhauls()

    @property
    def paths(self) -> pd.DataFrame:
        """The tidy readings of limited parameters, sorted by parameter, unit and age."""
        return self._tidied[0]

    @property
    def tidying(self) -> dict[str, Tidying]:
        """By parameter."""
        return self._tidied[1]

    @property
    def adjustable(self) -> set[str]:
        """The parameters whose maintenance is an adjustment, and takes no spare."""
        return set(self.limits["parameter"][self.limits["service"] == ADJUST])

    def adjustments_of(self, parameter: str) -> pd.DataFrame:
        """Those that are logged, and those that only its readings show."""
        return self.tidying[parameter].resets if parameter in self.tidying else self.adjustments[:0]
