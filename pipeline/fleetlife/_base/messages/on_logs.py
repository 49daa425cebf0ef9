"""Findings on an equipment's own logs: whose readings they are, and how they were made tidy."""

from collections.abc import Mapping, Sequence

from fleetlife._base.messages.finding import assumption, info, warning
from fleetlife._base.wording import amount, counted, figure, percent, quoted, setting, some

# Whose readings they are


@assumption
def roles_from_path(values: Mapping[str, Sequence[str]]) -> str:
    """Check the names. Where one is cut short, write more of the file's name into the pattern."""
    found = "; ".join(f"the {role} ({some(names, 4)})" for role, names in values.items())
    return f"The files' paths give {found}."


@assumption
def time_of_day_joined(date: str, time: str) -> str:
    """Set `columns: {time: null}` if that column is something else."""
    return f"'{date}' and '{time}' are read as one date and time."


@assumption
def unix_time(header: str) -> str:
    """Nothing, unless the column is no time."""
    return f"'{header}' is read as Unix time, in UTC."


@assumption
def not_an_age(header: str) -> str:
    """Name the age with `columns` if the file has one."""
    return f"'{header}' rises and falls against the dates, so it is not read as the age."


@assumption
def readings_by_position() -> str:
    """Add the log of replacements under `inputs.work_orders`."""
    return "With no work orders, each position on a host is taken to have held one unit all along."


@assumption
def first_units_as_old_as_hosts(positions: int) -> str:
    """List the positions in a register, with the date on which each got its first unit."""
    return (
        f"No record dates the first unit in {counted(positions, 'position')} with readings. Each is taken "
        "to have come with its host, and to be as old as the host's counter."
    )


@warning
def readings_without_unit(readings: int, places: Sequence[str]) -> str:
    """Log the fitting that is missing, or correct the dates. set_aside.csv lists the rows."""
    return (
        f"Set aside: {counted(readings, 'reading')} from dates on which the records have no unit of known "
        f"age in {some(places, 4)}."
    )


# Screening


@info
def readings_screened(causes: Mapping[str, int]) -> str:
    """Nothing, if the counts are as you expect. set_aside.csv lists the rows."""
    by_cause = ", ".join(f"{count:,} {cause}" for cause, count in causes.items())
    return f"Set aside: {counted(sum(causes.values()), 'reading')} ({by_cause})."


@warning
def code_for_no_reading(value: float, readings: int) -> str:
    """List it under `missing_values` if it is a code. If it is real, look into those units."""
    listed = setting(missing_values=[int(value) if value % 1 == 0 else value])
    return (
        f"The value {value:g} stands {counted(readings, 'time')} far from the readings around it, so it is "
        f"set aside as a code for no reading. Confirm that with {listed}."
    )


@warning
def past_limit_or_bad_reading(serials: Sequence[str]) -> str:
    """Measure those units again. They have the action `repeat_reading`."""
    return (
        f"The latest readings of {some(serials, 6)} are past the limit, but were set aside as bad. A faulty "
        "unit would read the same, and the figures do not allow for that."
    )


@warning
def marked_readings_kept(serials: Sequence[str]) -> str:
    """Measure those units again. If the readings are bad, give the parameter a valid range."""
    return (
        f"The equipment marks the latest readings of {some(serials, 6)} as bad. They are used all the same: "
        "they stay just past the limit, as those of a unit that has really gone out of tolerance would."
    )


@warning
def past_limit_and_back(serials: Sequence[str]) -> str:
    """Look for an intermittent fault, in the unit or in its test."""
    return (
        f"{some(serials, 6)} read past the limit several times in a row, and then as before. Those readings "
        "are left out of the forecast, though they may be real."
    )


@assumption
def fault_column(header: str) -> str:
    """Set `good_quality` if rows with a fault are bad readings."""
    return f"'{header}' is read as the equipment's fault code, and is no parameter. Its rows are all used."


@assumption
def usual_quality_is_good(codes: Sequence[str]) -> str:
    """Set `good_quality`."""
    return f"With no `good_quality`, rows are taken as good where their quality is blank or {quoted(codes)}."


@info
def recent_faults(serials: Sequence[str], days: int) -> str:
    """Open each unit's view for its codes and dates."""
    units = counted(len(serials), "unit")
    return f"The equipment logged faults on {units} in the last {days} days: {some(serials, 6)}."


# Correcting and condensing


@info
def readings_corrected(condition: str, slope: float, error: float, reference: float) -> str:
    """Set `reference_conditions` to the conditions at which the limits apply."""
    if abs(slope) < 2 * error:
        return (
            f"Readings show no clear response to {condition}: it is within about {figure(2 * error, 2)} for "
            "each unit of it, either way."
        )
    return (
        f"Readings move by {figure(slope)} (give or take {figure(error, 2)}) for each unit of {condition}, "
        f"reversibly. They are judged at a {condition} of {figure(reference)}."
    )


@warning
def condition_not_applied(condition: str, read: bool) -> str:
    """Spell it as the readings do, and log it with them. If it is fixed for a unit, use `covariates`."""
    if read:
        return f"The readings are not corrected for {condition}: it does not change enough on any one unit."
    return f"The readings are not corrected for {condition}: no such column or parameter was read with them."


@assumption
def readings_not_corrected(readings: int) -> str:
    """Log the conditions on every unit."""
    return f"Used as they are: {counted(readings, 'reading')} of units on which a condition was never read."


@warning
def condition_not_declared(condition: str, slope: float, share: float) -> str:
    """Add it to `conditions`, and give the value at which the limits apply in `reference_conditions`."""
    return (
        f"Readings move by {figure(slope, 2)} for each unit of {condition} and move back with it, over "
        f"{percent(share, 2)} of the way to the limit. That is no wear, but passes for a season and shifts "
        f"the dates. Set {setting(conditions=[condition])}."
    )


@info
def readings_condensed(step: float, age_unit: str | None, strays: int) -> str:
    """Nothing: a sudden step, and each unit's last reading, are kept apart."""
    means = f"The readings are dense, so they are averaged over each {amount(step, age_unit, 2)}."
    return f"{means} Left out of the means: {counted(strays, 'stray reading')}." if strays else means


# Adjustments


@assumption
def serviced_by_adjustment(parameters: Sequence[str]) -> str:
    """Give each limit its `service`: adjust or replace."""
    return f"The log shows adjustments of {some(parameters)}, so such maintenance is taken to need no spare."


@warning
def adjustments_unmatched(adjustments: int, first: str) -> str:
    """Spell the unit and the parameter as the readings do, and give the parameter a limit."""
    return f"No readings with a limit go with {counted(adjustments, 'adjustment')}. The first is {first}."


@assumption
def adjustments_as_renewals(word: str) -> str:
    """Take the word out of `events` if the unit stays in place."""
    return (
        f"`events` makes '{word}' a renewal, which starts a new life and takes a spare. As an adjustment it "
        "would only reset the wear."
    )


@assumption
def service_by_column(services: int) -> str:
    """Set `service: adjust` beside its limit if that service takes no spare."""
    return (
        f"A column beside the readings shows {counted(services, 'service')}, after which they fall back. "
        "Each starts a new run of wear, and residual life is what is left of the present run."
    )


@warning
def renewals_not_logged(falls: int) -> str:
    """Log the renewals, or add a column that marks them, to make their ages exact."""
    return (
        f"The readings fall back again and again ({counted(falls, 'time')}) where no renewal is logged. Each "
        "fall is taken to start a new run of wear, and residual life is what is left of the present run."
    )
