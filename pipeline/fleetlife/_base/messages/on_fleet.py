"""Findings on the run itself, the backtest, and usage and dates."""

from fleetlife._base.messages.declare import _, assumption, info, warning, when

FAULT_LOG = "faults.log"

# The run

step_refused = warning(
    _("{step} is missing: {cause}"),
    advice=_("Mend the cause that the message gives. The part's other figures stand."),
)
internal_fault = warning(
    _("{step} is missing after a fault in fleetlife ({error}). The traceback is in work/faults.log."),
    advice=_("Report it with `work/faults.log`, or run with `--debug` to stop at it. It cannot be accepted."),
)
stored_models_used = warning(
    _("Nothing was refitted: the models are stored ones, fitted to data up to {fitted_as_of}."),
    advice=_("Run without `--models` to take in the failures and readings since."),
)
part_not_in_stored_models = warning(
    _("The stored models do not include this part. Run without them to fit it."),
    advice=_("Run without `--models`."),
)
part_settings_unused = warning(
    _("Settings under `parts` were not used. Unknown part '{part}'. {cure}"),
    advice=_("Spell the part under `parts` as the data does."),
)
previous_report_damaged = warning(
    _("The previous report in the archive was edited or damaged, so changes since it are not shown."),
    advice=_("Restore the archive's last report from a backup if you need the changes."),
)
more_failures_than_forecast = warning(
    when(
        lambda of: of.expected is None,
        _("In the backtest, {failures:# failure|# failures} followed, clearly more than its bounds allowed."),
        _(
            "In the backtest, {failures:# failure|# failures} followed, clearly more than the "
            "{expected:figure} that were expected."
        ),
    ),
    advice=_("Look for a change in the fleet. Do not order spares by the forecast alone."),
)
backtest_failed = warning(
    _(
        "In the backtest {missed:percent 2} of units failed before their lower bound, where at most "
        "{allowed:percent} should. Treat the residual lives as too optimistic."
    ),
    advice=_("Plan with more margin, and look for a change in the fleet or for units that are unlike."),
)

# Usage and dates

usage_from_part = assumption(
    _(
        "The part's median usage, {usage_per_day:figure} a day, stands in for {units:# unit|# units} "
        "with none on record."
    ),
    advice=_("Log those units on two dates."),
)
usage_from_installation = assumption(
    _("Usage per day is taken as each unit's age over the days since its installation."),
    advice=_("Log units on two dates, or set `usage_per_day`, if usage has changed."),
)
usage_unknown = assumption(
    _("Usage per day is unknown, so nothing has a date. Add dated rows or set `usage_per_day`."),
    advice=_("Add dated rows, or set `usage_per_day`."),
)
seasonal_usage = assumption(
    _(
        "Usage follows the seasons: {peak:figure 2} times its average in {months}. Due dates and spares "
        "allow for that."
    ),
    advice=_("Nothing: dates and spares allow for it."),
)
hosts_parked = assumption(
    _(
        "{hosts:some 6} gained no operating time for a quarter or more, and will be taken to stay idle. "
        "So {units:# unit|# units} can fall due only by the calendar."
    ),
    advice=_("If they will return to service, give the dates and their usage in `inputs.plan`."),
)
usage_changed = assumption(
    _("The usage of {hosts:some 6} changed within the year, and is taken to stay at its new level."),
    advice=_("If the change will not last, give the usage to come in `inputs.plan`."),
)
units_on_shelf = assumption(
    _("Taken as spares on the shelf, which gain no operating time: {count:# unit|# units}."),
    advice=_("Log the host of any that is fitted."),
)
checks_assumed = assumption(
    _(
        "The checks of {hosts:some 6} are counted from when the host's oldest unit on record was new. "
        "Set `last_check` for their true dates."
    ),
    advice=_("Give each host's `last_check`."),
)
dates_for_review = assumption(
    _(
        "Dates that rest on age alone are for review, and move on with each export. `planned_cost` with "
        "`failure_cost`, or `max_failure_rate`, would make them a plan."
    ),
    advice=_("Set `planned_cost` and `failure_cost`, or `max_failure_rate`, for a plan."),
)
default_horizon = assumption(
    _("The planning horizon is {share:percent} of the part's oldest age; `horizon` changes that."),
    advice=_("Set `horizon`."),
)
installation_dates_missing = warning(
    _("{count:# unit|# units} without an installation date cannot be held to `assigned_years`."),
    advice=_("Give those units their installation dates."),
)
spares_expired = assumption(
    _("Past their assigned life, and so not counted as stock: {count:# spare|# spares} on the shelf."),
    advice=_("Retire them, or have their life extended."),
)
spares_expiring = info(
    _(
        "{count:# spare on the shelf reaches its|# spares on the shelf reach their} assigned life "
        "within the horizon, and will count as stock only until then."
    ),
    advice=_("Order to replace them."),
)
hosts_retiring = info(
    _(
        "The register retires {hosts:some 6} within the horizon. No work, usage or spares are planned "
        "after that."
    ),
    advice=_("Nothing, if the register's dates hold."),
)

