"""How long units stay sound in store, from the checks there and from those that left it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from fleetlife._assess.life.distribution import bounded
from fleetlife._assess.life.prognosis import Prognosis, gamma_life, in_line_service, prognoses
from fleetlife._base.arrays import Floats
from fleetlife._fit.life.part_life import PartLife
from fleetlife._fleet.roster import Roster
from fleetlife._fleet.storage import has_store, storage_lives
from fleetlife._fleet.tables import FAILED_IN_STORE, ON_SHELF
from fleetlife._models.life.estimate import estimate_life
from fleetlife._models.life.sample import LifeSample
from fleetlife._results.by_age import StorageLife
from fleetlife._results.residual_lives import finite
from fleetlife._settings.assessing import VerdictSettings
from fleetlife._settings.life_limits import STORAGE, YEARS, Counter


@dataclass(frozen=True, eq=False)
class InStore:
    """Lives are in years.

    A failed unit is always logged, but a sound one may only be listed. So the checks alone give bounds that
    are safe to grant by, and taking each listing for a check gives bounds that are safe to refuse by.
    """

    log: pd.DataFrame
    from_first_rows: bool
    settings: VerdictSettings

    @classmethod
    def of(cls, log: pd.DataFrame, model: PartLife, settings: VerdictSettings) -> Self | None:
        """None where the store is of no concern."""
        is_limited = any(limit.counter.since == STORAGE for limit in settings.limits)
        is_late = settings.watched_from == "first_row" or model.begins_in_mid_life
        return (
            cls(log, is_late, settings) if FAILED_IN_STORE in log or (is_limited and has_store(log)) else None
        )

    @cached_property
    def checked(self) -> PartLife:
        return self._fitted(listed_is_sound=False)

    @cached_property
    def listed(self) -> PartLife:
        return self._fitted(listed_is_sound=True)

    def result(self) -> StorageLife:
        estimate, gamma, new = self.checked.estimate, self.settings.gamma, self._at(np.zeros(1))
        return StorageLife(
            sound=int(estimate.units - estimate.failures),
            failures=int(estimate.failures),
            distribution=estimate.method,
            gamma_life=finite(new.value(gamma_life, gamma).item()),
            gamma_life_lower=finite(new.gamma_life_bounds(gamma).lower.item()),
        )

    def residual_lower(self, roster: Roster) -> Floats:
        """For each unit in store, if it is sound on the report's date."""
        years, found = roster.gauges.of(Counter(YEARS, STORAGE)).used, np.full(len(roster.units), np.nan)
        if (rows := (roster.units.state == ON_SHELF) & np.isfinite(years)).any():
            found[rows] = self._at(years[rows].clip(0)).gamma_life_bounds(self.settings.gamma).lower[:, 0]
        return bounded(found)

    def _at(self, years: Floats) -> Prognosis:
        units = pd.DataFrame({"life_age": years, "repaired_at": 0.0, "cohort": ""})
        return prognoses(self.checked, units, in_line_service(self.settings))[0][1]

    def _fitted(self, listed_is_sound: bool) -> PartLife:
        sample = LifeSample.from_table(storage_lives(self.log, listed_is_sound, self.from_first_rows))
        return PartLife.of_one_law(estimate_life(sample, unseen_wear_out=self.settings.unseen_wear_out))
