"""How long an extension each group's lives support: by the fitted laws, by the service near the assigned
life, and by the units that have already run through it.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from fleetlife._assess.life.prognosis import Prognosis, gamma_life, in_line_service, prognoses
from fleetlife._base.arrays import Floats
from fleetlife._base.frames import columns_of
from fleetlife._fit.life.cohorts import in_cohort
from fleetlife._fit.life.lives import from_first_rows, virtual_sample
from fleetlife._fit.life.part_life import Causes, PartLife
from fleetlife._fleet.tables import LEAD, LINE
from fleetlife._models.life.borrowing import Borrowing
from fleetlife._models.life.estimate import AUTO
from fleetlife._models.life.law import quietly
from fleetlife._models.life.near_age import ENOUGH_FAILURES, Observed, Service, late_fit, observed
from fleetlife._settings.assessing import FigureSettings
from fleetlife._settings.policy import GammaSettings

LATE_SERVICE = "late_service"
# Units whose ages on the law's scale lie within this ratio share one fit of the service near them.
_NEAR, _MOST_LATE_FITS = 1.3, 5
_SLIGHTLY_LOWER = 0.75  # a judgement: a hint that costs a bound under a quarter leaves past service standing


class Support(NamedTuple):
    """Bounds on a group's gamma residual life at the assigned life.

    They are for its units taken together, or with covariates for its harshest conditions.
    """

    lower: float
    upper: float
    room: float  # the extension that would take a unit to `max_reach` times the oldest observed age
    poor_fit: bool
    proviso: str  # the reading of the data that gives `lower`, where it is not the plain one
    seen: Observed
    units: float


def distinct_cases(units: pd.DataFrame, model: PartLife) -> pd.DataFrame:
    """A row for each set of conditions and groups among `units`, with its `count` and `group`."""
    causes, columns = model.all_causes, [column for column in model.columns if column in units]
    covariates = [one.column for one in causes.effects.covariates] if causes.effects else []
    keys = [units[column].to_numpy() for column in covariates if column in units]
    keys += [one.level(units) for fit in (causes, *model.rivals.values()) for one in fit.groups.of_units]
    case = units.groupby(keys, dropna=False).ngroup().to_numpy() if keys else np.zeros(len(units), dtype=int)
    first, count = np.unique(case, return_index=True)[1], np.bincount(case, units["count"].to_numpy())
    cases = pd.DataFrame({name: units[name].to_numpy()[first] for name in columns} | {"count": count})
    cases["group"] = causes.group_names(cases)
    return cases


def supports(
    model: PartLife, lives: pd.DataFrame, cases: pd.DataFrame, assigned: float, settings: FigureSettings
) -> dict[str, Support]:
    """By group. `cases` are from `distinct_cases`."""
    settings, causes = in_line_service(settings), model.all_causes
    # A repaired unit may reach its assigned life just repaired, or as long after a repair as any has run.
    since = np.linspace(0, min(assigned, model.estimate.oldest_age), 5) if model.repairs else [assigned]
    ages = np.repeat(np.array(since, dtype=float), len(cases))
    repeated = {name: np.tile(values, len(since)) for name, values in columns_of(cases).items()}
    states = pd.DataFrame(repeated | {"life_age": ages, "repaired_at": assigned - ages, "cohort": LINE})
    bounds = _under(causes, lives, states, model, settings)
    if model.by_modes:
        bounds = _holding_under_both(bounds, _under(model.by_modes, None, states, model, settings))
    settled = bounds.lower
    if model.suspected:
        suspected = _under(model.suspected, lives, states, model, settings)
        bounds = _holding_under_both(bounds, suspected._replace(proviso=np.full(len(states), "suspicion")))
    # Where the units to come may be worse than those that went before, these cannot vouch for them.
    changed = causes.groups.recent.factors or np.any(bounds.lower < _SLIGHTLY_LOWER * settled)
    if model.from_first_rows:
        lives = from_first_rows(lives)
        late = _under(model.from_first_rows, lives, states, model, settings)
        bounds = _holding_under_both(
            bounds, late._replace(proviso=np.full(len(states), "early_failures_missing"))
        )
    seen, found = _observed(model, lives, cases, assigned, settings), {}
    for group in sorted(seen):
        rows = np.flatnonzero(cases["group"].to_numpy() == group)
        count = cases["count"].to_numpy()[rows]
        lower, upper, room, poor_fit, proviso = (each.reshape(len(since), -1)[:, rows] for each in bounds)
        least, most = (
            side.min() if causes.effects else life_together(side.min(axis=0), count)
            for side in (lower, upper)
        )
        own = seen[group]._replace(shown=0.0) if changed else seen[group]
        worst = str(proviso.flat[lower.argmin()])
        found[group] = Support(
            float(least),
            float(most),
            float(room.min()),
            bool(poor_fit.any()),
            worst,
            own,
            count.sum(),
        )
    return found


@quietly
def life_together(lives: Floats, count: Floats) -> float:
    """The gamma life of units that each have their own. Over so short a time their failure rates add up."""
    return float(lives[0] if len(lives) == 1 else count.sum() / np.sum(count / lives))


class _Bounds(NamedTuple):
    """As in `Support`, for each case."""

    lower: Floats
    upper: Floats
    room: Floats
    poor_fit: np.ndarray
    proviso: np.ndarray


def _holding_under_both(first: _Bounds, second: _Bounds) -> _Bounds:
    worse = ~(second.lower >= first.lower)
    return first._replace(
        lower=np.where(worse, second.lower, first.lower),
        upper=np.fmax(first.upper, second.upper),
        proviso=np.where(worse, second.proviso, first.proviso),
    )


def _under(
    causes: Causes, lives: pd.DataFrame | None, cases: pd.DataFrame, model: PartLife, settings: FigureSettings
) -> _Bounds:
    """Without `lives`, by the fitted laws alone."""
    lower, upper, room = np.full((3, len(cases)), np.nan)
    poor_fit, proviso = np.zeros(len(cases), dtype=bool), np.full(len(cases), "", dtype=object)
    for rows, prognosis in prognoses(causes, cases, settings):
        by_law = prognosis.bound("lower", gamma_life, settings.gamma)[:, 0]
        late = by_law
        if lives is not None and _leaves_the_tail_open(prognosis, model):
            late = _late_bound(
                prognosis, causes.lives_behind(prognosis.ageing, lives), by_law, model, settings
            )
        lower[rows], proviso[rows] = np.minimum(by_law, late), np.where(late < by_law, LATE_SERVICE, "")
        upper[rows] = np.nan_to_num(
            prognosis.bound("upper", gamma_life, settings.gamma)[:, 0], nan=np.inf, posinf=np.inf
        )
        furthest = settings.max_reach * prognosis.estimate.oldest_age
        room[rows] = (furthest / prognosis.pace - prognosis.virtual_age)[:, 0]
        poor_fit[rows] = prognosis.estimate.poor_fit
    if causes.harsher_cohort == LINE:
        proviso[:] = "line_alone"
    elif causes.harsher_cohort == LEAD:
        # The extension is for the line fleet, which lead units that fail earlier cannot condemn.
        upper[:] = np.inf
    return _Bounds(lower, upper, room, poor_fit, proviso)


def _leaves_the_tail_open(prognosis: Prognosis, model: PartLife) -> bool:
    """A named distribution or a stated shape is the user's word on the tail. Weibayes allows for wear-out."""
    estimate, stated = prognosis.estimate, model.prior and model.prior.shape
    return bool(
        estimate.law
        and estimate.asked == AUTO
        and not (stated and isinstance(estimate, Borrowing))
        and not model.kept
    )


