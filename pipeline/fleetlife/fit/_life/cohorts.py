"""Whether lead and line units fail alike."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fleetlife._core.tables import LEAD, LINE
from fleetlife.models._arrays import Bools

_DIFFERENT_BELOW = 0.05
_WIDE_SHARE = 0.3  # of its age for one interval, and of the failures for many


def in_cohort(table: pd.DataFrame, cohort: str) -> Bools:
    """Units that are not marked as lead belong to the line."""
    return (table["cohort"].to_numpy() == LEAD) == (cohort == LEAD)


@dataclass(frozen=True)
class CohortTest:
    p_value: float | None  # None where no failure is well enough dated to compare the cohorts by
    harsher: str  # the cohort that clearly fails earlier than the other, or ""


def compare_cohorts(lives: pd.DataFrame) -> CohortTest | None:
    """None unless there are both lead and line units."""
    lead = in_cohort(lives, LEAD)
    if lead.all() or not lead.any():
        return None
    p_value = log_rank(lives[lead], lives[~lead])
    if p_value is None or p_value >= _DIFFERENT_BELOW:
        return CohortTest(p_value, "")
    (ages, failed, weights), (all_ages, all_failed, all_weights) = _risk_rows(lives[lead]), _risk_rows(lives)
    at = all_ages[all_failed]
    share = _at_risk(ages, weights, at) / np.maximum(_at_risk(all_ages, all_weights, at), 1)
    return CohortTest(p_value, LEAD if weights @ failed > all_weights[all_failed] @ share else LINE)


def is_rough(lives: pd.DataFrame) -> bool:
    failures = lives["count"] * lives["failed"]
    wide = lives["last_good_age"] < (1 - _WIDE_SHARE) * lives["age"]
    return bool(failures @ wide > _WIDE_SHARE * failures.sum())


def log_rank(first: pd.DataFrame, second: pd.DataFrame) -> float | None:
    """The p-value for two life tables, or None where no failure came while both were being watched,
    or the failures' ages are too rough: midpoints of unlike intervals would pass for unlike lives.
    """
    if is_rough(first) or is_rough(second):
        return None
    (ages, failed, weights), (other_ages, other_failed, other_weights) = _risk_rows(first), _risk_rows(second)
    failures = np.r_[ages[failed], other_ages[other_failed]]
    if not (_at_risk(ages, weights, failures) * _at_risk(other_ages, other_weights, failures)).any():
        return None
    from lifelines.statistics import logrank_test

    test = logrank_test(ages, other_ages, failed, other_failed, weights_A=weights, weights_B=other_weights)
    return float(test.p_value) if np.isfinite(test.p_value) else None


def _risk_rows(lives: pd.DataFrame) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Ages, failures and weights. A row of negative weight takes a unit out of the count until it enters."""
    # A failure between inspections stands at their midpoint.
    middle = (np.maximum(lives["last_good_age"], lives["entry_age"]) + lives["age"]) / 2
    late = lives[(lives["entry_age"] > 0) & (lives["entry_age"] < lives["age"])]
    return (
        np.r_[middle.where(lives["failed"]).fillna(lives["age"]), late["entry_age"]],
        np.r_[lives["failed"], np.zeros(len(late), dtype=bool)],
        np.r_[lives["count"], -late["count"]],
    )


def _at_risk(ages: np.ndarray, weights: np.ndarray, at: np.ndarray) -> np.ndarray:
    order = np.argsort(ages)
    return weights.sum() - np.r_[0, np.cumsum(weights[order])][np.searchsorted(ages[order], at)]
