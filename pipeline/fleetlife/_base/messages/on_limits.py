"""Counters and life limits: how they are read, what they lack, and the clock that failures follow."""

from fleetlife._base.messages.declare import _, assumption, by, error, info, reason, warning, when

counter = reason(
    by(
        "since",
        new=_("{name} since new"),
        manufacture=_("{name} since manufacture"),
        overhaul=_("{name} since overhaul"),
        fitting=_("{name} since fitting"),
        installation=_("{name} since installation"),
        storage=_("{name} in store"),
        signing=_("{name} from signing"),
    )
)

# Settings and the table of limits

storage_needs_calendar = error(_("Time in store is counted in years, months, weeks or days."))
not_a_tolerance = error(_("Write a tolerance as a number, such as 50, or as a share, such as 10%."))
unit_needs_value = error(_("A limit for one unit needs a number as its `limit`, and takes no other figure."))
no_value = error(_("A life limit needs a `limit`."))
not_a_start = reason(
    _("'{cell}' under '{column}' is none of new, manufacture, overhaul, fitting, installation and storage.")
)
not_a_task = reason(_("'{cell}' under '{column}' is none of retire, overhaul and inspect."))
bad_entry = error(_("{file}, row {row}: {problem}"))
unknown_part = error(_("{file}, row {row}: the data have no part '{name}'. {suggestion}"))
unknown_counter = error(_("{file}, row {row}: '{name}' is no counter. {suggestion}"))
unknown_counter_in_settings = error(
    _("`{setting}`: '{name}' is no counter. {suggestion}"),
    _("Name the columns of a further one under `inputs.operating.counters`."),
    setting="{setting}",
)
unknown_limit_column = error(
    _("`life_limits`: no operating log has a column '{name}'. {suggestion}"), setting="life_limits"
)
limit_twice = error(_("{file}, row {row}: row {other} gives the same limit another value."))
limited_units_unknown = warning(
    _("No unit on record has the serial number of a limit: {serials:some}."),
    advice=_("Spell the serial number as the log does. Until then that unit has the part's limit."),
)

# Counters in a log

limits_in_columns = assumption(
    _("Each unit is held to its own limit under {headers:quoted}, in place of the part's."),
    advice=_("Set `usual_limits: false` under `inputs.operating` to ignore those columns."),
)
limits_not_applied = warning(
    _("'{header}' looks like a limit, but is not applied: its cells are not all numbers on one counter."),
    advice=_("Give each counter a column of its own, or use a table under `inputs.life_limits`."),
)
counter_unreadable = warning(
    _(
        "{rows:# cell|# cells} under '{header}' cannot be read, and count as blank. The first is in row "
        "{row}."
    ),
    advice=_("Correct those cells."),
)
counter_not_a_total = assumption(
    _("The {name} fall from row to row so often that they are no total, and are not used as a counter."),
    advice=_("Log the total since new if a limit is set on it."),
)
count_negative = reason(_("The count of {name} is negative."))
count_above_total = reason(_("The {counter} are above the {total}."))
made_after_fitting = reason(_("The date of manufacture is after that of fitting."))
start_after_date = reason(_("The date under `{role}` is after the row's own."))
counter_runs_backwards = reason(_("The count of {name} runs backwards, to {age:figure 6} on {date}."))
failed_in_store = assumption(
    _(
        "{failures:# failure|# failures} found in store count against the storage life, and not as in "
        "service."
    ),
    advice=_("Leave the date in store blank on the row of a failure in service."),
)
age_is_further_meter = error(
    _("The `age_unit` of {part} is {name}, but the hosts' first meter is in {age_unit}."),
    _("Leave `age_unit` out, and set `ages_by` if failures follow the {name}."),
    setting="age_unit",
)
unknown_counter_in_plan = error(_("{file}, row {row}: no part on that host counts {name}."))

# Limits on units

