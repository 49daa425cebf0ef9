"""Findings on how histories were built from a register, work orders and meters."""

from fleetlife._base.messages.declare import _, assumption, doubt, warning, when

# The join

units_not_in_register = warning(
    _("The register lacks units that were once in service."),
    when("events", _("The records have {events:# work order|# work orders} on units that are not in it.")),
    when(
        "earlier_events",
        _(
            "The records have {earlier_events:# work order|# work orders} dated before their unit was "
            "installed."
        ),
    ),
    _("They are in rejected.csv, with {all_failures:# failure|# failures} among them."),
    _("The units that remain are the survivors, which flatters the fit."),
    advice=_(
        "Add the units that were taken out to the register, with their `installed` and `retired` dates."
    ),
)
many_failures_rejected = doubt(
    _("{failures:# failure|# failures}, {share:percent 2} of those on record, could not be used."),
    _("Lives may be much shorter than fitted, so no extension is granted."),
    advice=_("Correct the rows in `rejected.csv`."),
)
work_on_filtered_units = assumption(
    _(
        "Work on units that `where` leaves out of the register is left out too "
        "({orders:# work order|# work orders}, {failures:# failure|# failures})."
    ),
    _("If they are left out for being retired, that flatters the fit."),
    advice=_("Keep retired units in the register: leaving them out flatters the fit."),
)
register_gives_columns_only = assumption(
    _("It has an operating log, so the register gives only its further columns."),
    advice=_("Nothing: ages and events come from the operating log."),
)
names_matched = assumption(
    _("{names:quoted 3}: matched across the tables without case, spaces or leading zeros."),
    advice=_("Give them distinct numbers if they are different units or hosts."),
)
same_day_events_joined = assumption(
    _("A day's work orders on one unit are joined as one event ({rows:# row|# rows} merged)."),
    advice=_("Check them in `set_aside.csv`."),
)
no_fault_found = assumption(
    _("{failures:# reported failure|# reported failures} had no fault found, and did not count as failed."),
    advice=_("Map the word under `events` if such removals are to count as failures."),
)

# Starts and ends

lives_by_position = assumption(
    _("With no serial numbers, each failure or replacement at a host's position starts a new unit."),
    _("Ages are time since fitting, and the last unit fitted is taken to be still there."),
    advice=_("Give serial numbers if units are repaired and fitted again."),
)
lives_by_serial = assumption(
    _("Ages are time since new, and the fit uses time since new or since the last overhaul."),
    when(
        "failure_removes",
        when(
            "circulates",
            _("A unit that fails or is removed goes to the shop; the others are taken to be still fitted."),
            _(
                "A unit that fails or is removed is retired, as none is seen to return; the others are taken "
                "to be still fitted."
            ),
        ),
        _("A unit that fails is taken to be repaired in place, and each runs on unless it is retired."),
    ),
    advice=_("Check a few units in `history.csv`."),
)
starts_unknown = assumption(
    _("For {units:# unit|# units}, nothing shows when the first life began."),
    when(
        "failures",
        _(
            "That life, with the {failures:# failure|# failures} that ended it, counts in the rates but not "
            "in the fit."
        ),
        _("That life counts in the rates but not in the fit."),
    ),
    _("Ages count from the first work order or the start of the records."),
    advice=_("Give the dates on which they were fitted, in the register or as earlier work orders."),
)
new_when_first_fitted = assumption(
    _("Units that first appear on being fitted are taken to be new then ({units:# unit|# units})."),
    advice=_("Give earlier work orders if they had served before."),
)
no_register = assumption(
    _("With no register, only units that have a work order are known."),
    _("Any that never needed one are missing, which makes lives look shorter."),
    advice=_("Add a register of the units or hosts under `inputs.assets`."),
)
positions_assumed = assumption(
    _(
        "Every host is taken to carry the part, although {positions:# position|# positions} had "
        "no work order."
    ),
    advice=_("List each host's parts in the register if some hosts lack this one."),
)
removals_inferred = assumption(
    _("{units:# removal|# removals} had no work order, and are dated by the next fitting, without failure."),
    advice=_("Log those removals, above all if the units had failed."),
)
preventive_work_keeps_age = assumption(
    _("Preventive work ({rows:# work order|# work orders}) is not taken to renew a unit."),
    advice=_("Map its code to `renewed` under `events` if it leaves a unit as new."),
)
late_entry = assumption(
    _("Records begin on {records_from}. Units older than that ({units:,}) count only from their age then."),
    advice=_("Nothing, if failures were recorded in full from that date."),
)
records_taken_as_complete = assumption(
    _("The first work order is dated {first_order}. No unit is taken to have failed before that."),
    advice=_("Set `records_from` if earlier failures were not recorded."),
)
records_begin_late = warning(
    _(
        "The first work order is dated {first_order}, but at the rates seen since, about {expected:count} "
        "failures came before it. Leaving them out flatters the fit. Set `records_from`."
    ),
    advice=_("Set `records_from` to the date on which the records begin."),
)

# Ages

ages_from_fitting_dates = assumption(
    _("Ages are calendar {age_unit} while fitted, up to the report's date."),
    advice=_("Add `inputs.meters` if life goes by operating time."),
)
ages_from_meters = assumption(
    _("Ages are the hosts' meters between fitting and removal, taken to rise evenly between readings."),
    advice=_(
        "Give the meter's reading on each work order if usage is uneven. `clock: calendar` goes by dates."
    ),
)
ages_beyond_meters = warning(
    _(
        "{dates:# date|# dates} of fitting or removal lie over three months outside the meter readings of "
        "{hosts:quoted 3}. Those ages are extrapolated at the host's mean usage."
    ),
    advice=_("Give those hosts' earlier or later readings, or their `installed` dates."),
)
meters_rolled_over = assumption(
    _("The meter of {hosts:quoted 3} is taken to have rolled over."),
    advice=_("Check those hosts' ages in `history.csv`."),
)
meters_replaced = assumption(
    _("The meter of {hosts:quoted 3} is taken to have been replaced, with usual usage meanwhile."),
    advice=_(
        "Give the old meter's last and the new one's first reading, on one date, to make the usage exact."
    ),
)
usage_periods = assumption(
    when(
        "whole_months",
        _("Each row of '{header}' is the usage in the month that begins on its date."),
        _("Each row of '{header}' is the usage in the period that ends with its date."),
    ),
    advice=_("Date each row by its period's last day if that is wrong."),
)
