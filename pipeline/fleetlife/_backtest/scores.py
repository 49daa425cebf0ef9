"""Finds what became of each unit after a prediction, and scores the predictions beside a straight line's."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtri, pdtrc

from fleetlife._assess.outlook import Curves
from fleetlife._backtest.past import Moment
from fleetlife._backtest.plan_costs import in_words, plan_costs
from fleetlife._base.arrays import Bools, Floats, first_of_run, last_of_run, paired
from fleetlife._base.calendar import in_days
from fleetlife._base.messages import (
    Finding,
    Message,
    on_backtest,
    on_fleet,
    sentences,
)
from fleetlife._fleet.part_data import PartData
from fleetlife._fleet.paths.wear_paths import by_parameter
from fleetlife._fleet.tables import FAILED, RENEWED, RUNNING
from fleetlife._models.scoring import Coverage, Outcomes, coverage, error_weights, first_crossings, follow_up
from fleetlife._models.wear.shared_changes import GaugeShift
from fleetlife._results.part_result import Backtest, PastPredictions, Replay, Scores
from fleetlife._results.residual_lives import finite
from fleetlife._settings.assessing import FigureSettings
from fleetlife._settings.project import PartSettings

# Every prediction of a date shares one fit's error, so a small shortfall is no fault, however sure it is.
_TOLERATED_MISSES, _SIGNIFICANCE = 1.5, 0.05
_TOO_MANY_BELOW = 0.01  # the chance of so many failures; stricter, as it is a second test of the same replays
# A unit that outlives a sharp forecast counts as no more than five expected failures.
_LEAST_SURVIVAL = np.exp(-5)
_MOST_POINTS = 300  # in the plot

Rows = dict[str, np.ndarray]


class Foretold(NamedTuple):
    curves: Curves
    scored: Bools  # the curves' rows that are predictions

    def hazards(self, further: Floats) -> Floats:
        """The failures that each prediction expects within that time, and the most that its bound allows."""
        times = np.zeros((len(self.scored), 1))
        times[self.scored, 0] = further
        lasts = np.array(
            [curve(times)[self.scored, 0] for curve in (self.curves.estimate, self.curves.lower)]
        )
        return -np.log(np.maximum(lasts, _LEAST_SURVIVAL))


def scored(
    replays: Mapping[Moment, pd.DataFrame],
    foretold: Mapping[Moment, Foretold | None],
    sampled: bool,
    settings: PartSettings,
) -> tuple[Backtest, list[Finding]]:
    """`replays` are in order of time."""
    table = pd.concat(
        [_weighted(rows, moment, settings.gamma) for moment, rows in replays.items()], ignore_index=True
    )
    table["unit_number"] = pd.factorize(table["unit"])[0]
    rows: Rows = {name: column.to_numpy() for name, column in table.items()}
    expected, most = _expected_failures(table, [(foretold[at], len(rows)) for at, rows in replays.items()])
    bounds = _coverage(rows, "lower")
    p_value = bounds.p_value(min(_TOLERATED_MISSES * (1 - settings.gamma), 1 - settings.gamma / 2))
    replay = Replay(
        by="date" if table["date"].notna().any() else "age",
        dates=len(replays),
        units=int(table.drop_duplicates("unit")["count"].sum()),
        sampled=sampled,
        p_value=finite(p_value),
        scores=_scores(rows, finite(expected)),
        points=PastPredictions.of(table[:: -(-len(table) // _MOST_POINTS)].replace(np.inf, np.nan)),
    )
    poor, failures = p_value < _SIGNIFICANCE, replay.scores.failures
    reason = sentences(*_summary(replay, poor, bounds.missed, rows, settings))
    if settings.costs:
        done, by_plan = plan_costs(table, settings.costs)
        replay = replace(replay, cost_as_done=done.cost, cost_by_plan=by_plan.cost)
        reason = sentences(reason, in_words(done, by_plan))
    findings = [on_fleet.backtest_failed(missed=bounds.missed, allowed=1 - settings.gamma)] if poor else []
    if not poor and pdtrc(failures - 1, most) < _TOO_MANY_BELOW:
        findings.append(on_fleet.more_failures_than_forecast(failures=failures, expected=finite(expected)))
    return Backtest("poor" if findings else "ok", reason, replay), findings


def _expected_failures(table: pd.DataFrame, foretold: list[tuple[Foretold | None, int]]) -> Floats:
    """And the most that the bounds allow. Each prediction counts until the unit's next, or its outcome."""
    superseded = table.groupby("unit_number")["age"].shift(-1) - table["age"]
    watched = np.fmin(table["actual"], superseded).clip(lower=0).to_numpy()
    pieces = np.split(watched, np.cumsum([rows for _, rows in foretold])[:-1])
    hazards = [
        one.hazards(further) if one else np.full((2, rows), np.nan)
        for (one, rows), further in zip(foretold, pieces, strict=True)
    ]
    return np.hstack(hazards) @ table["count"].to_numpy()


