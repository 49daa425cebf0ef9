"""The groups of a part's units that do not fail alike, and the pace at which each ages."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special

from fleetlife._base.arrays import Floats, Ints, Texts, interpolated_by_row
from fleetlife._fit.life.attributes import ordered_values
from fleetlife._fit.life.covariates import labels
from fleetlife._models.life.homogeneity import SCORES
from fleetlife._models.life.law_sample import DRAWS, Stream, even_shares
from fleetlife._models.stored import Positive, Share

RECENT = "(recent)"
HINT = 0.1  # a difference of more weight lowers a 90% bound enough to need explaining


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
    weight: Share  # the chance that this column is the cause. The paces are those given that it is.
    shape: Positive  # a log pace times this is the log of a factor on the failure rate
    cause: int  # factors of one cause are rival accounts of it, so at most one of them is true
    too_good: bool = False  # the column foretells failure so well that it may have been written after it

    def level(self, table: pd.DataFrame) -> Ints:
        if self.column not in table:
            return np.full(len(table), -1)
        return level_of(table[self.column], self.levels, self.edges)

    def shared_variance(self, table: pd.DataFrame, shares: Floats) -> float:
        """Return the variance of the rows' mean log pace. Names err apart; a trend errs as a whole."""
        level, usual = self.level(table) % len(self.usual), np.array(self.usual)
        share = np.bincount(level, shares, len(usual))
        middle, fast = np.array(self.at_scores)[:, np.searchsorted(SCORES, (0, 1))].T
        errors = share * (fast - middle)
        given = errors @ errors if self.levels else (errors @ np.sign(usual)) ** 2
        return float(self.weight * (given + (1 - self.weight) * (share @ usual) ** 2))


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

    @property
    def has_hint(self) -> bool:
        return any(one.weight > HINT and not (one.shown or one.too_good) for one in self.factors)

    def pace(self, table: pd.DataFrame) -> Floats:
        logs = [np.array(one.usual)[one.level(table)] for one in self.factors]
        return np.exp(sum(logs, np.zeros(len(table))))

    def mean_pace(self, table: pd.DataFrame) -> Floats:
        """Return each row's pace over its whole service, with every factor counted by its weight."""
        logs = [one.weight * np.array(one.usual)[one.level(table)] for one in self.of_units]
        return np.exp(sum(logs, np.zeros(len(table))))

    @property
    def chance(self) -> float:
        """The chance that the units differ at all."""
        return min(sum(one.weight for one in self.factors if one.cause == 0), 1.0)

    @property
    def shape(self) -> float:
        return self.factors[0].shape if self.factors else 1.0

    def levels(self, table: pd.DataFrame) -> Ints:
        """Return a column for each factor."""
        return (
            np.array([one.level(table) for one in self.factors], dtype=int)
            .reshape(len(self.factors), len(table))
            .T
        )

    def log_pace_draws(self, levels: Ints) -> Floats:
        """Return `DRAWS` for each row of `levels`."""
        cases, case = np.unique(levels, axis=0, return_inverse=True)
        draws = np.zeros((len(cases), DRAWS))
        for stream, cause in enumerate(sorted({one.cause for one in self.factors})):
            rivals = [
                (one.weight, np.array(one.at_scores)[level])
                for one, level in zip(self.factors, cases.T, strict=True)
                if one.cause == cause
            ]
            shares = even_shares()[:, Stream.GROUPS :]
            draws += _quantiles_of_mixture(rivals, shares[:, stream % shares.shape[1]])
        return draws[case.ravel()]

    def names(self, table: pd.DataFrame) -> list[Texts]:
        return [np.array(one.names, dtype=object)[one.level(table)] for one in self.shown.of_units]


NO_GROUPS = Groups([])


def _quantiles_of_mixture(rivals: list[tuple[float, Floats]], shares: Floats) -> Floats:
    """Each rival has a weight, and each case's log paces at `SCORES`. The rest of the weight is at 0."""
    alike = max(1 - sum(weight for weight, _ in rivals), 0), np.zeros_like(rivals[0][1])
    # A slight rise makes every row's distribution function continuous.
    rising = [(weight, paces + 1e-7 * SCORES) for weight, paces in (*rivals, alike)]
    marks = np.sort(np.hstack([paces for _, paces in rising]), axis=1)
    below = np.r_[0, special.ndtr(SCORES[1:-1]), 1]
    reached = np.sum([weight * interpolated_by_row(marks, paces, below) for weight, paces in rising], axis=0)
    return interpolated_by_row(shares, reached, marks)


def level_of(column: pd.Series, levels: list[str], edges: list[float]) -> Ints:
    if levels:
        return pd.Index(levels).get_indexer(labels(column))
    values = ordered_values(column)
    if values is None:
        return np.full(len(column), -1)
    return np.where(np.isnan(values), -1, np.searchsorted(edges, values, side="right"))
