"""The columns of a report's tables. The files, the workbook and the manual follow from these."""

from dataclasses import dataclass
from typing import Annotated, NamedTuple

import numpy as np

from fleetlife._base.arrays import Bools, Dates, Floats, Ints, Texts
from fleetlife._base.messages.columns import (
    Messages,
)
from fleetlife._base.table import Table
from fleetlife._fleet.audit import (
    ChangeRows,
    CorrectedRows,
    FindingRow,
    HistoryRows,
    RejectedRows,
    SetAsideRows,
)
from fleetlife._fleet.tables import SERVICE_STATES, SERVICES

OVERDUE, IN_30_DAYS, IN_90_DAYS = "overdue", "within 30 days", "within 90 days"
IN_HORIZON, BEYOND_HORIZON, UNKNOWN = "within the horizon", "beyond the horizon", "unknown"
DUE_BANDS = (OVERDUE, IN_30_DAYS, IN_90_DAYS, IN_HORIZON, BEYOND_HORIZON, UNKNOWN)  # most urgent first
EXTEND, DO_NOT_EXTEND, NOT_ENOUGH_EVIDENCE = VERDICTS = ("extend", "do_not_extend", "not_enough_evidence")
SIGNED = "signed"  # in place of a verdict, once all that was asked for is signed
STANDS, IN_DOUBT, REFUTED, WITHDRAWN = DECISION_STATES = ("stands", "in_doubt", "refuted", "withdrawn")
COMPARISONS = (REFUTED, "not_yet_known", "confirmed")  # of a declared figure; the worst first
_STATUSES = ("ok", "weibayes", "incomplete", "no_optimum", "no_data")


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


