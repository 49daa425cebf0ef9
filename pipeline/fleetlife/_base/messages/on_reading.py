"""Findings on what the values of a sheet showed of its columns, its layout and its units of measure."""

from fleetlife._base.messages.declare import Answer, _, assumption, by, doubt, reason, warning

# Columns

_has_role = reason(
    by(
        "role",
        unit=_("'{header}' is the serial number"),
        event=_("'{header}' is the status"),
        count=_("'{header}' is the number of units in each row"),
        suspensions=_("'{header}' is the number of units that did not fail"),
        part=_("'{header}' is the part"),
        age=_("'{header}' is the age"),
        entry_age=_("'{header}' is the age at which observation began"),
        last_good_age=_("'{header}' is the age at which a unit was last seen sound"),
        mode=_("'{header}' is the failure mode"),
        date=_("'{header}' is the date of each row"),
        removal_date=_("'{header}' is the date of removal"),
        parameter=_("'{header}' is the parameter"),
        nominal=_("'{header}' is the nominal value"),
        maintain_at=_("'{header}' is the value at which maintenance is due"),
        lower_limit=_("'{header}' is the lower limit"),
        upper_limit=_("'{header}' is the upper limit"),
    )
)
_has_no_role = reason(_("'{header}' is not"))
column_in_doubt = doubt(
    by(
        "role",
        unit=_("By its values, '{header}' may be the serial number. Its rows are read without regard to it."),
        event=_(
            "By its values, '{header}' may be the status. It is not used to tell failures from running units."
        ),
        count=_("By its values, '{header}' may be the number of units in each row. Each row counts once."),
        suspensions=_(
            "By its values, '{header}' may be the number of units that did not fail. They are not counted."
        ),
        part=_("By its values, '{header}' may be the part. All its values are read as one part."),
        age=_("By its values, '{header}' may be the age. It is not used."),
        entry_age=_(
            "By its values, '{header}' may be the age at which observation began. Units are taken to be "
            "watched from new."
        ),
        last_good_age=_(
            "By its values, '{header}' may be the age at which a unit was last seen sound. Failure ages are "
            "read as exact."
        ),
        mode=_("By its values, '{header}' may be the failure mode. All failures are fitted together."),
        date=_("By its values, '{header}' may be the date of each row. The rows are read as undated."),
        removal_date=_("By its values, '{header}' may be the date of removal. It is not used."),
        parameter=_(
            "By its values, '{header}' may be the parameter. All its values are read as one parameter."
        ),
        nominal=_("By its values, '{header}' may be the nominal value. It is not used."),
        maintain_at=_(
            "By its values, '{header}' may be the value at which maintenance is due. It is not used."
        ),
        lower_limit=_("By its values, '{header}' may be the lower limit. It is not used."),
        upper_limit=_("By its values, '{header}' may be the upper limit. It is not used."),
    ),
    _("If it is, set `columns: {{{role}: {header:yaml}}}`; if not, `columns: {{{role}: {instead:yaml}}}`."),
    advice=_("Give the column its role under `columns`, or set that role to `null` to say that it has none."),
    answers=lambda header, role, instead: [
        Answer(_has_role(header=header, role=role), {"columns": {role: header}}),
        Answer(
            _has_role(header=instead, role=role) if instead else _has_no_role(header=header),
            {"columns": {role: instead}},
        ),
    ],
)
role_by_values = assumption(
    by(
        "role",
        unit=_("By its values, '{header}' is read as the serial number."),
        cohort=_("By its values, '{header}' is read as the cohort."),
        parameter=_("By its values, '{header}' is read as the parameter."),
        date=_("By its values, '{header}' is read as the date."),
        removal_date=_("By its values, '{header}' is read as the removal date."),
    ),
    advice=_("Set that role to `null` under `columns` if it is wrong."),
)
units_of_measure_column = assumption(
    _("'{header}' is read as units of measure."),
    advice=_("Name it as the `unit` under `columns` if it holds serial numbers."),
)
date_among_serials = warning(
    _("'{header}' has the date {cell} among its serial numbers. A spreadsheet may have changed it."),
    advice=_("Format the column as text in the spreadsheet, and type those serial numbers again."),
)
filled_down = assumption(
    _("In '{header}', a value that is written once holds for the blank or dittoed cells below it."),
    advice=_("Write `n/a` in the cells that are meant to have no value."),
)
_are_parts = reason(_("they are parts"))
_are_hosts = reason(_("they are hosts"))
headings_as_column = doubt(
    _("Rows with only a name ({names:quoted 2}) are read as the {role} of the rows below."),
    _("Confirm that with `columns: {{{role}: {header:yaml}}}`, or give '{header}' another role."),
    advice=_("Name the column that they make as the `part` or the `host`."),
    answers=lambda header, **figures: [
        Answer(_are_parts(), {"columns": {"part": header}}),
        Answer(_are_hosts(), {"columns": {"host": header}}),
    ],
)

