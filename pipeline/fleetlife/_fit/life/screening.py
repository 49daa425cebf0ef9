"""Finds the groups of a part's units that do not fail alike."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import compress, pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from fleetlife._base.arrays import Floats, Ints
from fleetlife._base.calendar import day_in_words
from fleetlife._base.wording import figure
from fleetlife._fit.life.attributes import FITTED, PERIODS, ordered_values
from fleetlife._fit.life.cohorts import in_cohort, is_rough
from fleetlife._fit.life.covariates import labels
from fleetlife._fit.life.groups import NO_GROUPS, RECENT, Factor, Groups, level_of
from fleetlife._fit.life.lives import at_virtual_age
from fleetlife._fleet.tables import LEAD
from fleetlife._models.life.estimate import LifeEstimate, estimate_unchecked
from fleetlife._models.life.homogeneity import SCORES, Comparison, Paces, Stretches
from fleetlife._models.life.law import Law

_COHORT = "cohort"
_NEVER_AN_OUTCOME = ("host", _COHORT, FITTED, RECENT)
# In mean Bayes factor. Above the first, bounds hold with the difference too; above the second it is taken as
# real, which happens in about one fleet in thirty whose units are alike.
_SUSPECTED, SHOWN = 0.85, 3.0
# A change with the date of fitting sets the units to come apart from all the evidence, so it counts for more.
_DATE_WEIGHT = 3.0
_FEWEST_FAILURES = 5  # a judgement: fewer cannot show a difference
_MOST_FACTORS = 3  # a limit on time
_BANDS = 24  # numbers are cut at so many quantiles; a limit on time
_FARTHEST_LOG_PACE = 15.0  # keeps rescaled ages within the range of a float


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
    return Groups(list(_factors(candidates, stretches, unbent, weibull.params["shape"], named)))


def _factors(
    candidates: list[_Candidate], stretches: Stretches, unbent: Stretches, shape: float, named: bool
) -> Iterator[Factor]:
    """Only the last can be one that is not shown."""
    held_back, found_so_far = [], 0
    while found := (named or found_so_far < _MOST_FACTORS) and _strongest(
        candidates, stretches, unbent, named
    ):
        best, comparison, bayes_factor = found
        candidates = [one for one in candidates if one.column != best.column]
        shown = named or bayes_factor >= SHOWN
        if shown and not named and best.column not in _NEVER_AN_OUTCOME and comparison.spares_many:
            held_back.append(best)
            continue
        if not shown:
            if not held_back and best.column != _COHORT:
                yield _factor(best, comparison, comparison.paces(), shape, bayes_factor, shown, named)
            break
        paces, found_so_far = comparison.paces(), found_so_far + 1
        if best.column != _COHORT:
            yield _factor(best, comparison, paces, shape, bayes_factor, shown, named)
        pace = np.exp(np.append(paces.usual, 0))[best.level]
        stretches, unbent = stretches.faster(pace), unbent.faster(pace)
    if held_back and (found := _strongest(held_back[:1], stretches, unbent, named=True)):
        best, comparison, bayes_factor = found
        yield replace(
            _factor(best, comparison, comparison.paces(), shape, bayes_factor, False, False), too_good=True
        )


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
            yield _Candidate(column, level_of(lives[column], levels, [])[life], levels, [])
        if (
            values is not None
            and not (few and (named or len(levels) < 4))
            and (known := np.isfinite(values)).any()
        ):
            shares = np.arange(_BANDS) / _BANDS
            edges = np.quantile(values[known], shares, weights=count[known], method="inverted_cdf")
            if edges := np.unique(edges)[1:].tolist():
                yield _Candidate(column, level_of(lives[column], [], edges)[life], [], edges, dated)
    if named:
        return
    if len(np.unique(period[period >= 0])) > 1:
        yield _Candidate(RECENT, period, [], list(map(float, PERIODS.values()))[:-1])
    if 0 < (lead := in_cohort(lives, LEAD)).sum() < len(lead):
        yield _Candidate(_COHORT, lead[life].astype(int), ["line", "lead"], [])


def _factor(
    found: _Candidate,
    comparison: Comparison,
    paces: Paces,
    shape: float,
    bayes_factor: float,
    shown: bool,
    named: bool,
) -> Factor:
    usual, at_scores = (
        np.clip(logs / shape, -_FARTHEST_LOG_PACE, _FARTHEST_LOG_PACE).round(6) for logs in paces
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
    steps = np.flatnonzero(np.diff(grouping))
    cuts = [day_in_words(found.edges[at]) if found.dated else figure(found.edges[at], 6) for at in steps]
    below = "before" if found.dated else "below"
    spans = [
        f"{below} {cuts[0]}",
        *(f"from {a} and {below} {b}" for a, b in pairwise(cuts)),
        f"from {cuts[-1]}",
    ]
    of_span = grouping[np.r_[0, steps + 1]]
    names = [" or ".join(compress(spans, of_span == group)) for group in grouping]
    return [f"{column} {name}" for name in (*names, "unknown")]
