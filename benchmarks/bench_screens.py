"""What each test of likeness adds to the fitting and assessing of 1,000 synthetic parts of about 40 units."""

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from functools import cached_property
from time import perf_counter
from typing import Any
from unittest.mock import patch

import numpy as np

from benchmarks.bench_mixed import USUAL, alike
from benchmarks.measure import Result
from benchmarks.trial_fleets import ASSIGNED_LIFE, TODAY, simulate
from fleetlife._assess.life import life_result
from fleetlife._fit.life import fitting
from fleetlife._fit.part_models import fit_part
from fleetlife._models.life.homogeneity import Comparison
from fleetlife._plan.part_result import assess_part
from fleetlife._settings.project import PartSettings
from tests.support import part_data

PARTS = 1000
_STEPS = (
    (fitting, "columns_to_screen", "choosing the columns"),
    (fitting, "with_periods", "cutting lives into recent periods"),
    (fitting, "find_groups", "all the comparisons, of which"),
    (life_result, "lacks_retired_units", "the check for retired units"),
)
_COMPARISONS = {"": "hosts and batches", "values": "dates of fitting", "time": "recent failures"}


def run() -> Iterator[Result]:
    rng, seconds = np.random.default_rng(2027), Counter[str]()
    parts = [part_data(simulate(alike(USUAL, hosts=7), rng).log) for _ in range(PARTS)]

    def clocked(step: Callable[..., Any], name: Callable[[Any], str]) -> Callable[..., Any]:
        def timed(first: Any, *args: Any, **kwargs: Any) -> Any:
            start, answer = perf_counter(), step(first, *args, **kwargs)
            seconds[name(first)] += perf_counter() - start
            return answer

        return timed

    def whole(groups: str) -> float:
        settings, start = PartSettings(assigned_life=ASSIGNED_LIFE, groups=groups), perf_counter()
        for part in parts:
            assess_part(part, fit_part(part, settings), settings, TODAY.date())
        return perf_counter() - start

    without = whole("none")
    factor = cached_property(clocked(Comparison.log_factor.func, lambda one: _COMPARISONS[one.order]))
    factor.__set_name__(Comparison, "log_factor")
    with ExitStack() as patches:
        patches.enter_context(patch.object(Comparison, "log_factor", factor))
        for module, step, name in _STEPS:
            patches.enter_context(
                patch.object(module, step, clocked(getattr(module, step), lambda _, name=name: name))
            )
        total = whole("auto")
    yield Result("with `groups: auto`", f"{total / without:.2f} times `groups: none` ({total:.0f} s)")
    names = [name for *_, name in _STEPS]
    for name in (*names[:3], *_COMPARISONS.values(), *names[3:]):
        yield Result(name, f"{seconds[name] / total:.1%} of that time")