@dataclass(frozen=True, eq=False)
class Units(Table):
    part: Annotated[Texts, "The part type."]
    unit: Annotated[Texts, "The serial number. A row that had none is numbered."]
    host: Annotated[Texts, "The aircraft or object that carries the unit."]
    count: Annotated[Ints, "How many identical units the row stands for."]
    age: Annotated[
        Floats,
        "Total age at the unit's newest row or reading. Residual lives and the `_in` columns count from "
        "here.",
    ]
    age_unit: Annotated[Texts, "What ages and lives are measured in, where known."]
    date: Annotated[Dates, "The date of that age; the report's date where the data has none."]
    due: Annotated[
        Texts,
        "When the first task falls due: `overdue`, `within 30 days`, `within 90 days`, `within the "
        "horizon`, `beyond the horizon` or `unknown`.",
        DUE_BANDS,
    ]
    action: Annotated[
        Texts,
        "What to do next: `remove`, `retire_or_extend`, `overhaul`, `maintain`, `repeat_reading`, `inspect`, "
        "`confirm_status`, `gather_data` or `none`.",
        ACTIONS,
    ]
    days_left: Annotated[
        Floats, "Days from the report's date to the earlier of the two dates; negative if overdue."
    ]
    next_maintenance: Annotated[
        Dates, "The date of the next maintenance, rounded earlier, less the lead time."
    ]
    next_maintenance_in: Annotated[
        Floats,
        "Operating time to it, by the rule in `due_basis`; negative once it has passed.",
    ]
    next_inspection: Annotated[
        Dates, "The date of the next reading, or of an inspection that a life limit sets."
    ]
    next_inspection_in: Annotated[Floats, "Operating time to it."]
    mean_residual_life: Annotated[
        Floats, "The expected further life. From readings, it is restricted to the wear or health horizon."
    ]
    gamma_residual_life: Annotated[Floats, "The further life that the share `gamma` of such units outlast."]
    gamma_residual_life_lower: Annotated[
        Floats, "Its one-sided lower bound at `confidence`. Plan on this figure."
    ]
    failure_probability: Annotated[Floats, "The chance of failing within `horizon`."]
    horizon: Annotated[Floats, "Operating time from `age` to the end of the planning horizon."]
    basis: Annotated[Texts, "The model or parameter that governs the residual life."]
    reason: Annotated[
        Messages, "What sets the maintenance, what qualifies the figures, and why any is empty."
    ]
    cohort: Annotated[Texts, "`lead` or `line`."]
    life_age: Annotated[Floats, "Age since the last renewal or failure."]
    life_left: Annotated[
        Floats, "Operating time until the first assigned life runs out; negative once it has."
    ]
    life_reach: Annotated[
        Floats,
        "The age at the end of the gamma residual life, as a multiple of the oldest observed age. Above 1 "
        "is extrapolation.",
    ]
    usage_per_day: Annotated[Floats, "The operating time per day that is expected; 0 for a unit that stands."]
    usage_source: Annotated[
        Texts,
        "Where that comes from: `unit`, `host`, `part`, `setting`, `installation`, `calendar`, "
        "`plan` or `idle`.",
    ]
    median_residual_life: Annotated[Floats, "The median further life of a unit with readings."]
    wear_horizon: Annotated[
        Floats,
        "How far ahead wear is forecast. A figure beyond it is empty, and the mean is restricted to it.",
    ]
    health_horizon: Annotated[Floats, "The further life to which a health index's figures are restricted."]
    wear_maintenance_in: Annotated[
        Floats, "Operating time until the smoothed wear reaches the maintenance threshold."
    ]
    half_life_inspection_in: Annotated[
        Floats,
        "A check by hand: half the time to the limit, at the faster of the average and latest wear rates.",
    ]
    wear_rate: Annotated[
        Floats, "The forecast wear per unit of age, where 1 is the whole way from nominal to limit."
    ]
    rate_method: Annotated[Texts, "The smoother behind that rate, or the fallback that took its place."]
    flags: Annotated[Texts, "Wild readings, steps and unusually fast wear."]
    next_failure_mean: Annotated[Floats, "For a repaired part, the expected time to the next failure."]
    next_failure_gamma: Annotated[
        Floats, "For a repaired part, the time that the share `gamma` run without a failure."
    ]
    next_failure_lower: Annotated[Floats, "The lower bound on that time."]
    virtual_age: Annotated[
        Floats, "For a repaired part, the age at which a new unit would be in the same state."
    ]
    repairs_left: Annotated[Floats, "Repairs still allowed under `max_repairs`."]
    service_state: Annotated[
        Texts,
        "`installed`, `in_shop` or `on_shelf`. Retired units are only in `history.csv`.",
        SERVICE_STATES,
    ]
    group: Annotated[Texts, "The unit's row of `groups.csv`; empty where the part's units are alike."]
    due_basis: Annotated[
        Texts,
        "The rule that sets the maintenance: `past_limit`, `assigned_life`, `overhaul`, `least_cost_age`, "
        "`failure_rate`, `least_cost_wear`, `wear_threshold` or `wear_risk`. `review` is a date for review "
        "and no plan, and `run_to_failure` sets none.",
        ("", *DUE_BASES),
    ]
    overdue_state: Annotated[
        Texts,
        "For an overdue unit: `past_due`, or `in_lead_time` while only the lead time has begun.",
        ("", PAST_DUE, IN_LEAD_TIME),
    ]
    failure_before_maintenance: Annotated[
        Floats, "The chance of failing within `horizon` and before any planned maintenance."
    ]
    service: Annotated[
        Texts,
        "`adjust` where the next maintenance sets a parameter back and takes no spare, `replace` for any "
        "other that is planned.",
        ("", *SERVICES),
    ]
    season: Annotated[
        Messages, "The seasons in its rate of wear: `none`, or how many and which is the fastest."
    ]
    smoothing: Annotated[Messages, "Its smoother, its season and the reason for them, in a sentence."]
    planned_task: Annotated[
        Texts,
        "Its first planned maintenance in `tasks.csv`, which may follow a date for review.",
        ("", *TASKS),
    ]
    planned_date: Annotated[Dates, "The date of that task."]
    governing_limit: Annotated[
        Texts,
        "The counter of its first limit to run out, such as `hours since overhaul`. Inspections come last.",
    ]
    storage_life_lower: Annotated[
        Floats,
        "For a unit in store, the lower bound on the further years that the share `gamma` stay sound there.",
    ]
    brief_reason: Messages  # for the page, which says once for all units that usage is unknown
    superseded: Bools  # planned maintenance comes before its inspection


