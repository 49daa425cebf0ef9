"""Findings on what the values of a sheet showed of its columns, its layout and its units of measure."""

from collections.abc import Sequence

from fleetlife._base.messages.finding import Answer, assumption, doubt, warning
from fleetlife._base.wording import counted, quoted, setting

# For each role: what the column may be, and how the sheet is read without it.
_MAY_BE = {
    "unit": ("the serial number", "Its rows are read without regard to it"),
    "event": ("the status", "It is not used to tell failures from running units"),
    "count": ("the number of units in each row", "Each row counts once"),
    "suspensions": ("the number of units that did not fail", "They are not counted"),
    "part": ("the part", "All its values are read as one part"),
    "age": ("the age", "It is not used"),
    "entry_age": ("the age at which observation began", "Units are taken to be watched from new"),
    "last_good_age": ("the age at which a unit was last seen sound", "Failure ages are read as exact"),
    "mode": ("the failure mode", "All failures are fitted together"),
    "date": ("the date of each row", "The rows are read as undated"),
    "removal_date": ("the date of removal", "It is not used"),
    "parameter": ("the parameter", "All its values are read as one parameter"),
    "nominal": ("the nominal value", "It is not used"),
    "maintain_at": ("the value at which maintenance is due", "It is not used"),
    "lower_limit": ("the lower limit", "It is not used"),
    "upper_limit": ("the upper limit", "It is not used"),
}

# Columns


def _either_column(header: str, role: str, instead: str | None) -> list[Answer]:
    return [
        Answer(f"'{header}' is {_MAY_BE[role][0]}", {"columns": {role: header}}),
        Answer(
            f"'{instead}' is {_MAY_BE[role][0]}" if instead else f"'{header}' is not",
            {"columns": {role: instead}},
        ),
    ]


@doubt(_either_column)
def column_in_doubt(header: str, role: str, instead: str | None) -> str:
    """Give the column its role under `columns`, or set that role to `null` to say that it has none."""
    meaning, reading = _MAY_BE[role]
    return (
        f"By its values, '{header}' may be {meaning}. {reading}. If it is, set "
        f"{setting(columns={role: header})}; if not, {setting(columns={role: instead})}."
    )


@assumption
def role_by_values(header: str, role: str) -> str:
    """Set that role to `null` under `columns` if it is wrong."""
    return (
        f"By its values, '{header}' is read as the {role.replace('_', ' ').replace('unit', 'serial number')}."
    )


@assumption
def units_of_measure_column(header: str) -> str:
    """Name it as the `unit` under `columns` if it holds serial numbers."""
    return f"'{header}' is read as units of measure."


@warning
def date_among_serials(header: str, cell: str) -> str:
    """Format the column as text in the spreadsheet, and type those serial numbers again."""
    return f"'{header}' has the date {cell} among its serial numbers. A spreadsheet may have changed it."


@assumption
def filled_down(header: str) -> str:
    """Write `n/a` in the cells that are meant to have no value."""
    return f"In '{header}', a value that is written once holds for the blank or dittoed cells below it."


@doubt(
    lambda header, role, names: [
        Answer(f"they are {one}s", {"columns": {one: header}}) for one in ("part", "host")
    ]
)
def headings_as_column(header: str, role: str, names: Sequence[str]) -> str:
    """Name the column that they make as the `part` or the `host`."""
    return (
        f"Rows with only a name ({quoted(names, 2)}) are read as the {role} of the rows below. Confirm that "
        f"with {setting(columns={role: header})}, or give '{header}' another role."
    )


# Layouts


@assumption
def counts_in_columns(headers: Sequence[str]) -> str:
    """Name the right columns as `failures` and `suspensions` if these are not counts."""
    return f"{quoted(headers)}: read as numbers of units."


@assumption
def ages_in_two_lists(failures: str, suspensions: str) -> str:
    """Give each unit a row and a status if that is wrong."""
    return f"Each age in '{failures}' is a unit that failed, and each in '{suspensions}' one that did not."


