"""Why validation refuses the input as a whole."""

from fleetlife._base.messages.declare import _, error, reason, when

not_validated = error(_("There are no validated tables yet. Run `fleetlife validate`, or `fleetlife run`."))
as_of_changed = error(
    _("`as_of` has changed since validation. Run `fleetlife validate`, or `fleetlife run`."), setting="as_of"
)

# Too few rows are left

too_many_rejected = error(
    _(
        "{tables:both} are rejected, which is more than {allowed:percent}.\n{problems}\n{listed_in} "
        "Correct them, or raise `max_rejected_share`."
    ),
    setting="max_rejected_share",
)
rows_of_table = reason(
    when(
        lambda figures: figures.table == "work_orders",
        _("{rows:,} of {checked:,} work order rows"),
        _("{rows:,} of {checked:,} {table} rows"),
    )
)
listed_in = reason(when("path", _("All are listed in {path}."), _("`fleetlife validate` lists all.")))
unusable_rows = error(_("{rows:# row|# rows} cannot be used:\n{problems}"))
problem_in_row = reason(_("{file}, row {row}: {problem}"))
more_problems = reason(_("... and {rows:,} more."))
all_after_as_of = error(_("Every row is dated after `as_of`. Give a later date."), setting="as_of")
all_after_date = error(_("Every row is dated after {as_of}. Give a later date."), setting="as_of")
no_usable_rows = error(_("The input files have no usable rows. Export them again."))
no_rows = error(_("{file}: has no rows of data. Give at least one."))
no_rows_kept = error(_("{file}: has no rows of data that `where` keeps. Give at least one."), setting="where")

# Units of measure

unit_in_file = reason(_("{unit} in {file}"))
age_units_mixed = error(_("The ages of part '{part}' are {units:both}. Convert them to one unit."))
meter_units_mixed = error(
    _("The meters count {units:both}. Convert them to one unit, or read only one kind.")
)
sheets_in_mixed_units = error(
    _("{file}: the sheets give ages in different units. Choose with `sheets`."), setting="sheets"
)
limit_in_other_unit = error(
    _("The limit of '{parameter}' is in {unit} and its readings in {target}. Convert the limit.")
)
ages_not_convertible = error(
    when(
        "unit",
        _("{file}, row {row}: The ages of part '{part}' are in {target} and here in {unit}."),
        _(
            "{file}, row {row}: The ages of part '{part}' are in {target} and other units, and here in none "
            "that is named."
        ),
    ),
    _("Convert them to one unit."),
)
readings_not_convertible = error(
    when(
        "unit",
        _("{file}, row {row}: The readings of '{parameter}' are in {target} and here in {unit}."),
        _(
            "{file}, row {row}: The readings of '{parameter}' are in {target} and other units, and here in "
            "none that is named."
        ),
    ),
    _("Convert them to one unit."),
)

# The operating log

count_too_large = error(
    _("{file}, row {row}: the count is more than {most:,}, which is the limit for a row."),
    _("Correct it, or set `columns: {{count: null}}` if the column holds something else."),
    setting="columns",
)
ages_and_dates_mixed = error(
    _("{file}, row {row}: has only dates, while {other} gives the same part an age."),
    _("Name the age with `columns: {{age: HEADER}}`, or use dates throughout with `columns: {{age: null}}`."),
    setting="columns",
)
exports_out_of_order = error(
    _(
        "{file}, row {row}: this unit, like most, is younger than in {other}, though by its name the file is "
        "the later one. Put each export's date in its name, as in hours_2025-06-30.csv."
    )
)
unnamed_rows_overlap = error(
    _(
        "{file}, row {row}: the same row is in {other_file}, and with no serials it may or may not be the "
        "same unit. Under `inputs.operating` set `exports: cumulative` to use only the latest file, or "
        "`exports: separate` to add them up."
    ),
    setting="exports",
)

# Tables that do not fit each other

parts_only_in_readings = error(
    _(
        "The measurements name parts ({parts:quoted 3}) and the operating log does not. Give the log a part "
        "column or `inputs.operating.part`, or set `inputs.measurements.columns: {{part: null}}`."
    ),
    setting="part",
)
limit_names_no_parameter = error(
    _("{file}, row {row}: the limit names no parameter, and part '{part}' has several: {parameters:quoted}."),
    _("Name one, or read only one with `value_columns`."),
    setting="value_columns",
)
log_and_work_orders = error(
    _("The part '{part}' has an operating log and work orders. Leave it out of one with `where`."),
    setting="where",
)
orders_match_nothing = error(
    _("{file}, row {row}: no work order names anything in the register."),
    _("The orders have {ordered:quoted 3}, and the register {listed:quoted 3}."),
    _("Under `columns`, name the columns that join the two tables."),
    setting="columns",
)
place_not_in_records = error(
    when(
        "position",
        _("{file}, row {row}: no record has the position '{position}' on '{host}'."),
        _("{file}, row {row}: no record has the host '{host}'."),
    ),
    _("Add it to the register, correct its name, or leave its readings out with `where`."),
    when("others", _("So it is with {others:# other place|# other places}.")),
    setting="where",
)
several_units_in_place = error(
    _("{file}, row {row}: the records have several units on '{place}' at one time."),
    _("Give the readings and the records a `position`, or the readings a `unit`."),
)

# The hosts' checks and planned usage

unknown_checked_host = error(
    _("params.yaml, `last_check`: Unknown host '{host}'. {suggestion}"), setting="last_check"
)
check_after_data = error(
    _("params.yaml, `last_check`: that of {host}, on {date}, is after the newest data."),
    _("Correct it, or set `as_of`."),
    setting="last_check",
)
unknown_name_in_plan = error(_("{file}, row {row}: Unknown {role} '{name}'. {suggestion}"))
usage_above_a_day = error(_("{file}, row {row}: a day has no {usage:g} hours. Give the usage in one day."))
usage_in_mixed_units = error(
    _("{file}, row {row}: the parts on {host} age in different units."),
    _("Give a row for each, with a `part` column."),
)
periods_overlap = error(
    when(
        lambda figures: figures.other_file == figures.file,
        _("{file}, row {row}: {host}'s period from {date} overlaps that in row {other_row}."),
        _("{file}, row {row}: {host}'s period from {date} overlaps that in row {other_row} of {other_file}."),
    ),
    _("A period includes its last day; correct the dates."),
)
