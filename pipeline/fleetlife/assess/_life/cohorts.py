"""Lead operation: how far the lead units are ahead of the line fleet, and whether they fail alike."""

import numpy as np
import pandas as pd

from fleetlife._core.results import Findings, Note, Scalar
from fleetlife._core.tables import LEAD
from fleetlife._settings.project import PartSettings
from fleetlife._wording import amount, figure
from fleetlife.fit._life.cohorts import DIFFERENT_BELOW, in_cohort, log_rank
from fleetlife.fit._life.history import at_virtual_age
from fleetlife.fit._life.model import PartLife

_FARTHEST_DAYS = 36_525


def lead_operation(
    lives: pd.DataFrame, states: pd.DataFrame, as_of: pd.Timestamp, model: PartLife, settings: PartSettings
) -> Findings:
    """Lead ages count `lead_severity` times."""
    is_lead, kept = in_cohort(lives, LEAD), model.kept
    if is_lead.all() or not is_lead.any():
        return Findings()
    lives = at_virtual_age(lives, kept)
    leading = in_cohort(states, LEAD)
    table = pd.DataFrame(
        [
            _cohort("lead", lives[is_lead], states[leading], settings.lead_severity),
            _cohort("line", lives[~is_lead], states[~leading], 1.0),
        ]
    )
    front = float(table.loc[0, "oldest_age"])
    summary = _catching_up(front, states[~leading & ~states["vanished"]], kept, as_of)
    p_value = log_rank(lives[is_lead], lives[~is_lead])
    summary |= {
        "lead_log_rank_p": p_value,
        "lead_differs": None if p_value is None else p_value < DIFFERENT_BELOW,
    }
    summary["lead_reason"] = f"{_position(summary, front, settings)} {_comparison(p_value)}".strip()
    notes = []
    if summary["lead_differs"]:
        notes.append(_difference(_comparison(p_value), model.all_causes.harsher_cohort))
    if settings.lead_severity != 1:
        notes.append(
            Note("assumption", f"Lead service counts {figure(settings.lead_severity)} times line service.")
        )
    return Findings(summary, {"cohorts": table}, tuple(notes))


def _difference(comparison: str, harsher: str) -> Note:
    if not harsher:
        return Note("info", f"{comparison} The covariates account for that.")
    text = (
        f"{comparison} The {harsher} units fail earlier, so their figures rest on their own lives. "
        "The part's curves pool both; `lead_severity` or the covariate `cohort` would put them on one scale."
    )
    return Note("warning", text)


def _cohort(name: str, lives: pd.DataFrame, units: pd.DataFrame, severity: float) -> dict[str, Scalar]:
    return {
        "cohort": name,
        "in_service": int(units["count"].sum()),
        "failures": int(lives["count"] @ lives["failed"]),
        "operating_time": float(lives["count"] @ (lives["age"] - lives["entry_age"])),
        "oldest_age": float(lives["last_good_age"].where(lives["failed"]).fillna(lives["age"]).max()),
        "usage_per_day": severity * float(np.median(units["usage_per_day"])) if len(units) else np.nan,
    }


def _catching_up(front: float, line: pd.DataFrame, kept: float, as_of: pd.Timestamp) -> dict[str, Scalar]:
    """When the first line unit reaches the greatest age that a lead unit has reached so far."""
    behind = front - (line["life_age"] + kept * line["repaired_at"] + line["elapsed"])
    days = (np.maximum(behind, 0) / line["usage_per_day"]).min()
    dated = days <= _FARTHEST_DAYS
    return {
        "lead_ahead": float(behind.min()) if len(line) else None,
        "lead_caught_up": f"{as_of + pd.Timedelta(days=int(days)):%Y-%m-%d}" if dated else None,
    }


def _position(summary: dict[str, Scalar], front: float, settings: PartSettings) -> str:
    ahead, day = summary["lead_ahead"], summary["lead_caught_up"]
    if not isinstance(ahead, float):
        return ""
    if ahead <= 0:
        return "The line fleet has caught up with the lead units, which no longer give any warning."
    when = f", which reaches that age on {day} at its present usage" if day else ""
    if when and front > (settings.assigned_life or np.inf):
        when += ", if its assigned life is extended that far"
    return f"Lead units have run {amount(ahead, settings.age_unit)} ahead of the line fleet{when}."


def _comparison(p_value: float | None) -> str:
    if p_value is None:
        return "There are no well-dated failures by which to compare lead and line units."
    finding = "fail differently" if p_value < DIFFERENT_BELOW else "show no clear difference in life"
    size = "below 0.001" if p_value < 0.001 else figure(p_value, 2)
    return f"Lead and line units {finding} (log-rank p {size})."
