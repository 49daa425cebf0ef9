"""Which unit and host weigh most on a part's figures, by reweighting the sample of laws without each."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse, special

from fleetlife._assess.life.life_result import LifeOutlook
from fleetlife._assess.life.prognosis import Paces, clock_pace
from fleetlife._base.arrays import Floats
from fleetlife._fit.life.groups import HINT
from fleetlife._fit.life.lives import at_virtual_age, scaled
from fleetlife._fit.life.part_life import best_of
from fleetlife._models.life.law import Law, quietly
from fleetlife._settings.assessing import FigureSettings

_CELLS, _FEWEST_LAWS, _MOST_LAWS = 2_000_000, 16, 256  # limits on time
# Reweighting sees only the laws that were drawn, and so understates a large change. These are a
# judgement of by how much, for the extension and for the failures to come.
_UNDERSTATED = np.array([1.7, 1.5])
_SETTLED = 0.95  # a difference among the units that is so likely does not rest on one failure
_OF_A_HINT = 0.5  # about what making or unmaking a hint does to the logarithm of a bound


class Leverage(NamedTuple):
    """How far the figures' logarithms may move without the rows that have `name` in `column`."""

    column: str
    name: str
    on_extension: float
    on_failures: float


@quietly
def leverages(life: LifeOutlook, hosts: pd.Series, settings: FigureSettings) -> Iterator[Leverage]:
    """`hosts` has each unit's last host."""
    model, assigned = life.model, life.result.decision.at_age
    paces = Paces.of(model.all_causes, life.lives)
    lives = scaled(at_virtual_age(life.lives, model.kept), paces.known * paces.by_groups)
    count = int(np.clip(_CELLS // (len(lives) + len(life.states)), _FEWEST_LAWS, _MOST_LAWS))
    members = [laws for laws, _ in best_of(model.all_causes.sampled).sample.picked(count)]
    heights = np.hstack([_log_likelihoods(laws, lives) for laws in members])
    age, horizon, units = (
        life.states[name].to_numpy(dtype=float) for name in ("life_age", "horizon", "count")
    )
    age, horizon = (one * clock_pace(life.states) for one in (age, horizon))
    lasting = np.hstack([laws.log_conditional_survival(age[:, None], horizon[:, None]) for laws in members])
    further = np.concatenate([laws.gamma_residual_life(assigned or 0, settings.gamma) for laws in members])
    figures = np.log(np.clip([further, units @ np.nan_to_num(-np.expm1(lasting))], 1e-30, 1e30))
    figures = np.nan_to_num(figures - np.nanmean(figures, axis=1, keepdims=True))

    for column, names in (("unit", lives["unit"]), ("host", lives["unit"].map(hosts))):
        code, distinct = pd.factorize(names.replace("", None))
        if len(distinct) < 2:
            continue
        rows = np.flatnonzero(code >= 0)
        of_each = sparse.csr_array((np.ones(len(rows)), (code[rows], rows)), (len(distinct), len(code)))
        moves = _UNDERSTATED * np.abs(special.softmax(-(of_each @ heights), axis=1) @ figures.T)
        if column == "unit" and assigned:
            for row, move in _beyond_reweighting(life, heights, paces.by_groups, settings):
                moves[code[row], 0] = max(moves[code[row], 0], move)
        for at in dict.fromkeys(moves.argmax(axis=0)):
            yield Leverage(column, distinct[at], *moves[at])


def _log_likelihoods(laws: Law, lives: pd.DataFrame) -> Floats:
    """Return a row for each life, and a column for each law."""
    entry, age, good, count = (
        lives[name].to_numpy(dtype=float)[:, None] for name in ("entry_age", "age", "last_good_age", "count")
    )
    failed = lives["failed"].to_numpy() & (age[:, 0] > 0)
    sound = np.where(failed[:, None] & (good < age), np.maximum(good, entry), age)
    heights = laws.log_conditional_survival(entry, sound - entry)
    within = np.maximum(age - sound, 1e-3 * age)[failed]
    heights[failed] += np.log(-np.expm1(laws.log_conditional_survival(sound[failed], within)))
    return count * np.nan_to_num(heights).clip(-700, 0)


def _beyond_reweighting(
    life: LifeOutlook, heights: Floats, paces: Floats, settings: FigureSettings
) -> Iterator[tuple[int, float]]:
    """Yield the lives that set how far the evidence reaches, or that raise a hint of groups."""
    extension, age = life.result.decision, life.lives["age"].to_numpy()
    if len(age) > 1 and extension.supported and extension.assigned_life and extension.at_age:
        room = (
            settings.max_reach * np.partition(age, -2)[-2] / extension.at_age - 1
        ) * extension.assigned_life
        yield int(age.argmax()), float(np.log(extension.supported / np.maximum(room, 1e-300)))
    suspects = life.lives["failed"].to_numpy() & (paces > 1) & (age > 0)
    if suspects.any() and HINT < life.model.all_causes.differences.chance < _SETTLED:
        yield int(np.where(suspects, heights.mean(axis=1) - np.log(paces), np.inf).argmin()), _OF_A_HINT
