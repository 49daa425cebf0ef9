"""Why a row cannot be read. A problem with one cell has the figures `column` and `cell`."""

from fleetlife._base.messages.declare import _, reason

misaligned = reason(_("The cells do not line up with the header; check the row's delimiters."))
never_calculated = reason(
    _(
        "Column '{column}': the formula was never calculated; open the workbook in a spreadsheet program and "
        "save it."
    ),
)

# Names

no_name = reason(_("Column '{column}': the {role} is missing; fill it in."))
no_serial = reason(_("Column '{column}': the serial number is missing; fill it in."))
rounded_serial = reason(
    _(
        "Column '{column}': a spreadsheet has rounded the serial number to '{cell}'; export the column as "
        "text."
    ),
)
no_failed_serial = reason(_("The serial number of the unit that failed is missing; fill it in."))
not_a_cohort = reason(_("Column '{column}': '{cell}' is no cohort; write lead, line or monitored."))
not_a_service = reason(_("Column '{column}': '{cell}' is no service; write adjust or replace."))

# Numbers and dates

not_a_number = reason(_("Column '{column}': '{cell}' is not a number; correct it."))
other_age_unit = reason(_("Column '{column}': '{cell}' is not in {age_unit}; correct it."))
not_a_date = reason(_("Column '{column}': '{cell}' is not a date; write it as 2025-12-31."))
too_early = reason(_("Column '{column}': '{cell}' is before 1800, which is too early; correct it."))
not_a_time = reason(_("Column '{column}': '{cell}' is not a time of day; write it as 18:30."))

# Statuses and ages

no_status = reason(
    _("Column '{column}': the status is missing; fill it in, or set `events: {{\"\": running}}`.")
)
no_work = reason(_("Column '{column}': the kind of work is missing; fill it in."))
unlike_the_age = reason(_("Column '{column}': '{cell}' is not written as the age is; correct it."))
contradicts_status = reason(_("Column '{column}': '{cell}' contradicts the status; correct one of them."))
no_lower_end = reason(
    _(
        "Column '{column}': an interval needs its lower end; name that column with `columns: {{lower: "
        "HEADER}}`."
    ),
)
broken_history = reason(_("This time or an earlier one of the unit is missing or negative; correct it."))

# Tables of counts

not_a_count = reason(_("Column '{column}': '{cell}' is no number of units; correct it."))
more_than_inspected = reason(_("Column '{column}': more failed than were inspected; correct it."))
too_few_at_risk = reason(_("Column '{column}': fewer than fail here and go on to the next row; correct it."))
no_month = reason(_("Column '{column}': the month is missing; fill it in."))
returned_before_shipped = reason(
    _("Column '{column}': returns must follow the month of shipment; move them.")
)
more_than_shipped = reason(_("Column '{column}': more came back than were shipped; correct it."))

# The part of a reading

unknown_unit = reason(_("The unit is not in the operating log; add it there, or correct its serial number."))
shared_serial = reason(_("Several parts have a unit with this serial number; add a part column."))
unknown_place = reason(_("No record has this position on this host."))
shared_place = reason(_("The records have several parts there; add a part or a position column."))

# The plan

no_first_day = reason(_("Column '{column}': the first day is missing; fill it in."))
ends_before_start = reason(_("The period ends before it begins; correct its dates."))
impossible_usage = reason(_("Column '{column}': the usage must be a number of 0 or more; correct it."))