@assumption
def readout_table(header: str) -> str:
    """Name the column as `inspected` if each row is of different units."""
    return (
        f"'{header}' is read as the units that began each interval. Failures lie within it, and units that "
        "do not go on were withdrawn at its end."
    )


@assumption
def inspected_once(header: str) -> str:
    """Name the column as `at_risk` if the same units were inspected each time."""
    return (
        f"'{header}' is read as units inspected once, at that age. Those found failed had failed before it."
    )


def _either_table(header: str) -> list[Answer]:
    return [
        Answer("each row is of different units", {"columns": {"inspected": header}}),
        Answer("the same units go on from row to row", {"columns": {"at_risk": header}}),
    ]


@doubt(_either_table)
def inspections_in_doubt(header: str) -> str:
    """Name the column as `inspected` or as `at_risk`."""
    return (
        f"Each row of '{header}' is read as different units, but the same ones could go on from row to row. "
        f"Set {setting(columns={'inspected': header})} or {setting(columns={'at_risk': header})}."
    )


def _either_start(start: str, end: str) -> list[Answer]:
    return [
        Answer("observation began there", {"columns": {"entry_age": start, "age": end}}),
        Answer("the failure lies between the two", {"columns": {"lower": start, "upper": end}}),
    ]


@doubt(_either_start)
def start_in_doubt(start: str, end: str) -> str:
    """Name the two columns as `entry_age` and `age`, or as `lower` and `upper`."""
    return (
        f"'{start}' is read as the age at which observation began. Confirm that with "
        f"{setting(columns={'entry_age': start, 'age': end})}. If failures lie between the two ages, set "
        f"{setting(columns={'lower': start, 'upper': end})}."
    )


@assumption
def nevada_chart(header: str) -> str:
    """Give each unit's dates if returns are not failures, or lag behind them."""
    return (
        f"The table is read as a Nevada chart: '{header}' entered service in each row's month, the other "
        "cells failed at whole months after that, and the rest ran to the last month."
    )


@assumption
def times_as_headers(headers: Sequence[str]) -> str:
    """Give each reading a row of its own if that is wrong."""
    return f"The headers {quoted(headers, 3)} are read as the times of the readings below them."


@assumption
def marked_ages(header: str) -> str:
    """Add a status column if the marks mean something else."""
    return f"In '{header}', a unit marked + or > is running, and one marked < failed before that age."


@assumption
def readings_out_of_range(header: str) -> str:
    """Leave those readings out if the true values may be far from the end of the gauge's range."""
    return f"In '{header}', a reading marked < or > is taken at that end of the gauge's range."


# Sheets


@assumption
def sheets_as_parameters() -> str:
    """Set `parameter` to one name if the sheets hold the same parameter."""
    return "The sheets give other values for the same units and times, so each is read as a parameter."


_EITHER_SHEETS = [
    Answer("each sheet is a parameter", {"parameter": "{sheet}"}),
    Answer("they hold one parameter", {"parameter": "value"}),
]


@doubt(lambda sheets: _EITHER_SHEETS)
def sheets_in_doubt(sheets: Sequence[str]) -> str:
    """Set `parameter` to `"{sheet}"` or to one name."""
    return (
        f"The sheets {quoted(sheets, 3)} are read as one parameter, but their values lie far apart. Set "
        f"{setting(parameter='{sheet}')} if each is its own, or {setting(parameter='value')} if not."
    )


@doubt()
def export_rewrites_another(earlier: str, rows: int) -> str:
    """Set `parameter: "{file}"` if each file is a parameter. Accept it if the readings were corrected."""
    return (
        f"It replaces most of the readings of {earlier} ({counted(rows, 'row')}). If the files hold "
        f"different parameters, set {setting(parameter='{file}')}."
    )


# Units of measure


@assumption
def units_converted(what: str, units: Sequence[str], target: str) -> str:
    """Give limits and settings in the unit that is named."""
    return f"{what} in {quoted(units)} are converted to {target}."


@doubt()
def days_as_hours(units: Sequence[str], target: str) -> str:
    """Accept it if the units work round the clock. Otherwise give all ages as operating time."""
    return f"Ages in {quoted(units)} are converted to {target} at 24 hours a day, as if the units never stop."
