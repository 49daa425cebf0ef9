"""What one measured parameter says of each unit in service."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from fleetlife._base.arrays import Bools, Floats, Ints, Texts, last_of_run
from fleetlife._base.calendar import DAYS_PER_YEAR, in_years
from fleetlife._fit.wear.fitting import ParameterWear
from fleetlife._fit.wear.pace import WearPace, unit_attributes
from fleetlife._fleet.part_data import PartData
from fleetlife._fleet.paths.wear_paths import limits_of
from fleetlife._fleet.roster import InService, Roster
from fleetlife._models.smoothing.seasons import NO_SEASONS, SeasonsAhead, years_to_work
from fleetlife._models.wear.flags import WILD, Flag, review
from fleetlife._models.wear.forecast import Blend, Forecast
from fleetlife._models.wear.paths import Limits, Paths
from fleetlife._models.wear.posterior import forecast_units
from fleetlife._models.wear.unseen import wear_in_doubt
from fleetlife._results.by_readings import FlaggedReadings

_LEADING = 0.85  # of the wear that several have shown; a unit past it has no peers to be judged by


@dataclass(frozen=True)
class ParameterOutlook:
    """The arrays have an element for each unit of the roster."""

    name: str
    wear: ParameterWear
    rows: pd.DataFrame  # the readings of present lives, with `place` in the roster and all wild ones
    flagged: FlaggedReadings
    flagged_place: Ints
    forecast: Blend | None
    adjustable: bool
    path_age: Floats  # operating time since the unit was new, or this parameter was adjusted
    unread: Floats  # operating time from the last sound reading, or the start of life, to the roster's age
    seasons: SeasonsAhead | None  # from that reading on
    pace: Floats  # of its wear clock
    worn: Floats  # at its last sound reading, from 0 as new to 1 at the limit
    in_doubt: Floats  # how much nearer its limit a bound puts it for unseen wear, in values
    group: Texts
    read: Bools  # in its present life
    quiet: Bools  # its wear has yet to set in
    applies: Bools
    past_limit: Bools
    unconfirmed: Bools  # its latest readings are past the limit, but were set aside
    recheck: Bools

    @property
    def has_figures(self) -> Bools:
        return self.past_limit | (self.applies & (self.forecast is not None))

    def cautious(self, confidence: float) -> "ParameterOutlook":
        def at_bound(forecast: Forecast) -> Forecast:
            if confidence > 0.5 and self.in_doubt.any():
                short_by = 0.0 if forecast.short_by is None else forecast.short_by
                forecast = replace(forecast, short_by=short_by + self.in_doubt[:, None])
            return forecast.cautious(confidence)

        return replace(self, forecast=self.forecast and self.forecast.changed(at_bound))

    def survival(self, ahead: Floats) -> Floats:
        """From the roster's age. Being in service is no sign of being within a limit that nobody has read."""
        time: Floats = np.maximum(self.unread[:, None] + ahead, 0)
        time = self.seasons.weighted(time) if self.seasons else time
        alive = self.forecast.survival(time * self.pace[:, None]) if self.forecast else np.ones_like(ahead)
        alive[~self.applies] = 1.0
        alive[self.past_limit] = 0.0
        return alive


def places(rows: pd.DataFrame, units: InService) -> Ints:
    """Each reading's row in the roster; -1 for a unit that is out of service."""
    return pd.Index(units.unit).get_indexer(rows["unit"].cat.categories)[rows["unit"].cat.codes.to_numpy()]


def path_ages(part: PartData, name: str, units: InService) -> Floats:
    if (adjustments := part.adjustments_of(name)).empty:
        return units.life_age
    latest = adjustments.groupby("unit")["age"].max().reindex(units.unit).to_numpy()
    return np.fmin(units.life_age, np.maximum(units.age - latest, 0))


