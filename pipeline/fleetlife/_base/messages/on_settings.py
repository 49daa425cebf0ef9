"""What can be wrong in params.yaml, or in settings that are given as arguments."""

from fleetlife._base.messages.declare import _, by, error, when

# The file

unreadable = error(_("{file}: cannot be read ({cause})."))
too_large = error(
    _("{file} is larger than {megabytes} MB, which is the limit."),
    _("Put the settings that many parts share at the top."),
)
too_many_values = error(
    _("{file}, line {row}: the settings have more than {most:count} values, aliases included."),
    _("That is the limit. Correct the YAML there."),
)
too_deep = error(
    _("{file}, line {row}: the settings have more than {most} levels."),
    _("That is the limit. Correct the YAML there."),
)
tab = error(_("{file}, line {row}: YAML allows no tab there. Replace it with spaces."))
repeated_key = error(_("{file}, line {row}: '{key}' is set twice. Correct the YAML there."), setting="{key}")
bad_yaml = error(_("{file}, line {row}: {cause}. Correct the YAML there."))
not_yaml = error(_("{file}: not readable as YAML ({cause}). Save it as UTF-8 text."))

# Each error below is the `problem` of this one. Its own `setting` is a key within `place`.
invalid = error(
    when("source", "{source}:"),
    when("place", "{place}:"),
    "{problem}",
    when("found", _("Found {found}.")),
    setting="{setting}",
)

# Any value

unknown_key = error(_("Unknown key '{key}'."), "{cure}", setting="{key}")
missing = error(_("This setting is required."))
out_of_range = error(
    by(
        "bound",
        gt=_("Give a number greater than {limit:.10g}."),
        ge=_("Give a number greater than or equal to {limit:.10g}."),
        lt=_("Give a number less than {limit:.10g}."),
        le=_("Give a number less than or equal to {limit:.10g}."),
    )
)
wrong_type = error(
    by(
        "expected",
        model=_("Expected keys with values, such as `name: value`."),
        dict=_("Expected keys with values, such as `name: value`."),
        tuple=_("Give a list, such as [a, b]."),
        string=_("Give one word or line of text."),
        bool=_("Give true or false."),
        int=_("Give a whole number, in digits alone."),
        float=_("Give a number such as 1234.5, with no comma or unit."),
        finite=_("Give a finite number."),
    )
)
not_a_choice = error(_("Choose from: {choices:all}."))
too_few_items = error(_("Give at least {least:# value|# values}."))
too_many_items = error(_("Give at most {most:# value|# values}."))

# Dates and ranges

ambiguous_date = error(_("This date may be day or month first. Write it as 2025-12-31."))
not_a_date = error(_("This is not a date. Write it as 2025-12-31."))
no_such_date = error(_("There is no such date in the calendar."))
year_out_of_range = error(_("Give a date from {first} to {last}."))
range_reversed = error(_("Give a range with the lower end first, as in [2, 4]."))

# Inputs and parts

unknown_role = error(_("Unknown role '{role}'."), "{cure}")
unknown_encoding = error(_("Unknown encoding. Use a name such as utf-8, cp1251 or cp1252."))
unknown_finding = error(_("Unknown finding '{name}'."), "{cure}")
not_a_warning = error(_("'{name}' is no warning, so there is nothing to accept. Take it out."))
fault_accepted = error(_("A fault in fleetlife cannot be accepted. Please report it."))
prior_has_two_lives = error(_("Give `b10` or `mean_life`, not both."), setting="mean_life")
prior_is_empty = error(_("Give a range for `shape`, `b10` or `mean_life`, as in {{shape: [2, 4]}}."))
prior_shape_out_of_range = error(
    _("The range of `shape` must lie within {least} to {most}."), setting="shape"
)
intervals_reversed = error(
    _("`min_inspection_interval` must not exceed `max_inspection_interval`."),
    setting="min_inspection_interval",
)
not_a_calendar_unit = error(
    _("A calendar clock needs `age_unit` to be one of {units:all}."), setting="age_unit"
)

# Strategies and systems

element_needs_scale = error(
    _("`{key}` describes a given element, which also needs `scale`."), setting="scale"
)
element_needs_shape = error(_("An element with a `scale` also needs a `shape`."), setting="shape")
too_few_channels = error(
    _("{needed} channels are needed but only {channels} fitted. Lower `needed` or raise `channels`."),
    setting="needed",
)
rate_or_part = error(_("Give either `failure_rate` or `part`."), setting="failure_rate")
usage_without_part = error(
    _("`usage_per_flight` goes with `part`; `failure_rate` is per flight hour."), setting="usage_per_flight"
)
no_blocks = error(_("A system needs at least one block in `blocks`."), setting="blocks")
costs_missing = error(_("The cost needs {keys:both} too; 0 is allowed."), setting="{first}")
overhaul_loses_no_sortie = error(
    _("Set `overhaul_sorties`: if an overhaul loses no sortie, one after every flight loses fewest."),
    setting="overhaul_sorties",
)