@dataclass(frozen=True, eq=False)
class Tasks(Table):
    """Each rule's next task for each unit, and repeats within the horizon.

    Maintenance is in order of date.
    """

    task_id: Annotated[
        Texts,
        "The part, the unit, the rule and the occurrence. It stays the same until the task is done, however "
        "its date moves.",
    ]
    part: Annotated[Texts, "The part type."]
    unit: Annotated[Texts, "The serial number."]
    host: Annotated[Texts, "The aircraft or object that carries the unit."]
    count: Annotated[Ints, "How many identical units the row stands for."]
    task: Annotated[
        Texts, "`remove`, `retire_or_extend`, `overhaul`, `maintain`, `inspect` or `review`.", TASKS
    ]
    due_basis: Annotated[
        Texts, "The rule that calls for it: as in `units.csv`, or `inspection`.", (*DUE_BASES, INSPECTION)
    ]
    due_date: Annotated[Dates, "Its date, rounded earlier. That of maintenance is less the lead time."]
    due_in: Annotated[Floats, "Operating time to it from the unit's `age`; negative once it has passed."]
    age_unit: Annotated[Texts, "What that time is measured in."]
    planned: Annotated[
        Bools,
        "False where an earlier task takes its place, the unit will have left the fleet, or its limit is "
        "unknown. It then causes no work.",
    ]
    parts_needed: Annotated[Ints, "The spares that it takes."]
    counter: Annotated[Texts, "For a limit, what it counts, such as `hours`, `landings` or `years`."]
    since: Annotated[
        Texts, "From when: `new`, `manufacture`, `overhaul`, `fitting`, `installation` or `storage`."
    ]
    limit: Annotated[Floats, "The limit's value."]
    used: Annotated[
        Floats,
        "How much is used up: at the unit's `age`, or in calendar time by the report's date. Empty for a "
        "repeat.",
    ]
    left: Annotated[Floats, "How much is left."]
    latest_date: Annotated[Dates, "For a limit with a tolerance, the date on which that runs out too."]
    reason: Annotated[Messages, "For a limit that is unknown, the column that the unit lacks."]
    row: Ints  # the unit's place in the part's `units`
    rule: Texts
    ends: Dates  # `due_date` without the lead time
    adjusts: Bools
    after_retirement: Bools
    repeat: Ints  # how often the same task falls due before it
    tolerated: Bools  # its limit has a tolerance, which has not run out

    @property
    def of_limit(self) -> Bools:
        return self.counter != ""

    @property
    def unknown(self) -> Bools:
        return self.reason != ""

    @property
    def is_work(self) -> Bools:
        """A date for review is no work on a host."""
        return self.planned & (self.task != REVIEW)

    @property
    def spared(self) -> Bools:
        """The overhauls that will not be done."""
        return (self.task == ACTIONS.overhaul) & ~self.planned

    @property
    def governing_limits(self) -> Ints:
        """The place of each unit's first task that a limit sets."""
        at = np.flatnonzero(self.of_limit & ~self.unknown & ~self.spared)
        return at[np.unique(self.row[at], return_index=True)[1]]

    def first_of_each(self, units: int, among: Bools) -> "Tasks":
        """Return a row for each unit: the first of its tasks among those marked, or else a blank."""
        rows, first = np.unique(self.row[among], return_index=True)
        source = np.full(units, -1)
        source[rows] = np.arange(len(rows))
        return Tasks.stacked([self[np.flatnonzero(among)[first]], Tasks.blank(1)])[source]


