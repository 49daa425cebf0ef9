"""The further running that would settle an extension, found by refitting the lives as it would leave them."""

from bisect import bisect_left
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from fleetlife._assess.life.prognosis import hazard_within, in_line_service, prognoses
from fleetlife._assess.verdict.at_the_limit import AtTheLimit
from fleetlife._base.arrays import last_of_run
from fleetlife._base.calendar import DAY, in_days
from fleetlife._base.messages import NOTHING, on_verdicts, sentences
from fleetlife._base.wording import rounded_down
from fleetlife._fit.life.fitting import fit_lives
from fleetlife._fit.life.lives import severity
from fleetlife._fit.life.part_life import PartLife
from fleetlife._fleet.tables import LEAD, LINE
from fleetlife._results.verdict import Extension, LeadTest, judge
from fleetlife._settings.life_limits import AGE, Counter

# Where there is no lead cohort, a test starts with this many of the oldest units.
_USUAL_UNITS = 5
# The largest test that is worth proposing: in new units, and in multiples of the extended life.
_MOST_NEW_UNITS = 100
_USUAL_STRETCH, _LONGEST_STRETCH = 1.5, 3.0
_RUNS = np.geomspace(1e-3, 1, 127)  # as shares of the longest; each is 6% longer than the one before


def lead_test(limit: AtTheLimit, extension: float, supported: float | None) -> LeadTest:
    """The lead units that exist run on. Others join them only if those cannot settle it."""
    if limit.model.all_causes.harsher_cohort == LINE:
        return LeadTest(on_verdicts.line_fails_earlier())
    trial = _Trial(limit, extension)
    units, longest = trial.leaders, trial.to_reach(_LONGEST_STRETCH)
    if not trial.settles(units, longest):
        units = trial.fewest_units(trial.to_reach(_USUAL_STRETCH)) or trial.available
    figures = {"units": units, "new": trial.is_new, "age_unit": limit.settings.age_unit}
    if (further := trial.shortest_run(units, longest)) is None:
        return LeadTest(on_verdicts.no_test_settles(further=longest, **figures))
    tested = trial.under_test(units, further)
    # No test is called certain.
    chance = min(trial.chance(tested), 0.99) if limit.model.law else None
    reason = sentences(
        on_verdicts.test_settles(further=further, **figures),
        NOTHING if chance is None else on_verdicts.test_chance(chance=chance),
    )
    oldest = float((trial.ages(tested) + tested["further"]).max())
    test = LeadTest(reason, units, oldest, further, chance)
    return test if trial.is_new else _with_dates(test, trial, tested, supported or 0.0)


