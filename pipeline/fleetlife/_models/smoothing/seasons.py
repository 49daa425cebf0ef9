"""Calendar seasons: the test of whether wear or usage follows them, and time weighted by them."""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np
from scipy import special

from fleetlife._base.arrays import Bools, Floats, Ints, first_of_run

SEASONS = (2, 4, 12)
NO_SEASONS = (1.0,)  # as indices
SIGNIFICANCE = 0.01  # strict, since a false season moves every date
# One year cannot tell a season from a trend. Two years of quarterly readings span a little under two.
LEAST_YEARS = 1.7
_LEAST_SPARE_MONTHS = 2  # degrees of freedom that the F-test needs
# Past this, the readings' dates cannot tell the seasons apart: yearly readings, say.
_WORST_CONDITION = 8.0
_LEAST_INDEX = 0.05  # rates are divided by an index, so none may be 0
_ROUNDS = 3  # of refining rates and indices in turn; a limit on time
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")


@dataclass(frozen=True)
class Season:
    indices: tuple[float, ...] = NO_SEASONS  # mean 1
    p_value: float | None = None  # None where the dates allow no test


def first_month(seasons: int) -> int:
    """Counted from 0. Halves begin in April: from January, each would hold half of the summer."""
    return 3 if seasons == 2 else 0


def season_names(seasons: int) -> list[str]:
    months = np.roll(_MONTHS, -first_month(seasons)).reshape(seasons, -1)
    return ["–".join(dict.fromkeys((row[0], row[-1]))) for row in months.tolist()]


def season_of_month(month: Floats, seasons: int) -> Ints:
    return np.floor((month - first_month(seasons)) * seasons / 12).astype(int)


def in_seasons(year: Floats, seasons: int) -> Floats:
    """A date in years since a New Year, as seasons since the start of a first one."""
    return (year - first_month(seasons) / 12) * seasons


def exposure(begin: Floats, end: Floats, seasons: int) -> Floats:
    """The share of each interval, dated in years, that falls in each season; equal shares if undated."""
    if seasons == 1:
        return np.ones((len(begin), 1))
    dated = ~np.isnan(begin + end)
    begin = in_seasons(np.where(dated, begin, 0.0), seasons)
    # Readings of one day still belong to that day's season.
    end = np.maximum(in_seasons(np.where(dated, end, 1.0), seasons), begin + 1e-3)

    def time_in_each(until: Floats) -> Floats:
        years = np.floor(until / seasons)
        return years + np.clip(until - years * seasons - np.arange(seasons)[:, None], 0, 1)

    return np.ascontiguousarray(((time_in_each(end) - time_in_each(begin)) / (end - begin)).T)


class Intervals(NamedTuple):
    """The wear gained between readings, sorted by path and time. A path is one life of one unit."""

    path: Ints
    gained: Floats
    duration: Floats
    begin: Floats  # the date in years; NaN if unknown
    end: Floats

    def take(self, rows: Ints | Bools) -> "Intervals":
        return Intervals(self.path[rows], *(column[rows] for column in self[1:]))

    def numbers(self) -> Ints:
        """Each interval's path, numbered from 0."""
        return np.cumsum(first_of_run(self.path)) - 1


def find_season(wear: Intervals, choices: tuple[int, ...]) -> Season:
    """The best supported of the numbers of seasons in `choices`, with all paths pooled.

    Wear is summed by calendar month before the test, so that one hard winter across the whole fleet counts
    once, however many units went through it.
    """
    wear = wear.take(~np.isnan(wear.begin + wear.end))
    if not choices or not len(wear.path) or wear.end.max() - wear.begin.min() < LEAST_YEARS:
        return Season()
    pool = _Pool(wear._replace(path=wear.numbers()))
    tests = {seasons: test for seasons in choices if (test := pool.test(seasons))}
    if not tests:
        return Season()
    p_value = min(1.0, len(tests) * min(p for p, _ in tests.values()))
    if p_value > SIGNIFICANCE:
        return Season(p_value=p_value)
    supported = [seasons for seasons, (p, _) in tests.items() if p <= SIGNIFICANCE]
    return Season(pool.indices(min(supported, key=lambda seasons: tests[seasons][1])), p_value)


