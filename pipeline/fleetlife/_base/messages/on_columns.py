"""Errors for a table whose columns, or what they hold, cannot be understood without help."""

from fleetlife._base.messages.declare import _, error, when

# Which column has which role

unknown = error(_("{file}: `{setting}`: Unknown column '{name}'. {suggestion}"), setting="{setting}")
several_fit = error(
    _("{file}: any of the columns {headers:quoted} could be the {role}."),
    when(
        lambda figures: len(figures.headers) == 2,
        _(
            "Choose with `columns: {{{role}: {headers[0]:yaml}}}` or `columns: {{{role}: "
            "{headers[1]:yaml}}}`."
        ),
        _(
            "Choose with `columns: {{{role}: {headers[0]:yaml}}}` or `columns: {{{role}: "
            "{headers[1]:yaml}}}` or `columns: {{{role}: {headers[2]:yaml}}}`."
        ),
    ),
    setting="columns.{role}",
)
role_not_found = error(
    _("{file}: no column is recognised as the {role} among {headers:quoted}."),
    _("Name it with `columns: {{{role}: HEADER}}`."),
    setting="columns.{role}",
)

# Numbers and dates

decimals_or_thousands = error(
    _("{file}, row {row}, column '{column}': '{cell}' may have decimals or thousands."),
    _("Set `decimal: point` or `decimal: comma`."),
    setting="decimal",
)
date_order = error(
    when(
        lambda figures: len(figures.cells) > 1,
        _("{file}, row {row}, column '{column}': {cells:quoted} put day and month in opposite orders."),
        _("{file}, row {row}, column '{column}': {cells:quoted} may be day or month first."),
    ),
    _("Set `date_order: day_first` or `date_order: month_first`."),
    setting="date_order",
)
bad_row = error(_("{file}, row {row}: {problem}"))

# Statuses

unknown_legend = error(
    _("{file}, column '{column}': the header's codes are not understood. Map them with `events`."),
    setting="events",
)
unknown_status = error(
    _(
        "{file}, row {row}, column '{column}': the meaning of the status {cells:quoted} is not known. Set "
        "`events: {{{example}}}`, each to running, failed, removed, renewed or adjusted, or to left for a "
        "failure at some time before the age."
    ),
    setting="events",
)
counts_as_status = error(
    _(
        "{file}, row {row}, column '{column}': {cells:quoted} are not statuses. If they count failures, and "
        "another column the units that began each interval or were inspected, set `columns: {{failures: "
        "HEADER, at_risk: HEADER}}` or `columns: {{failures: HEADER, inspected: HEADER}}`. Only if no unit "
        "was withdrawn before the last inspection, set `inspected_units` to their number. Otherwise map them "
        "under `events`."
    ),
    setting="events",
)
failures_among_removals = error(
    _("{file}: '{header}' has units removed, which means without failure, but '{other}' says '{cell}'."),
    _("Set `columns: {{event: {other:yaml}}}`, and map its words under `events`."),
    setting="columns.event",
)

# The ages of an operating log

no_age = error(
    _(
        "{file}: no column is recognised as the age among {headers:quoted}. Name it with `columns: {{age: "
        "HEADER}}`. Two ages may be `columns: {{lower: HEADER, upper: HEADER}}` around a failure, or "
        "`columns: {{entry_age: HEADER, age: HEADER}}` if a unit was watched from one to the other. For "
        "calendar life, set `columns: {{installed: HEADER, removal_date: HEADER}}`."
    ),
    setting="columns.age",
)
times_as_headers = error(
    _(
        "{file}: the headers {headers:quoted 4} are ages or dates. If the cells are readings, read it as "
        "measurements. If they are returns, head each column with its month, and name the units sent out "
        "with `columns: {{shipped: HEADER}}`."
    ),
    setting="columns.shipped",
)
age_begins_a_span = error(
    _(
        "{file}: '{start}' is named as the age, but it seems to begin a span that '{end}' ends. Instead, set "
        "`columns: {{lower: {start:yaml}, upper: {end:yaml}}}` if failures lie between them, or `columns: "
        "{{entry_age: {start:yaml}, age: {end:yaml}}}` if units were watched from one to the other. To leave "
        "'{end}' unused, add `columns: {{upper: null}}`."
    ),
    setting="columns.age",
)
gaps_without_unit = error(
    _(
        "{file}: times between failures need exact ages and the repaired unit: set `columns: {{unit: "
        "HEADER}}`."
    ),
    setting="columns.unit",
)
totals_or_gaps = error(
    _(
        "{file}, row {row}, column '{column}': unit '{unit}' has several ages and no status or date. Set "
        "`ages: total` or `ages: between_failures`, or `columns: {{unit: null}}` if these are not serials."
    ),
    setting="ages",
)

