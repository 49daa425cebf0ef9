"""Whether groups of units fail alike, and how much faster or slower each ages if they do not.

Each way of grouping is a rival to "all alike": the groups share a Weibull shape, and their failure rates are
drawn from a gamma law. Rivals are weighed by their Bayes factors, which are averaged over all that were
tried, so a search through many columns and cuts earns nothing by chance.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse, special

from fleetlife._base.arrays import Floats, Ints
from fleetlife._models.life.law import Law, quietly

SCORES = np.linspace(-3, 3, 13)  # normal scores at which each level's log pace is kept

# Shapes of the gamma law, each as likely: groups' rates typically differ a hundredfold, sixfold or threefold.
_HOMOGENEITIES = np.array([0.2, 0.5, 1.2])[:, None, None, None]
_POWER_STEPS = np.linspace(-1, 1, 15)
_FARTHEST_LOG_POWER = 1.2  # shapes up to about three times greater or less are tried
_MOST_LONERS = 24  # the oddest levels that are each tried against the rest; a limit on time
_STEPS = 4  # in which a steady trend is taken
_MUCH_SERVICE, _MANY_FAILURES, _NEXT_TO_NONE = 0.4, 8, 0.12  # judgements, for `spares_many`
# Of a change with the date of fitting, the prior chance that it is for the worse. Missing one costs more.
_FOR_THE_WORSE = 0.99
_LEAST_ROOT = 0.2  # keeps the cube root of a rate above 0, as a share of its mean


@dataclass(frozen=True, eq=False)
class Stretches:
    """Stretches of service, on a clock on which the units' failure rate is roughly constant."""

    begin: Floats
    end: Floats
    failures: Floats  # at the end
    count: Floats
    dispersion: float = 1.0  # how many times more than chance the failures cluster in units
    timed: bool = True  # else the failures' ages are too rough to tell anything of the shape

    @classmethod
    @quietly
    def on_clock(
        cls, law: Law, begin: Floats, sound: Floats, end: Floats, failures: Floats, count: Floats
    ) -> "Stretches":
        """The law's cumulative hazard. A failure between `sound` and `end` stands at its mean there."""
        first, low, high = (-law.log_survival(ages) for ages in (begin, sound, end))
        gap = high - low
        share = np.where(gap > 1e-6, 1 / gap - 1 / np.expm1(gap), 0.5)
        return cls(first, np.maximum(low + share * gap, 1e-100), failures, count)

    def faster(self, pace: Floats) -> "Stretches":
        return replace(self, begin=self.begin * pace, end=self.end * pace)

    @cached_property
    def powers(self) -> tuple[Floats, Floats]:
        """Powers of the clock to try, closest about the best for all units alike; and their log weights."""
        if not self.timed:
            return np.ones(1), np.zeros(1)
        best, step = 0.0, 2.0
        for _ in range(3):
            tried = best + step * _POWER_STEPS
            of_ages, exposure = self._under(np.exp(tried))
            best = tried[np.argmax(of_ages - self.failures.sum() * np.log(exposure.sum(axis=0)))]
            step /= 7
        error = min(np.sqrt(self.dispersion / self.failures.sum()), 0.5)
        logs = best + 2 * error * np.sinh(np.arcsinh(_FARTHEST_LOG_POWER / (2 * error)) * _POWER_STEPS)
        return np.exp(logs), np.log(np.gradient(logs))

    @cached_property
    def terms(self) -> tuple[Floats, Floats]:
        """For each power: the log weight that no grouping changes, and each stretch's exposure."""
        powers, weights = self.powers
        of_ages, exposure = self._under(powers)
        return weights + of_ages / self.dispersion, exposure

    @quietly
    def _under(self, powers: Floats) -> tuple[Floats, Floats]:
        begin, end = (ages / self.end.max() for ages in (self.begin, self.end))
        failed = self.failures > 0
        of_ages = self.failures.sum() * np.log(powers) + powers * (
            self.failures[failed] @ np.log(end[failed])
        )
        return of_ages, self.count[:, None] * (end[:, None] ** powers - begin[:, None] ** powers)


class _Rivals(NamedTuple):
    """Groupings of one form. The arrays' axes are homogeneity, power, grouping and group."""

    members: Ints  # for each grouping, the group of each level
    failures: Floats
    exposure: Floats
    log_rate: Floats  # the gamma law's mean, and its standard error
    error: Floats
    log_factor: Floats  # against all alike, with the prior weight of each


