"""Synthetic parts, and the way from a part to its outlook by age."""

from datetime import date

import numpy as np

from fleetlife._assess.life.life_result import assess_life
from fleetlife._fit.life.fitting import fit_part_life
from fleetlife._fit.part_models import PartModels
from fleetlife._fleet.roster import build_roster
from fleetlife._plan.part_result import assess_part
from fleetlife._settings.project import PartSettings
from tests.models.stored import through_json
from tests.support import part_data

AS_OF = date(2026, 6, 30)


def weibull_log(units=120, oldest=1000, shape=2.5, seed=1):
    rng = np.random.default_rng(seed)
    life, watched = 1000 * rng.weibull(shape, units), rng.uniform(0.1, 1, units) * oldest
    return {"age": np.minimum(life, watched), "event": np.where(life < watched, "failed", "running")}


def fitted(log, **settings):
    """As the assess stage gets it: through JSON."""
    return through_json("life", fit_part_life(_as_part(log), PartSettings(**settings)))


def assessed(log, model=None, **settings):
    part, own = _as_part(log), PartSettings(**settings)
    return assess_life(part, build_roster(part, own, AS_OF), model or fitted(part, **settings), own, None)


def life_result(log, model=None, **settings):
    return assessed(log, model, **settings).result


def planned(log, model=None, **settings):
    """The part's whole result, with its plan."""
    part = _as_part(log)
    models = PartModels(part.name, life=model or fitted(part, **settings))
    return assess_part(part, models, PartSettings(**settings), AS_OF)


def figures_of(outlook, code, level):
    """Of the one finding with that code."""
    (finding,) = (finding for finding in outlook.findings if finding.code == code)
    assert finding.level == level
    return finding.figures


def codes(outlook, level):
    return [finding.code for finding in outlook.findings if finding.level == level]


def _as_part(log):
    return log if hasattr(log, "operating") else part_data(log)
