"""The codes that stand in the tables' cells."""

from typing import NamedTuple

OVERDUE, IN_30_DAYS, IN_90_DAYS = "overdue", "within 30 days", "within 90 days"
IN_HORIZON, BEYOND_HORIZON, UNKNOWN = "within the horizon", "beyond the horizon", "unknown"
DUE_BANDS = (OVERDUE, IN_30_DAYS, IN_90_DAYS, IN_HORIZON, BEYOND_HORIZON, UNKNOWN)  # most urgent first
EXTEND, DO_NOT_EXTEND, NOT_ENOUGH_EVIDENCE = VERDICTS = ("extend", "do_not_extend", "not_enough_evidence")
SIGNED = "signed"  # in place of a verdict, once all that was asked for is signed
STANDS, IN_DOUBT, REFUTED, WITHDRAWN = DECISION_STATES = ("stands", "in_doubt", "refuted", "withdrawn")
COMPARISONS = (REFUTED, "not_yet_known", "confirmed")  # of a declared figure; the worst first
STATUSES = ("ok", "weibayes", "incomplete", "no_optimum", "no_data")


class _Actions(NamedTuple):
    remove: str = "remove"
    retire_or_extend: str = "retire_or_extend"
    maintain: str = "maintain"
    repeat_reading: str = "repeat_reading"
    inspect: str = "inspect"
    confirm_status: str = "confirm_status"
    gather_data: str = "gather_data"
    none: str = "none"
    overhaul: str = "overhaul"


class _DueBases(NamedTuple):
    past_limit: str = "past_limit"
    assigned_life: str = "assigned_life"
    least_cost_age: str = "least_cost_age"
    failure_rate: str = "failure_rate"
    least_cost_wear: str = "least_cost_wear"
    wear_threshold: str = "wear_threshold"
    wear_risk: str = "wear_risk"
    review: str = "review"
    run_to_failure: str = "run_to_failure"
    overhaul: str = "overhaul"


ACTIONS, DUE_BASES = _Actions(), _DueBases()
PLANNED_BASES = tuple(name for name in DUE_BASES if name not in (DUE_BASES.review, DUE_BASES.run_to_failure))
REVIEW = DUE_BASES.review
TASKS = (
    ACTIONS.remove,
    ACTIONS.retire_or_extend,
    ACTIONS.overhaul,
    ACTIONS.maintain,
    ACTIONS.inspect,
    REVIEW,
)
INSPECTION = "inspection"  # the rule of an inspection, which is no basis of maintenance
PAST_DUE, IN_LEAD_TIME = "past_due", "in_lead_time"
NEW, MOVED, DONE, DROPPED = WORK_CHANGES = ("new", "moved", "done", "dropped")
