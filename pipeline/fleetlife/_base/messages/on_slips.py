"""Findings on what looks like a slip of the hand: in a name, a meter reading, an age or a date."""

from fleetlife._base.messages.declare import Answer, _, assumption, doubt, reason, warning, when

# Names

names_joined = assumption(
    _("Spellings of one {role} are joined: {pairs:cited}."),
    advice=_(
        "Give them names that differ by more than case, spaces or a final stop if they are not the same."
    ),
)
read_as = reason(_("'{name}' as '{usual}'"))
rare_name = doubt(
    _("{place}: the {role} '{name}' is rare, and one slip away from '{common}'. They are kept apart."),
    advice=_("Correct the cell. Accept the warning if the name is right."),
)
lone_position = doubt(
    when(
        "position",
        _("{place}: the position '{position}' is named for no host but '{host}'."),
        _("{place}: the position is blank."),
    ),
    _("It is taken to be a further position on that host alone."),
    advice=_("Correct the cell, or list each host's positions in the register."),
)

# Meters

meter_readings_set_aside = warning(
    _("Not used, as out of line with the host's other meter readings: {places:cited}."),
    _("Usage is taken from the readings on either side."),
    advice=_(
        "Correct each reading or its date. One from a new meter is used once later readings go on from it."
    ),
)
meters_leap = warning(
    _("A meter leaps by far more than any host runs, and goes on from there: {places:cited}."),
    _("It is taken to be another meter, with usual usage meanwhile."),
    advice=_("Correct the readings, or give the old meter's last and the new one's first on one date."),
)
usage_implausible = warning(
    _("Usage is far above that of any other period: {places:cited}. The host's usual stands in for it."),
    advice=_("Correct the figure, or give meter readings if the usage is right."),
)
second_hand_hosts = warning(
    _(
        "The first meter reading of {hosts:quoted 3} is far above what it could have run since its "
        "installation ({places:cited}). It is taken to have come second-hand, with parts of unknown age."
    ),
    advice=_(
        "Correct the reading or the date of installation, or list the host's units with their own dates."
    ),
)

# Ages and dates

ages_implausible = doubt(
    _("An age is far above what the other rows make likely: {places:cited}. It is used as it stands."),
    advice=_("Correct the age or the date. Accept the warning if both are right."),
)
_found_at_checks = reason(_("they were found at checks"))
failure_ages_heaped = doubt(
    _(
        "Most failure ages are multiples of {step:count}. If failures are logged at the check that finds "
        "them, lives are shorter than fitted: set `inspection_interval: {step:.0f}` to use the intervals."
    ),
    advice=_("Set `inspection_interval` under `inputs.operating`. Accept the warning if the ages are exact."),
    answers=lambda step: [Answer(_found_at_checks(), {"inspection_interval": step})],
)
year_out_of_place = doubt(
    _("A date is whole years away from those of the rows around it: {places:cited}."),
    advice=_("Correct the year. Accept the warning if the work was logged that late."),
)
newest_date_alone = doubt(
    _("{place} makes the report's date {newest}, though no other row is dated after {before}."),
    advice=_("Correct the date, or set `as_of`."),
)

# Exports and rows

orders_withdrawn = warning(
    _("A later export lacks {places:# work order|# work orders}, taken as withdrawn: {places:cited}."),
    advice=_(
        "Check in `corrected.csv` that they were logged in error. If not, export the later file in full."
    ),
)
export_filtered = assumption(
    _(
        "It seems to be filtered, so the {orders:# earlier work order|# earlier work orders} that it lacks "
        "still count."
    ),
    advice=_("Delete the orders from the earlier files too if they were logged in error."),
)
many_failures_merged = warning(
    _(
        "{merged:,} of {failures:# failure|# failures} are merged with another of the same unit and day, as "
        "no order number tells them apart."
    ),
    advice=_("Give each failure its own order number if they are separate."),
)
rows_of_no_part_rejected = warning(
    _("Rejected, and of no one part: {places:cited}."),
    when("failures", _("That drops {failures:# failure|# failures}, which flatters the fits.")),
    advice=_("Correct the rows that `rejected.csv` lists."),
)
