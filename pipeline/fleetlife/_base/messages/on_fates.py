"""Why validation rejects, merges, corrects or sets aside a row."""

from fleetlife._base.messages.declare import _, by, reason, when

place = reason(_("{file}, row {row}"))
place_on_host = reason(_("{file}, row {row} ({host})"))
row_counts = reason(_("{read:# row|# rows} read: {fates:all}"))
rows_of_fate = reason(
    by(
        "fate",
        used=_("{rows:,} used"),
        merged=_("{rows:,} merged"),
        rejected=_("{rows:,} rejected"),
        later=_("{rows:,} after the report's date"),
        filtered=_("{rows:,} filtered"),
    )
)

# Rejected for what the row itself holds

in_column = reason(_("Column '{column}': {problem}"))
age_negative = reason(_("The age is negative; correct it."))
age_infinite = reason(_("The age is not finite; correct it."))
age_missing = reason(_("The age is missing; fill it in."))
age_and_date_missing = reason(_("There is no age or date; give one."))
entry_age_negative = reason(_("The entry age is negative; correct it."))
entry_age_above_age = reason(_("The entry age is above the age; correct one."))
last_good_age_negative = reason(_("The last good age is negative; correct it."))
last_good_age_too_high = reason(_("The last good age is above the age; correct one."))
count_not_whole = reason(_("The count is not a whole number from 0 up; correct it."))
date_missing = reason(_("The date is missing; fill it in."))
event_undated = reason(_("The row has an event and no date for it; fill in the date."))
installation_undated = reason(_("The date of installation is missing; fill it in."))
installed_after_date = reason(_("The installation is after the row's date; correct one."))
retired_before_installed = reason(_("The retirement is before the installation; correct one."))
meter_impossible = reason(_("The reading is negative or not finite; correct it."))
meter_missing = reason(_("The reading is missing; fill it in."))
value_missing = reason(_("The value is missing or not finite; correct it."))
limit_missing = reason(_("No limit is given; fill it in."))
limit_infinite = reason(_("A number is not finite; leave the cell empty instead."))
limit_of_both_kinds = reason(_("There is also a lower or upper limit; give one or the other."))
limit_at_nominal = reason(_("The limit equals the nominal value, which leaves no room to wear; correct one."))
limits_reversed = reason(_("The lower limit is not below the upper; correct one."))
nominal_outside_limits = reason(_("The nominal value is outside the limits; correct one."))
range_hides_limit = reason(
    _("The valid range must reach past the limits, or a failed unit's readings would be set aside.")
)
range_lacks_nominal = reason(_("The valid range is empty or leaves out the nominal value; correct it."))
maintenance_outside = reason(
    _("It is not between the nominal value and the limit; give it in the parameter's own units.")
)

# Rejected for what other rows hold

conflict = reason(
    by(
        "kind",
        running_and_ended=_("It conflicts with {other}: the unit is both running and out of service."),
        two_ages=_("It conflicts with {other}: the unit has two ages on one date."),
        two_values=_("It conflicts with {other}: the unit has two values of the parameter at one age."),
        two_limits=_("It conflicts with {other}: the parameter has two different limits."),
        registered_twice=_("It conflicts with {other}: the register has it twice, with different dates."),
    ),
    when(
        "header",
        _("If a column tells such units apart, set `columns: {{part: {header}}}` or name it as the unit."),
        _("Correct or delete one of them."),
    ),
)
age_runs_backwards = reason(
    _("The meter runs backwards: age {age:.10g} on {date} is out of order with the unit's other rows."),
    _("Correct the age or the date (ages count from new, through repairs)."),
)
meter_runs_backwards = reason(
    _("The meter runs backwards: the reading is out of order with the host's others; correct it or its date.")
)
meter_leaps = reason(
    _("The reading is far above what the host could have run, and no later one goes on from it; correct it.")
)
usage_too_high = reason(_("The usage is far above that of any other period; correct it."))
host_without_meter = reason(_("Its host has no meter readings; give some, or set `clock: calendar`."))
host_retired = reason(_("The host had been retired by then; correct one of the dates."))
unit_retired = reason(_("The unit had been retired by then; correct the date, or log its fitting."))
not_in_register = reason(
    _("The register has no such unit or host; add it, with the dates on which it was installed and retired.")
)
of_earlier_unit = reason(
    _("It is not after the installation, so it is of an earlier unit; add that unit to the register.")
)
serial_of_several_parts = reason(_("Several parts have a unit with this serial number; add a part column."))
register_row_rejected = reason(_("Its row of the register is rejected; correct that row."))
log_rows_rejected = reason(_("The unit's rows in the operating log are rejected; correct them."))
date_needed_for_unit = reason(_("The date is missing, and only that tells which unit was there."))
no_age_and_no_log = reason(
    _("The age is missing; fill it in, add an operating log, or for calendar ages set `clock: calendar`.")
)
no_age_from_log = reason(
    _(
        "The reading has no age, and the operating log has no two dated rows of its unit around it or within "
        "{days} days; give its age, or extend the log."
    )
)

# Merged or corrected

in_later_export = reason(_("A later export has it."))
withdrawn_later = reason(_("A later export withdraws it."))
repeated = reason(_("It repeats another row."))
same_event = reason(_("It is one event with another."))
same_event_that_day = reason(_("It is one event with another of that day."))
withdrawn = reason(_("withdrawn"))  # in place of the cells that correct a row

# Set aside

after_as_of = reason(_("It is after the report's date."))
before_records = reason(_("It is before `records_from`."))
filtered = reason(_("`where` leaves it out."))
unit_filtered = reason(_("`where` leaves its unit or host out of the register."))
usage_beside_meter = reason(_("The host's meter readings are used in place of its usage."))
work_changes_nothing = reason(_("The work changes no unit's life."))
work_replaces_nothing = reason(_("The work replaces nothing."))
position_empty = reason(_("The records have no unit of known age there on that date."))
screened = reason(
    by(
        "cause",
        absent=_("The reading of {parameter} is a code for no reading."),
        marked=_("The reading of {parameter} is marked as bad by the equipment."),
        invalid=_("The reading of {parameter} is outside the valid range."),
        warming_up=_("The reading of {parameter} was taken while warming up."),
        undeclared_code=_("The reading of {parameter} is an undeclared code."),
    )
)
