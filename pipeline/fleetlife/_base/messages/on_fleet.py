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
    _("{count:# unit|# units} without an installation date cannot be held to the assigned years."),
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
