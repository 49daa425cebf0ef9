"""What a system needs to know of a part: each fitted unit's hazard with its doubt, and its limits."""

from collections.abc import Sequence

import numpy as np

from fleetlife._assess.assessment import Assessment
from fleetlife._assess.life.prognosis import hazard_within
from fleetlife._assess.outlook import Curves
from fleetlife._assess.verdict.requests import Request
from fleetlife._base.arrays import Bools, Floats, Texts
from fleetlife._base.calendar import DAY
from fleetlife._base.frames import rows_of
from fleetlife._fleet.roster import Roster
from fleetlife._fleet.unit_limits import UnitLimit
from fleetlife._models.life.law import quietly
from fleetlife._results.systems_on_hosts import FittedUnits, Hazards, PartRisks
from fleetlife._settings.life_limits import INSPECT

_TIMES = np.geomspace(3e-3, 10, 20)  # in the part's oldest ages
JUST_AFTER = 1.01  # a failure rate is the slope up to so many times a time
_LEAST, _MOST = 1e-14, 700.0  # of a hazard
_MIDDLE = 0.3  # with no failure, the median of a rate is this share of its usual upper bound
_POSITION_HEADERS = ("position", "pos", "slot", "позиція", "позиция")


@quietly
def part_risks(roster: Roster, assessed: Assessment, exact_at: Sequence[float]) -> PartRisks | None:
    """`exact_at` are the extensions that are asked for. Between its times, a hazard is interpolated."""
    units, curves = roster.units, assessed.curves
    if curves and assessed.health and assessed.health.forecast:
        curves = assessed.health.forecast.ahead_of(curves)
    fitted = units.fitted
    if not fitted.any():
        return None
    oldest = assessed.life.model.estimate.oldest_age if assessed.life else 0.0
    asked = np.array(exact_at, dtype=float)
    times = np.unique(np.r_[_TIMES * (max(oldest, units.age.max()) or 1), asked, JUST_AFTER * asked])
    reference = np.searchsorted(times, asked.max()) if len(asked) else len(times) // 2
    estimate, most, least = (
        np.vstack([of_units[fitted], of_new])
        for of_units, of_new in zip(
            _of_units(curves, units.elapsed, times, reference),
            _of_new(assessed, times, reference),
            strict=True,
        )
    )
    is_estimated = bool(assessed.wear or (assessed.life and assessed.life.model.law))
    middle = np.log(np.where(np.isnan(estimate), _MIDDLE * most, estimate).clip(_LEAST, _MOST))
    rise = (np.log(most.clip(_LEAST, _MOST)) - middle).clip(0)
    fall = (middle[:, [reference]] - np.log(least.clip(_LEAST, _MOST))).clip(0)
    has_life = (assessed.lives.governing.basis != "")[fitted] & np.isfinite(middle + rise)[:-1].all(axis=1)
    columns = np.nan_to_num([middle.ravel(), rise.ravel(), np.repeat(fall, len(times))])
    hazards = Hazards(np.tile(times, len(middle)), *columns)
    return PartRisks(
        _fitted_units(roster, assessed, fitted, has_life & (curves is not None)), hazards, is_estimated
    )


def _of_units(curves: Curves | None, elapsed: Floats, times: Floats, reference: int) -> list[Floats]:
    """Return the estimate, the most, and at one time the least.

    A failure since a unit's record would be logged.
    """
    if curves is None:
        return [np.full((len(elapsed), size), np.nan) for size in (len(times), len(times), 1)]
    hazards = []
    for survival, at in ((curves.estimate, times), (curves.lower, times), (curves.upper, times[[reference]])):
        total = -np.log(survival(np.nan_to_num(elapsed)[:, None] + np.r_[0, at]).clip(np.exp(-_MOST)))
        # A unit that is past its limit by wear has no life left.
        hazards.append(np.where(total[:, :1] >= _MOST, _MOST, total[:, 1:] - total[:, :1]))
    return hazards


def _of_new(assessed: Assessment, times: Floats, reference: int) -> list[Floats]:
    """The same for a new unit, at the pace of the part's middle one."""
    life, wear = assessed.life, assessed.wear_out
    by_wear = wear.new_unit() if wear else None
    estimate, most, least = np.zeros((3, len(times)))
    if life and not (by_wear and not life.model.estimate.failures):
        states = life.states
        pace = np.nan_to_num(life.model.all_causes.pace(states), nan=1.0)
        new = rows_of(states, np.argsort(pace)[[len(pace) // 2]]).assign(life_age=0.0, repaired_at=0.0)
        ((_, prognosis),) = life.prognoses_of(new, bool(by_wear))
        estimate = prognosis.value(hazard_within, times)[0]
        least, most = (one[0] for one in prognosis.bounds(hazard_within, times))
    worn = -np.log(by_wear.survival(times[None])[0].clip(np.exp(-_MOST))) if by_wear else 0.0
    return [estimate + worn, most + worn, (least + worn)[[reference]]]


def _fitted_units(roster: Roster, assessed: Assessment, fitted: Bools, has_life: Bools) -> FittedUnits:
    units, limits = roster.units, [held for held in roster.limits if held.limit.task != INSPECT]
    limit_in, limit_in_days = _first_of(roster, limits, [held.left for held in limits])
    extended = [held.left + _supported(held, assessed) for held in limits]
    supported_for, supported_for_days = _first_of(roster, limits, extended)
    return FittedUnits(
        unit=units.unit[fitted],
        host=units.host[fitted],
        position=_positions(roster)[fitted],
        count=units.count[fitted],
        usage_per_day=units.usage_ahead[fitted],
        has_life=has_life,
        limit_unknown=np.any([np.zeros(len(units), dtype=bool), *(held.unknown for held in limits)], axis=0)[
            fitted
        ],
        limit_in=limit_in[fitted],
        limit_in_days=limit_in_days[fitted],
        supported_for=supported_for[fitted],
        supported_for_days=supported_for_days[fitted],
    )


def _supported(held: UnitLimit, assessed: Assessment) -> Floats:
    """Return how far past its own value the data would let each unit run."""
    if not (assessed.life and held.usual):
        return np.zeros(len(held.value))
    supported = assessed.life.supported_at(Request(held.limit.counter, held.limit.task, held.usual, None))
    return np.where(held.value >= held.usual, held.usual + supported - held.value, 0.0).clip(0)


def _first_of(roster: Roster, limits: Sequence[UnitLimit], left: Sequence[Floats]) -> tuple[Floats, Floats]:
    """Return the operating time until the first of them is used up, and the days until a calendar one is."""
    time = days = np.full(len(roster.units), np.inf)
    for held, more in zip(limits, left, strict=True):
        time = np.fmin(time, held.in_age(more) - np.nan_to_num(roster.units.elapsed))
        if held.limit.counter.is_calendar:
            days = np.fmin(days, (held.gauge.date_after(more) - roster.as_of.to_datetime64()) / DAY)
    return time, days


def _positions(roster: Roster) -> Texts:
    for header, values in roster.attributes.items():
        if header.casefold().strip(" .") in _POSITION_HEADERS:
            written = (f"{one:g}" if isinstance(one, float) else str(one) for one in values.tolist())
            return np.array(["" if one == "nan" else one for one in written], dtype=object)
    return np.full(len(roster.units), "", dtype=object)
