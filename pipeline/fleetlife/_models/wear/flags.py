"""Tests each path against the fitted model, with false discoveries controlled across the fleet.

A few units that have sped up pass for long-tailed noise in a fit of all, and so hide each other.
"""

from dataclasses import dataclass, replace
from itertools import repeat
from typing import NamedTuple

import numpy as np
from scipy.special import stdtr

from fleetlife._base.arrays import Bools, Floats, Ints, divided
from fleetlife._models.wear.changes import Changes, Solution
from fleetlife._models.wear.estimate import Givens, fit_family, objection
from fleetlife._models.wear.model import CERTAIN, WearModel
from fleetlife._models.wear.paths import Limits, Paths
from fleetlife._models.wear.posterior import widened_prior
from fleetlife._models.wear.screening import NEGLIGIBLE_SHARE

WILD, STEP, SPEEDING, FAST = "wild reading", "step change", "speeding up", "fast wear"
_KINDS = (WILD, STEP, SPEEDING)
_MOST_ROUNDS = 4  # each finds one more break in a path; a limit on time
_MUCH_FASTER = 1.5  # a judgement of the least rise in rate that is worth a flag
_SHARPEST_KNEE = 12.0  # a judgement: a last reading that needs a greater rise in rate is wild
# A rate is worth a flag only once it has used up this share of the way to the limit.
_NOTICEABLE_SHARE = 0.05


class Flag(NamedTuple):
    """One kind of finding on several paths."""

    kind: str
    rows: Ints  # the readings at which it shows
    size: Floats  # of a wild reading or a step; else times the peers' or the earlier rate
    p_value: Floats

    def of(self, chosen: Bools) -> "Flag":
        return Flag(self.kind, self.rows[chosen], self.size[chosen], self.p_value[chosen])


@dataclass(frozen=True)
class Review:
    flags: list[Flag]
    wild: Bools  # by reading
    usable: Paths  # without wild readings and those before a change of rate, and with steps marked
    apart: Bools  # by path: it wears at a rate of its own


def review(
    model: WearModel,
    limits: Limits,
    paths: Paths,
    wild: Bools,
    false_share: float,
    undisturbed: WearModel | None = None,
    leading: Bools | None = None,
) -> Review:
    """`wild` marks the readings already known to be so. No path may consist of those alone.

    Speeding up is first sought against the `undisturbed` model, whose tails are too short to judge jolts by.
    A `leading` path is ahead of what the fleet has shown, so a rise at its last reading may be a knee.
    """
    flags = []
    wild, stepped, outdated = wild.copy(), np.zeros_like(wild), np.zeros_like(wild)
    for judge in filter(None, [undisturbed, *repeat(model, _MOST_ROUNDS)]):
        rows = np.flatnonzero(~(wild | outdated))
        usable = paths.with_steps(stepped).select(~(wild | outdated))
        found = _breaks(judge, limits, usable, false_share / 2)
        if judge is undisturbed:
            found = [flag for flag in found if flag.kind == SPEEDING]
        elif not found:
            break
        for flag in found:
            at = rows[flag.rows]
            flags.append(flag._replace(rows=at))
            if flag.kind == SPEEDING:
                outdated |= paths.before_any(np.bincount(at, minlength=len(wild)) > 0)
            else:
                (wild if flag.kind == WILD else stepped)[at] = True
    if leading is not None and len((knees := _knees(paths, limits, wild, leading)).rows):
        wild[knees.rows + 1], stepped[knees.rows + 1] = False, False
        flags = [flag.of(wild[flag.rows] | (flag.kind != WILD)) for flag in flags] + [knees]
        outdated |= paths.before_any(np.bincount(knees.rows, minlength=len(wild)) > 0)
    rows = np.flatnonzero(~(wild | outdated))
    usable = paths.with_steps(stepped).select(~(wild | outdated))
    sped_up = outdated[paths.first]
    fast = _fast_wearers(model, limits, usable, false_share / 2)
    apart = sped_up | np.isin(usable.last, fast.rows)
    # The fleet's starting level says nothing of the rate since a change.
    stepped[rows[usable.first[sped_up]]] = True
    usable = usable.with_steps(stepped[rows])
    return Review([*flags, fast._replace(rows=rows[fast.rows])], wild, usable, apart)


