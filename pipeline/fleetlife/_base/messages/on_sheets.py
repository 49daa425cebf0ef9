"""Findings on how the files, their sheets and their cells were read."""

from fleetlife._base.messages.declare import Answer, _, assumption, by, doubt, reason, warning, when

# Files and sheets

no_file_matches = warning(
    _("`inputs.{table}.files` matches no file."),
    advice=_("Correct the pattern, or put the export where it points."),
)
files_not_read = warning(
    _("{files:some}: not read, as no `files` under `inputs` matches."),
    advice=_("Add them to `files`, or take them out of the data folder."),
)
no_rows = warning(
    _("There are no rows below the header."),
    advice=_("A sheet has a header and nothing below it. Export it again, or take it away."),
)
sheets_skipped = assumption(
    _("Not read as {table}: sheet {sheets:quoted}; `sheets` changes that."),
    advice=_("Name the sheets to read with `sheets` if one of these holds data."),
)
sheet_left_out = doubt(
    _(
        "The sheet '{sheet}' ({rows:# row|# rows}) is not read as {table}, though it looks much like this "
        "one. Choose with `sheets`."
    ),
    advice=_("Name the sheets to read with `sheets`. Where their headers differ, list each under `columns`."),
)
sheet_of_running_units = assumption(
    _("Unlike other sheets this one has no '{header}', so none of its units has been removed."),
    advice=_("Give the sheet that column if some of its units have come off."),
)
sheets_as_one_part = warning(
    _('The sheets are read as one part. If each is a part, set `part: "{{sheet}}"`.'),
    advice=_('Set `part: "{sheet}"` if each sheet is a part of its own.'),
)
encoding_guessed = assumption(
    by(
        "encoding",
        cp1251=_("The text is read as Windows-1251 (Cyrillic); if names look wrong, set `encoding`."),
        cp1252=_("The text is read as Windows-1252 (Western); if names look wrong, set `encoding`."),
    ),
    advice=_("Set `encoding` if names look wrong."),
)
titles_skipped = assumption(
    _("The data is taken to begin below row {rows}; titles above it are skipped."),
    advice=_("Check that no data stands above the header."),
)
totals_skipped = assumption(
    _("Totals and footer rows are skipped: {labels:quoted 3}."),
    advice=_("Check that these rows are not units."),
)
column_numbers_skipped = assumption(
    _("The row that numbers the columns is skipped."),
    advice=_("Check that the row of 1, 2, 3 below the header is not a unit."),
)
all_rows_filtered = warning(
    _("`where` leaves none of its {rows:# row|# rows}."),
    advice=_("Spell the values under `where` as the file does."),
)

# Columns and cells

read_as = reason(_("'{text}' as {meaning}"))
roles_guessed = assumption(
    _("Columns are read by their headers: {guesses:all}."),
    advice=_("Name the right column under `columns` if a guess is wrong."),
)
columns_kept = assumption(
    _("Kept with no role: {headers:quoted}."),
    advice=_("They can serve as `covariates`. Give one its role under `columns` if it has one."),
)
columns_unused = assumption(
    _("Not used: {headers:quoted}."), advice=_("Give one its role under `columns` if it has one.")
)
value_columns_guessed = assumption(
    when(
        "others",
        _(
            "Readings are taken from {headers:quoted}, and none from {others:quoted}; `value_columns` "
            "changes that."
        ),
        _("Readings are taken from {headers:quoted}; `value_columns` changes that."),
    ),
    advice=_("Set `value_columns` if a column that is no reading was taken, or a reading left out."),
)
readings_of_one_unit = assumption(
    _("With no serial number column, the readings are of one unit, named after the file."),
    _("Otherwise set `columns: {{unit: HEADER}}`, or `columns_are: units` if each unit has a column."),
    advice=_("Name the column of serial numbers if the file holds several units."),
)
tolerance_as_limit = warning(
    _("'{header}' is read as the value at failure, not as a deviation from the nominal."),
    advice=_("If the column holds a permitted deviation, give the values at failure instead."),
)
decimal_mark_guessed = assumption(
    when(
        "is_decimal",
        _("In '{header}', '{mark}' is read as the decimal mark; if it is not, set `decimal`."),
        _("In '{header}', '{mark}' is read as a thousands separator; if it is not, set `decimal`."),
    ),
    advice=_("Set `decimal` if the guess is wrong."),
)
_has_decimals = reason(_("it has decimals"))
_has_thousands = reason(_("it has thousands"))
decimals_or_thousands = doubt(
    _("In '{header}', {cell} is read as a decimal, though the other cells are in the hundreds."),
    _("If it is {whole}, set `decimal: comma`; if not, `decimal: point`."),
    advice=_("Set `decimal`."),
    answers=lambda **figures: [
        Answer(_has_decimals(), {"decimal": "point"}),
        Answer(_has_thousands(), {"decimal": "comma"}),
    ],
)
date_order_guessed = assumption(
    by(
        "order",
        day_first=_("Dates in '{header}' are read day first."),
        month_first=_("Dates in '{header}' are read month first."),
    ),
    advice=_("Set `date_order` if the guess is wrong."),
)
excel_dates = assumption(
    _("In '{header}', numbers are read as Excel dates."),
    advice=_("Check that the numbers are dates and not ages."),
)
two_digit_years = assumption(
    _("In '{header}', two-digit years are read as 1969 to 2068."),
    advice=_("Write the years in full if any is before 1969."),
)
placeholder_dates = assumption(
    _("In '{header}', placeholders such as 00.00.0000 and 9999-12-31 are read as no date."),
    advice=_("Fill in the date if the event has one."),
)
months_as_first_day = assumption(
    _("In '{header}', a month with no day is read as its first day."),
    advice=_("Give the day if due dates a few weeks early matter."),
)
bare_years = assumption(
    _("In '{header}', a year alone is read as its first day."),
    advice=_("Give whole dates if lives are only a few years long."),
)


# Remarks in a drafted params.yaml

joined_by = reason(_("Joined by '{key}', which holds {share:.0%} of the work orders' '{header}'."))
event_by_name = reason(_("CHECK: by the name of {file}, every row is taken as {event}."))
other_work = reason(_("'{header}' holds {cells:quoted 4}. `where` leaves rows out."))
to_settle = reason(_("TO SETTLE: {question}"))
