"""The tables with rows for each part."""

from dataclasses import dataclass
from typing import Annotated

from fleetlife._base.arrays import Bools, Floats, Ints, Texts
from fleetlife._base.messages.columns import (
    Messages,
)
from fleetlife._base.table import Table
from fleetlife._results.outputs.words import (
    COMPARISONS,
    SIGNED,
    STATUSES,
    VERDICTS,
)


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
        STATUSES,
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
    budget: Annotated[float | None, "The sum of `cost` in `forecast.csv`. `whole_budget` has every cost."]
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
    whole_budget: Annotated[float | None, "The sum of its `cost` in `budget.csv`."]
    costs_missing: Annotated[str, "The settings that this lacks."]
    last_year_cost: Annotated[float | None, "What its work orders cost in the year up to the report's date."]
    to_order: Annotated[int, "The sum of its `quantity` in `orders.csv`."]
    pool_to_hold: Annotated[
        int | None, "The repairable spares that meet `service_level`, those in the shop included."
    ]
    pool_on_hand: Annotated[int | None, "Those that it has, on the shelf and in the shop."]
    repair_days: Annotated[float | None, "The time in the shop: as set, or as the work orders show."]
    scrap_share: Annotated[float | None, "The share that never comes back, likewise."]
    shop_load: Annotated[float | None, "The mean number of its units in the shop."]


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
    cost: Annotated[Floats, "The cost of these alone, where both costs are set. `budget.csv` has every cost."]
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
