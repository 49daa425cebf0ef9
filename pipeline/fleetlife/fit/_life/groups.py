"""Finds the groups of a part's units that do not fail alike, and the pace at which each ages."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd
from scipy import special

from fleetlife._core.tables import LEAD
from fleetlife._wording import figure
from fleetlife.fit._life.attributes import EPOCH, FITTED, PERIODS, ordered_values
from fleetlife.fit._life.cohorts import in_cohort, is_rough
from fleetlife.fit._life.covariates import labels
from fleetlife.fit._life.lives import at_virtual_age
from fleetlife.models._arrays import Floats, Ints, Texts
from fleetlife.models._life.estimate import LifeEstimate, estimate_unchecked
from fleetlife.models._life.law import Law
from fleetlife.models._life.likeness import SCORES, Comparison, Stretches

RECENT, _COHORT = "(recent)", "cohort"

# In mean Bayes factor. Above the first, bounds hold with the difference too; above the second it is taken as
# real, which happens in about one fleet in thirty whose units are alike.
_SUSPECTED, _SHOWN = 1.0, 3.0
# A change with the date of fitting sets the units to come apart from all the evidence, so it counts for more.
_DATE_WEIGHT = 3.0
_FEWEST_FAILURES = 5
_MOST_FACTORS = 3
_BANDS = 24
_FARTHEST_LOG_PACE = 15.0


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

    def level(self, table: pd.DataFrame) -> Ints:
        if self.column not in table:
            return np.full(len(table), -1)
        return _level(table[self.column], self.levels, self.edges)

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
        """Those that held over each unit's whole service, as a recent rise did not."""
        return [one for one in self.factors if one.column != RECENT]

    @property
    def recent(self) -> "Groups":
        return Groups([one for one in self.factors if one.column == RECENT])

    @property
    def shown(self) -> "Groups":
        return Groups([one for one in self.factors if one.shown])

    def pace(self, table: pd.DataFrame) -> Floats:
        return np.exp(
            sum((np.array(one.usual)[one.level(table)] for one in self.factors), np.zeros(len(table)))
        )

    def log_margins(self, table: pd.DataFrame, confidence: float) -> list[Floats]:
        return [one.log_margins(table, confidence) for one in self.factors]

    def shared_error(self, table: pd.DataFrame, weights: Floats) -> float:
        """The standard error of the rows' weighted mean log pace. Groups err independently."""
        variance = 0.0
        for one in self.factors:
            errors = weights / weights.sum() * one.log_margins(table, special.ndtr(1.5)).mean(axis=0) / 1.5
            variance += np.sum(
                np.bincount(np.unique(one.names, return_inverse=True)[1][one.level(table)], errors) ** 2
            )
        return float(np.sqrt(variance))

    def names(self, table: pd.DataFrame) -> list[Texts]:
        return [np.array(one.names, dtype=object)[one.level(table)] for one in self.shown.of_units]

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any]) -> Self:
        return cls([Factor(**one) for one in stored["factors"]])


NO_GROUPS = Groups([])


def _level(column: pd.Series, levels: list[str], edges: list[float]) -> Ints:
    if levels:
        return pd.Index(levels).get_indexer(labels(column))
    values = ordered_values(column)
    if values is None:
        return np.full(len(column), -1)
    return np.where(np.isnan(values), -1, np.searchsorted(edges, values, side="right"))


class _Candidate(NamedTuple):
    column: str
    level: Ints  # of each stretch
    levels: list[str]
    edges: list[float]
    dated: bool = False

    def on(self, stretches: Stretches) -> Comparison:
        if self.levels:
            return Comparison(stretches, self.level, len(self.levels) + 1, "")
        return Comparison(
            stretches, self.level, len(self.edges) + 1, "time" if self.column == RECENT else "values"
        )


