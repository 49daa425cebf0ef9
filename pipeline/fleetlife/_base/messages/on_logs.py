"""Findings on an equipment's own logs: whose readings they are, and how they were made tidy."""

from fleetlife._base.messages.declare import _, assumption, by, info, reason, warning, when

# Whose readings they are

roles_from_path = assumption(
    _("The files' paths give the {values:both}."),
    when(lambda figures: "part" in figures.values, _("Parts: {values[part]:some 4}.")),
    when(lambda figures: "unit" in figures.values, _("Units: {values[unit]:some 4}.")),
    when(lambda figures: "host" in figures.values, _("Hosts: {values[host]:some 4}.")),
    when(lambda figures: "position" in figures.values, _("Positions: {values[position]:some 4}.")),
    when(lambda figures: "parameter" in figures.values, _("Parameters: {values[parameter]:some 4}.")),
    when(lambda figures: "date" in figures.values, _("Dates: {values[date]:some 4}.")),
    advice=_("Check the names. Where one is cut short, write more of the file's name into the pattern."),
)
time_of_day_joined = assumption(
    _("'{date}' and '{time}' are read as one date and time."),
    advice=_("Set `columns: {time: null}` if that column is something else."),
)
unix_time = assumption(
    _("'{header}' is read as Unix time, in UTC."), advice=_("Nothing, unless the column is no time.")
)
not_an_age = assumption(
    _("'{header}' rises and falls against the dates, so it is not read as the age."),
    advice=_("Name the age with `columns` if the file has one."),
)
readings_by_position = assumption(
    _("With no work orders, each position on a host is taken to have held one unit all along."),
    advice=_("Add the log of replacements under `inputs.work_orders`."),
)
first_units_as_old_as_hosts = assumption(
    _("No record dates the first unit in {positions:# position|# positions} with readings."),
    _("Each is taken to have come with its host, and to be as old as the host's counter."),
    advice=_("List the positions in a register, with the date on which each got its first unit."),
)
readings_without_unit = warning(
    _(
        "Set aside: {readings:# reading|# readings} from dates on which the records have no unit of known "
        "age in {places:some 4}."
    ),
    advice=_("Log the fitting that is missing, or correct the dates. set_aside.csv lists the rows."),
)

# Screening

readings_screened = info(
    _("Set aside: {readings:# reading|# readings} ({counts:all})."),
    advice=_("Nothing, if the counts are as you expect. set_aside.csv lists the rows."),
)
count_of_cause = reason(
    by(
        "cause",
        absent=_("{readings:,} with a code for no reading"),
        marked=_("{readings:,} marked as bad by the equipment"),
        invalid=_("{readings:,} outside the valid range"),
        warming_up=_("{readings:,} taken while warming up"),
        undeclared_code=_("{readings:,} with an undeclared code"),
    )
)
code_for_no_reading = warning(
    _(
        "The value {value:g} stands {readings:# time|# times} far from the readings around it, so it is set "
        "aside as a code for no reading. Confirm that with `missing_values: [{value:yaml}]`."
    ),
    advice=_("List it under `missing_values` if it is a code. If it is real, look into those units."),
)
past_limit_or_bad_reading = warning(
    _("The latest readings of {serials:some 6} are past the limit, but were set aside as bad."),
    _("A faulty unit would read the same, and the figures do not allow for that."),
    advice=_("Measure those units again. They have the action `repeat_reading`."),
)
marked_readings_kept = warning(
    _(
        "The equipment marks the latest readings of {serials:some 6} as bad. They are used all the same: "
        "they stay just past the limit, as those of a unit that has really gone out of tolerance would."
    ),
    advice=_("Measure those units again. If the readings are bad, give the parameter a valid range."),
)
past_limit_and_back = warning(
    _("{serials:some 6} read past the limit several times in a row, and then as before."),
    _("Those readings are left out of the forecast, though they may be real."),
    advice=_("Look for an intermittent fault, in the unit or in its test."),
)
fault_column = assumption(
    _("'{header}' is read as the equipment's fault code, and is no parameter. Its rows are all used."),
    advice=_("Set `good_quality` if rows with a fault are bad readings."),
)
usual_quality_is_good = assumption(
    _("With no `good_quality`, rows are taken as good where their quality is blank or {codes:quoted}."),
    advice=_("Set `good_quality`."),
)
recent_faults = info(
    _("The equipment logged faults on {serials:# unit|# units} in the last {days} days: {serials:some 6}."),
    advice=_("Open each unit's view for its codes and dates."),
)

# Correcting and condensing

readings_corrected = info(
    when(
        lambda figures: abs(figures.slope) < 2 * figures.error,
        _(
            "Readings show no clear response to {condition}: it is within about {margin:figure 2} for "
            "each unit of it, either way."
        ),
        _(
            "Readings move by {slope:figure} (give or take {error:figure 2}) for each unit of {condition}, "
            "reversibly. They are judged at a {condition} of {reference:figure}."
        ),
    ),
    advice=_("Set `reference_conditions` to the conditions at which the limits apply."),
)
condition_not_applied = warning(
    when(
        "read",
        _("The readings are not corrected for {condition}: it does not change enough on any one unit."),
        _("The readings are not corrected for {condition}: no such column or parameter was read with them."),
    ),
    advice=_(
        "Spell it as the readings do, and log it with them. If it is fixed for a unit, use `covariates`."
    ),
)
readings_not_corrected = assumption(
    _("Used as they are: {readings:# reading|# readings} of units on which a condition was never read."),
    advice=_("Log the conditions on every unit."),
)
condition_not_declared = warning(
    _(
        "Readings move by {slope:figure 2} for each unit of {condition} and move back with it, over "
        "{share:percent 2} of the way to the limit."
    ),
    _("That is no wear, but passes for a season and shifts the dates. Set `conditions: [{condition:yaml}]`."),
    advice=_(
        "Add it to `conditions`, and give the value at which the limits apply in `reference_conditions`."
    ),
)
readings_condensed = info(
    _("The readings are dense, so they are averaged over each {step:amount 2}."),
    when("strays", _("Left out of the means: {strays:# stray reading|# stray readings}.")),
    advice=_("Nothing: a sudden step, and each unit's last reading, are kept apart."),
)

# Adjustments

serviced_by_adjustment = assumption(
    _("The log shows adjustments of {parameters:some}, so such maintenance is taken to need no spare."),
    advice=_("Give each limit its `service`: adjust or replace."),
)
adjustments_unmatched = warning(
    _("No readings with a limit go with {adjustments:# adjustment|# adjustments}. The first is {first}."),
    advice=_("Spell the unit and the parameter as the readings do, and give the parameter a limit."),
)
adjustments_as_renewals = assumption(
    _("`events` makes '{word}' a renewal, which starts a new life and takes a spare."),
    _("As an adjustment it would only reset the wear."),
    advice=_("Take the word out of `events` if the unit stays in place."),
)
service_by_column = assumption(
    _("A column beside the readings shows {services:# service|# services}, after which they fall back."),
    _("Each starts a new run of wear, and residual life is what is left of the present run."),
    advice=_("Set `service: adjust` beside its limit if that service takes no spare."),
)
renewals_not_logged = warning(
    _("The readings fall back again and again ({falls:# time|# times}) where no renewal is logged."),
    _("Each fall is taken to start a new run of wear, and residual life is what is left of the present run."),
    advice=_("Log the renewals, or add a column that marks them, to make their ages exact."),
)
