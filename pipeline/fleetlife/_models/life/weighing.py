"""Weighs every shape of hazard by how well it explains a part's lives, and draws a sample of laws."""

from typing import NamedTuple

import numpy as np
from scipy import special

from fleetlife._base.arrays import Floats
from fleetlife._models.hazard_table import HazardTable, held_logs
from fleetlife._models.life.bands import Bands
from fleetlife._models.life.components import (
    Shapes,
    constant_rate,
    named_law,
    weibull_slopes,
    with_early_failures,
    with_unseen_wear_out,
)
from fleetlife._models.life.families import FAMILIES
from fleetlife._models.life.flexible import flexible_hazard
from fleetlife._models.life.law import Law, quietly
from fleetlife._models.life.law_sample import DRAWS, Stream, even_shares, expected_counts
from fleetlife._models.life.sample import LifeSample

FLEXIBLE = "flexible"
UNSEEN_WEAR_OUT = 0.5  # the default of the setting

# Prior weights. They are a judgement, checked on the trials in benchmarks/.
_CONSTANT_RATE = 0.25
_NAMED = {"weibull": 0.25, "gamma": 0.1, "lognormal": 0.1, "dm": 0.04, "dn": 0.04, "truncated_normal": 0.02}
_EARLY_FAILURES = 0.15
# A flexible hazard's roughness, its weight, and the fewest failures that could show it.
_FLEXIBLE = ((3.0, 0.03, 0), (12.0, 0.015, 12), (50.0, 0.005, 50))

_FURTHER_FAILURES = 0.7  # chosen by simulation, so that the bounds hold as often as they claim
_BLEND = 0.5 / DRAWS  # the weight over which a draw passes from one shape to the next
_UNSEEN = 1e-9  # a shape of less weight is in no draw


class Weighed(NamedTuple):
    laws: Law  # an array of `DRAWS`
    weights: dict[str, float]  # of each named law and the flexible hazard, with or without unseen wear-out


@quietly
def weigh(lives: LifeSample, unseen_wear_out: float) -> Weighed:
    """`lives` are one condensed group with some service."""
    bands = Bands.of(lives)
    slopes = weibull_slopes(bands)
    components = [("exponential", _CONSTANT_RATE, constant_rate(bands))]
    components += [(name, prior, named_law(bands, FAMILIES[name], slopes)) for name, prior in _NAMED.items()]
    components += [
        (FLEXIBLE, prior, flexible_hazard(bands, roughness))
        for roughness, prior, fewest in _FLEXIBLE
        if bands.failures >= fewest
    ]
    components.append((FLEXIBLE, _EARLY_FAILURES, with_early_failures(bands)))
    plain = Shapes(
        np.concatenate([shapes.gains for *_, shapes in components]),
        np.concatenate([np.log(prior) + shapes.log_weights for _, prior, shapes in components]),
    )
    shapes = with_unseen_wear_out(bands, plain, unseen_wear_out)
    levels = bands.levels(shapes.gains)
    weights = _normalised(shapes.log_weights + levels.log_likelihood)
    failures = float(weights @ np.nan_to_num(levels.failures)) if len(bands.found) else bands.failures
    exposure = levels.exposure * (failures / levels.failures if failures else 1.0)
    logs = _drawn(shapes.gains / exposure[:, None], weights) + held_logs(_mean_counts(failures))[:, None]

    by_shape = weights.reshape(-1, len(plain.gains)).sum(axis=0)
    names = np.repeat([name for name, *_ in components], [len(shapes.gains) for *_, shapes in components])
    by_name = {name: float(by_shape[names == name].sum()) for name, *_ in components}
    return Weighed(HazardTable(bands.ends, logs.clip(-300, 300)).as_laws(), by_name)


@quietly
def allowing_for_wear_out(laws: Law, lives: LifeSample, chance: float) -> Law:
    """Return draws that were made without unseen wear-out, with as much of it as `lives` leave room for."""
    bands = Bands.of(lives)
    plain = bands.gains_of(laws)
    shapes = with_unseen_wear_out(bands, Shapes(plain, np.zeros(len(plain))), chance)
    # Each law keeps its weight, which it shares with its variants. They follow it, so that one stride through
    # the weights meets every law.
    order = np.arange(len(shapes.gains)).reshape(-1, len(plain)).T
    heights = np.nan_to_num(bands.log_likelihood(shapes.gains), nan=-1e300, neginf=-1e300)
    weights = special.softmax((shapes.log_weights + heights)[order], axis=1)
    return HazardTable(
        bands.ends, _drawn(shapes.gains[order.ravel()], weights.ravel() / len(plain))
    ).as_laws()


def _mean_counts(failures: float) -> Floats:
    """Few failures make a law's form look surer than it is, so the harsher draws get a margin for that."""
    margin = 1 + _FURTHER_FAILURES * failures / (failures + 1) ** 2
    return expected_counts(failures) * np.where(even_shares()[:, Stream.LEVEL] > 0.5, margin, 1.0)


def _normalised(log_weights: Floats) -> Floats:
    return special.softmax(np.where(np.isnan(log_weights), -np.inf, log_weights))


def _drawn(gains: Floats, weights: Floats) -> Floats:
    """Return log cumulative hazards at even steps through the weights.

    A step near the border between two shapes blends them, so that no draw jumps when the weights shift.
    """
    kept = weights > _UNSEEN
    logs, weights = held_logs(np.cumsum(gains[kept], axis=1)), weights[kept] / weights[kept].sum()
    reached, total = np.cumsum(weights), np.cumsum(logs * weights[:, None], axis=0)

    def integral(share: Floats) -> Floats:
        at = np.searchsorted(reached[:-1], share)
        return total[at] - (reached[at] - share)[:, None] * logs[at]

    steps = even_shares()[:, Stream.SHAPE]
    return (integral(steps + _BLEND / 2) - integral(steps - _BLEND / 2)) / _BLEND