class Paces(NamedTuple):
    """Log paces on the clock, against the rate of all units together; a row for each level."""

    usual: Floats  # from the mean rate
    at_scores: Floats
    power: float  # of the clock, on which the rate within a group is constant


@dataclass(frozen=True, eq=False)
class Comparison:
    """Of the levels of one column. `level` is −1 for a stretch that has none."""

    stretches: Stretches
    level: Ints
    levels: int
    order: str  # "" for names; "values" for numbers; "dates"; "time" for periods, the newest last

    @cached_property
    def _totals(self) -> tuple[Floats, Floats]:
        """By level: the failures, and the exposure under each power."""
        rows = np.flatnonzero(self.level >= 0)
        total = sparse.csr_array(
            (np.ones(len(rows)), (self.level[rows], rows)), (self.levels, len(self.level))
        )
        return total @ self.stretches.failures, (total @ self.stretches.terms[1]).T

    @cached_property
    def _own_terms(self) -> Floats:
        """Stretches with no level tell of the power too, at a rate of their own."""
        terms, exposure = self.stretches.terms
        failures = self.stretches.failures[self.level < 0].sum() / self.stretches.dispersion
        return terms - special.xlogy(failures, exposure[self.level < 0].sum(axis=0) + 1e-300)

    @cached_property
    @quietly
    def _against_alike(self) -> tuple[Floats, Floats]:
        """By level: the failures, and those expected if all were alike."""
        failures, exposure = self._totals
        usual = exposure[len(exposure) // 2]
        return failures, usual * failures.sum() / usual.sum()

    @property
    def spares_many(self) -> bool:
        """Whether levels with much of the service have had next to none of the failures."""
        failures, expected = self._against_alike
        ends = [np.arange(self.levels), np.arange(self.levels)[::-1]]
        for order in ends if self.order else [np.argsort((failures + 0.5) / (expected + 0.5), kind="stable")]:
            seen, due = np.cumsum(failures[order]), np.cumsum(expected[order])
            if np.any((due >= max(_MUCH_SERVICE * due[-1], _MANY_FAILURES)) & (seen < _NEXT_TO_NONE * due)):
                return True
        return False

    def _groupings(self) -> list[tuple[Ints, Floats | float]]:
        """Each form of grouping, with the prior weight of each.

        Values are cut in two, have a stretch set apart, or go in steps. Names all stand alone, or one does.
        """
        levels, (failures, expected) = np.arange(self.levels), self._against_alike
        forms: list[np.ndarray] = [levels >= levels[1:, None]] if self.order else [levels[None]]
        # A cut near either end has next to no evidence for or against it, and so gets less of the prior.
        evenness = levels[1:] * levels[:0:-1] if self.order in ("values", "dates") else np.ones(len(forms[0]))
        weights: list[Floats | float] = [evenness / evenness.sum()]
        if self.order in ("time", "dates"):
            seen, due = forms[0] @ failures, forms[0] @ expected
            worse = special.ndtr(np.nan_to_num((seen - due) / np.sqrt(due * (1 - due / failures.sum()))))
            # A recent fall in failures is never counted on: they may only be late in being logged.
            prior = 1.0 if self.order == "time" else _FOR_THE_WORSE
            weights = [weights[0] * 2 * (prior * worse + (1 - prior) * (1 - worse))]
        if self.order in ("values", "dates") and self.levels > 2:
            first, last = np.triu_indices(self.levels - 2)
            forms.append((levels > first[:, None]) & (levels <= last[:, None] + 1))
            forms.append(levels[None] * min(_STEPS, self.levels) // self.levels)
            weights = [0.7 * weights[0], 0.15 / len(first), 0.15]
        elif not self.order and self.levels > 2:
            odd = np.argsort(-np.abs(np.sqrt(failures) - np.sqrt(expected)).round(9), kind="stable")
            forms.append(levels == odd[:_MOST_LONERS, None])
            weights = [0.5, 0.5 / self.levels]
        return [(form.astype(int), weight) for form, weight in zip(forms, weights, strict=True) if len(form)]

    @cached_property
    @quietly
    def _rivals(self) -> list[_Rivals]:
        failures, exposure = (total / self.stretches.dispersion for total in self._totals)
        total, rivals = failures.sum(), []
        if not (total and exposure.sum(axis=1).all()):
            return []
        rate = total / exposure.sum(axis=1)
        alike = special.logsumexp(self._own_terms + total * (np.log(rate) - 1) - np.log(total) / 2)
        for members, weight in self._groupings():
            if members.max() >= _STEPS:
                seen, served = failures[None], exposure[:, None]
            else:
                sides = (members[..., None] == np.arange(members.max() + 1)).astype(float)
                seen, served = failures @ sides, np.moveaxis(exposure @ sides, 0, 1)
            log_rate, error, height = _marginal(seen, served, rate[:, None, None])
            height += self._own_terms[:, None] + np.log(weight / len(_HOMOGENEITIES)) - alike
            rivals.append(_Rivals(members, seen, served, log_rate, error, np.nan_to_num(height, nan=-np.inf)))
        return rivals

    @cached_property
    def log_factor(self) -> float:
        """How much better than "all alike" the groupings explain the failures."""
        return float(
            np.logaddexp.reduce([-np.inf, *(special.logsumexp(one.log_factor) for one in self._rivals)])
        )

    @property
    def best_grouping(self) -> Ints:
        """The group of each level, under the likeliest grouping of the likeliest form."""
        rivals = max(self._rivals, key=lambda one: round(special.logsumexp(one.log_factor), 6))
        return rivals.members[np.argmax(special.logsumexp(rivals.log_factor, axis=(0, 1)).round(6))]

    @quietly
    def paces(self) -> Paces:
        """Over every rival, given that the groups do differ.

        The cube root of a gamma variable is nearly normal, so two moments of it describe each level's rate.
        """
        powers, _ = self.stretches.powers
        chances = [np.exp(one.log_factor - self.log_factor) for one in self._rivals]
        power = sum(chance.sum(axis=(0, 2)) @ powers for chance in chances)
        moments = np.zeros((2, self.levels))
        for rivals, chance in zip(self._rivals, chances, strict=True):
            log_ratio, variance = _rate_ratios(rivals)
            to_usual = power / powers[:, None, None]
            variance = np.minimum(variance * to_usual**2 / 9, 0.5)
            mean = np.exp(log_ratio * to_usual / 3) * (1 - variance)
            for moment, values in zip(
                moments, (mean, mean**2 * (1 + variance / (1 - variance) ** 2)), strict=True
            ):
                by_group = np.nansum(chance[..., None] * values, axis=(0, 1))
                moment += np.take_along_axis(by_group, rivals.members, axis=1).sum(axis=0)
        mean, spread = moments[0], np.sqrt(np.maximum(moments[1] - moments[0] ** 2, 0))
        roots = np.maximum(mean[:, None] + spread[:, None] * SCORES, _LEAST_ROOT * mean[:, None])
        return Paces(np.log(mean**3 + 3 * mean * spread**2) / power, 3 * np.log(roots) / power, power)


def _rate_ratios(rivals: _Rivals) -> tuple[Floats, Floats]:
    """Return the log of each group's mean rate over that of all together, and its relative variance."""
    lent = _HOMOGENEITIES / np.exp(rivals.log_rate)[..., None]
    failures, exposure = _HOMOGENEITIES + rivals.failures, lent + rivals.exposure
    expected = failures / exposure * rivals.exposure
    share = expected / expected.sum(axis=-1, keepdims=True)
    together = expected.sum(axis=-1, keepdims=True) / rivals.exposure.sum(axis=-1, keepdims=True)
    variance = (1 - 2 * share) / failures + np.sum(share**2 / failures, axis=-1, keepdims=True)
    # A group with little service also shares the doubt about the mean rate, which it leans on.
    leaning = lent / exposure - np.sum(share * lent / exposure, axis=-1, keepdims=True)
    return np.log(failures / exposure / together), variance + (leaning * rivals.error[..., None]) ** 2


def _marginal(failures: Floats, exposure: Floats, rate: Floats) -> tuple[Floats, Floats, Floats]:
    """Groups' rates are integrated out exactly, and their mean by Laplace's method."""
    k, log_rate = _HOMOGENEITIES, np.log(rate) + 0 * _HOMOGENEITIES
    for _ in range(5):
        mean = np.exp(log_rate)
        share = mean * exposure / (k + mean * exposure)
        slope = (failures - (k + failures) * share).sum(axis=-1, keepdims=True)
        bend = ((k + failures) * share * (1 - share)).sum(axis=-1, keepdims=True)
        log_rate = log_rate + np.clip(slope / bend, -1.5, 1.5)
    each = failures * (log_rate - np.log(k)) - (k + failures) * np.log1p(np.exp(log_rate) * exposure / k)
    height = (each + special.gammaln(k + failures) - special.gammaln(k)).sum(axis=-1)
    return log_rate[..., 0], bend[..., 0] ** -0.5, height - np.log(bend[..., 0]) / 2