@dataclass(frozen=True)
class PartRow:
    part: Annotated[str, "The part type; `all` where the input names none."]
    units: Annotated[int, "Units on record, in service or not."]
    in_service: Annotated[int, "Units in service."]
    failures: Annotated[int | None, "Failures used."]
    suspensions: Annotated[int | None, "Lives that have not ended in a failure."]
    rejected_rows: Annotated[int, "Input rows of this part that were set aside."]
    rejected_failures: Annotated[int, "Failures among them. Leaving failures out flatters a fit."]
    age_unit: Annotated[str, "What ages and lives are measured in, where known."]
    distribution: Annotated[
        str, "The life distribution, or `weibayes` where there are bounds and no estimate."
    ]
    status: Annotated[
        str,
        "`ok`; `weibayes` (bounds only); `incomplete` (a step could not be done); or the cause of there "
        "being no fit.",
        _STATUSES,
    ]
    reason: Annotated[str, "Why the status is not `ok`, or what stands in for a life distribution."]
    verdict: Annotated[
        str,
        "`extend`, `do_not_extend`, `not_enough_evidence` or `signed`: the worst of its rows in "
        "`verdicts.csv`. Empty where no extension was requested.",
        ("", *VERDICTS, SIGNED),
    ]
    verdict_reason: Annotated[str, "The reason in one sentence."]
    assigned_life: Annotated[float | None, "The life in `age_unit` that units are cleared for."]
    extension: Annotated[float | None, "The extension of that which is requested."]
    supported_extension: Annotated[float | None, "The largest extension that the data support."]
    lead_test: Annotated[str, "Where evidence is short, the failure-free running that would settle it."]
    lead_test_units: Annotated[int | None, "The lead units that this takes."]
    lead_test_further: Annotated[float | None, "How much further each must run."]
    parameters: Annotated[str, "The fitted parameters."]
    rivals: Annotated[str, "Other distributions that have weight in the bounds and the verdict."]
    poor_fit: Annotated[bool | None, "True where no fitted distribution describes the data."]
    regime: Annotated[str, "The kind of ageing that the data support."]
    b10: Annotated[float | None, "The age by which 10% of new units fail."]
    b10_lower: Annotated[float | None, "Its lower bound."]
    mean_life: Annotated[
        float | None, "The mean life of a new unit by its logged failures. See `mean_life_with_wear`."
    ]
    oldest_age: Annotated[float | None, "The oldest age observed."]
    overdue: Annotated[int, "Units that are overdue."]
    due_in_90_days: Annotated[int, "Further units due within 90 days."]
    spares_expected: Annotated[
        float | None, "Spares expected over the horizon, for all the causes in `forecast.csv`."
    ]
    spares_lower: Annotated[float | None, "The lower end of its prediction interval."]
    spares_upper: Annotated[float | None, "The upper end."]
    replacement: Annotated[str, "`replace_at_age` or `run_to_failure`, where costs are set."]
    replacement_age: Annotated[float | None, "The replacement age of least cost under the best fit."]
    repair: Annotated[str, "For a repaired part, the kind of repair that was fitted or set."]
    wear_model: Annotated[str, "The degradation model of each limited parameter."]
    units_past_limit: Annotated[int | None, "Units with a reading past its limit."]
    units_flagged: Annotated[int | None, "Units with a wild reading, a step or unusually fast wear."]
    warnings: Annotated[str, "Every reason to distrust this part's figures, except those that were accepted."]
    conditions_of_use: Annotated[
        str, "Where they are set, the conditions that the part's life figures are for."
    ]
    verdict_condition: Annotated[str, "What must hold for `extend` to stand, if anything."]
    wear_life_in_use: Annotated[float | None, "At the conditions of use, a new unit's median life by wear."]
    wear_life_in_use_lower: Annotated[float | None, "The lower bound on its gamma life there."]
    own_b10_lower: Annotated[
        float | None,
        "For a part that borrows from a `family` or a `prior`, the bound from its own lives alone.",
    ]
    planned_age: Annotated[
        float | None, "The fixed age at which the due list replaces the usual unit. It allows for doubt."
    ]
    stock_to_hold: Annotated[
        float | None, "The stock that covers the busiest `resupply_days` in the horizon at `service_level`."
    ]
    stock: Annotated[float | None, "The stock on hand: as set, or else the units on the shelf."]
    stock_runs_out: Annotated[
        str, "The first month in which it may not suffice at `service_level`, with no resupply."
    ]
    budget: Annotated[float | None, "The cost expected over the horizon, where both costs are set."]
    refused_extension: Annotated[float | None, "The data rule out any extension longer than this."]
    mean_life_by_wear: Annotated[
        float | None, "A new unit's mean time until a reading that is not adjusted reaches its limit."
    ]
    mean_life_with_wear: Annotated[
        float | None,
        "Its mean life until that or a failure, whichever is first. Plan on this one. Without such readings "
        "it is `mean_life`.",
    ]
    hinges_on: Annotated[str, "The unit or host that alone decides the verdict, the extension or the spares."]
    lead_test_chance: Annotated[float | None, "The chance that the lead units pass their test."]
    lead_test_date: Annotated[str, "The day on which it would be done, at their present usage."]
    lead_test_in_time: Annotated[bool | None, "False where a line unit reaches the limit before that."]
    lead_test_more_units: Annotated[int | None, "The further lead units that would then make it in time."]
    next_stage: Annotated[
        float | None, "The extension that the lead units could support by that unit's date."
    ]
    next_stage_date: Annotated[str, "That date."]
    declared: Annotated[
        str,
        "Of a `declared` figure: `confirmed`, `refuted` or `not_yet_known`. Of two, the worse.",
        ("", *COMPARISONS),
    ]
    declared_reason: Annotated[str, "The declared figure beside the observed bound."]
    ages_by: Annotated[str, "The counter that its failures follow. Its figures are still in `age_unit`."]
    ages_since: Annotated[str, "From when that counts."]
    ages_by_chance: Annotated[float | None, "Where counters were compared, the chance that this is the one."]
    storage_life_lower: Annotated[
        float | None, "The lower bound on the years that the share `gamma` stay sound in store."
    ]


