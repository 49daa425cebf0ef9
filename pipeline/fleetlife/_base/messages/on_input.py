"""Findings on how the files, their cells and their statuses were read."""

from collections.abc import Mapping, Sequence

from fleetlife._base.messages.finding import Answer, assumption, doubt, warning
from fleetlife._base.wording import counted, quoted, setting, some

# Files and sheets


@warning
def no_file_matches(table: str) -> str:
    """Correct the pattern, or put the export where it points."""
    return f"`inputs.{table}.files` matches no file."


@warning
def files_not_read(files: Sequence[str]) -> str:
    """Add them to `files`, or take them out of the data folder."""
    return f"{some(files)}: not read, as no `files` under `inputs` matches."


@warning
def no_rows() -> str:
    """A sheet has a header and nothing below it. Export it again, or take it away."""
    return "There are no rows below the header."


@assumption
def sheets_skipped(table: str, sheets: Sequence[str]) -> str:
    """Name the sheets to read with `sheets` if one of these holds data."""
    return f"Not read as {table}: sheet {quoted(sheets)}; `sheets` changes that."


@doubt()
def sheet_left_out(table: str, sheet: str, rows: int) -> str:
    """Name the sheets to read with `sheets`. Where their headers differ, list each under `columns`."""
    return (
        f"The sheet '{sheet}' ({counted(rows, 'row')}) is not read as {table}, though it looks much like "
        "this one. Choose with `sheets`."
    )


@assumption
def sheet_of_running_units(header: str) -> str:
    """Give the sheet that column if some of its units have come off."""
    return f"Unlike other sheets this one has no '{header}', so none of its units has been removed."


@warning
def sheets_as_one_part() -> str:
    """Set `part: "{sheet}"` if each sheet is a part of its own."""
    return 'The sheets are read as one part. If each is a part, set `part: "{sheet}"`.'


@assumption
def encoding_guessed(encoding: str) -> str:
    """Set `encoding` if names look wrong."""
    return f"The text is read as {encoding}; if names look wrong, set `encoding`."


@assumption
def titles_skipped(rows: int) -> str:
    """Check that no data stands above the header."""
    return f"The data is taken to begin below row {rows}; titles above it are skipped."


@assumption
def totals_skipped(labels: Sequence[str]) -> str:
    """Check that these rows are not units."""
    return f"Totals and footer rows are skipped: {quoted(labels, 3)}."


@assumption
def column_numbers_skipped() -> str:
    """Check that the row of 1, 2, 3 below the header is not a unit."""
    return "The row that numbers the columns is skipped."


@warning
def all_rows_filtered(rows: int) -> str:
    """Spell the values under `where` as the file does."""
    return f"`where` leaves none of its {counted(rows, 'row')}."


# Columns and cells


@assumption
def roles_guessed(headers: Mapping[str, str]) -> str:
    """Name the right column under `columns` if a guess is wrong."""
    guesses = ", ".join(f"'{header}' as {role}" for role, header in headers.items())
    return f"Columns are read by their headers: {guesses}."


@assumption
def columns_kept(headers: Sequence[str]) -> str:
    """They can serve as `covariates`. Give one its role under `columns` if it has one."""
    return f"Kept with no role: {quoted(headers)}."


@assumption
def columns_unused(headers: Sequence[str]) -> str:
    """Give one its role under `columns` if it has one."""
    return f"Not used: {quoted(headers)}."


@assumption
def value_columns_guessed(headers: Sequence[str], others: Sequence[str]) -> str:
    """Set `value_columns` if a column that is no reading was taken, or a reading left out."""
    left_out = f", and none from {quoted(others)}" if others else ""
    return f"Readings are taken from {quoted(headers)}{left_out}; `value_columns` changes that."


@assumption
def readings_of_one_unit() -> str:
    """Name the column of serial numbers if the file holds several units."""
    return (
        "With no serial number column, the readings are of one unit, named after the file. Otherwise set "
        "`columns: {unit: HEADER}`, or `columns_are: units` if each unit has a column."
    )


@warning
def tolerance_as_limit(header: str) -> str:
    """If the column holds a permitted deviation, give the values at failure instead."""
    return f"'{header}' is read as the value at failure, not as a deviation from the nominal."


@assumption
def decimal_mark_guessed(header: str, mark: str, is_decimal: bool) -> str:
    """Set `decimal` if the guess is wrong."""
    meaning = "the decimal mark" if is_decimal else "a thousands separator"
    return f"In '{header}', '{mark}' is read as {meaning}; if it is not, set `decimal`."


