"""The cheapest set of replacements that would earn a system its extension, host by host."""

from collections.abc import Sequence

import numpy as np

from fleetlife._assess.systems.fitted_system import Hazard
from fleetlife._assess.systems.host_verdicts import OnHosts
from fleetlife._base.arrays import Bools, Floats
from fleetlife._results.outputs import EXTEND

_CHOICES = 10  # places whose every combination is given a rough figure; a limit on time
_ROUNDS, _TRIED = 5, 6  # in each round, the cheapest sets that may pass are given their true bound
_MAY_PASS = 1.03
_ROUGH_SCORE = np.array([0.8], dtype=np.float32)  # of every part's doubt at once


def cheapest_replacements(judged: OnHosts, costs: Floats) -> tuple[Bools, Bools]:
    """Return the places to renew, and the hosts for which that earns the extension."""
    wanted = (judged.verdict != EXTEND) & judged.is_judged
    if not wanted.any():
        return np.zeros(judged.must_go.shape, dtype=bool), wanted
    new, times = judged.system.hazards(judged.times, new=True), 3 if judged.ceiling else 1
    draws = [
        (old[:, :times, None], fresh[:, :times, None])
        for old, fresh in zip(judged.draws, judged.system.draws(new), strict=True)
    ]
    sets, rough, untried = _all_sets(judged, new, costs, times)
    cost, hosts = sets @ costs, np.arange(len(sets))[:, None]
    best, least = np.zeros(len(sets), dtype=int), np.full(len(sets), np.inf)
    # The first round has the least and the most that can be done, which also put the rough figures to scale.
    tried = np.tile([0, sets.shape[1] - 1], (len(sets), 1))
    for _ in range(1 + _ROUNDS):
        chosen = sets[hosts, tried]
        mixed = [np.where(chosen[:, None, :, at, None], fresh, old) for at, (old, fresh) in enumerate(draws)]
        risk = np.quantile(judged.risk(mixed), judged.confidence, axis=-1)
        passing = np.where(risk <= 1, cost[hosts, tried], np.inf)
        best = np.where(passing.min(axis=1) < least, tried[hosts[:, 0], passing.argmin(axis=1)], best)
        least, untried[hosts, tried] = np.minimum(least, passing.min(axis=1)), False
        nearest = np.abs(np.log(risk.clip(1e-30))).argmin(axis=1)[:, None]
        scale = risk[hosts, nearest] / rough[hosts, tried][hosts, nearest].clip(1e-30)
        hopeful = wanted[:, None] & untried & (cost < least[:, None]) & (rough * scale <= _MAY_PASS)
        if not hopeful.any():
            break
        # Of sets that cost alike, the safest come first.
        tried = np.where(hopeful, cost + 1e-6 * costs.min() * rough * scale, np.inf).argsort(axis=1)[
            :, :_TRIED
        ]
    mended = wanted & np.isfinite(least)
    return sets[hosts[:, 0], best] & mended[:, None], mended


def _all_sets(
    judged: OnHosts, new: Sequence[Hazard], costs: Floats, times: int
) -> tuple[Bools, Floats, Bools]:
    """Return the sets of places where new units gain most, their rough risks, and which are distinct."""
    old, fresh = (
        np.stack([one.at(_ROUGH_SCORE)[:, :times, 0] for one in each], axis=1)
        for each in (judged.hazards, new)
    )
    gain = np.where(judged.must_go | ~judged.are_units, -np.inf, (old - fresh)[..., 0] / costs)
    gains, rank = gain > 0, (-gain).argsort(axis=1).argsort(axis=1)
    choices = int(np.clip(gains.sum(axis=1).max(), 1, _CHOICES))
    numbers = np.arange(2**choices)
    chosen = (numbers[:, None] >> np.arange(choices + 1)) % 2 == 1
    sets = chosen[:, rank.clip(max=choices)].transpose(1, 0, 2) & gains[:, None] | judged.must_go[:, None]
    sets[:, -1] = gains | judged.must_go
    mixed = [
        np.where(sets[:, None, :, at], fresh[:, at, :, None], old[:, at, :, None])
        for at in range(gain.shape[1])
    ]
    return sets, judged.risk(mixed), numbers < 2 ** gains.sum(axis=1, keepdims=True).clip(max=choices)