class _Pool:
    """Regresses each month's wear on what the paths' own average rates would give in each season."""

    def __init__(self, wear: Intervals) -> None:
        from scipy.sparse import csr_array

        self.wear = wear
        _, month = np.unique(np.floor(6 * (wear.begin + wear.end)), return_inverse=True)
        weight = np.bincount(month, wear.duration / wear.duration.mean()) ** -0.5
        self.by_month = csr_array((weight[month], (month, np.arange(len(month)))))
        self.observed = self.by_month @ wear.gained
        self.months = exposure(wear.begin, wear.end, 12)
        # Paths that curve with age must not pass for a season where the units are all of one age.
        total = np.bincount(wear.path, wear.duration)
        middle = np.cumsum(wear.duration) - wear.duration / 2 - (np.cumsum(total) - total)[wear.path]
        place = 2 * middle / total[wear.path] - 1
        self.curves = np.column_stack([place, 3 * place**2 - 1])
        self.even_design = self._design(np.ones(12))

    def _design(self, monthly: Floats) -> tuple[Floats, Floats]:
        wear = self.wear
        worked = wear.duration * (self.months @ monthly)
        rate = np.bincount(wear.path, wear.gained)[wear.path] / np.bincount(wear.path, worked)[wear.path]
        rate = np.maximum(rate, 0)
        return (
            self.by_month @ (self.months * (rate * wear.duration)[:, None]),
            self.by_month @ (self.curves * (rate * worked)[:, None]),
        )

    def test(self, seasons: int) -> tuple[float, float] | None:
        """The F-test's p-value and the fit's BIC, or None where the dates cannot show these seasons."""
        months, curves = self.even_design
        by_season = months @ _grouping(seasons)
        design = np.column_stack([by_season, curves])
        if len(design) < design.shape[1] + _LEAST_SPARE_MONTHS:
            return None
        strengths = np.linalg.svd(by_season, compute_uv=False)
        ill_conditioned = strengths[-1] * _WORST_CONDITION <= strengths[0]
        if ill_conditioned or np.linalg.matrix_rank(design) < design.shape[1]:
            return None
        plain = np.column_stack([months.sum(axis=1), curves])
        return compare_designs(self.observed, plain, design)

    def indices(self, seasons: int) -> tuple[float, ...]:
        """A path that saw mostly summer has too high an average, so rates and indices are refined in turn."""
        grouping, indices = _grouping(seasons), np.ones(seasons)
        for _ in range(_ROUNDS):
            months, curves = self._design(grouping @ indices)
            fitted = np.linalg.lstsq(np.column_stack([months @ grouping, curves]), self.observed)[0]
            indices = np.maximum(fitted[:seasons], _LEAST_INDEX)
            indices /= indices.mean()
        return tuple(indices.tolist())


def _grouping(seasons: int) -> Floats:
    """Which season each of the twelve months belongs to, as a matrix of ones."""
    return np.eye(seasons)[season_of_month(np.arange(12.0), seasons) % seasons]


Indices = tuple[float, ...]
_MONTH_ENDS = np.linspace(0, 1, 13)


def _monthly(indices: Indices) -> Floats:
    return np.array(indices)[season_of_month(np.arange(12.0), len(indices)) % len(indices)]


def _worked_by(monthly: Floats, date: Floats) -> Floats:
    years, share = np.divmod(date, 1)
    return years * monthly.mean() + np.interp(share, _MONTH_ENDS, np.cumsum([0, *monthly]) / 12)


def _mean_between(monthly: Floats, begin: Floats, end: Floats) -> Floats:
    span = end - begin
    worked = _worked_by(monthly, end) - _worked_by(monthly, begin)
    return np.divide(worked, span, out=np.ones_like(span), where=span > 1e-6)


def mean_index(indices: Indices, begin: Floats, end: Floats) -> Floats:
    """Between two dates; 1 where they are unknown or equal."""
    return _mean_between(_monthly(indices), begin, end) if len(indices) > 1 else np.ones_like(end)


def years_to_work(indices: Indices, begin: Floats, work: Floats) -> Floats:
    """How long from `begin` it takes to do as much as in `work` average years."""
    if len(indices) == 1:
        return work
    monthly = _monthly(indices)
    years, share = np.divmod(_worked_by(monthly, begin) + work, 1)
    return years + np.interp(share, np.cumsum([0, *monthly]) / 12, _MONTH_ENDS) - begin


@dataclass(frozen=True)
class SeasonsAhead:
    """The arrays are columns, with a row per unit, and NaN for a unit that has no dates."""

    wear: Indices  # of the wear in an hour of operation
    usage: Indices  # of the hours operated in a day
    start: Floats
    year: Floats  # the operating time in a year

    def weighted(self, time: Floats) -> Floats:
        end = self.start + years_to_work(self.usage, self.start, time / self.year)
        both = _mean_between(_monthly(self.wear) * _monthly(self.usage), self.start, end)
        return time * both / mean_index(self.usage, self.start, end)

    def take(self, index: Ints) -> Self:
        return replace(self, start=self.start[index], year=self.year[index])


def compare_designs(observed: Floats, plain: Floats, fuller: Floats) -> tuple[float, float]:
    """The F-test's p-value for what `fuller` adds, and its BIC. statsmodels takes a second to import."""
    before, after = (
        float(np.sum((observed - design @ np.linalg.lstsq(design, observed)[0]) ** 2))
        for design in (plain, fuller)
    )
    if before <= 1e-12 * observed @ observed:
        return 1.0, np.inf
    (count, terms), added = fuller.shape, fuller.shape[1] - plain.shape[1]
    # Readings without any noise leave no residual.
    after = max(after, 1e-300)
    p_value = special.fdtrc(added, count - terms, max(before - after, 0) / added / after * (count - terms))
    return float(p_value), float(count * (np.log(2 * np.pi * after / count) + 1) + terms * np.log(count))
