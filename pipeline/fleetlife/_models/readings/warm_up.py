"""Finds the readings taken just after switching on, which a log shows only as a break in its times."""

import numpy as np

from fleetlife._base.arrays import Bools, Floats, Ints, first_of_run, last_of_run

_LONGER = 1.5  # from one length of break that is tried to the next
_MOST = 0.9  # of the spells of operation must outlast the warm-up


def warming_up(series: Ints, minute: Floats, minutes_run: Floats, warm_up: Floats) -> Bools:
    """The readings are sorted by series and time. `minutes_run` is a counter, or NaN where there is none.

    A break is a gap of more than some length: the least for which spells of operation mostly outlast the
    warm-up. So the usual gap between readings is never one, and a log read once a day is not emptied.
    """
    first = first_of_run(series)
    gap, run = np.diff(minute, prepend=0.0), np.diff(minutes_run, prepend=np.nan)
    # A counter that kept pace with the clock shows that the equipment stayed on.
    gap[first | (gap - run <= warm_up)] = 0.0
    length = float(warm_up.max())
    while True:
        spell = np.cumsum(first | (gap > length)) - 1
        warm = minute - minute[first_of_run(spell)][spell] < warm_up
        if np.mean(~warm[last_of_run(spell)]) >= _MOST:
            return warm
        if length >= gap.max():
            return warm & ~warm[last_of_run(spell)][spell]
        length *= _LONGER