# Layouts

counts_in_columns = assumption(
    _("{headers:quoted}: read as numbers of units."),
    advice=_("Name the right columns as `failures` and `suspensions` if these are not counts."),
)
ages_in_two_lists = assumption(
    _("Each age in '{failures}' is a unit that failed, and each in '{suspensions}' one that did not."),
    advice=_("Give each unit a row and a status if that is wrong."),
)
readout_table = assumption(
    _("'{header}' is read as the units that began each interval."),
    _("Failures lie within it, and units that do not go on were withdrawn at its end."),
    advice=_("Name the column as `inspected` if each row is of different units."),
)
inspected_once = assumption(
    _("'{header}' is read as units inspected once, at that age. Those found failed had failed before it."),
    advice=_("Name the column as `at_risk` if the same units were inspected each time."),
)
_different_units = reason(_("each row is of different units"))
_same_units = reason(_("the same units go on from row to row"))
inspections_in_doubt = doubt(
    _("Each row of '{header}' is read as different units, but the same ones could go on from row to row."),
    _("Set `columns: {{inspected: {header:yaml}}}` or `columns: {{at_risk: {header:yaml}}}`."),
    advice=_("Name the column as `inspected` or as `at_risk`."),
    answers=lambda header: [
        Answer(_different_units(), {"columns": {"inspected": header}}),
        Answer(_same_units(), {"columns": {"at_risk": header}}),
    ],
)
_watched_from_there = reason(_("observation began there"))
_failed_between = reason(_("the failure lies between the two"))
start_in_doubt = doubt(
    _("'{start}' is read as the age at which observation began."),
    _("Confirm that with `columns: {{entry_age: {start:yaml}, age: {end:yaml}}}`."),
    _("If failures lie between the two ages, set `columns: {{lower: {start:yaml}, upper: {end:yaml}}}`."),
    advice=_("Name the two columns as `entry_age` and `age`, or as `lower` and `upper`."),
    answers=lambda start, end: [
        Answer(_watched_from_there(), {"columns": {"entry_age": start, "age": end}}),
        Answer(_failed_between(), {"columns": {"lower": start, "upper": end}}),
    ],
)
nevada_chart = assumption(
    _(
        "The table is read as a Nevada chart: '{header}' entered service in each row's month, the other "
        "cells failed at whole months after that, and the rest ran to the last month."
    ),
    advice=_("Give each unit's dates if returns are not failures, or lag behind them."),
)
times_as_headers = assumption(
    _("The headers {headers:quoted 3} are read as the times of the readings below them."),
    advice=_("Give each reading a row of its own if that is wrong."),
)
marked_ages = assumption(
    _("In '{header}', a unit marked + or > is running, and one marked < failed before that age."),
    advice=_("Add a status column if the marks mean something else."),
)
readings_out_of_range = assumption(
    _("In '{header}', a reading marked < or > is taken at that end of the gauge's range."),
    advice=_("Leave those readings out if the true values may be far from the end of the gauge's range."),
)

# Sheets

sheets_as_parameters = assumption(
    _("The sheets give other values for the same units and times, so each is read as a parameter."),
    advice=_("Set `parameter` to one name if the sheets hold the same parameter."),
)
_parameter_each = reason(_("each sheet is a parameter"))
_one_parameter = reason(_("they hold one parameter"))
sheets_in_doubt = doubt(
    _("The sheets {sheets:quoted 3} are read as one parameter, but their values lie far apart."),
    _('Set `parameter: "{{sheet}}"` if each is its own, or `parameter: value` if not.'),
    advice=_('Set `parameter` to `"{sheet}"` or to one name.'),
    answers=lambda **figures: [
        Answer(_parameter_each(), {"parameter": "{sheet}"}),
        Answer(_one_parameter(), {"parameter": "value"}),
    ],
)
export_rewrites_another = doubt(
    _("It replaces most of the readings of {earlier} ({rows:# row|# rows})."),
    _('If the files hold different parameters, set `parameter: "{{file}}"`.'),
    advice=_(
        'Set `parameter: "{file}"` if each file is a parameter. Accept it if the readings were corrected.'
    ),
)

# Units of measure

units_converted = assumption(
    by(
        "what",
        Ages=_("Ages in {units:quoted} are converted to {target}."),
        Readings=_("Readings in {units:quoted} are converted to {target}."),
        Limits=_("Limits in {units:quoted} are converted to {target}."),
    ),
    advice=_("Give limits and settings in the unit that is named."),
)
days_as_hours = doubt(
    _("Ages in {units:quoted} are converted to {target} at 24 hours a day, as if the units never stop."),
    advice=_("Accept it if the units work round the clock. Otherwise give all ages as operating time."),
)