@dataclass(frozen=True)
class DecisionRow:
    number: Annotated[int, "Its entry in decisions.yaml."]
    subject: Annotated[str, "The part type, or the system."]
    counter: Annotated[str, "What the limit counts. The row's figures are in this."]
    since: Annotated[str, "From when."]
    task: Annotated[str, "What falls due at the limit."]
    old_limit: Annotated[float, "The limit before."]
    new_limit: Annotated[float, "The limit that was signed."]
    signed_on: Annotated[str, "The day from which it counts."]
    signed_by: Annotated[str, "Who decided."]
    state: Annotated[
        str,
        "By today's data it `stands`, is `in_doubt` or is `refuted`; or it was `withdrawn`.",
        DECISION_STATES,
    ]
    what_changed: Annotated[str, "The evidence then and now, or who withdrew it."]
    supported_then: Annotated[float, "The extension that the data supported at signing."]
    supported_now: Annotated[float | None, "What they support today, from the same old limit."]
    beyond_support: Annotated[bool, "True where more was signed than the report supported."]
    reason: Annotated[str, "The reason given for that."]
    reference: Annotated[str, "The number of the paper that records it."]
    conditions: Annotated[str, "What it depends on."]
    report: Annotated[str, "The archived report that it was signed on."]


@dataclass(frozen=True)
class VerdictRow:
    subject: Annotated[str, "The part type, or the system."]
    counter: Annotated[str, "What the limit counts. The row's figures are in this."]
    since: Annotated[str, "From when."]
    limit: Annotated[float | None, "The limit's value; the usual one, where units have their own."]
    extension: Annotated[float | None, "The extension requested."]
    verdict: Annotated[
        str, "`extend`, `do_not_extend` or `not_enough_evidence`; or `signed`.", (*VERDICTS, SIGNED)
    ]
    supported_extension: Annotated[float | None, "The largest extension that the data support."]
    refused_extension: Annotated[float | None, "The data rule out any extension longer than this."]
    task: Annotated[str, "What falls due at the limit: `retire`, `overhaul` or `inspect`."]
    failures: Annotated[int, "The failures that it was judged on."]
    rests_on: Annotated[str, "The evidence that decides."]
    reason: Annotated[str, "The reason for the verdict."]
    condition: Annotated[str, "What must hold for `extend` to stand, if anything."]


