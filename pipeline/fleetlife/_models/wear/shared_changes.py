"""Changes that several units' readings share: a shift of the gauge, and a host that has become harsher.

Both are sought before any reading is judged alone, as each would pass for many wild readings.
"""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from scipy.special import ndtr

from fleetlife._base.arrays import NORMAL_MAD, Floats, Ints
from fleetlife._models.wear.flags import discoveries
from fleetlife._models.wear.paths import Paths
from fleetlife._models.wear.screening import NEGLIGIBLE_SHARE

_LEVELS = 8  # bands of wear, each with a usual rate of its own
_SAMPLED = 4000  # changes; a limit on time
_FEWEST_UNITS, _FEWEST_CHANGES = 5, 20  # judgements of the least evidence for a shared change
_SURE = 4.5  # standard errors, enough for a search through every date
_AGREEING = 0.85  # a judgement: the share of units that must have taken the step
_STANDS_OUT = 2.5  # a judgement: the step must be so many times those on other dates
_GAPS_BACK = np.arange(0.5, 4.1, 0.25)  # from a host's last reading, in usual gaps between readings
_MUCH_FASTER, _FASTEST = 1.5, 10.0  # judgements: less is not worth a change, and more is a fault in the data
_FALSE_SHARE = 0.01  # of the hosts found; strict, as a finding moves every forecast on the host