_EITHER_MARK = [
    Answer("it has decimals", {"decimal": "point"}),
    Answer("it has thousands", {"decimal": "comma"}),
]


@doubt(lambda header, cell: _EITHER_MARK)
def decimals_or_thousands(header: str, cell: str) -> str:
    """Set `decimal`."""
    return (
        f"In '{header}', {cell} is read as a decimal, though the other cells are in the hundreds. If it is "
        f"{cell.replace('.', '')}, set `decimal: comma`; if not, `decimal: point`."
    )


@assumption
def date_order_guessed(header: str, order: str) -> str:
    """Set `date_order` if the guess is wrong."""
    return f"Dates in '{header}' are read {order.replace('_', ' ')}."


@assumption
def excel_dates(header: str) -> str:
    """Check that the numbers are dates and not ages."""
    return f"In '{header}', numbers are read as Excel dates."


@assumption
def two_digit_years(header: str) -> str:
    """Write the years in full if any is before 1969."""
    return f"In '{header}', two-digit years are read as 1969 to 2068."


@assumption
def placeholder_dates(header: str) -> str:
    """Fill in the date if the event has one."""
    return f"In '{header}', placeholders such as 00.00.0000 and 9999-12-31 are read as no date."


@assumption
def months_as_first_day(header: str) -> str:
    """Give the day if due dates a few weeks early matter."""
    return f"In '{header}', a month with no day is read as its first day."


@assumption
def bare_years(header: str) -> str:
    """Give whole dates if lives are only a few years long."""
    return f"In '{header}', a year alone is read as its first day."


# Statuses and histories


@assumption
def statuses_guessed(header: str, events: Mapping[str, str]) -> str:
    """Map a status under `events` if its guess is wrong."""
    guesses = ", ".join(f"'{cell}' as {event}" for cell, event in events.items())
    return f"In '{header}', statuses are read: {guesses}."


_EITHER_FLAG = [
    Answer(f"it means {yes}", {"events": {"1": yes, "0": no}})
    for yes, no in (("failed", "running"), ("running", "failed"))
]


@doubt(lambda header: _EITHER_FLAG)
def flag_meaning_unknown(header: str) -> str:
    """Say under `events` what each value means."""
    return f"'{header}' does not say what yes or 1 means. Unless it is a failure, set `events`."


_EITHER_F = [
    Answer(f"F is {word}", {"events": {"F": event}})
    for word, event in (("false", "running"), ("failed", "failed"))
]


@doubt(lambda header: _EITHER_F)
def false_or_failed(header: str) -> str:
    """Say under `events` what F means."""
    return (
        f"Every row has F in '{header}', which is read as false: no unit failed. If all did, set "
        "`events: {F: failed}`."
    )


@warning
def all_rows_failed() -> str:
    """Name the status column. Accept it if every unit did fail."""
    return (
        "There is no event column, so all rows are read as failed. If some units still run, name the status "
        "column with `columns: {event: HEADER}`; if all do, set "
        '`events: {"": running}`.'
    )


@warning
def removals_without_failures(header: str) -> str:
    """Map the status under `events` if these units failed."""
    return (
        f"'{header}' has removals and no failure. If units were removed because they failed, map that status "
        "under `events`, or name the column of reasons as the `event`."
    )


@warning
def removal_dates_as_failures() -> str:
    """Add a status column if some units came off without failing."""
    return "With no event column, units with a removal date are read as failed, the rest as running."


@assumption
def modes_as_failures(header: str) -> str:
    """Add a status column if a mode can also stand for a sound unit."""
    return f"With no event column, rows that name a mode in '{header}' failed; the rest run."


@assumption
def upper_ages_as_failures(header: str) -> str:
    """Add a status column if that is not so."""
    return f"With no event column, rows with an age in '{header}' failed; the rest run."


@assumption
def ages_between_failures(header: str) -> str:
    """Set `ages: total` if the ages count from new."""
    return f"'{header}' is read as times between failures; if it is not, set `ages: total`."


def _either_unit(header: str) -> list[Answer]:
    return [
        Answer(
            f"each '{header}' is one repaired unit", {"columns": {"unit": header}, "ages": "between_failures"}
        ),
        Answer("each row is a separate unit", {"ages": "total"}),
    ]


@doubt(_either_unit)
def rows_as_separate_units(header: str) -> str:
    """Name the repaired unit and set `ages` if the rows are its successive failures."""
    return (
        "Each row is read as the life of a separate unit. If they are times between failures of a "
        f"repaired unit, set {setting(columns={'unit': header})} and `ages: between_failures`; if not, "
        "`ages: total`."
    )


