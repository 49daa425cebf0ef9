"""Weighs each column that may set some of a part's units apart from the others."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import compress, pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from fleetlife._base.arrays import Floats, Ints, first_of_run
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
# The odds that a part's units differ are these, times the square of the mean Bayes factor. The square keeps a
# difference that nothing hints at from costing healthy parts, and lets one that is hinted at count in full.
# Both were chosen on the trials in benchmarks/.
_PRIOR_ODDS, _STEEPNESS = 1.0, 2
_FADING = 0.1  # taken off each weight, so that what half of all healthy parts hint at costs them nothing
# In mean Bayes factor. From here on the estimates use a difference too, and the report names the groups. That
# happens in about one fleet in thirty whose units are alike. The bounds do not depend on it.
SHOWN = 3.0
# A change with the date of fitting sets the units to come apart from all the evidence, so it counts for more.
_DATE_WEIGHT = 10.0
_FEWEST_FAILURES = 5  # a judgement: fewer cannot show a difference
_MOST_CAUSES = 3  # a limit on time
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
        order = "time" if self.column == RECENT else "dates" if self.dated else "values"
        return Comparison(stretches, self.level, len(self.edges) + 1, order)


def find_groups(
    lives: pd.DataFrame, kept: float, fit: LifeEstimate, columns: Sequence[str], named: bool
) -> Groups:
    """`fit` is of `lives`, all alike. `named` columns are used without a test.

    Each column is allowed for by its weight, and all are then tried again for a further cause.
    A difference between lead and line units is allowed for too, but is left to the cohorts' own test.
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
    search = _as_named if named else _by_evidence
    return Groups(list(search(candidates, stretches, weibull.params["shape"])))


class _Rival(NamedTuple):
    candidate: _Candidate
    comparison: Comparison
    weight: float  # the chance that it is the cause
    bayes_factor: float  # the mean over all the candidates


def _as_named(candidates: list[_Candidate], stretches: Stretches, shape: float) -> Iterator[Factor]:
    """Each is a cause of its own. The one that explains most is allowed for first."""
    for cause in range(len(candidates)):
        found, comparison = max(
            ((one, one.on(stretches)) for one in candidates), key=lambda pair: pair[1].log_factor
        )
        if not np.isfinite(comparison.log_factor):
            return
        rival, paces = _Rival(found, comparison, 1.0, _held(comparison.log_factor)), comparison.paces()
        yield _factor(rival, paces, shape, cause, shown=True, named=True)
        candidates = [one for one in candidates if one is not found]
        stretches = stretches.faster(np.exp(np.append(paces.usual, 0))[found.level])


def _by_evidence(candidates: list[_Candidate], stretches: Stretches, shape: float) -> Iterator[Factor]:
    """A further cause is looked for to the extent that the last one is likelier than not."""
    odds, may_show, held_back = _PRIOR_ODDS, True, None
    unused = {one.column: 1.0 for one in candidates}
    shown_columns: set[str] = set()
    cause = 0
    while cause < _MOST_CAUSES and odds > 0 and (rivals := _weighed(candidates, stretches, odds, unused)):
        best = rivals[0]
        may_show = may_show and best.bayes_factor >= SHOWN and best.candidate.column not in shown_columns
        if may_show and best.candidate.column not in _NEVER_AN_OUTCOME and best.comparison.spares_many:
            held_back = held_back or best.candidate
            candidates = [one for one in candidates if one.column != best.candidate.column]
            continue
        log_pace = np.zeros(len(stretches.end))
        for rival in rivals:
            paces, column = rival.comparison.paces(), rival.candidate.column
            log_pace += rival.weight * np.append(paces.usual, 0)[rival.candidate.level]
            unused[column] *= 1 - rival.weight
            if column != _COHORT:
                yield _factor(rival, paces, shape, cause, shown=may_show and rival is best)
        shown_columns.add(best.candidate.column)
        stretches = stretches.faster(np.exp(log_pace))
        odds *= 2 * sum(rival.weight for rival in rivals) - 1
        cause += 1
    if held_back:
        yield _only_for_the_worse(held_back, stretches, shape)