def parameter_outlook(
    name: str,
    part: PartData,
    rows: pd.DataFrame,
    roster: Roster,
    never_read: Bools,
    wear: ParameterWear,
    false_share: float,
) -> ParameterOutlook:
    units = roster.units
    limits, place, count = limits_of(rows), places(rows, units), len(units)
    # A parameter that is not measured on a unit says nothing of it, unless nothing else does either.
    applies = never_read | _marked(place[place >= 0], count)
    present = (place >= 0) & rows["current"].to_numpy()
    rows = rows.assign(place=place)[present]
    if not rows["place"].is_monotonic_increasing:
        rows = rows.sort_values("place", kind="stable")
    place, life_age, wild = (rows[name].to_numpy(copy=True) for name in ("place", "life_age", "wild"))
    paths, kept = wear.clock.paths(rows)
    paths = replace(paths, label=place[kept])
    attributes = unit_attributes(part, wear.clock.pace.columns).reindex(units.unit)
    pace, doubt = wear.clock.pace.of(attributes)
    paths = paths.faster(pace[paths.label[paths.first]])

    flags: list[Flag] = []
    usable, apart, forecast = paths.select(~wild[kept]), np.zeros(len(paths), dtype=bool), None
    if wear.model and len(paths):
        before_last = rows["wear"].to_numpy()[kept][np.maximum(paths.last - 1, paths.first)]
        leading = (before_last >= _LEADING * wear.shown) & (wear.shown < 1)
        checked = review(wear.model, limits, paths, wild[kept], false_share, wear.undisturbed, leading)
        flags = [flag._replace(rows=np.flatnonzero(kept)[flag.rows]) for flag in checked.flags]
        wild[kept], usable, apart = checked.wild, checked.usable, checked.apart
    screened = np.flatnonzero(wild & rows["wild"].to_numpy())
    flags.insert(0, Flag(WILD, screened, *np.full((2, len(screened)), np.nan)))

    unit, last_age, worn = usable.label[usable.first], np.zeros(count), np.zeros(count)
    worn[place[~wild]] = rows["wear"].to_numpy()[~wild]
    # A unit's own readings soon outweigh the doubt about its conditions.
    doubt[unit] /= 1 + usable.change_counts
    if (hosts := part.tidying[name].hosts) is not None:
        changed = hosts.reindex(units.host)
        pace, doubt = (
            pace * changed["ratio"].fillna(1).to_numpy(),
            np.hypot(doubt, changed["doubt"].fillna(0).to_numpy()),
        )
    if wear.model:
        forecast = blended(wear, limits, usable, apart, doubt)
    way = wear.model.margin * min(wear.failure_level.mean, 1.0) if wear.model else 0.0
    np.maximum.at(last_age, place[~wild], life_age[~wild])
    path_age = path_ages(part, name, units)
    unread = np.maximum(path_age - last_age, 0.0)
    unconfirmed = np.isin(units.unit, part.unconfirmed["unit"][part.unconfirmed["parameter"] == name])
    # A rate that stands apart on a single change may be a wild reading just as well.
    doubtful = (life_age[last_of_run(place)] > last_age[unit]) | (apart & (usable.change_counts < 2))
    return ParameterOutlook(
        name,
        wear,
        rows.assign(wild=wild),
        *_flagged(name, flags, rows, units),
        forecast,
        adjustable=name in part.adjustable,
        path_age=path_age,
        unread=unread,
        seasons=_seasons_ahead(wear.clock.seasons, roster, unread),
        pace=pace,
        worn=worn,
        in_doubt=way * wear_in_doubt(wear.shown, worn / min(wear.failure_level.mean, 1.0)),
        group=_group_names(wear.clock.pace, attributes),
        read=_marked(unit, count),
        quiet=_marked(unit[usable.age[usable.last] == 0], count) & bool(wear.clock.onset),
        applies=applies,
        past_limit=_marked(unit[_past_limit(usable, limits)], count),
        unconfirmed=unconfirmed,
        recheck=_marked(unit[doubtful], count) | unconfirmed,
    )


def blended(wear: ParameterWear, limits: Limits, paths: Paths, apart: Bools, pace_doubt: Floats) -> Blend:
    """For as many units as `pace_doubt` has, on the wear clock."""
    forecasts, count = [], len(pace_doubt)
    for model, _ in wear.weighted:
        forecast = forecast_units(model, limits, paths, count, apart, pace_doubt[:, None])
        short_by, spread = (model.margin * share for share in wear.failure_level.in_forecasts)
        forecasts.append(
            replace(
                forecast, short_by=np.full((count, 1), short_by) if short_by else None, failure_spread=spread
            )
        )
    return Blend(tuple(forecasts), tuple(weight for _, weight in wear.weighted))


def _group_names(pace: WearPace, units: pd.DataFrame) -> Texts:
    if not pace.group_column:
        return np.full(len(units), "", dtype=object)
    levels = pace.groups(units)
    return np.where(
        np.isin(levels, pace.levels), f"{pace.group_column} " + levels, f"other {pace.group_column}"
    )


def _seasons_ahead(indices: tuple[float, ...], roster: Roster, unread: Floats) -> SeasonsAhead | None:
    if indices == NO_SEASONS:
        return None
    year = roster.units.usage_per_day * DAYS_PER_YEAR
    seen = in_years(roster.units.date)
    start = seen + years_to_work(roster.duty.seasons, seen, -unread / year)
    return SeasonsAhead(indices, roster.duty.seasons, start[:, None], year[:, None])


def _marked(index: Ints, count: int) -> Bools:
    return np.bincount(index, minlength=count) > 0


def _past_limit(paths: Paths, limits: Limits) -> Bools:
    """By the latest reading, or the mean of several at that age."""
    latest = (paths.age == paths.each(paths.age[paths.last])).astype(float)
    return limits.reached_by(paths.total(paths.value * latest) / paths.total(latest))


def _flagged(
    name: str, flags: list[Flag], rows: pd.DataFrame, units: InService
) -> tuple[FlaggedReadings, Ints]:
    at = np.concatenate([flag.rows for flag in flags])
    place = rows["place"].to_numpy()[at]
    flagged = FlaggedReadings(
        unit=units.unit[place],
        parameter=np.full(len(at), name, dtype=object),
        flag=np.repeat([flag.kind for flag in flags], [len(flag.rows) for flag in flags]),
        age=rows["age"].to_numpy()[at],
        value=rows["value"].to_numpy()[at],
        size=np.concatenate([flag.size for flag in flags]),
        p_value=np.concatenate([flag.p_value for flag in flags]),
    )
    order = np.lexsort([flagged.flag.astype(str), flagged.age, place])
    return flagged[order], place[order]
