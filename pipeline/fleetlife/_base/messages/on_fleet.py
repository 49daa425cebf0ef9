"""Findings on usage and dates, the backtest, systems, strategies, and the run itself."""

from collections.abc import Sequence

from fleetlife._base.errors import unknown_name
from fleetlife._base.messages.finding import assumption, info, warning
from fleetlife._base.wording import amount, counted, figure, model_name, percent, some

FAULT_LOG = "faults.log"
_UNSTEADY = "its readings do not head steadily for a limit"

# The run


@warning
def step_refused(step: str, cause: str) -> str:
    """Mend the cause that the message gives. The part's other figures stand."""
    return f"{step} is missing: {cause}"


@warning
def internal_fault(step: str, error: str) -> str:
    """Report it with `work/faults.log`, or run with `--debug` to stop at it. It cannot be accepted."""
    return f"{step} is missing after a fault in fleetlife ({error}). The traceback is in work/{FAULT_LOG}."


@warning
def stored_models_used(fitted_as_of: str) -> str:
    """Run without `--models` to take in the failures and readings since."""
    return f"Nothing was refitted: the models are stored ones, fitted to data up to {fitted_as_of}."


@warning
def part_not_in_stored_models() -> str:
    """Run without `--models`."""
    return "The stored models do not include this part. Run without them to fit it."


@warning
def part_settings_unused(part: str, known: Sequence[str]) -> str:
    """Spell the part under `parts` as the data does."""
    return f"Settings under `parts` were not used. {unknown_name('part', part, known)}"


@warning
def previous_report_damaged() -> str:
    """Restore the archive's last report from a backup if you need the changes."""
    return "The previous report in the archive was edited or damaged, so changes since it are not shown."


@warning
def more_failures_than_forecast(failures: int, expected: float | None) -> str:
    """Look for a change in the fleet. Do not order spares by the forecast alone."""
    forecast = "its bounds allowed" if expected is None else f"the {figure(expected)} that were expected"
    return f"In the backtest, {counted(failures, 'failure')} followed, clearly more than {forecast}."


@warning
def backtest_failed(missed: float, allowed: float) -> str:
    """Plan with more margin, and look for a change in the fleet or for units that are unlike."""
    return (
        f"In the backtest {percent(missed, 2)} of units failed before their lower bound, where at "
        f"most {percent(allowed)} should. Treat the residual lives as too optimistic."
    )


# Usage and dates


@assumption
def usage_from_part(units: int, usage_per_day: float) -> str:
    """Log those units on two dates."""
    return (
        f"The part's median usage, {figure(usage_per_day)} a day, stands in for {counted(units, 'unit')} "
        "with none on record."
    )


@assumption
def usage_from_installation() -> str:
    """Log units on two dates, or set `usage_per_day`, if usage has changed."""
    return "Usage per day is taken as each unit's age over the days since its installation."


@assumption
def usage_unknown() -> str:
    """Add dated rows, or set `usage_per_day`."""
    return "Usage per day is unknown, so nothing has a date. Add dated rows or set `usage_per_day`."


@assumption
def seasonal_usage(peak: float, months: str) -> str:
    """Nothing: dates and spares allow for it."""
    return (
        f"Usage follows the seasons: {figure(peak, 2)} times its average in {months}. "
        "Due dates and spares allow for that."
    )


@assumption
def hosts_parked(hosts: Sequence[str], units: int) -> str:
    """If they will return to service, give the dates and their usage in `inputs.plan`."""
    return (
        f"{some(hosts, 6)} gained no operating time for a quarter or more, and will be taken to stay idle. "
        f"So {counted(units, 'unit')} can fall due only by the calendar."
    )


@assumption
def usage_changed(hosts: Sequence[str]) -> str:
    """If the change will not last, give the usage to come in `inputs.plan`."""
    return f"The usage of {some(hosts, 6)} changed within the year, and is taken to stay at its new level."


@assumption
def units_on_shelf(serials: Sequence[str], count: int) -> str:
    """Log the host of any that is fitted."""
    return f"Taken as spares on the shelf, which gain no operating time: {counted(count, 'unit')}."


@assumption
def checks_assumed(hosts: Sequence[str]) -> str:
    """Give each host's `last_check`."""
    return (
        f"The checks of {some(hosts, 6)} are counted from when the host's oldest unit on record was new. "
        "Set `last_check` for their true dates."
    )


@assumption
def dates_for_review() -> str:
    """Set `planned_cost` and `failure_cost`, or `max_failure_rate`, for a plan."""
    return (
        "Dates that rest on age alone are for review, and move on with each export. `planned_cost` with "
        "`failure_cost`, or `max_failure_rate`, would make them a plan."
    )


@assumption
def default_horizon(share: float) -> str:
    """Set `horizon`."""
    return f"The planning horizon is {percent(share)} of the part's oldest age; `horizon` changes that."


@warning
def installation_dates_missing(serials: Sequence[str], count: int) -> str:
    """Give those units their installation dates."""
    return f"{counted(count, 'unit')} without an installation date cannot be held to `assigned_years`."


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
