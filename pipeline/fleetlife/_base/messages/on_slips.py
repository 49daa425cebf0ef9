"""Findings on what looks like a slip of the hand: in a name, a meter reading, an age or a date."""

from collections.abc import Mapping, Sequence

from fleetlife._base.messages.finding import Answer, assumption, doubt, warning
from fleetlife._base.wording import counted, quoted

_CITED = 3


def _cited(places: Sequence[str]) -> str:
    more = f"; and {len(places) - _CITED:,} more" if places[_CITED:] else ""
    return "; ".join(places[:_CITED]) + more


# Names


@assumption
def names_joined(role: str, spellings: Mapping[str, str]) -> str:
    """Give them names that differ by more than case, spaces or a final stop if they are not the same."""
    pairs = _cited([f"'{name}' as '{usual}'" for name, usual in spellings.items()])
    return f"Spellings of one {role} are joined: {pairs}."


@doubt()
def rare_name(role: str, name: str, common: str, place: str) -> str:
    """Correct the cell. Accept the warning if the name is right."""
    return f"{place}: the {role} '{name}' is rare, and one slip away from '{common}'. They are kept apart."


@doubt()
def lone_position(position: str, host: str, place: str) -> str:
    """Correct the cell, or list each host's positions in the register."""
    what = (
        f"the position '{position}' is named for no host but '{host}'"
        if position
        else "the position is blank"
    )
    return f"{place}: {what}. It is taken to be a further position on that host alone."


# Meters


@warning
def meter_readings_set_aside(places: Sequence[str]) -> str:
    """Correct each reading or its date. One from a new meter is used once later readings go on from it."""
    return (
        f"Not used, as out of line with the host's other meter readings: {_cited(places)}. Usage is taken "
        "from the readings on either side."
    )


@warning
def meters_leap(places: Sequence[str]) -> str:
    """Correct the readings, or give the old meter's last and the new one's first on one date."""
    return (
        f"A meter leaps by far more than any host runs, and goes on from there: {_cited(places)}. It is "
        "taken to be another meter, with usual usage meanwhile."
    )


@warning
def usage_implausible(places: Sequence[str]) -> str:
    """Correct the figure, or give meter readings if the usage is right."""
    return (
        f"Usage is far above that of any other period: {_cited(places)}. The host's usual stands in for it."
    )


@warning
def second_hand_hosts(hosts: Sequence[str], places: Sequence[str]) -> str:
    """Correct the reading or the date of installation, or list the host's units with their own dates."""
    return (
        f"The first meter reading of {quoted(hosts, 3)} is far above what it could have run since its "
        f"installation ({_cited(places)}). It is taken to have come second-hand, with parts of unknown age."
    )


# Ages and dates


@doubt()
def ages_implausible(places: Sequence[str]) -> str:
    """Correct the age or the date. Accept the warning if both are right."""
    return f"An age is far above what the other rows make likely: {_cited(places)}. It is used as it stands."


@doubt(lambda step: [Answer("they were found at checks", {"inspection_interval": step})])
def failure_ages_heaped(step: float) -> str:
    """Set `inspection_interval` under `inputs.operating`. Accept the warning if the ages are exact."""
    return (
        f"Most failure ages are multiples of {step:,.0f}. If failures are logged at the check that finds "
        f"them, lives are shorter than fitted: set `inspection_interval: {step:.0f}` to use the intervals."
    )


@doubt()
def year_out_of_place(places: Sequence[str]) -> str:
    """Correct the year. Accept the warning if the work was logged that late."""
    return f"A date is whole years away from those of the rows around it: {_cited(places)}."


@doubt()
def newest_date_alone(place: str, newest: str, before: str) -> str:
    """Correct the date, or set `as_of`."""
    return f"{place} makes the report's date {newest}, though no other row is dated after {before}."


# Exports and rows


@warning
def orders_withdrawn(places: Sequence[str]) -> str:
    """Check in `corrected.csv` that they were logged in error. If not, export the later file in full."""
    return f"A later export lacks {counted(len(places), 'work order')}, taken as withdrawn: {_cited(places)}."


@assumption
def export_filtered(orders: int) -> str:
    """Delete the orders from the earlier files too if they were logged in error."""
    return (
        f"It seems to be filtered, so the {counted(orders, 'earlier work order')} that it lacks still count."
    )


@warning
def many_failures_merged(merged: int, failures: int) -> str:
    """Give each failure its own order number if they are separate."""
    return (
        f"{merged:,} of {counted(failures, 'failure')} are merged with another of the same unit and day, as "
        "no order number tells them apart."
    )


@warning
def rows_of_no_part_rejected(failures: int, places: Sequence[str]) -> str:
    """Correct the rows that `rejected.csv` lists."""
    dropped = f" That drops {counted(failures, 'failure')}, which flatters the fits." if failures else ""
    return f"Rejected, and of no one part: {_cited(places)}.{dropped}"
