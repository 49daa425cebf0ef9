"""Each unit's residual life from its health index."""

import numpy as np
import pandas as pd

from fleetlife._core.results import GAMMA, LIFE_FIGURES, LOWER, MEAN, Findings, Note, Outlook
from fleetlife._core.tables import PartData
from fleetlife._settings.project import PartSettings
from fleetlife._wording import amount, counted, percent, some
from fleetlife.assess._roster import Roster
from fleetlife.fit._health.part import DEFAULT_HORIZON_SHARE, OK, PartHealth
from fleetlife.fit._health.readings import health_readings
from fleetlife.fit._health.reasons import reasons
from fleetlife.models._arrays import Floats, Ints
from fleetlife.models._health.calibration import HealthForecast
from fleetlife.models._health.model import HealthModel

BASIS = "health index"
_NUMBERS = (*LIFE_FIGURES, "failure_probability", "health_horizon")
_NEAR_HORIZON, _CERTAIN = 0.9, 0.99
_STALE = "It has no recent reading that the health index can use."


def assess_health(part: PartData, roster: Roster, model: PartHealth, settings: PartSettings) -> Outlook:
    """Besides an Outlook's columns, `units` has health_horizon, to which the mean and bounds are restricted,
    and out_of_sight: the figures end there for want of any sign of wear.

    Summary: health_status (ok, too_few_failures or no_signal), health_reason, health_failed_units; with a
    model also health_horizon, health_error and health_error_by_age (root mean square on held-out units).

    Tables, where the status is ok:
    - health_sensors: sensor, share (of the index's rise), direction (rises, falls or constant)
    - health_held_out: predicted, actual (residual lives up to the horizon, for units left out of the fit)
    """
    units = pd.DataFrame(np.nan, roster.units.index, _NUMBERS).assign(out_of_sight=False, basis="", reason="")
    findings = _findings(model, settings)
    if model.status == OK and model.model:
        units["reason"] = _STALE
        read, notes = _figures(part, roster, model, model.model, settings)
        units = read.reindex(units.index).where(lambda table: table["basis"].notna(), units, axis=0)
        findings |= Findings(notes=notes)
    return Outlook(units.astype({"out_of_sight": bool}), findings)


def _figures(
    part: PartData, roster: Roster, health: PartHealth, model: HealthModel, settings: PartSettings
) -> tuple[pd.DataFrame, tuple[Note, ...]]:
    """A row per unit that was read in its present life."""
    readings, total_age = health_readings(
        part.measurements, part.operating, health.sensors, health.conditions
    )
    judged = model.judge(readings)
    rows = judged.rows
    units = roster.units.reindex(part.measurements["unit"].cat.categories[readings.unit[rows]])
    run = (units["age"].to_numpy() - total_age[rows]) / model.horizon
    ahead = run + units["horizon"].to_numpy() / model.horizon
    table = _lives(judged.prognosis, np.nan_to_num(run), np.nan_to_num(ahead), settings).set_axis(units.index)
    horizon = amount(model.horizon, settings.age_unit)
    far, beyond = table[MEAN] >= _NEAR_HORIZON * (1 - run), table["failure_probability"].isna()
    sentences = {
        f"The health index sees no further than {horizon}, and the figures stop there.": far,
        "It has run longer than its last readings foretold.": (table[MEAN] == 0) & (run > 0),
        "Its chance of failing is not given, as the planning horizon lies beyond the index's.": beyond,
    }
    has_figures = judged.has_figures & (run < 1)
    reason = reasons(model, judged, total_age[rows], settings.age_unit)
    reason[run >= 1] = _STALE
    for sentence, holds in sentences.items():
        reason[holds & has_figures] += " " + sentence
    table[list(LIFE_FIGURES)] *= model.horizon
    table = table.assign(health_horizon=model.horizon)
    table.loc[~has_figures] = np.nan
    table["out_of_sight"] = far & has_figures
    table = table.assign(
        basis=np.where(has_figures, BASIS, "").astype(object), reason=[t.strip() for t in reason]
    )
    present = _of_present_life(units, rows, total_age - readings.age, model.horizon).to_numpy()
    passed_over = units.index[present & ~has_figures & (judged.cut_short | (run < 1))]
    return table[present], _passed_over(list(passed_over))


def _passed_over(units: list[str]) -> tuple[Note, ...]:
    text = (
        f"The health index gives no figure for {counted(len(units), 'unit')} with readings ({some(units)}): "
        "they begin late, have a gap, or lack the sensors that show wear."
    )
    return (Note("warning", text),) if units else ()


def _of_present_life(units: pd.DataFrame, rows: Ints, start: Floats, horizon: float) -> pd.Series:
    began = units["age"] - units["life_age"]
    return (began - start[rows]).abs() <= 1e-9 * horizon


def _lives(prognosis: HealthForecast, run: Floats, ahead: Floats, settings: PartSettings) -> pd.DataFrame:
    """In horizons. Beyond one horizon the chance of failing is unknown, unless it is certain by then."""
    alive = 1 - prognosis.failed_by(run)
    chance = 1 - (1 - prognosis.failed_by(np.minimum(ahead, 1))) / np.where(alive > 1e-9, alive, np.inf)
    return pd.DataFrame(
        {
            MEAN: prognosis.mean_after(run),
            GAMMA: prognosis.gamma_after(run, settings.gamma),
            LOWER: prognosis.gamma_after(run, settings.gamma, settings.confidence),
            "failure_probability": np.where((ahead <= 1) | (chance >= _CERTAIN), chance.clip(0, 1), np.nan),
        }
    )


def _findings(health: PartHealth, settings: PartSettings) -> Findings:
    findings = Findings(
        {
            "health_status": health.status,
            "health_reason": health.reason,
            "health_failed_units": health.failed_units,
        }
    )
    if model := health.model:
        errors = {"health_error": model.error, "health_error_by_age": model.error_by_age}
        findings |= Findings({"health_horizon": model.horizon, **errors})
    if health.status != OK or model is None:
        return findings | Findings(notes=(Note("info", f"The readings are not used. {health.reason}"),))
    unit = settings.age_unit
    text = (
        f"The health index is learnt from {counted(health.failed_units, 'failed unit')}. On units left out, "
        f"its typical error is {amount(model.error, unit, 2)}, "
        f"against {amount(model.error_by_age, unit, 2)} from age alone."
    )
    notes = [Note("info", text)]
    if health.default_horizon:
        text = (
            f"The health index looks {amount(model.horizon, unit)} ahead, {percent(DEFAULT_HORIZON_SHARE)} "
            "of the median life that failed. Set `health_horizon` to change it."
        )
        notes.append(Note("assumption", text))
    tables = {
        "health_sensors": health.sensor_table(),
        "health_held_out": pd.DataFrame(health.held_out, columns=["predicted", "actual"]),
    }
    return findings | Findings(tables=tables, notes=tuple(notes))