def _late_bound(
    prognosis: Prognosis, lives: pd.DataFrame, by_law: Floats, model: PartLife, settings: GammaSettings
) -> Floats:
    sample, estimate = virtual_sample(lives, 0.0), prognosis.estimate
    if model.siblings and isinstance(estimate, Borrowing) and estimate.failures < ENOUGH_FAILURES:
        sample = sample.joined(model.siblings.lives)
    age, further = (prognosis.virtual_age * prognosis.pace)[:, 0], by_law * prognosis.pace[:, 0]
    bound, logs = by_law.copy(), np.log(age.max() / np.where(age > 0, age, np.nan))
    band = np.floor(logs / max(np.log(_NEAR), np.nan_to_num(logs).max() / (_MOST_LATE_FITS - 0.01)))
    for rows in (band == number for number in np.unique(band[age > 0])):
        oldest = age[rows].max()
        if late := late_fit(sample, oldest, float(np.fmin(further[rows].max(), oldest))):
            under = replace(prognosis, ageing={0.0: Borrowing.of(estimate, late)})
            bound[rows] = under.bound("lower", gamma_life, settings.gamma)[rows, 0]
    return bound


def _observed(
    model: PartLife, lives: pd.DataFrame, cases: pd.DataFrame, assigned: float, settings: GammaSettings
) -> dict[str, Observed]:
    """A repaired unit's gaps between failures are not ages, so they show nothing here."""
    causes, seen = model.all_causes, dict.fromkeys(cases["group"], Observed())
    past = (lives["age"].to_numpy() > assigned) & (in_cohort(lives, LINE) | (not causes.harsher))
    if model.repairs or not past.any():
        return seen
    lives = lives[past]
    entry, age, failed = (lives[name].to_numpy() for name in ("entry_age", "age", "failed"))
    sound = np.fmin(np.maximum(lives["last_good_age"].where(failed).to_numpy(), entry), age)
    service = Service(entry, sound, age, failed, lives["count"].to_numpy(dtype=float))
    groups = {
        name: rows for name, rows in lives.groupby(causes.group_names(lives)).indices.items() if name in seen
    }
    return seen | {
        name: observed(service.take(rows), assigned, settings.gamma, settings.confidence, len(groups))
        for name, rows in groups.items()
    }