@dataclass(frozen=True, eq=False)
class GroupRows(Table):
    part: Annotated[Texts, "The part type."]
    group: Annotated[Texts, "The hosts, batch, dates of fitting or conditions that set these units apart."]
    in_service: Annotated[Ints, "Its units in service."]
    failures: Annotated[Ints, "Its failures so far."]
    failures_if_alike: Annotated[
        Floats, "The failures to be expected of its service if all units were alike."
    ]
    b10: Annotated[Floats, "The age by which 10% of its new units fail."]
    b10_lower: Annotated[Floats, "The lower bound on that age."]
    fitted_alone: Annotated[Bools, "True where it has a distribution of its own."]
    verdict: Annotated[
        Texts,
        "On the extension; empty where none was requested or it has no unit to reach it.",
        ("", *VERDICTS),
    ]
    supported_extension: Annotated[Floats, "The largest extension that the data support for it."]


@dataclass(frozen=True, eq=False)
class Hosts(Table):
    host: Annotated[Texts, "The aircraft or object."]
    next_maintenance: Annotated[Dates, "The earliest maintenance date among its serviced elements."]
    next_maintenance_in: Annotated[Floats, "Operating time to it, from that element's last record."]
    age_unit: Annotated[Texts, "What that time is measured in."]
    part: Annotated[Texts, "The part of the element that is due first."]
    unit: Annotated[Texts, "Its serial number."]
    next_inspection: Annotated[Dates, "The earliest inspection date among its elements."]
    elements: Annotated[Ints, "Its elements in service."]
    failure_probability: Annotated[
        Floats,
        "The chance that any of them fails within the horizon and before its maintenance. Elements with no "
        "estimate are left out.",
    ]
    needed_inspection: Dates  # for the page: the earliest that no planned maintenance comes before


@dataclass(frozen=True, eq=False)
class SparesByPeriod(Table):
    part: Annotated[Texts, "The part type."]
    month: Annotated[Texts, "The calendar month; empty where usage per day is unknown."]
    operating_time: Annotated[
        Floats, "Where there is no month, the further operating time per unit at the period's end."
    ]
    failures: Annotated[
        Floats,
        "Expected failures in the period, those of replacements included.",
    ]
    expiries: Annotated[Floats, "Expected units reaching their assigned life."]
    total: Annotated[Floats, "`failures`, `expiries`, `planned` and `worn` together."]
    lower: Annotated[
        Floats, "The lower end of a central prediction interval that holds the share `confidence`."
    ]
    upper: Annotated[Floats, "The upper end."]
    cumulative: Annotated[Floats, "The expected total up to the period's end."]
    cumulative_lower: Annotated[Floats, "The lower end of its prediction interval."]
    cumulative_upper: Annotated[Floats, "The upper end."]
    planned: Annotated[
        Floats, "Expected overhauls, and replacements at the age of least cost or of `max_failure_rate`."
    ]
    worn: Annotated[Floats, "Expected removals for wear."]
    cost: Annotated[Floats, "The expected cost of it all, where both costs are set."]
    cost_upper: Annotated[Floats, "The upper end of its prediction interval."]


