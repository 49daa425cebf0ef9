"""Whether lead and line units fail alike."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special

from fleetlife._base.arrays import Bools
from fleetlife._fleet.tables import LEAD, LINE
from fleetlife._models.kaplan_meier import count_from
from fleetlife._models.stored import Share

_DIFFERENT_BELOW = 0.05  # the conventional level
_WIDE_SHARE = 0.3  # of its age for one interval, and of the failures for many


def in_cohort(table: pd.DataFrame, cohort: str) -> Bools:
    """Units that are not marked as lead belong to the line."""
    return (table["cohort"].to_numpy() == LEAD) == (cohort == LEAD)


@dataclass(frozen=True)
class CohortTest:
    p_value: Share | None  # None where no failure is well enough dated to compare the cohorts by
    harsher: str  # the cohort that clearly fails earlier than the other, or ""


def harsher_cohort(lives: pd.DataFrame) -> tuple[str, float]:
    """Return the cohort that fails earlier, and the weight of its own fit: a half at the test's level."""
    lead = in_cohort(lives, LEAD)
    if lead.all() or not lead.any() or (score := _log_rank_score(lives[lead], lives[~lead])) is None:
        return "", 0.0
    return LEAD if score > 0 else LINE, 1 / (1 + (_two_sided(score) / _DIFFERENT_BELOW) ** 2)


def compare_cohorts(lives: pd.DataFrame) -> CohortTest | None:
    """None unless there are both lead and line units."""
    lead = in_cohort(lives, LEAD)
    if lead.all() or not lead.any():
        return None
    if (score := _log_rank_score(lives[lead], lives[~lead])) is None:
        return CohortTest(None, "")
    p_value = _two_sided(score)
    return CohortTest(p_value, "" if p_value >= _DIFFERENT_BELOW else LEAD if score > 0 else LINE)


def is_rough(lives: pd.DataFrame) -> bool:
    failures = lives["count"].to_numpy() * lives["failed"].to_numpy()
    wide = lives["last_good_age"].to_numpy() < (1 - _WIDE_SHARE) * lives["age"].to_numpy()
    return bool(failures @ wide > _WIDE_SHARE * failures.sum())


def _two_sided(score: float) -> float:
    return float(2 * special.ndtr(-abs(score)))


def _log_rank_score(first: pd.DataFrame, second: pd.DataFrame) -> float | None:
    """The first table's excess of failures, in standard deviations. lifelines takes a second to import.

    None where no failure came while both were being watched, or the failures' ages are too rough: midpoints
    of unlike intervals would pass for unlike lives.
    """
    if is_rough(first) or is_rough(second):
        return None
    (ages, failed, weights), (other_ages, other_failed, other_weights) = _risk_rows(first), _risk_rows(second)
    at, place = np.unique(np.r_[ages[failed], other_ages[other_failed]], return_inverse=True)
    failures = np.bincount(place, np.r_[weights[failed], other_weights[other_failed]], len(at))
    own = count_from(at, ages, weights)
    both = np.maximum(own + count_from(at, other_ages, other_weights), 1)
    share, spared = own / both, (both - failures) / np.maximum(both - 1, 1)
    variance = np.sum(failures * share * (1 - share) * spared)
    return float((weights @ failed - failures @ share) / np.sqrt(variance)) if variance > 0 else None


def _risk_rows(lives: pd.DataFrame) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Ages, failures and weights. A row of negative weight takes a unit out of the count until it enters."""
    age, entry, failed, count = (lives[name].to_numpy() for name in ("age", "entry_age", "failed", "count"))
    # A failure between inspections stands at their midpoint.
    middle = (np.maximum(lives["last_good_age"].to_numpy(), entry) + age) / 2
    late = (entry > 0) & (entry < age)
    return (
        np.r_[np.where(failed & ~np.isnan(middle), middle, age), entry[late]],
        np.r_[failed, np.zeros(late.sum(), dtype=bool)],
        np.r_[count, -count[late]],
    )