def _only_for_the_worse(found: _Candidate, stretches: Stretches, shape: float) -> Factor:
    comparison = found.on(stretches)
    paces = comparison.paces()
    paces = Paces(np.zeros_like(paces.usual), np.maximum(paces.at_scores, 0), paces.power)
    rival = _Rival(found, comparison, 1.0, _held(comparison.log_factor))
    return replace(_factor(rival, paces, shape, _MOST_CAUSES, shown=False), too_good=True)


def _weighed(
    candidates: list[_Candidate], stretches: Stretches, odds: float, unused: dict[str, float]
) -> list[_Rival]:
    """Return the candidates of any weight, the likeliest first.

    `unused` has each column's chance of not being an earlier cause.
    """
    priors = np.array([unused[one.column] * (_DATE_WEIGHT if one.dated else 1.0) for one in candidates])
    comparisons = [one.on(stretches) for one in candidates]
    logs = np.array([one.log_factor for one in comparisons])
    if not priors[np.isfinite(logs)].sum():
        return []
    with np.errstate(divide="ignore"):
        logs += np.log(priors / priors.sum())
    mean = _held(np.logaddexp.reduce(logs))
    weights = special.softmax(logs) * chance_of_a_difference(mean, odds) - _FADING
    order = [at for at in np.argsort(-logs.round(6), kind="stable") if weights[at] > 0]
    return [_Rival(candidates[at], comparisons[at], weights[at] / (1 - _FADING), mean) for at in order]


def chance_of_a_difference(bayes_factor: float, odds: float = _PRIOR_ODDS) -> float:
    return 1 - 1 / (1 + odds * bayes_factor**_STEEPNESS)


def _held(log_factor: float) -> float:
    """Return a Bayes factor that stays within the range of a float."""
    return float(np.exp(min(log_factor, 60)))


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
        if values is None or (few and (named or len(levels) < 4)) or not (known := np.isfinite(values)).any():
            continue
        if edges := _edges(values[known], count[known], dated):
            yield _Candidate(column, level_of(lives[column], [], edges)[life], [], edges, dated)
    if named:
        return
    if len(np.unique(period[period >= 0])) > 1:
        yield _Candidate(RECENT, period, [], list(map(float, PERIODS.values()))[:-1])
    if 0 < (lead := in_cohort(lives, LEAD)).sum() < len(lead):
        yield _Candidate(_COHORT, lead[life].astype(int), ["line", "lead"], [])


def _edges(values: Floats, count: Floats, dated: bool) -> list[float]:
    """Return the least value of each level but the first.
    Dates are cut at places that are fixed in the calendar, so that a later export does not move the cuts.
    """
    edges = np.quantile(values, np.arange(_BANDS) / _BANDS, weights=count, method="inverted_cdf")
    if dated:
        step = 2 ** np.round(np.log2(max(edges[-1] - edges[1], 1) / _BANDS))
        values = np.sort(values)
        cells = values.clip(edges[1] - 2 * step, edges[-1] + 4 * step) // step
        edges = values[first_of_run(cells)]
    return np.unique(edges)[1:].tolist()


def _factor(
    rival: _Rival, paces: Paces, shape: float, cause: int, shown: bool, named: bool = False
) -> Factor:
    found = rival.candidate
    usual, at_scores = (
        np.clip(logs / shape, -_FARTHEST_LOG_PACE, _FARTHEST_LOG_PACE).round(4) for logs in paces[:2]
    )
    grouping = np.arange(len(usual)) if named and found.levels else rival.comparison.best_grouping
    edges = found.edges
    if found.column == RECENT:
        edges, usual, at_scores = [edges[grouping.argmax() - 1]], usual[-1:].clip(0), at_scores[-1:].clip(0)
    elif edges:
        usual, at_scores = np.append(usual, 0), np.vstack([at_scores, np.zeros(len(SCORES))])
    return Factor(
        column=found.column,
        levels=found.levels,
        edges=edges,
        names=_group_names(found, grouping) if shown and found.column != RECENT else [""] * len(usual),
        usual=usual.tolist(),
        at_scores=at_scores.tolist(),
        bayes_factor=rival.bayes_factor,
        shown=shown,
        weight=float(rival.weight),
        shape=float(shape * paces.power),
        cause=cause,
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