@dataclass(frozen=True, eq=False)
class RateRows(Table):
    part: Annotated[Texts, "The part type."]
    month: Annotated[Texts, "The calendar month. Empty for the whole record, where `reason` says why."]
    age_unit: Annotated[Texts, "What the operating time is measured in, where known."]
    operating_time: Annotated[Floats, "The operating time of all the part's units in the month."]
    failures: Annotated[Ints, "Failures in the month."]
    unscheduled_removals: Annotated[Ints, "Failures, and removals in which no fault was found."]
    failures_per_1000: Annotated[Floats, "Failures in 1,000 of operating time."]
    removals_per_1000: Annotated[Floats, "Unscheduled removals in 1,000 of operating time."]
    mtbf: Annotated[Floats, "Mean time between failures. Empty with no failure."]
    mtbf_lower: Annotated[Floats, "Its one-sided lower bound at `confidence`."]
    mtbf_upper: Annotated[Floats, "Its upper bound."]
    mtbur: Annotated[Floats, "Mean time between unscheduled removals."]
    mtbur_lower: Annotated[Floats, "Its lower bound."]
    mtbur_upper: Annotated[Floats, "Its upper bound."]
    expected_failures: Annotated[Floats, "For the last 12 months, the failures that the fitted ages explain."]
    alert: Annotated[
        Bools, "True for the recent months of a part whose failures in them clearly exceed that."
    ]
    reason: Annotated[Messages, "The alert in words, or why there are no months."]


@dataclass(frozen=True, eq=False)
class Work(Table):
    visit: Annotated[Ints, "Tasks with one number are done together."]
    host: Annotated[Texts, "The aircraft or object; empty for units that have none."]
    date: Annotated[Dates, "The date of the visit. Overdue work has the report's date."]
    at_check: Annotated[Bools, "True where the visit is one of the host's scheduled checks."]
    task: Annotated[Texts, "`remove`, `retire_or_extend`, `overhaul`, `maintain` or `inspect`.", ACTIONS]
    part: Annotated[Texts, "The part type."]
    unit: Annotated[Texts, "The serial number."]
    due_date: Annotated[Dates, "The task's own date in `tasks.csv`."]
    parts_needed: Annotated[Ints, "The spares of that part which the task takes."]
    life_given_up: Annotated[Floats, "The operating time lost by doing maintenance before it is due."]
    age_unit: Annotated[Texts, "What that time is measured in."]
    task_id: Annotated[Texts, "Its row of `tasks.csv`."]


@dataclass(frozen=True, eq=False)
class SystemRows(Table):
    system: Annotated[Texts, "The system."]
    host: Annotated[Texts, "The aircraft or object."]
    further: Annotated[
        Floats, "The running that is judged: the extension, or with none the planning horizon."
    ]
    survival: Annotated[Floats, "The chance of running that with no loss of function, and with no repair."]
    survival_lower: Annotated[Floats, "Its lower bound at `confidence`."]
    mean_residual_life: Annotated[Floats, "The expected time to a loss of function, with no repair."]
    gamma_residual_life: Annotated[Floats, "The time that the share `gamma` of such systems outlast."]
    gamma_residual_life_lower: Annotated[Floats, "Its lower bound."]
    failures_per_1000: Annotated[
        Floats, "Failures of its units in 1,000 of operating time, at their ages now."
    ]
    failures_per_1000_at_end: Annotated[Floats, "The same at the end of `further`."]
    failures_per_1000_upper: Annotated[Floats, "The upper bound on the greater of those."]
    verdict: Annotated[Texts, "`extend`, `do_not_extend` or `not_enough_evidence`; empty with no request."]
    limited_by: Annotated[Texts, "The part that is missing, or reaches a limit, or else adds most risk."]
    replace: Annotated[Texts, "The cheapest set of units whose replacement would earn `extend`."]
    replacement_cost: Annotated[Floats, "Its cost, where all the system's parts have a `planned_cost`."]
    reason: Annotated[Messages, "Why the verdict is not `extend`, or what it depends on."]
    replacements: Ints


# By the name of the CSV file.
OUTPUT_TABLES: dict[str, type] = {
    "units": Units,
    "tasks": Tasks,
    "hosts": Hosts,
    "work": Work,
    "parts": PartRow,
    "verdicts": VerdictRow,
    "decisions": DecisionRow,
    "systems": SystemRows,
    "groups": GroupRows,
    "forecast": SparesByPeriod,
    "rates": RateRows,
    "findings": FindingRow,
    "changes": ChangeRows,
    "rejected": RejectedRows,
    "corrected": CorrectedRows,
    "history": HistoryRows,
    "set_aside": SetAsideRows,
}
