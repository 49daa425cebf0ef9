"""The tables of units and of the work on them."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np

from fleetlife._base.arrays import Bools, Dates, Floats, Ints, Texts
from fleetlife._base.messages.columns import (
    Messages,
)
from fleetlife._base.table import Table
from fleetlife._fleet.tables import SERVICE_STATES, SERVICES
from fleetlife._results.outputs.words import (
    ACTIONS,
    DUE_BANDS,
    DUE_BASES,
    IN_LEAD_TIME,
    INSPECTION,
    PAST_DUE,
    REVIEW,
    TASKS,
    WORK_CHANGES,
)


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
    verdict: Texts  # that of its first task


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
    verdict: Texts  # on extending the life that it ends, if that was asked for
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
    verdict: Texts


@dataclass(frozen=True, eq=False)
class WorkChanges(Table):
    """Of the work list, since the previous report. A task that is as it was has no row."""

    task_id: Annotated[Texts, "The task, as in `work.csv`."]
    change: Annotated[Texts, "`new`, `moved`, `done` or `dropped`.", WORK_CHANGES]
    part: Annotated[Texts, "The part type."]
    unit: Annotated[Texts, "The serial number."]
    host: Annotated[Texts, "The aircraft or object."]
    task: Annotated[Texts, "As in `work.csv`."]
    date_before: Annotated[Dates, "Its date in the previous report."]
    date: Annotated[Dates, "Its date now, which may lie beyond the horizon."]
    reason: Annotated[Messages, "Why it was dropped."]
