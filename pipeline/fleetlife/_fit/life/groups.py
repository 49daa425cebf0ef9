"""The groups of a part's units that do not fail alike, and the pace at which each ages."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special

from fleetlife._base.arrays import Floats, Ints, Texts
from fleetlife._fit.life.attributes import ordered_values
from fleetlife._fit.life.covariates import labels
from fleetlife._models.life.homogeneity import SCORES

RECENT = "(recent)"


@dataclass(frozen=True)
class Factor:
    """One column's bearing on life. The lists by level end with an entry for any value that is not known."""

    column: str  # or RECENT, which is the same for every unit in service
    levels: list[str]  # of names
    edges: list[float]  # of numbers and dates: the least value of each level but the first
    names: list[str]  # each level's group; all empty unless the difference is `shown`
    usual: list[float]  # log paces
    at_scores: list[list[float]]
    bayes_factor: float
    shown: bool
    too_good: bool = False  # the column foretells failure so well that it may have been written after it

    def level(self, table: pd.DataFrame) -> Ints:
        if self.column not in table:
            return np.full(len(table), -1)
        return level_of(table[self.column], self.levels, self.edges)

    def log_margins(self, table: pd.DataFrame, confidence: float) -> Floats:
        """How much slower and how much faster than usual each row may age, shaped (2, rows)."""
        score, usual = special.ndtri(confidence), np.array(self.usual)
        slow, fast = (
            np.array([np.interp(at, SCORES, row) for row in self.at_scores]) for at in (-score, score)
        )
        return np.maximum([usual - slow, fast - usual], 0)[:, self.level(table)]


@dataclass(frozen=True)
class Groups:
    factors: list[Factor]

    @property
    def of_units(self) -> list[Factor]:
        """The factors that held over each unit's whole service, as a recent rise did not."""
        return [one for one in self.factors if one.column != RECENT]

    @property
    def recent(self) -> "Groups":
        return Groups([one for one in self.factors if one.column == RECENT])

    @property
    def shown(self) -> "Groups":
        return Groups([one for one in self.factors if one.shown])

    def pace(self, table: pd.DataFrame) -> Floats:
        logs = [np.array(one.usual)[one.level(table)] for one in self.factors]
        return np.exp(sum(logs, np.zeros(len(table))))

    def log_margins(self, table: pd.DataFrame, confidence: float) -> list[Floats]:
        return [one.log_margins(table, confidence) for one in self.factors]

    def shared_error(self, table: pd.DataFrame, weights: Floats) -> float:
        """The standard error of the rows' weighted mean log pace. Groups err independently."""
        variance = 0.0
        for one in self.factors:
            errors = weights / weights.sum() * one.log_margins(table, special.ndtr(1.5)).mean(axis=0) / 1.5
            _, group = np.unique(one.names, return_inverse=True)
            variance += np.sum(np.bincount(group[one.level(table)], errors) ** 2)
        return float(np.sqrt(variance))

    def names(self, table: pd.DataFrame) -> list[Texts]:
        return [np.array(one.names, dtype=object)[one.level(table)] for one in self.shown.of_units]


NO_GROUPS = Groups([])


def level_of(column: pd.Series, levels: list[str], edges: list[float]) -> Ints:
    if levels:
        return pd.Index(levels).get_indexer(labels(column))
    values = ordered_values(column)
    if values is None:
        return np.full(len(column), -1)
    return np.where(np.isnan(values), -1, np.searchsorted(edges, values, side="right"))