def _knees(paths: Paths, limits: Limits, wild: Bools, leading: Bools) -> Flag:
    """Flag the leading paths whose last reading seemed wild, but may be the start of faster wear."""
    chosen = leading & wild[paths.last] & ~wild[paths.last - 1] & (paths.sizes > 2)
    first, before = paths.first[chosen], paths.last[chosen] - 1
    rises, took = (
        np.array([values[before] - values[first], values[before + 1] - values[before]])
        for values in (paths.value, paths.age)
    )
    times = _times(rises[1] * took[0], rises[0] * took[1])
    bends = _leads_to_limit(rises[1], limits) & (times > 1) & (times < _SHARPEST_KNEE)
    return Flag(SPEEDING, before, times, np.full(len(before), np.nan)).of(bends)


def discoveries(p_values: Floats, false_share: float) -> Bools:
    """Benjamini and Hochberg's procedure."""
    # Most fleets have no candidate, and are spared a slow import.
    if not (p_values * len(p_values) <= false_share * np.sum(p_values <= false_share)).any():
        return np.zeros(len(p_values), dtype=bool)
    from statsmodels.stats.multitest import fdrcorrection

    return fdrcorrection(p_values, alpha=false_share)[0]


def _breaks(model: WearModel, limits: Limits, paths: Paths, false_share: float) -> list[Flag]:
    """Each path's most significant wild reading, step or change of rate, where that is a discovery."""
    fleet = model.fleet
    solution = Changes(paths, fleet.curve).solve(fleet.noise)
    prior = widened_prior(fleet.rate, solution.own_rate, solution.information)
    rate, rate_variance = solution.rate_given(fleet.rate.mean, prior)
    squares, sizes = _candidates(model, limits, solution, rate, paths.each(rate_variance))
    row = paths.where_largest(squares.max(axis=0))
    kind = squares[:, row].argmax(axis=0)
    square, size = squares[kind, row], sizes[kind, row]

    off_fleet = (solution.own_rate - fleet.rate.mean) ** 2 * solution.information
    misfit = solution.squares + off_fleet / (1 + prior * solution.information)
    own_freedom = model.noise_prior_weight + np.maximum(paths.change_counts - 1, 0)
    noise_scale = (model.noise_prior_weight + np.maximum(misfit - square, 0)) / own_freedom
    freedom = 1 / (1 / own_freedom + 1 / model.noise_freedom + 1 / model.tail_freedom)
    tests = len(_KINDS) * np.maximum(paths.change_counts, 1)
    p_value = np.minimum(2 * tests * stdtr(freedom, -np.sqrt(square / noise_scale)), 1.0)
    found = discoveries(p_value, false_share)
    # A step at the last reading has nothing to bear it out yet.
    kind[row == paths.last] = _KINDS.index(WILD)
    chosen = {name: found & (kind == number) for number, name in enumerate(_KINDS)}
    return [Flag(name, row[its], size[its], p_value[its]) for name, its in chosen.items() if its.any()]


def _candidates(
    model: WearModel, limits: Limits, solution: Solution, rate: Floats, rate_variance: Floats
) -> tuple[Floats, Floats]:
    """Squared score statistics and sizes, with a row for each of the kinds and a column per reading."""
    paths = solution.changes.paths
    residual, precision, lean = solution.residuals(rate), solution.precision, solution.by_ticks
    steepness = model.fleet.curve.steepness(paths.value)
    least = NEGLIGIBLE_SHARE * model.margin

    step_square, step = _score_test(residual, precision, lean**2 * rate_variance)
    # A wild reading is a step in and the same step out.
    link = np.roll(solution.shared * precision, -1) / solution.pivots
    spike_square, spike = _score_test(
        residual - np.roll(residual, -1),
        precision + np.roll(precision, -1) - 2 * link,
        (lean - np.roll(lean, -1)) ** 2 * rate_variance,
    )
    spike_square *= (np.abs(spike) > least * steepness) & paths.counts & np.roll(paths.counts, -1)
    step_square *= np.abs(step) > least * steepness
    speeding_square, times = _speeding(model, limits, solution, rate, rate_variance)
    squares = np.array([spike_square, step_square, speeding_square])
    return squares, np.array([spike / steepness, step / steepness, times])


def _score_test(score: Floats, information: Floats, lost_to_rate: Floats) -> tuple[Floats, Floats]:
    left = information - lost_to_rate
    effect = np.divide(score, left, out=np.zeros_like(score), where=left > 1e-6 * np.abs(information))
    return effect * score, effect


