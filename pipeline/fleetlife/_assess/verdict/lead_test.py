"""The lead-unit test that would settle an extension, found by refitting the lives as it would leave them."""

from bisect import bisect_left
from typing import NamedTuple

import numpy as np
import pandas as pd

from fleetlife._assess.life.prognosis import hazard_within, in_line_service, prognoses
from fleetlife._assess.verdict.evidence import by_lives
from fleetlife._assess.verdict.support import Arrivals, AtAssignedLife
from fleetlife._base.arrays import last_of_run
from fleetlife._base.messages import (
    on_verdicts,
    sentences,
)
from fleetlife._fit.life.fitting import fit_lives
from fleetlife._fit.life.lives import severity
from fleetlife._fit.life.part_life import PartLife
from fleetlife._fleet.tables import LEAD, LINE
from fleetlife._results.outputs import EXTEND
from fleetlife._results.verdict import LeadTest, judge
from fleetlife._settings.assessing import FigureSettings

# Where there is no lead cohort, a test starts with this many of the oldest units.
_USUAL_UNITS = 5
# The largest test that is worth proposing: in new units, and in multiples of the extended life.
_MOST_NEW_UNITS = 100
_USUAL_STRETCH, _LONGEST_STRETCH = 1.5, 3.0


class _Plan(NamedTuple):
    units: int
    age: float  # that each must reach without a failure, in line service


def lead_test(
    lives: pd.DataFrame,
    states: pd.DataFrame,
    cases: pd.DataFrame,
    assigned: float,
    extension: float,
    model: PartLife,
    settings: FigureSettings,
) -> LeadTest:
    if model.all_causes.harsher_cohort == LINE:
        return LeadTest(on_verdicts.line_fails_earlier())
    lives, running = _with_candidates(lives, states, model, _LONGEST_STRETCH * (assigned + extension))
    is_new = bool((lives.loc[running, "start"] < 0).any())
    leads = int(lives.loc[running, "count"] @ (lives.loc[running, "cohort"] == LEAD))
    plans = _ladder(leads or _USUAL_UNITS, int(lives.loc[running, "count"].sum()), assigned + extension)

    def settles(plan: _Plan) -> bool:
        tested = _under_test(lives, running, plan, model)
        rest = lives.assign(count=lives["count"].sub(tested["count"], fill_value=0).astype(int))
        after = pd.concat([rest[rest["count"] > 0], tested.assign(age=tested["age"] + tested["further"])])
        refitted = fit_lives(after, settings, finder=lambda *_: model.all_causes.differences)
        refitted = refitted.borrowing(model.prior, model.siblings)
        found = AtAssignedLife(refitted, cases, Arrivals.all_at(assigned), settings).supports(
            settings.gamma, settings.confidence
        )
        return judge(by_lives(found, bool(model.all_causes.effects)), extension).word == EXTEND

    first = bisect_left(plans, True, key=settles)
    plan = plans[min(first, len(plans) - 1)]
    tested = _under_test(lives, running, plan, model)
    units = int(tested["count"].sum())
    figures = {"units": units, "new": is_new, "age": plan.age, "age_unit": settings.age_unit}
    if first == len(plans):
        return LeadTest(on_verdicts.no_test_settles(**figures))
    further = float((tested["further"] / severity(tested, settings.lead_severity)).max())
    reason = on_verdicts.test_settles(further=further, **figures)
    if model.law:
        # No test is called certain.
        reason = sentences(
            reason, on_verdicts.test_chance(chance=min(_chance(tested, model, settings), 0.99))
        )
    return LeadTest(reason, units, plan.age, further)


def _with_candidates(
    lives: pd.DataFrame, states: pd.DataFrame, model: PartLife, longest: float
) -> tuple[pd.DataFrame, pd.Index]:
    """The lives, and those that could run on: lead units first, then the hardest worked and oldest.

    Where none in service is younger than `longest`, new units are added, with a negative `start`.
    """
    present = states.loc[~states["vanished"] & (states["life_age"] > 0), "unit"]
    pace, age = np.nan_to_num(model.all_causes.pace(lives)), lives["age"] + model.kept * lives["repaired_at"]
    current = last_of_run(lives["unit"].to_numpy()) & ~lives["failed"] & lives["unit"].isin(present)
    order = np.lexsort([-age, -pace, lives["cohort"] != LEAD])
    if len(running := order[(current & (age < longest)).to_numpy()[order]]):
        return lives, lives.index[running]
    new = lives.iloc[[pace.argmax()]].assign(
        start=-1.0, age=0.0, entry_age=0.0, last_good_age=np.nan, repaired_at=0.0, failed=False,
        first_seen=np.nan, count=_MOST_NEW_UNITS,
    )  # fmt: skip
    lives = pd.concat([lives, new], ignore_index=True)
    return lives, lives.index[-1:]


def _ladder(usual: int, available: int, extended_life: float) -> list[_Plan]:
    """Ever harder tests: the usual units to the extended life, then further, then more, then further."""
    usual = min(usual, available)

    def counts(low: int, high: int) -> list[int]:
        return np.geomspace(low, high, 24).round().astype(int).tolist()

    steps = [(units, 1.0) for units in counts(1, usual)]
    steps += [(usual, stretch) for stretch in np.linspace(1, _USUAL_STRETCH, 11)]
    steps += [(units, _USUAL_STRETCH) for units in counts(usual, available)]
    steps += [(available, stretch) for stretch in np.linspace(_USUAL_STRETCH, _LONGEST_STRETCH, 7)]
    return [_Plan(units, float(stretch * extended_life)) for units, stretch in dict.fromkeys(steps)]


def _under_test(lives: pd.DataFrame, running: pd.Index, plan: _Plan, model: PartLife) -> pd.DataFrame:
    """The lives that take part, with the `further` time that each must run."""
    rows = lives.loc[running]
    rows = rows.assign(further=plan.age - rows["age"] - model.kept * rows["repaired_at"])
    rows = rows[rows["further"] > 0]
    taken = np.diff(np.minimum(rows["count"].cumsum(), plan.units), prepend=0)
    return rows.assign(count=taken)[taken > 0]


def _chance(tested: pd.DataFrame, model: PartLife, settings: FigureSettings) -> float:
    units = tested.assign(life_age=tested["age"])
    further, count = units["further"].to_numpy()[:, None], units["count"].to_numpy()
    hazards = [
        count[rows] @ prognosis.value(hazard_within, further[rows])[:, 0]
        for rows, prognosis in prognoses(model, units, in_line_service(settings))
    ]
    return float(np.exp(-sum(hazards)))