def find_groups(
    lives: pd.DataFrame, kept: float, fit: LifeEstimate, columns: Sequence[str], named: bool
) -> Groups:
    """`fit` is of `lives`, all alike. `named` columns are used without a test.

    The column that explains most is allowed for, and the others are then tried again. A difference between
    the lead and line cohorts is allowed for too, but is left to the cohorts' own test.
    """
    lives = at_virtual_age(lives, kept)
    lives = lives[(lives["age"] > 0) & (lives["failed"] | (lives["age"] > lives["entry_age"]))]
    if not (columns and fit.law and fit.failures >= _FEWEST_FAILURES):
        return NO_GROUPS
    life, period, ages = _cut_into_periods(lives, kept)
    candidates = list(_candidates(lives, life, period, columns, named))
    if not candidates:
        return NO_GROUPS
    weibull = next((one.law for one in fit.ranking if one.name == "weibull"), None)
    weibull = weibull or estimate_unchecked(fit.evidence, "weibull", None).law
    weibull = weibull or Law.named("weibull", {"shape": 1, "scale": fit.oldest_age})
    stretches = _stretches(weibull, ages, lives, life)
    # A misfit of the law would pass for a difference between young and old units.
    unbent = stretches if stretches.timed else _stretches(fit.law, ages, lives, life)
    factors, shape = [], weibull.params["shape"]
    for _ in range(len(candidates) if named else _MOST_FACTORS):
        if not (found := _strongest(candidates, stretches, unbent, named)):
            break
        best, comparison, bayes_factor = found
        shown = named or bayes_factor >= _SHOWN
        paces = comparison.paces()
        if best.column != _COHORT:
            factors.append(
                _factor(
                    best, comparison, paces.usual / shape, paces.at_scores / shape, bayes_factor, shown, named
                )
            )
        if not shown:
            break
        pace = np.exp(np.append(paces.usual, 0))[best.level]
        stretches, unbent = stretches.faster(pace), unbent.faster(pace)
        candidates = [
            one
            for one in candidates
            if one.column != best.column or (one.edges and best.edges and not named and best.column != RECENT)
        ]
    return Groups(factors)


def _strongest(
    candidates: list[_Candidate], stretches: Stretches, unbent: Stretches, named: bool
) -> tuple[_Candidate, Comparison, float] | None:
    """With the mean Bayes factor of all the candidates."""
    comparisons = [one.on(stretches) for one in candidates]
    logs = np.array([one.log_factor for one in comparisons])
    if not np.isfinite(logs).any():
        return None
    weights = np.array([_DATE_WEIGHT if one.dated else 1.0 for one in candidates])
    weights /= weights.sum()
    if not named and special.logsumexp(logs, b=weights) > np.log(_SUSPECTED):
        unbent = unbent.by_own_hazard() if unbent.timed else unbent
        logs = np.array(
            [
                min(log, one.on(unbent).log_factor) if log > 0 else log
                for one, log in zip(candidates, logs, strict=True)
            ]
        )
    best = int(np.argmax((logs + np.log(weights)).round(6)))
    mean = float(np.exp(min(logs[best] if named else special.logsumexp(logs, b=weights), 60)))
    return (candidates[best], comparisons[best], mean) if named or mean > _SUSPECTED else None


def _cut_into_periods(lives: pd.DataFrame, kept: float) -> tuple[Ints, Ints, Floats]:
    """For each stretch of service: its life, its period or −1, and the columns that `on_clock` takes."""
    age, entry, count = (lives[name].to_numpy(dtype=float) for name in ("age", "entry_age", "count"))
    failed, entry = lives["failed"].to_numpy(), np.minimum(entry, age)
    sound = np.fmin(np.maximum(lives["last_good_age"].where(lives["failed"]).to_numpy(), entry), age)
    dated = all(name in lives for name in PERIODS) and not is_rough(lives)
    shares = lives[list(PERIODS) if dated else []].to_numpy()
    began = kept * lives["repaired_at"].to_numpy()[:, None]
    cuts = np.clip(np.nan_to_num(began + shares * (age[:, None] - began)), entry[:, None], age[:, None])
    # A failure between inspections belongs to the period in which it was found.
    cuts = np.where(np.nan_to_num(shares) < 1, np.minimum(cuts, sound[:, None]), age[:, None])
    edges = np.maximum.accumulate(np.column_stack([entry, cuts, age]), axis=1)
    last = np.sum(~(shares >= 1), axis=1)
    life, period = np.nonzero((np.diff(edges) > 0) | (np.arange(edges.shape[1] - 1) == last[:, None]))
    closes, end = period == last[life], edges[life, period + 1]
    ages = edges[life, period], np.where(closes, sound[life], end), end, (count * failed)[life] * closes
    return life, np.where(period < shares.shape[1], period, -1), np.array([*ages, count[life]])