@assumption
def repairs_inferred(units: int) -> str:
    """Give a replacement its own serial number, or log it as `renewed`."""
    return f"Rows after a failure are read as a repair ({counted(units, 'unit')})."


@warning
def running_below_failures() -> str:
    """Set `ages: between_failures` if the ages are not totals."""
    return (
        "Some units are last running at an age below their failures. If the ages are times between "
        "failures, set `ages: between_failures`."
    )


@assumption
def repeated_failures(rows: int) -> str:
    """Delete the rows that are duplicates."""
    return (
        "A repaired unit's repeated failure at one age counts as a further failure "
        f"({counted(rows, 'row')}). Delete any that are duplicates."
    )


_EITHER_TAG = [
    Answer("it names a position", {"events": {"removed": "renewed"}}),
    Answer("it is the same unit", {"ages": "total"}),
]


@doubt(lambda header, removals: _EITHER_TAG)
def tags_as_positions(header: str, removals: int) -> str:
    """Set `ages: total` if these are serial numbers, or `events: {removed: renewed}` to confirm positions."""
    return (
        f"After {counted(removals, 'removal')}, the same '{header}' is installed again at once. It is taken "
        "to name a position, so each removal starts a new life. If it is the same unit, set `ages: total`."
    )


# Ages and dates


@assumption
def age_since_overhaul(header: str, since: str) -> str:
    """Name the time since new as the `age` if an overhaul does not renew the part."""
    return f"The fit uses '{header}', the time since {since}. Each {since} starts a new life."


@doubt(
    lambda header, other, since: [
        Answer(f"use '{one}'", {"columns": {"age": one}}) for one in (header, other)
    ]
)
def age_since_new(header: str, other: str, since: str) -> str:
    """Name the other column as the `age` if that work renews the part. Naming either ends the warning."""
    return (
        f"The fit uses '{header}', the time since new, and not '{other}', the time since {since}. If {since} "
        f"leaves a unit as new, set {setting(columns={'age': other})}; if not, "
        f"{setting(columns={'age': header})}."
    )


@assumption
def earlier_removals(header: str, rows: int) -> str:
    """Give the date at which the ages were read a column of its own, if it is not the report's date."""
    return (
        f"In {counted(rows, 'running row')}, '{header}' is taken as an earlier removal, and not as the "
        "date of the age."
    )


@assumption
def duration_as_hours(header: str) -> str:
    """Set `age_unit` to have the ages in another unit of time."""
    return f"'{header}' holds lengths of time, which are counted in hours unless `age_unit` is set."


@assumption
def rows_after_as_of(rows: int, as_of: str) -> str:
    """Give a later date to use them."""
    return f"Left out, as dated after {as_of}: {counted(rows, 'row')}."


@assumption
def ages_from_dates(age_unit: str) -> str:
    """Add an age column if life goes by operating time."""
    return (
        f"Ages are calendar {age_unit} since first installation. "
        "Units with no removal date run to the report's date."
    )


@assumption
def ages_from_first_reading(age_unit: str) -> str:
    """Give ages, or an operating log, if the units were not new when first read."""
    return f"With no ages and no operating log, age is calendar {age_unit} since each unit's first reading."


@assumption
def ages_interpolated() -> str:
    """Give the readings their own ages if usage is uneven."""
    return "The ages of dated readings are interpolated from the operating log."


@warning
def ages_extrapolated(readings: int) -> str:
    """Give the readings their ages, or bring the log up to date."""
    return (
        f"For {counted(readings, 'reading')} dated outside the operating log, the age is extrapolated at "
        "the unit's mean usage. Give their ages, or bring the log up to date."
    )


@warning
def age_units_differ(age_units: Sequence[str]) -> str:
    """Set `age_unit` for each part."""
    return f"The headers give ages in {' and '.join(age_units)}. Set `age_unit` for each part."


@warning
def age_unit_contradicted(in_headers: str, in_settings: str) -> str:
    """Correct `age_unit` or the header. Nothing is converted."""
    return (
        f"The headers give ages in {in_headers}, and `age_unit` is {in_settings}. "
        "The numbers are not converted."
    )


@warning
def date_in_future(newest: str) -> str:
    """Correct the date, or set `as_of`."""
    return f"The newest date in the data, {newest}, is in the future. Correct it, or set `as_of`."


@assumption
def report_date_guessed(as_of: str) -> str:
    """Give `--as-of` if units in service have run on since."""
    return f"The report's date is taken to be {as_of}, the newest in the table."
