"""Scores replayed predictions and puts the result into words."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from fleetlife._core.results import Findings, Note
from fleetlife._core.tables import RENEWED
from fleetlife._settings.project import PartSettings
from fleetlife._wording import amount, counted, percent
from fleetlife.assess._backtest.past import Moment
from fleetlife.models._arrays import Bools, Floats, paired
from fleetlife.models._scoring import Coverage, Outcomes, coverage, error_weights, follow_up

# Every prediction of a date shares one fit's error, so a small shortfall is no fault, however sure it is.
_TOLERATED_MISSES, _SIGNIFICANCE = 1.5, 0.05
_MOST_POINTS, _MOST_MISSED = 300, 50
_POINT_COLUMNS = ["date", "unit", "age", "predicted", "lower", "two_point", "maintenance", "actual", "failed"]

Rows = dict[str, np.ndarray]


def not_replayed(status: str, reason: str) -> Findings:
    return Findings({"backtest_status": status, "backtest_reason": reason})


def scored(replays: Mapping[Moment, pd.DataFrame], sampled: bool, settings: PartSettings) -> Findings:
    """`replays` are in order of time."""
    table = pd.concat(
        [_weighted(rows, moment, settings.gamma) for moment, rows in replays.items()], ignore_index=True
    )
    table["unit_number"] = pd.factorize(table["unit"])[0]
    rows: Rows = {name: column.to_numpy() for name, column in table.items()}
    scores = _scores(rows)
    allowed = min(_TOLERATED_MISSES * (1 - settings.gamma), 1 - settings.gamma / 2)
    bounds = _coverage(rows, "lower")
    p_value = bounds.p_value(allowed)
    summary = scores | {
        "status": "poor" if p_value < _SIGNIFICANCE else "ok",
        "by": "date" if table["date"].notna().any() else "age",
        "dates": len(replays),
        "units": int(table.drop_duplicates("unit")["count"].sum()),
        "sampled": sampled,
        "p_value": p_value,
    }
    summary["reason"] = " ".join(_sentences(summary, bounds.missed, rows, settings))
    notes = []
    if summary["status"] == "poor":
        text = (
            f"In the backtest {percent(bounds.missed, 2)} of units failed before their lower bound, where at "
            f"most {percent(1 - settings.gamma)} should. Treat the residual lives as too optimistic."
        )
        notes.append(Note("warning", text))
    points = table[[*_POINT_COLUMNS, "outcome"]].replace(np.inf, np.nan)
    tables = {
        "backtest_dates": pd.DataFrame([_date_row(rows, moment, scores, len(replays)) for moment in replays]),
        "backtest_points": points[:: -(-len(points) // _MOST_POINTS)].reset_index(drop=True),
        "backtest_missed": points[_too_late(rows, "maintenance")][:_MOST_MISSED].reset_index(drop=True),
    }
    plain = {f"backtest_{key}": None if pd.isna(value) else value for key, value in summary.items()}
    return Findings(plain, tables, tuple(notes))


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
        moment=str(moment),
        window=window,
        weight=error_weights(outcomes, window),
    )


def _date_row(rows: Rows, moment: Moment, overall: dict[str, float], replays: int) -> dict[str, Any]:
    own = rows["moment"] == str(moment)
    scores = overall if replays == 1 else _scores({name: column[own] for name, column in rows.items()})
    dated = isinstance(moment, pd.Timestamp)
    return {"date": moment if dated else pd.NaT, "age": np.nan if dated else moment, **scores}


def _coverage(rows: Rows, bound: str) -> Coverage:
    """A bound is for the true crossing, but a noisy gauge times it. The two errors add in squares."""
    time = rows["actual"]
    if bound != "two_point":
        margin = np.nan_to_num(rows["predicted"] - rows[bound]).clip(0)
        time = time + np.hypot(margin, rows["doubt"]) - margin
    columns = time, rows["failed"], rows["count"], rows["unit_number"]
    given = ~np.isnan(rows[bound])
    return coverage(Outcomes(*(column[given] for column in columns)), rows[bound][given])


def _scores(rows: Rows) -> dict[str, float]:
    window, count, ruled = rows["window"], rows["count"], not np.isnan(rows["two_point"]).all()
    actual, predicted, ruler = (
        np.minimum(rows[name], window) for name in ("actual", "predicted", "two_point")
    )
    # Units that outlast the window, as every method said they would, would only dilute the errors.
    at_stake = (np.fmin(np.fmin(actual, predicted), ruler) < window) & np.isfinite(predicted)
    weight = rows["weight"] * at_stake
    return {
        "predictions": int(count.sum()),
        "failures": int(count[_last_word(rows)].sum()),
        "held": _held(rows, "lower"),
        "gamma_held": _held(rows, "gamma"),
        "error": _mean(np.abs(predicted - actual), weight),
        "window": float(window.max()),
        "before_maintenance": int(count[_too_late(rows, "maintenance")].sum()),
        "two_point_held": _held(rows, "two_point"),
        "two_point_error": _mean(np.abs(ruler - actual), weight),
        "two_point_before_maintenance": int(count[_too_late(rows, "two_point_maintenance")].sum())
        if ruled
        else np.nan,
    }


def _held(rows: Rows, bound: str) -> float:
    if np.isnan(rows[bound]).all():
        return np.nan
    found = _coverage(rows, bound)
    return 1 - found.missed if found.complete else np.nan


def _mean(values: Floats, weight: Floats) -> float:
    counts = (weight > 0) & np.isfinite(values)
    return float(np.average(values[counts], weights=weight[counts])) if counts.any() else np.nan


def _last_word(rows: Rows) -> Bools:
    """For each failure, the last prediction before it."""
    return rows["failed"] & ~pd.Index(paired(rows["unit_number"], rows["ended"])).duplicated(keep="last")


def _too_late(rows: Rows, maintenance: str) -> Bools:
    return _last_word(rows) & (rows["actual"] < rows[maintenance])


def _sentences(summary: dict[str, Any], missed: float, rows: Rows, settings: PartSettings) -> Iterator[str]:
    def beside(key: str, figure: str) -> str:
        return "" if np.isnan(summary[f"two_point_{key}"]) else f" (two-point extrapolation: {figure})"

    def time(key: str) -> str:
        return "" if np.isnan(summary[key]) else amount(summary[key], settings.age_unit, 2)

    units = counted(summary["units"], "unit")
    who = f"{units}, a fixed sample (`backtest_units`)" if summary["sampled"] else units
    yield f"Replayed at {counted(summary['dates'], 'past ' + summary['by'])} for {who}."
    if summary["by"] == "age":
        yield "The rows give no dated history, so all units are taken to have begun together."
    if np.isnan(summary["held"]):
        yield f"No unit has yet been followed to its lower bound; {percent(missed, 2)} failed short of it."
    else:
        held = percent(summary["held"], 2)
        yield f"The lower bounds held for {held}, against {percent(settings.gamma)} promised."
    if time("error"):
        yield (
            f"The mean error was {time('error')}{beside('error', time('two_point_error'))}, "
            f"on lives of up to {time('window')}."
        )
    ruler = beside("before_maintenance", f"{summary['two_point_before_maintenance']:,}")
    yield (
        f"Of {counted(summary['failures'], 'later failure')}, {summary['before_maintenance']:,} "
        f"would have come before maintenance{ruler}."
    )
    if 2 * summary["before_maintenance"] > summary["failures"] and summary["status"] == "ok":
        yield "Where the history ends before most maintenance is due, only the early failures can be seen."
    if np.sum(rows["outcome"] == RENEWED) > summary["failures"]:
        yield "Most lives ended in service work, which hides the failures that would have followed."