def _weighted(replay: pd.DataFrame, moment: Moment, gamma: float) -> pd.DataFrame:
    """Each replay has its own stretch of history after it, and so its own window and weights."""
    actual, failed, count = (replay[name].to_numpy() for name in ("actual", "failed", "count"))
    outcomes = Outcomes(actual, failed, count, np.arange(len(replay)))
    window = np.minimum(follow_up(outcomes), replay["horizon"].to_numpy())
    date = moment if isinstance(moment, pd.Timestamp) else pd.NaT
    stamp = pd.Series(date, replay.index, dtype="datetime64[ns]")
    return replay.assign(
        doubt=max(ndtri(gamma), 0.0) * replay["blur"],
        date=stamp,
        window=window,
        weight=error_weights(outcomes, window),
    )


def _coverage(rows: Rows, bound: str) -> Coverage:
    """A bound is for the true crossing, but a noisy gauge times it. The two errors add in squares."""
    time = rows["actual"]
    if bound != "two_point":
        margin = np.nan_to_num(rows["predicted"] - rows[bound]).clip(0)
        time = time + np.hypot(margin, rows["doubt"]) - margin
    columns = time, rows["failed"], rows["count"], rows["unit_number"]
    given = ~np.isnan(rows[bound])
    return coverage(Outcomes(*(column[given] for column in columns)), rows[bound][given])


def _scores(rows: Rows, expected: float | None) -> Scores:
    window, count, ruled = rows["window"], rows["count"], not np.isnan(rows["two_point"]).all()
    actual, predicted, ruler = (
        np.minimum(rows[name], window) for name in ("actual", "predicted", "two_point")
    )
    # Units that outlast the window, as every method said they would, would only dilute the errors.
    at_stake = (np.fmin(np.fmin(actual, predicted), ruler) < window) & np.isfinite(predicted)
    weight = rows["weight"] * at_stake
    reached = rows["actual"] >= rows["lower"]
    return Scores(
        predictions=int(count.sum()),
        failures=int(count[_last_word(rows)].sum()),
        held=_held(rows, "lower"),
        outlasted=int(count @ reached),
        fell_short=int(count @ (rows["failed"] & ~reached)),
        expected_failures=expected,
        gamma_held=_held(rows, "gamma"),
        error=_mean(np.abs(predicted - actual), weight),
        window=float(window.max()),
        before_maintenance=int(count[_too_late(rows, "maintenance")].sum()),
        two_point_held=_held(rows, "two_point"),
        two_point_error=_mean(np.abs(ruler - actual), weight),
        two_point_before_maintenance=int(count[_too_late(rows, "two_point_maintenance")].sum())
        if ruled
        else None,
    )


def _held(rows: Rows, bound: str) -> float | None:
    if np.isnan(rows[bound]).all():
        return None
    found = _coverage(rows, bound)
    return finite(1 - found.missed) if found.complete else None


def _mean(values: Floats, weight: Floats) -> float | None:
    counts = (weight > 0) & np.isfinite(values)
    return float(np.average(values[counts], weights=weight[counts])) if counts.any() else None


def _last_word(rows: Rows) -> Bools:
    """For each failure, the last prediction before it."""
    return rows["failed"] & ~pd.Index(paired(rows["unit_number"], rows["ended"])).duplicated(keep="last")


def _too_late(rows: Rows, maintenance: str) -> Bools:
    return _last_word(rows) & (rows["actual"] < rows[maintenance])


def _summary(
    replay: Replay, poor: bool, missed: float, rows: Rows, settings: FigureSettings
) -> Iterator[Message]:
    scores = replay.scores
    yield on_backtest.replayed(by=replay.by, dates=replay.dates, units=replay.units, sampled=replay.sampled)
    yield on_backtest.bounds_held(
        held=scores.held,
        missed=missed,
        gamma=settings.gamma,
        outlasted=scores.outlasted,
        fell_short=scores.fell_short,
        unfollowed=scores.predictions - scores.outlasted - scores.fell_short,
    )
    if scores.expected_failures is not None:
        yield on_backtest.failures_expected(expected=scores.expected_failures, failures=scores.failures)
    if scores.error is not None:
        yield on_backtest.mean_error(
            error=scores.error,
            two_point=scores.two_point_error,
            window=scores.window,
            age_unit=settings.age_unit,
        )
    yield on_backtest.before_maintenance(
        failures=scores.failures,
        early=scores.before_maintenance,
        two_point=scores.two_point_before_maintenance,
    )
    if 2 * scores.before_maintenance > scores.failures and not poor:
        yield on_backtest.only_early_failures()
    if settings.family:
        yield on_backtest.without_family()
    if np.sum(rows["outcome"] == RENEWED) > scores.failures:
        yield on_backtest.mostly_serviced()