def _stretches(law: Law, ages: Floats, lives: pd.DataFrame, life: Ints) -> Stretches:
    stretches = replace(Stretches.on_clock(law, *ages), timed=not is_rough(lives))
    unit = pd.factorize(lives["unit"])[0]
    if np.bincount(unit, lives["failed"]).max() < 2:
        return stretches
    # Units that fail again and again would make any grouping look real.
    exposure = stretches.count * (stretches.end - stretches.begin)
    seen, expected = (np.bincount(unit[life], values) for values in (stretches.failures, exposure))
    expected *= seen.sum() / expected.sum()
    return replace(stretches, dispersion=max(1.0, np.sum((seen - expected) ** 2) / seen.sum()))


def _candidates(
    lives: pd.DataFrame, life: Ints, period: Ints, columns: Sequence[str], named: bool
) -> Iterator[_Candidate]:
    count = lives["count"].to_numpy()
    for column in columns:
        values = ordered_values(lives[column])
        dated = values is not None and (column == FITTED or lives[column].dtype == object)
        levels = [] if dated else sorted(set(labels(lives[column])) - {"", "nan"})
        few = len(levels) > 1 and (values is None or len(levels) <= min(count.sum() / 4, 4 * _BANDS))
        if few:
            yield _Candidate(column, _level(lives[column], levels, [])[life], levels, [])
        if (
            values is not None
            and not (few and (named or len(levels) < 4))
            and (known := np.isfinite(values)).any()
        ):
            shares = np.arange(_BANDS) / _BANDS
            edges = np.quantile(values[known], shares, weights=count[known], method="inverted_cdf")
            if edges := np.unique(edges)[1:].tolist():
                yield _Candidate(column, _level(lives[column], [], edges)[life], [], edges, dated)
    if named:
        return
    if len(np.unique(period[period >= 0])) > 1:
        yield _Candidate(RECENT, period, [], list(map(float, PERIODS.values()))[:-1])
    if 0 < (lead := in_cohort(lives, LEAD)).sum() < len(lead):
        yield _Candidate(_COHORT, lead[life].astype(int), ["line", "lead"], [])


def _factor(
    found: _Candidate,
    comparison: Comparison,
    usual: Floats,
    at_scores: Floats,
    bayes_factor: float,
    shown: bool,
    named: bool,
) -> Factor:
    usual, at_scores = (
        np.clip(logs, -_FARTHEST_LOG_PACE, _FARTHEST_LOG_PACE).round(6) for logs in (usual, at_scores)
    )
    grouping = np.arange(len(usual)) if named and found.levels else comparison.best_grouping
    if found.column == RECENT:
        days = found.edges[grouping.argmax() - 1]
        return Factor(
            RECENT, [], [days], [""], usual[-1:].tolist(), at_scores[-1:].tolist(), bayes_factor, shown
        )
    if found.edges:
        usual, at_scores = np.append(usual, 0), np.vstack([at_scores, np.zeros(len(SCORES))])
    names = _group_names(found, grouping) if shown else [""] * len(usual)
    return Factor(
        found.column,
        found.levels,
        found.edges,
        names,
        usual.tolist(),
        at_scores.tolist(),
        bayes_factor,
        shown,
    )


def _group_names(found: _Candidate, grouping: Ints) -> list[str]:
    column = "fitted" if found.column == FITTED else found.column
    if found.levels:
        own = [*(f"{column} {level}" for level in found.levels), f"other {column}"]
        return [
            name if apart or grouping.max() > 1 else own[-1]
            for name, apart in zip(own, grouping, strict=True)
        ]
    first, *last = (
        str(EPOCH + int(found.edges[at])) if found.dated else figure(found.edges[at], 6)
        for at in np.flatnonzero(np.diff(grouping))
    )
    below = "before" if found.dated else "below"
    names = f"{column} {below} {first}", f"{column} from {first}"
    if last:
        names = f"{names[0]} or from {last[0]}", f"{names[1]} and {below} {last[0]}"
    return [*(names[side] for side in grouping), f"{column} unknown"]