@dataclass(frozen=True, eq=False)
class Gains:
    """Each dated change between two readings, beside what is usual at that level and for that unit."""

    row: Ints  # of the later reading
    begin: Floats  # days
    end: Floats
    expected: Floats
    excess: Floats
    scatter: float  # of the excess

    @classmethod
    def of(cls, paths: Paths, day: Floats) -> Self | None:
        timed = ~paths.is_first & (paths.changes(day) > 0) & (paths.changes(paths.age) > 0)
        # Among means of many readings, one of a few would be a surprise by its noise alone.
        usual = 2 * paths.averaged >= np.median(paths.averaged)
        row = np.flatnonzero(timed & usual & np.roll(usual, 1))
        if len(row) < _FEWEST_CHANGES:
            return None
        took, gained = paths.age[row] - paths.age[row - 1], paths.value[row] - paths.value[row - 1]
        level = paths.value[row] - gained / 2
        some = slice(None, None, 1 + len(row) // _SAMPLED)
        order = np.argsort(level[some], kind="stable")
        bands = np.array_split(order, min(_LEVELS, len(order) // 10))
        levels = [np.median(level[some][band]) for band in bands]
        rates = [np.median((gained / took)[some][band]) for band in bands]
        expected = np.interp(level, levels, rates) * took
        # A unit's usual rate is judged without its last two changes, which may be the very change sought.
        path = paths.each(np.arange(len(paths)))[row]
        earlier = row < paths.last[path] - 1
        off, time = (np.bincount(path, values * earlier)[path] for values in (gained - expected, took))
        expected += took * off / (time + 2 * np.median(took[some]))
        excess = gained - expected
        scatter = NORMAL_MAD * float(np.median(np.abs(excess[some])))
        return cls(row, begin=day[row - 1], end=day[row], expected=expected, excess=excess, scatter=scatter)


class GaugeShift(NamedTuple):
    day: float  # of the first reading that it affects
    size: float


def gauge_shift(gains: Gains, margin: float) -> GaugeShift | None:
    """A step that nearly every unit took across one date, and across no other."""
    some = slice(None, None, 1 + len(gains.row) // _SAMPLED)
    begin, end, excess = gains.begin[some], gains.end[some], gains.excess[some]
    days = np.unique(end)

    def across(values: Floats) -> Floats:
        first, beyond = np.searchsorted(days, begin, side="right"), np.searchsorted(days, end, side="right")
        size = len(days) + 1
        return np.cumsum(np.bincount(first, values, size) - np.bincount(beyond, values, size))[:-1]

    total, count = across(excess), across(np.ones(len(excess)))
    score = np.abs(total) / np.sqrt(count) * (count >= _FEWEST_UNITS)
    day = days[score.argmax()]
    spans = (begin < day) & (end >= day)
    size, gap = float(np.median(excess[spans])), np.median(end - begin)
    elsewhere = np.abs(total / count)[(np.abs(days - day) > gap) & (count >= _FEWEST_UNITS)]
    later, gained = (begin >= day) & (begin < day + gap), excess + gains.expected[some]
    # Until later readings are as usual again, a rise may be faster wear, and a small fall a lull.
    usual = float(np.median(gains.expected[some][spans]))
    ended = later.sum() > 2 and abs(np.median(excess[later])) < abs(size) / 3
    ended = ended and size * (np.median(gained[spans]) - np.median(gained[later])) > size**2 / 2
    is_step = ended or (size * usual <= 0 and abs(size) > 1.2 * abs(usual))
    usual_shift = np.quantile(elsewhere, 0.9) if len(elsewhere) else 0
    least = max(NEGLIGIBLE_SHARE * margin, _STANDS_OUT * usual_shift)
    shared = np.mean(excess[spans] / (size or 1) > 1 / 3) >= _AGREEING
    found = is_step and shared and abs(size) > least and score.max() > _SURE * gains.scatter
    return GaugeShift(float(day), size) if found else None


class HostChanges(NamedTuple):
    """By host. The ratio is 1 where nothing has changed."""

    day: Floats
    ratio: Floats
    doubt: Floats  # its relative standard error


def host_changes(gains: Gains, paths: Paths, host: Ints, hosts: int, margin: float) -> HostChanges | None:
    """Hosts on which two units or more have lately worn much faster. `host` is by reading, −1 for none."""
    gap = np.median((gains.end - gains.begin)[:: 1 + len(gains.row) // _SAMPLED])
    recent = (gains.end > gains.end.max() - (_GAPS_BACK[-1] + 2) * gap) & (host[gains.row] >= 0)
    recent &= gains.expected != 0
    if not (recent.any() and gains.scatter):
        return None
    row, begin, end, expected, excess = (
        values[recent] for values in (gains.row, gains.begin, gains.end, gains.expected, gains.excess)
    )
    # What the gentler half of the fleet shares too, such as a season, is no news of a host.
    common = max(np.quantile(excess / expected, 0.3), 0.0)
    expected, excess, host = expected * (1 + common), excess - common * expected, host[row]
    weight = 1 / (gains.scatter**2 + (0.15 * expected) ** 2)
    # Most fleets have no host with two surprises, and are spared the search.
    surprised = (excess * np.sign(expected) > 2 * weight**-0.5) & (np.abs(excess) > NEGLIGIBLE_SHARE * margin)
    surprised_hosts = np.unique(np.column_stack([host, paths.label[row]])[surprised], axis=0)[:, 0]
    likely = np.bincount(surprised_hosts, minlength=hosts) >= 2
    if not likely.any():
        return None
    last = np.full(hosts, -np.inf)
    np.maximum.at(last, host, end)
    days = last - gap * _GAPS_BACK[:, None]
    begin, end, expected, excess, weight, host = (
        values[likely[host]] for values in (begin, end, expected, excess, weight, host)
    )
    exposed = expected * np.clip((end - days[:, host]) / (end - begin), 0, 1)
    pull = np.array([np.bincount(host, weight * lever * excess, hosts) for lever in exposed])
    information = np.array([np.bincount(host, weight * lever * lever, hosts) for lever in exposed]) + 1e-12
    best = np.argmax(pull / np.sqrt(information), axis=0), np.arange(hosts)
    ratio, error = 1 + pull[best] / information[best], information[best] ** -0.5
    p_value = np.minimum(len(_GAPS_BACK) * ndtr((1 - ratio) / error), 1.0)
    found = discoveries(p_value, _FALSE_SHARE) & (ratio > _MUCH_FASTER) & (ratio < _FASTEST)
    ratio = np.where(found, ratio, 1.0)
    return HostChanges(days[best], ratio, np.where(found, error / ratio, 0.0)) if found.any() else None