@dataclass(frozen=True, eq=False)
class _Trial:
    """In a test, so many units each run the same further time without a failure."""

    limit: AtTheLimit
    extension: float

    @cached_property
    def candidates(self) -> pd.DataFrame:
        """The lives that could run on: lead units first, then the hardest worked and oldest.

        Where none in service is young enough, they are new units, with a negative `start`.
        """
        lives, states, model = self.limit.lives, self.limit.states, self.limit.model
        present = states[~states["vanished"] & (states["life_age"] > 0)]
        working = present["usage_ahead"] != 0
        present = present[working] if working.any() else present
        pace, age = (
            np.nan_to_num(model.all_causes.pace(lives)),
            lives["age"] + model.kept * lives["repaired_at"],
        )
        current = _is_running(lives) & lives["unit"].isin(present["unit"])
        order = np.lexsort([-age, -pace, lives["cohort"] != LEAD])
        if len(running := order[(current & (age < _LONGEST_STRETCH * self._extended)).to_numpy()[order]]):
            return lives.iloc[running]
        new = lives.iloc[[pace.argmax()]].assign(
            start=-1.0, age=0.0, entry_age=0.0, last_good_age=np.nan, repaired_at=0.0, failed=False,
            first_seen=np.nan, count=_MOST_NEW_UNITS,
        )  # fmt: skip
        return new.set_axis([lives.index.max() + 1])

    @property
    def is_new(self) -> bool:
        return bool(self.candidates["start"].iat[0] < 0)

    @property
    def available(self) -> int:
        return int(self.candidates["count"].sum())

    @property
    def leaders(self) -> int:
        leads = int(self.candidates["count"] @ (self.candidates["cohort"] == LEAD))
        return leads or min(_USUAL_UNITS, self.available)

    @property
    def _extended(self) -> float:
        """The extended life, on the clock that failures follow."""
        arrivals = self.limit.leading.arrivals
        return float(np.average((arrivals.age + self.extension) * arrivals.pace, weights=arrivals.units))

    def ages(self, tested: pd.DataFrame) -> pd.Series:
        """In operating time, whatever the clock."""
        units = self.limit.roster.units
        if self.is_new or self.limit.model.clock.is_age:
            return tested["age"]
        return tested["unit"].map(pd.Series(units.age, units.unit))

    def _pace(self, fit: PartLife, tested: pd.DataFrame) -> pd.Series | float:
        """Return what each gains on the fit's clock in a unit of operating time."""
        roster, clock = self.limit.roster, fit.clock
        if self.is_new or clock.is_age:
            return 1.0
        paces = pd.Series(roster.gauges.of(clock.counter).per_age / clock.per_age, roster.units.unit)
        return tested["unit"].map(paces).fillna(0.0)

    @cached_property
    def _lives(self) -> list[tuple[PartLife, pd.DataFrame]]:
        """Each fit that the verdict weighs, with the lives on its clock. The leading one is first."""
        limit = self.limit
        others = (one.fit for one in limit.other_clocks)
        on_others = [(fit, fit.lives_of(limit.part.operating, limit.settings)) for fit in others]
        return [(limit.model, limit.lives), *on_others]

    def to_reach(self, stretch: float) -> float:
        """Return the run that takes the first unit to so many extended lives, or else one life further."""
        first = self.candidates[:1]
        to_go = max(stretch * self._extended - first["age"].iat[0], self._extended * (stretch - 1) / 2)
        return float(to_go / severity(first, self.limit.settings.lead_severity)[0])

    def under_test(self, units: int, further: float) -> pd.DataFrame:
        """Return the lives that take part, with what each runs `further` in line service."""
        rows = self.candidates
        taken = np.diff(np.minimum(rows["count"].cumsum(), units), prepend=0)
        return rows.assign(count=taken, further=further * severity(rows, self.limit.settings.lead_severity))[
            taken > 0
        ]

    def supported_after(self, units: int, further: float) -> float:
        limit, tested = self.limit, self.under_test(units, further)
        leading, *others = (self._refitted(fit, lives, tested) for fit, lives in self._lives)
        after = replace(limit, model=replace(leading, on_other_clocks=tuple(others)))
        _, rows = after.evidence(limit.settings.gamma, limit.settings.confidence)
        return judge(rows, np.inf).supported or 0.0

    def _refitted(self, fit: PartLife, lives: pd.DataFrame, tested: pd.DataFrame) -> PartLife:
        if lives is not self.limit.lives and not self.is_new:
            running = lives[_is_running(lives) & lives["unit"].isin(tested["unit"])]
            of_unit = tested.set_index("unit")
            tested = running.assign(
                **{name: running["unit"].map(of_unit[name]) for name in ("count", "further")}
            )
        taken = 0 if self.is_new else tested["count"].reindex(lives.index, fill_value=0)
        rest = lives.assign(count=lives["count"] - taken)
        run_on = tested.assign(age=tested["age"] + tested["further"] * self._pace(fit, tested))
        after = pd.concat([rest[rest["count"] > 0], run_on])
        settings = self.limit.settings
        if not fit.all_causes.effects:
            settings = settings.model_copy(update={"covariates": ()})
        refitted = fit_lives(after, settings, finder=lambda *_: fit.all_causes.differences)
        return replace(refitted.borrowing(fit.prior, fit.siblings), clock=fit.clock)

    def settles(self, units: int, further: float) -> bool:
        return self.supported_after(units, further) >= self.extension

    def shortest_run(self, units: int, longest: float) -> float | None:
        runs = [float(f"{run:.3g}") for run in longest * _RUNS]
        first = bisect_left(runs, True, key=lambda run: self.settles(units, run))
        return runs[first] if first < len(runs) else None

    def fewest_units(self, further: float) -> int | None:
        counts = sorted(set(np.geomspace(self.leaders, self.available, 31).round().astype(int).tolist()))
        first = bisect_left(counts, True, key=lambda units: self.settles(units, further))
        return counts[first] if first < len(counts) else None

    def chance(self, tested: pd.DataFrame) -> float:
        units = tested.assign(life_age=tested["age"])
        further = (units["further"] * self._pace(self.limit.model, units)).to_numpy()[:, None]
        count = units["count"].to_numpy()
        hazards = [
            count[rows] @ prognosis.value(hazard_within, further[rows])[:, 0]
            for rows, prognosis in prognoses(self.limit.model, units, in_line_service(self.limit.settings))
        ]
        return float(np.exp(-sum(hazards)))