CROSSED = "crossed a limit"


def last_seen(part: PartData) -> pd.Series:
    """By unit, the oldest age in the log or the readings."""
    logged = part.operating.groupby("unit")["age"].max()
    read = part.measurements.groupby("unit", observed=True)["age"].max()
    return pd.Series(np.fmax(*logged.align(read.set_axis(read.index.astype(object)))))


def life_endings(part: PartData) -> pd.DataFrame:
    """Every event that ends a life or the watch on it: unit, outcome, failed, age, `found` (the age at
    which it was seen) and `blur` (the standard error of a crossing's age).
    """
    events, seen = part.operating[part.operating["event"].to_numpy() != RUNNING], last_seen(part)
    pieces = [
        *(
            _crossings(rows[~rows["wild"]], part.tidying[name].gauge)
            for name, rows in by_parameter(part.paths).items()
        ),
        pd.DataFrame(
            {"unit": events["unit"], "outcome": events["event"], "age": events["age"], "found": events["age"]}
        ),
        # What a prediction foretold of the wear cannot be seen past an adjustment.
        *(
            done.resets[["unit", "age"]].assign(outcome=RENEWED, found=done.resets["age"])
            for done in part.tidying.values()
        ),
        pd.DataFrame({"unit": seen.index, "outcome": RUNNING, "age": seen.array, "found": np.inf}),
    ]
    endings = pd.concat([piece for piece in pieces if len(piece)] or pieces[-1:], ignore_index=True)
    blur = endings["blur"].fillna(0.0) if "blur" in endings else 0.0
    return endings.assign(failed=endings["outcome"].isin([FAILED, CROSSED]), blur=blur)


def _crossings(rows: pd.DataFrame, shift: GaugeShift | None) -> pd.DataFrame:
    path, age, wear = (rows[name].to_numpy() for name in ("path", "age", "wear"))
    crossed = first_crossings(path, age, wear)
    found = np.maximum(age[crossed.row], crossed.age)
    if shift:  # a crossing that a gauge reading low had hidden comes to light with the shift
        shifted = pd.Series(np.where(in_days(rows["date"]) >= shift.day, age, np.nan)).groupby(path).min()
        found = np.fmax(found, shifted[path[crossed.row]].to_numpy())
    return pd.DataFrame(
        {
            "unit": rows["unit"].iloc[crossed.row].to_numpy(dtype=object),
            "outcome": CROSSED,
            "age": crossed.age,
            "found": found,
            "blur": crossed.error,
        }
    )


def outcomes_after(ages: pd.Series, endings: pd.DataFrame) -> pd.DataFrame:
    """For each unit of `ages`: its next `outcome`, whether it `failed`, and the `actual` time to it."""
    ahead = endings[endings["found"].to_numpy() > ages.reindex(endings["unit"]).to_numpy()]
    first = ahead.sort_values("age", kind="stable").drop_duplicates("unit").set_index("unit").loc[ages.index]
    return first[["outcome", "failed", "blur"]].assign(
        actual=(first["age"] - ages).clip(lower=0), ended=first["age"]
    )


def two_point(paths: pd.DataFrame, ages: pd.Series, threshold: float) -> pd.DataFrame:
    """From `ages`, the time to the limit and to maintenance along a line through the first and last reading.

    Infinite where no line rises. A lone reading is joined to the nominal value at the start of its life.
    """
    rows = paths[paths["current"].to_numpy()]
    label = rows["path"].to_numpy()
    first, last = rows[first_of_run(label)], rows[last_of_run(label)]
    span = last["life_age"].to_numpy() - first["life_age"].to_numpy()
    rise = last["wear"].to_numpy() - np.where(span > 0, first["wear"], 0.0)
    span = np.where(span > 0, span, last["life_age"])
    levels = {"two_point": 1.0, "two_point_maintenance": last["maintain_wear"].fillna(threshold)}
    reached = {}
    for name, level in levels.items():
        margin = (level - last["wear"]).clip(lower=0).to_numpy()
        further = np.divide(margin * span, rise, out=np.where(margin > 0, np.inf, 0.0), where=rise * span > 0)
        reached[name] = last["age"].to_numpy() + further
    soonest = pd.DataFrame(reached).groupby(last["unit"].to_numpy(dtype=object)).min()
    return soonest.reindex(ages.index, fill_value=np.inf).sub(ages, axis=0).clip(lower=0)