from collections.abc import Sequence

from fleetlife._base.messages.finding import assumption, info, warning
from fleetlife._base.wording import amount, figure, model_name, percent

_UNSTEADY = "its readings do not head steadily for a limit"
# Systems


@warning
def system_has_no_rates(cause: str) -> str:
    """Give the block a `failure_rate`, or mend its part."""
    return cause


@warning
def system_over_ceiling(verdict: str) -> str:
    """Overhaul sooner, add channels, or lower the failure rates."""
    return verdict


@warning
def system_part_ages(part: str) -> str:
    """Give the block the `failure_rate` of its oldest units."""
    return f"{part} is clearly ageing, but the model takes its rate as constant. Old units risk more."


@assumption
def system_rate_bound_only(part: str, confidence: float) -> str:
    """Nothing: this is the cautious reading."""
    return f"{part} has no estimated rate, so only its {percent(confidence)} upper bound is used."


@assumption
def ages_as_flight_hours(part: str) -> str:
    """Set `age_unit`, or the block's `usage_per_flight`."""
    return f"The ages of {part} are taken to be flight hours."


@assumption
def default_flight_hours(hours: float) -> str:
    """Set `flight_hours`."""
    return f"A flight is taken to last {figure(hours)} hours, since `flight_hours` is not set."


@assumption
def default_miss(miss: float) -> str:
    """Set `miss`."""
    return f"The test is taken to miss {percent(miss)} of limit states, since `miss` is not set."


# Strategies


@assumption
def element_left_out(part: str) -> str:
    """Give it `scale` and `shape` under `strategies.elements` to include it."""
    return f"{part} is left out: it has no life law, and {_UNSTEADY}."


@assumption
def element_by_wear(part: str, parameter: str, usual_life: float, age_unit: str | None) -> str:
    """Add an element for its other causes of failure if they matter."""
    return (
        f"{part} is simulated by the fitted wear of its {parameter} alone, which usually reaches the limit "
        f"in {amount(usual_life, age_unit)}. Its other causes of failure are left out."
    )


@assumption
def element_by_age(part: str, distribution: str, has_readings: bool) -> str:
    """Give it a `gauge_noise` to see what inspecting it would gain."""
    why = f"As {_UNSTEADY}" if has_readings else "With no wear to read"
    return f"{part} follows its fitted {model_name(distribution)} law. {why}, it can only be replaced by age."


@assumption
def element_as_if_gauged(part: str, distribution: str) -> str:
    """Check that such a gauge exists."""
    return (
        f"{part} is taken to show its wear to a gauge, as inverse Gaussian (DN) wear "
        f"with the mean and spread of its {model_name(distribution)} law."
    )


@assumption
def years_as_age(part: str, age: float, age_unit: str | None) -> str:
    """Check the usage per day behind it."""
    return f"The `assigned_years` of {part} are taken to run out at an age of {amount(age, age_unit)}."


@info
def few_simulated_failures(strategies: Sequence[str]) -> str:
    """Raise `replications`."""
    return (
        f"Few failures or none were simulated under {' and '.join(strategies)}. More `replications` would "
        "firm up the time between them."
    )


@info
def maintain_at_overrules() -> str:
    """Take `maintain_at` out of the limits to follow the recommendation."""
    return "A `maintain_at` in the limits overrules the recommended `maintenance_threshold`."