def _is_running(lives: pd.DataFrame) -> pd.Series:
    return last_of_run(lives["unit"].to_numpy()) & ~lives["failed"]


def _with_dates(test: LeadTest, trial: _Trial, tested: pd.DataFrame, supported: float) -> LeadTest:
    """Sets the test against the day on which the next line unit reaches the limit."""
    limit = trial.limit
    age_unit = Extension(counter=limit.request.counter.shown(limit.settings.age_unit)).unit
    units, gauge, today = limit.roster.units, limit.gauge, limit.roster.as_of.to_datetime64()
    takes_part = np.isin(units.unit, tested["unit"])
    done = (
        limit.roster.gauges.of(Counter(AGE)).date_after(np.full(len(units), test.further))[takes_part].max()
    )
    leaders, first_stage = (
        int(tested["count"].sum()),
        on_verdicts.first_stage(today=supported, age_unit=age_unit),
    )
    first_stage = first_stage if supported else NOTHING
    if np.isnat(done):
        return replace(test, reason=sentences(test.reason, first_stage))
    line = (units.cohort != LEAD) & ~units.vanished & ~takes_part
    ends = gauge.date_after(limit.request.assigned - limit.used, fastest=True)[line]
    needed = np.fmin.reduce(ends[ends > today], initial=np.datetime64("NaT", "ns"))
    done = max(done + DAY, today)
    in_time = not needed < done
    when = on_verdicts.test_done(
        day=_day(done), in_time=in_time, needed=None if np.isnat(needed) else _day(needed)
    )
    test = replace(test, reason=sentences(test.reason, first_stage, when), date=_day(done), in_time=in_time)
    if in_time:
        return test
    possible = float(np.min(limit.roster.duty.work_by(in_days(np.array([needed])))[takes_part]))
    enough, stage = trial.fewest_units(possible), rounded_down(trial.supported_after(leaders, possible))
    more = enough - leaders if enough and enough > leaders else None
    next_stage = min(stage, trial.extension) if stage > supported else None
    told = (
        on_verdicts.test_sooner(times=float((done - today) / (needed - today)), more=more),
        on_verdicts.next_stage(then=next_stage, day=_day(needed), age_unit=age_unit)
        if next_stage
        else NOTHING,
    )
    stage_date = _day(needed) if next_stage else ""
    return replace(
        test,
        reason=sentences(test.reason, *told),
        more_units=more,
        next_stage=next_stage,
        next_stage_date=stage_date,
    )


def _day(date: np.datetime64) -> str:
    return str(date)[:10]