_in_age = _("`columns: {{{role}: HEADER}}`")
missing_column = reason(when("role", _in_age, _("`counters: {{{name}: {{{since}: HEADER}}}}`")))
missing_value = reason(_("a value under '{header}'"))
counter_missing = warning(
    _(
        "{count:# unit|# units} cannot be held to the limit in {counter}, for want of {column}: "
        "{serials:some}."
    ),
    advice=_("Fill in that column, or name it. For a unit never overhauled, write its count since new."),
)
limit_unchecked = reason(_("Its limit in {counter} is unknown, for want of {column}."))
manufacture_unused = warning(
    _("The log has dates of manufacture, which no limit uses: its years count from installation."),
    advice=_("If they should count from manufacture, write the limit in `life_limits` with that `since`."),
)
years_from_installation = assumption(
    _("The log has no dates of manufacture, so years since new count from installation."),
    advice=_("Add the dates of manufacture."),
)
inspections_taken_as_done = assumption(
    _("Inspections by {counter} fall at each multiple of their limit. Earlier ones are taken as done."),
    advice=_("Check that none was missed."),
)
due_by_limit = reason(
    by(
        "task",
        retire=_("Due when its assigned life ends, by its {counter}."),
        overhaul=_("Due for overhaul by its {counter}."),
    )
)
within_tolerance = reason(_("It is past a limit, but within its tolerance."))

# The clock that failures follow

clock_found = info(
    when(
        "named",
        _("Failures are taken to follow {counter}, as `ages_by` says."),
        _("Failures are taken to follow {counter}."),
    ),
    when("chance", _("Among the counters on record, that has a chance of {chance:percent 2}.")),
    when("rivals", _("The data cannot rule out {rivals:all}, so the bounds hold under each.")),
    when(
        "in_step",
        _("{in_step:# further counter runs|# further counters run} in step, and cannot be told apart."),
    ),
    when(
        "worth",
        _(
            "In the part's own figures and plots, each of the {name} counts as {worth:amount}, "
            "as is usual in the fleet."
        ),
    ),
    advice=_("Set `ages_by` if you know what the part ages by."),
)
ages_in_store = reason(_("It ages in store. Its figures for service rest on the time in service alone."))
ages_by_unused = warning(
    _("`ages_by` is not used, as the log does not give the {counter} of its failures and running units."),
    advice=_("Add that counter's column, and dates on the rows for calendar time."),
)
units_off_the_clock = warning(
    _(
        "{units:# unit lacks its|# units lack their} {counter}, and so the fit leaves out "
        "{failures:# failure|# failures}."
    ),
    _("Such a unit's own figures go by its age."),
    advice=_("Fill in that counter."),
)

# Verdicts

of_request = reason(_("By {counter}:"))
by_clock = reason(
    by(
        "word",
        extend=_(
            "With {confidence:percent} confidence, on each clock that failures may follow, {gamma:percent} "
            "of units at {assigned:amount 6} last a further {further:least}, which covers the "
            "{requested:amount 6} requested."
        ),
        not_enough_evidence=_(
            "Judged by their {counter}, {gamma:percent} of units at {assigned:amount 6} are shown to last "
            "only a further {further:least} of the {requested:amount 6} requested."
        ),
    )
)
through_clock = reason(_("That goes by the {counter} that units will have then, and will gain in it."))
no_counter = reason(
    _("It is not judged: the log does not give the {counter} of its failures and running units.")
)
by_readings = reason(
    when(
        "granted",
        _(
            "By their readings and the failures from other causes, {gamma:percent} of units at "
            "{assigned:amount 6} last a further {further:least} within their limits, which covers the "
            "{requested:amount 6} requested."
        ),
        _(
            "By their readings and the failures from other causes, {gamma:percent} of units at "
            "{assigned:amount 6} are shown to last only a further {further:least} of the "
            "{requested:amount 6} requested."
        ),
    ),
    _("That rests on lives ending by the measured wear, which has been seen as far as {seen:least}."),
)
by_storage = reason(
    by(
        "word",
        extend=_(
            "With {confidence:percent} confidence, {gamma:percent} of units that are sound after "
            "{assigned:amount 6} in store stay so for a further {further:least}, which covers the "
            "{requested:amount 6} requested."
        ),
        not_enough_evidence=_(
            "The checks in store show only that {gamma:percent} of units that are sound after "
            "{assigned:amount 6} stay so for a further {further:least} of the {requested:amount 6} "
            "requested."
        ),
        do_not_extend=_(
            "With {confidence:percent} confidence, {risk:percent} of units that are sound after "
            "{assigned:amount 6} in store fail there within a further {refused:amount}, short of the "
            "{requested:amount 6} requested."
        ),
    ),
    _("It rests on {sound:# unit|# units} found sound and {failures:count} found failed."),
)
no_storage_checks = reason(
    _(
        "No unit is on record as found sound at a check in store or on leaving it. Time in service says "
        "nothing of storage. Give the dates of checks as `columns: {{checked: HEADER}}`."
    )
)