# Tables of counts

cumulative_failures = error(
    _("{file}, column '{column}': the failures are added up from row to row. Give those of each row alone.")
)
units_stated_twice = error(
    _("{file}: the table itself has {units:count} units. Take `inspected_units` out."),
    setting="inspected_units",
)
units_withdrawn = error(
    _(
        "{file}: '{header}' may show that units were withdrawn, which `inspected_units` cannot. Set "
        "`columns: {{at_risk: {header:yaml}}}` or `columns: {{inspected: {header:yaml}}}` instead, or delete "
        "that column."
    ),
    setting="inspected_units",
)
inspected_units_misfit = error(
    _(
        "{file}: `inspected_units` is for one part, with a `count` column of failures that adds up to no "
        "more than that number. Correct the setting or the table."
    ),
    setting="inspected_units",
)
no_shipment_month = error(
    _("{file}: no column gives the month of shipment. Name it with `columns: {{installed: HEADER}}`."),
    setting="columns.installed",
)
no_return_months = error(
    _("{file}: a Nevada chart needs a column for each month of return, headed as 2025-01 is."),
    _("Totals of failures by month of shipment do not tell at what age the units failed."),
)
return_month_twice = error(
    _("{file}: a Nevada chart needs one column for each month. Add up those of a month.")
)

# Measurements

no_age_or_date = error(
    _("{file}: no column is recognised as the age or the date among {headers:quoted}."),
    _("Name one with `columns: {{age: HEADER}}` or `columns: {{date: HEADER}}`."),
    setting="columns.age",
)
no_readings = error(
    _("{file}: no column holds readings. Name it with `columns: {{value: HEADER}}`."), setting="columns.value"
)
several_parameters = error(
    _("{file}: `parameter` names one, but {headers:quoted} hold readings. Choose with `value_columns`."),
    setting="value_columns",
)
several_values = error(
    _("{file}: any of {headers:quoted} could be the value. Choose with `columns: {{value: HEADER}}`."),
    setting="columns.value",
)
ambiguous_header_ages = error(
    _("{file}: the ages in the headers may have decimals or thousands."),
    _("Write 1000 for 1,000, or 1.5 for 1.500."),
)
position_without_host = error(
    _(
        "{file}: the readings have a position but no host. Name it with `columns: {{host: HEADER}}`, or take "
        "it from the path, as in `files: [logs/{{host}}/*.csv]`."
    ),
    setting="columns.host",
)
no_quality = error(
    _("{file}: `good_quality` needs its column. Name it with `columns: {{quality: HEADER}}`."),
    setting="columns.quality",
)
unknown_quality = error(
    _("{file}, column '{column}': it is not known which of {cells:quoted 4} is good. Set `good_quality`."),
    setting="good_quality",
)

# Records and the plan

no_unit_or_host = error(
    _("{file}: no column is recognised as the unit or its host among {headers:quoted}."),
    _("Name it with `columns: {{unit: HEADER}}` or `columns: {{host: HEADER}}`."),
    setting="columns.unit",
)
no_meter = error(
    _(
        "{file}: no column is recognised as the meter among {headers:quoted}. Name it with `columns: "
        "{{meter: HEADER}}`, or with `columns: {{usage: HEADER}}` for the amount in each period."
    ),
    setting="columns.meter",
)
no_work = error(
    _(
        "{file}: no column is recognised as the kind of work. Name it with `columns: {{event: HEADER}}`, or "
        "say what every row is, as with `event: failed` or `event: renewed`."
    ),
    setting="columns.event",
)
unknown_work = error(
    _(
        "{file}, row {row}, column '{column}': the meaning of the work {cells:quoted} is not known. Set "
        "`events: {{{example}}}`, each to failed, renewed, adjusted, removed, fitted, repaired, retired, or "
        "running for work that changes nothing."
    ),
    setting="events",
)
plan_role_not_found = error(
    _("{file}: no column is recognised as `{role}` among {headers:quoted}."),
    _("Name it with `columns: {{{role}: HEADER}}`."),
    setting="columns.{role}",
)
no_last_day = error(
    _("{file}: no column is recognised as `to`. Name it, or set `columns: {{to: null}}`."),
    setting="columns.to",
)
