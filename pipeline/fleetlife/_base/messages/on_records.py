"""Findings on how histories were built from a register, work orders and meters."""

from collections.abc import Sequence

from fleetlife._base.messages.finding import assumption, doubt, warning
from fleetlife._base.wording import counted, percent, quoted

# The join


@warning
def units_not_in_register(events: int, failures: int, earlier_events: int, earlier_failures: int) -> str:
    """Add the units that were taken out to the register, with their `installed` and `retired` dates."""
    causes = {
        f"{counted(events, 'work order')} on units that are not in it": events,
        f"{counted(earlier_events, 'work order')} dated before their unit was installed": earlier_events,
    }
    return (
        f"The register lacks units that were once in service: there are "
        f"{' and '.join(text for text, rows in causes.items() if rows)}, with "
        f"{counted(failures + earlier_failures, 'failure')} among them. They are in rejected.csv. The units "
        "that remain are the survivors, which flatters the fit."
    )


@doubt()
def many_failures_rejected(failures: int, share: float) -> str:
    """Correct the rows in `rejected.csv`."""
    return (
        f"{counted(failures, 'failure')}, {percent(share, 2)} of those on record, could not be used. Lives "
        "may be much shorter than fitted, so no extension is granted."
    )


@assumption
def work_on_filtered_units(orders: int, failures: int) -> str:
    """Keep retired units in the register: leaving them out flatters the fit."""
    return (
        "Work on units that `where` leaves out of the register is left out too "
        f"({counted(orders, 'work order')}, {counted(failures, 'failure')}). If they are left out for being "
        "retired, that flatters the fit."
    )


@assumption
def register_gives_columns_only() -> str:
    """Nothing: ages and events come from the operating log."""
    return "It has an operating log, so the register gives only its further columns."


@assumption
def names_matched(names: Sequence[str]) -> str:
    """Give them distinct numbers if they are different units or hosts."""
    return f"{quoted(names, 3)}: matched across the tables without case, spaces or leading zeros."


@assumption
def same_day_events_joined(rows: int) -> str:
    """Check them in `set_aside.csv`."""
    return f"A day's work orders on one unit are joined as one event ({counted(rows, 'row')} merged)."


@assumption
def no_fault_found(failures: int) -> str:
    """Map the word under `events` if such removals are to count as failures."""
    return f"{counted(failures, 'reported failure')} had no fault found, and did not count as failed."


# Starts and ends


@assumption
def lives_by_position() -> str:
    """Give serial numbers if units are repaired and fitted again."""
    return (
        "With no serial numbers, each failure or replacement at a host's position starts a new unit. Ages "
        "are time since fitting, and the last unit fitted is taken to be still there."
    )


@assumption
def lives_by_serial(failure_removes: bool, circulates: bool) -> str:
    """Check a few units in `history.csv`."""
    after = "A unit that fails is taken to be repaired in place, and each runs on unless it is retired."
    if failure_removes:
        where = "goes to the shop" if circulates else "is retired, as none is seen to return"
        after = f"A unit that fails or is removed {where}; the others are taken to be still fitted."
    return f"Ages are time since new, and the fit uses time since new or since the last overhaul. {after}"


@assumption
def starts_unknown(units: int, failures: int) -> str:
    """Give the dates on which they were fitted, in the register or as earlier work orders."""
    lost = f", with the {counted(failures, 'failure')} that ended it," if failures else ""
    return (
        f"For {counted(units, 'unit')}, nothing shows when the first life began. That life{lost} counts in "
        "the rates but not in the fit, and ages count from the first work order or the start of the records."
    )


@assumption
def new_when_first_fitted(units: int) -> str:
    """Give earlier work orders if they had served before."""
    return f"Units that first appear on being fitted are taken to be new then ({counted(units, 'unit')})."


@assumption
def no_register() -> str:
    """Add a register of the units or hosts under `inputs.assets`."""
    return (
        "With no register, only units that have a work order are known. Any that never needed one are "
        "missing, which makes lives look shorter."
    )


@assumption
def positions_assumed(positions: int) -> str:
    """List each host's parts in the register if some hosts lack this one."""
    return (
        f"Every host is taken to carry the part, although {counted(positions, 'position')} had no work order."
    )


@assumption
def removals_inferred(units: int) -> str:
    """Log those removals, above all if the units had failed."""
    return (
        f"{counted(units, 'removal')} had no work order, and are dated by the next fitting, without failure."
    )


@assumption
def preventive_work_keeps_age(rows: int) -> str:
    """Map its code to `renewed` under `events` if it leaves a unit as new."""
    return f"Preventive work ({counted(rows, 'work order')}) is not taken to renew a unit."


@assumption
def late_entry(records_from: str, units: int) -> str:
    """Nothing, if failures were recorded in full from that date."""
    return (
        f"Records begin on {records_from}. Units older than that ({units:,}) count only from their age then."
    )


@assumption
def records_taken_as_complete(first_order: str) -> str:
    """Set `records_from` if earlier failures were not recorded."""
    return f"The first work order is dated {first_order}. No unit is taken to have failed before that."


@warning
def records_begin_late(first_order: str, expected: float) -> str:
    """Set `records_from` to the date on which the records begin."""
    return (
        f"The first work order is dated {first_order}, but at the rates seen since, about {expected:,.0f} "
        "failures came before it. Leaving them out flatters the fit. Set `records_from`."
    )


# Ages


@assumption
def ages_from_fitting_dates(age_unit: str) -> str:
    """Add `inputs.meters` if life goes by operating time."""
    return f"Ages are calendar {age_unit} while fitted, up to the report's date."


@assumption
def ages_from_meters() -> str:
    """Give the meter's reading on each work order if usage is uneven. `clock: calendar` goes by dates."""
    return "Ages are the hosts' meters between fitting and removal, taken to rise evenly between readings."


@warning
def ages_beyond_meters(dates: int, hosts: Sequence[str]) -> str:
    """Give those hosts' earlier or later readings, or their `installed` dates."""
    return (
        f"{counted(dates, 'date')} of fitting or removal lie over three months outside the meter readings of "
        f"{quoted(hosts, 3)}. Those ages are extrapolated at the host's mean usage."
    )


@assumption
def meters_rolled_over(hosts: Sequence[str]) -> str:
    """Check those hosts' ages in `history.csv`."""
    return f"The meter of {quoted(hosts, 3)} is taken to have rolled over."


@assumption
def meters_replaced(hosts: Sequence[str]) -> str:
    """Give the old meter's last and the new one's first reading, on one date, to make the usage exact."""
    return f"The meter of {quoted(hosts, 3)} is taken to have been replaced, with usual usage meanwhile."


@assumption
def usage_periods(header: str, whole_months: bool) -> str:
    """Date each row by its period's last day if that is wrong."""
    period = "the month that begins on its date" if whole_months else "the period that ends with its date"
    return f"Each row of '{header}' is the usage in {period}."