def _speeding(
    model: WearModel, limits: Limits, solution: Solution, rate: Floats, rate_variance: Floats
) -> tuple[Floats, Floats]:
    """For a higher rate from each reading on: the squared statistic, and the new rate over the old."""
    changes, paths = solution.changes, solution.changes.paths
    ticks, lean, counts = changes.ticks, solution.by_ticks, paths.counts
    onward = np.where(counts, solution.backward_pivots, 0.0) * lean - solution.shared * np.roll(lean, 1)
    information = paths.total_onwards(solution.precision * ticks * (2 * onward - ticks))
    overlap = paths.total_onwards(ticks * lean)
    score = paths.total_onwards(ticks * solution.residuals(rate))
    square, gain = _score_test(score, information, overlap**2 * rate_variance)
    old = paths.each(rate) - gain * overlap * rate_variance
    way = np.sign(gain)
    worn = np.abs(gain) * paths.total_onwards(ticks) / model.fleet.curve.steepness(paths.value)
    notable = (
        _leads_to_limit(way, limits)
        & (way * (old + gain) > _MUCH_FASTER * np.maximum(way * old, 0))
        & (worn > _NOTICEABLE_SHARE * model.margin)
        & (paths.position >= 2)
        & (paths.each(paths.sizes) - paths.position >= 2)
    )
    # The row of a change is that of the reading which ends it; the new rate holds from the one before.
    return np.roll(square * notable, -1), np.roll(_times(old + gain, old), -1)


def _fast_wearers(model: WearModel, limits: Limits, paths: Paths, false_share: float) -> Flag:
    peers, curve = model.peers, model.fleet.curve
    solution = Changes(paths, curve).solve(model.fleet.noise)
    rate, way = solution.own_rate, np.sign(solution.own_rate)
    error = divided(solution.noise_scale(model.noise_prior_weight), solution.information, np.inf)
    usual = way * peers.mean
    # Rates are skewed more often than not, so the peers' spread is taken to be in proportion.
    times = _times(rate, np.full_like(rate, peers.mean))
    skewed = (times > 1.001) & (usual**2 > peers.predictive)
    stretch = np.where(skewed, (times - 1) / np.log(np.fmax(times, 1.001)), 1.0)
    score = (np.abs(rate) - usual) / np.sqrt(stretch**2 * peers.predictive + error)
    watched = paths.total(solution.changes.ticks * paths.counts)
    worn = np.abs(rate) * watched / curve.steepness(paths.value[paths.last])
    notable = _leads_to_limit(way, limits) & (np.abs(rate) > _MUCH_FASTER * usual)
    notable &= worn > _NOTICEABLE_SHARE * model.margin
    tail_freedom = model.tail_freedom * np.maximum(paths.change_counts, 1)
    freedom = 1 / (1 / peers.freedom + 1 / model.noise_freedom + 1 / tail_freedom)
    p_value = np.where(notable, np.minimum(len(limits.sides) * stdtr(freedom, -score), 1.0), 1.0)
    found = discoveries(p_value, false_share)
    return Flag(FAST, paths.last[found], times[found], p_value[found])


def _leads_to_limit(way: Floats, limits: Limits) -> Bools:
    return np.isfinite(np.where(way > 0, limits.upper, limits.lower))


def _times(rate: Floats, other: Floats) -> Floats:
    """NaN where the other rate is nil or goes the other way."""
    return np.divide(rate, other, out=np.full_like(rate, np.nan), where=rate * other > 0)


_LONG_TAILS = 25.0  # Student's degrees of freedom below which tails count as long; a judgement
_MOST_SUSPECTS = 0.25  # a judgement: a greater share of odd paths is how the fleet wears
_FALSE_SHARE = 0.05  # the default of `false_flag_share`, which a fit must not depend on


def undisturbed(model: WearModel, paths: Paths, givens: Givens) -> WearModel | None:
    """Return the model refitted without a few flagged paths, if that removes the long tails of its noise."""
    if model.tail_freedom > _LONG_TAILS:
        return None
    none_wild = np.zeros(len(paths.age), dtype=bool)
    strict = replace(model, tail_freedom=CERTAIN, noise_freedom=CERTAIN)
    suspect = none_wild.copy()
    for flag in review(strict, givens.limits, paths, none_wild, _FALSE_SHARE).flags:
        suspect[flag.rows] |= (flag.kind != WILD) | np.isin(flag.rows, paths.last)
    by_path = paths.total(suspect.astype(float)) > 0
    if not 0 < by_path.mean() <= _MOST_SUSPECTS:
        return None
    others = paths.select(paths.each(~by_path))
    if objection(model.family, others, givens):
        return None
    refitted = fit_family(model.family, others, givens)
    return refitted if refitted.tail_freedom > _LONG_TAILS else None
