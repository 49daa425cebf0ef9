"""Findings on how statuses, ages and dates were understood."""

from fleetlife._base.messages.declare import Answer, _, assumption, by, doubt, reason, warning

# Statuses and histories

statuses_guessed = assumption(
    _("In '{header}', statuses are read: {guesses:all}."),
    advice=_("Map a status under `events` if its guess is wrong."),
)
_means_failed = reason(_("it means failed"))
_means_running = reason(_("it means running"))
flag_meaning_unknown = doubt(
    _("'{header}' does not say what yes or 1 means. Unless it is a failure, set `events`."),
    advice=_("Say under `events` what each value means."),
    answers=lambda **figures: [
        Answer(_means_failed(), {"events": {"1": "failed", "0": "running"}}),
        Answer(_means_running(), {"events": {"1": "running", "0": "failed"}}),
    ],
)
_f_is_false = reason(_("F is false"))
_f_is_failed = reason(_("F is failed"))
false_or_failed = doubt(
    _("Every row has F in '{header}', which is read as false: no unit failed."),
    _("If all did, set `events: {{F: failed}}`."),
    advice=_("Say under `events` what F means."),
    answers=lambda **figures: [
        Answer(_f_is_false(), {"events": {"F": "running"}}),
        Answer(_f_is_failed(), {"events": {"F": "failed"}}),
    ],
)
all_rows_failed = warning(
    _(
        "There is no event column, so all rows are read as failed. If some units still run, name the status "
        'column with `columns: {{event: HEADER}}`; if all do, set `events: {{"": running}}`.'
    ),
    advice=_("Name the status column. Accept it if every unit did fail."),
)
removals_without_failures = warning(
    _(
        "'{header}' has removals and no failure. If units were removed because they failed, map that status "
        "under `events`, or name the column of reasons as the `event`."
    ),
    advice=_("Map the status under `events` if these units failed."),
)
removal_dates_as_failures = warning(
    _("With no event column, units with a removal date are read as failed, the rest as running."),
    advice=_("Add a status column if some units came off without failing."),
)
modes_as_failures = assumption(
    _("With no event column, rows that name a mode in '{header}' failed; the rest run."),
    advice=_("Add a status column if a mode can also stand for a sound unit."),
)
upper_ages_as_failures = assumption(
    _("With no event column, rows with an age in '{header}' failed; the rest run."),
    advice=_("Add a status column if that is not so."),
)
ages_between_failures = assumption(
    _("'{header}' is read as times between failures; if it is not, set `ages: total`."),
    advice=_("Set `ages: total` if the ages count from new."),
)
_one_repaired_unit = reason(_("each '{header}' is one repaired unit"))
_separate_units = reason(_("each row is a separate unit"))
rows_as_separate_units = doubt(
    _(
        "Each row is read as the life of a separate unit. If they are times between failures of a repaired "
        "unit, set `columns: {{unit: {header:yaml}}}` and `ages: between_failures`; if not, `ages: total`."
    ),
    advice=_("Name the repaired unit and set `ages` if the rows are its successive failures."),
    answers=lambda header: [
        Answer(_one_repaired_unit(header=header), {"columns": {"unit": header}, "ages": "between_failures"}),
        Answer(_separate_units(), {"ages": "total"}),
    ],
)
repairs_inferred = assumption(
    _("Rows after a failure are read as a repair ({units:# unit|# units})."),
    advice=_("Give a replacement its own serial number, or log it as `renewed`."),
)
running_below_failures = warning(
    _("Some units are last running at an age below their failures."),
    _("If the ages are times between failures, set `ages: between_failures`."),
    advice=_("Set `ages: between_failures` if the ages are not totals."),
)
repeated_failures = assumption(
    _("A repaired unit's repeated failure at one age counts as a further failure ({rows:# row|# rows})."),
    _("Delete any that are duplicates."),
    advice=_("Delete the rows that are duplicates."),
)
_names_a_position = reason(_("it names a position"))
_same_unit = reason(_("it is the same unit"))
tags_as_positions = doubt(
    _("After {removals:# removal|# removals}, the same '{header}' is installed again at once."),
    _("It is taken to name a position, so each removal starts a new life."),
    _("If it is the same unit, set `ages: total`."),
    advice=_(
        "Set `ages: total` if these are serial numbers, or `events: {removed: renewed}` to confirm positions."
    ),
    answers=lambda **figures: [
        Answer(_names_a_position(), {"events": {"removed": "renewed"}}),
        Answer(_same_unit(), {"ages": "total"}),
    ],
)

# Ages and dates

age_since_overhaul = assumption(
    by(
        "since",
        overhaul=_("The fit uses '{header}', the time since overhaul. Each overhaul starts a new life."),
        fitting=_("The fit uses '{header}', the time since fitting. Each fitting starts a new life."),
    ),
    advice=_("Name the time since new as the `age` if an overhaul does not renew the part."),
)
_use_column = reason(_("use '{header}'"))
age_since_new = doubt(
    _("The fit uses '{header}', the time since new, and not '{other}', the time since overhaul."),
    _(
        "If overhaul leaves a unit as new, set `columns: {{age: {other:yaml}}}`; if not, `columns: {{age: "
        "{header:yaml}}}`."
    ),
    advice=_(
        "Name the other column as the `age` if that work renews the part. Naming either ends the warning."
    ),
    answers=lambda header, other, since: [
        Answer(_use_column(header=one), {"columns": {"age": one}}) for one in (header, other)
    ],
)
earlier_removals = assumption(
    _(
        "In {rows:# running row|# running rows}, '{header}' is taken as an earlier removal, and not as the "
        "date of the age."
    ),
    advice=_(
        "Give the date at which the ages were read a column of its own, if it is not the report's date."
    ),
)
duration_as_hours = assumption(
    _("'{header}' holds lengths of time, which are counted in hours unless `age_unit` is set."),
    advice=_("Set `age_unit` to have the ages in another unit of time."),
)
rows_after_as_of = assumption(
    _("Left out, as dated after {as_of}: {rows:# row|# rows}."), advice=_("Give a later date to use them.")
)
ages_from_dates = assumption(
    _("Ages are calendar {age_unit} since first installation."),
    _("Units with no removal date run to the report's date."),
    advice=_("Add an age column if life goes by operating time."),
)
ages_from_first_reading = assumption(
    _("With no ages and no operating log, age is calendar {age_unit} since each unit's first reading."),
    advice=_("Give ages, or an operating log, if the units were not new when first read."),
)
ages_interpolated = assumption(
    _("The ages of dated readings are interpolated from the operating log."),
    advice=_("Give the readings their own ages if usage is uneven."),
)
ages_extrapolated = warning(
    _(
        "For {readings:# reading|# readings} dated outside the operating log, the age is extrapolated at the "
        "unit's mean usage. Give their ages, or bring the log up to date."
    ),
    advice=_("Give the readings their ages, or bring the log up to date."),
)
age_units_differ = warning(
    _("The headers give ages in {age_units:both}. Set `age_unit` for each part."),
    advice=_("Set `age_unit` for each part."),
)
age_unit_contradicted = warning(
    _("The headers give ages in {in_headers}, and `age_unit` is {in_settings}."),
    _("The numbers are not converted."),
    advice=_("Correct `age_unit` or the header. Nothing is converted."),
)
date_in_future = warning(
    _("The newest date in the data, {newest}, is in the future. Correct it, or set `as_of`."),
    advice=_("Correct the date, or set `as_of`."),
)
report_date_guessed = assumption(
    _("The report's date is taken to be {as_of}, the newest in the table."),
    advice=_("Give `--as-of` if units in service have run on since."),
)
