"""The cheapest set of replacements that would earn a system its extension, host by host."""

import numpy as np

from fleetlife._assess.systems.host_verdicts import OnHosts
from fleetlife._base.arrays import Bools, Floats
from fleetlife._results.outputs.words import EXTEND

_CHOICES = 10  # places whose every combination is given a rough figure; a limit on time
_ROUNDS, _TRIED = 5, 6  # in each round, the cheapest sets that may pass are given their true bound
_MAY_PASS = 1.03
_ROUGH_SHARE = 0.5  # of the way to its bound that every part goes, for the rough figures


def cheapest_replacements(judged: OnHosts, costs: Floats) -> tuple[Bools, Bools]:
    """Return the places to renew, and the hosts for which that earns the extension."""
    wanted = (judged.verdict != EXTEND) & judged.is_judged
    if not wanted.any():
        return np.zeros(judged.must_go.shape, dtype=bool), wanted
    times = 3 if judged.ceiling else 1
    # Estimates and upper bounds, by place, host and time. Single precision halves the work on many sets.
    old, fresh = (
        np.swapaxes(each, 0, 1)[:2, :, :, :times].astype(np.float32)
        for each in (judged.hazards, judged.system.hazards(judged.times, new=True))
    )
    rough_old, rough_fresh = (estimate + _ROUGH_SHARE * (most - estimate) for estimate, most in (old, fresh))
    sets, untried = _all_sets(judged, (rough_old - rough_fresh)[..., 0].T / costs)
    rough = judged.risk(_renewed(rough_old, rough_fresh, sets))
    cost, hosts = np.einsum("hsp,p->hs", sets, costs), np.arange(len(sets))[:, None]
    best, least = np.zeros(len(sets), dtype=int), np.full(len(sets), np.inf)
    # The first round has the least and the most that can be done, which also put the rough figures to scale.
    tried = np.tile([0, sets.shape[1] - 1], (len(sets), 1))
    for _ in range(1 + _ROUNDS):
        estimates, most = (_renewed(*pair, sets[hosts, tried]) for pair in zip(old, fresh, strict=True))
        risk = judged.system.bound(judged.risk, estimates, most)
        passing = np.where(risk <= 1, cost[hosts, tried], np.inf)
        best = np.where(passing.min(axis=1) < least, tried[hosts[:, 0], passing.argmin(axis=1)], best)
        least, untried[hosts, tried] = np.minimum(least, passing.min(axis=1)), False
        nearest = np.abs(np.log(risk.clip(1e-30))).argmin(axis=1)[:, None]
        scale = risk[hosts, nearest] / rough[hosts, tried][hosts, nearest].clip(1e-30)
        hopeful = wanted[:, None] & untried & (cost < least[:, None]) & (rough * scale <= _MAY_PASS)
        if not hopeful.any():
            break
        # Of sets that cost alike, the safest come first.
        order = np.where(hopeful, cost + 1e-6 * costs.min() * rough * scale, np.inf)
        tried = order.argpartition(min(_TRIED, order.shape[1]) - 1, axis=1)[:, :_TRIED]
    mended = wanted & np.isfinite(least)
    return sets[hosts[:, 0], best] & mended[:, None], mended


def _all_sets(judged: OnHosts, gain_for_cost: Floats) -> tuple[Bools, Bools]:
    """Return each host's sets of the places where new units gain most, and which of them are distinct."""
    gain = np.where(judged.must_go | ~judged.are_units, -np.inf, gain_for_cost)
    gains, rank = gain > 0, (-gain).argsort(axis=1).argsort(axis=1)
    choices = int(np.clip(gains.sum(axis=1).max(), 1, _CHOICES))
    numbers = np.arange(2**choices)
    chosen = (numbers >> np.arange(choices + 1)[:, None]) % 2 == 1
    sets = chosen[rank.clip(max=choices)] & gains[..., None] | judged.must_go[..., None]
    sets[..., -1] = gains | judged.must_go
    return sets.transpose(0, 2, 1), numbers < 2 ** gains.sum(axis=1, keepdims=True).clip(max=choices)


def _renewed(old: Floats, fresh: Floats, sets: Bools) -> list[Floats]:
    """Return each place's hazards with a last axis for the sets."""
    return [
        np.where(sets[:, None, :, at], fresh[at, :, :, None], old[at, :, :, None]) for at in range(len(old))
    ]
