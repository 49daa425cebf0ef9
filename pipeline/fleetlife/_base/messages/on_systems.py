"""Findings, reasons and errors on redundant systems."""

from fleetlife._base.messages.declare import _, assumption, by, error, reason, warning, when

_SYSTEM = _("System {system}:")

system_has_no_rates = warning(
    _SYSTEM, "{cause}", advice=_("Give the block a `failure_rate`, or mend its part.")
)
system_over_ceiling = warning(
    _SYSTEM, "{verdict}", advice=_("Overhaul sooner, add channels, or lower the failure rates.")
)
system_part_ages = warning(
    _SYSTEM,
    _("{part} is clearly ageing, but the model takes its rate as constant. Old units risk more."),
    advice=_("Give the block the `failure_rate` of its oldest units."),
)
system_rate_bound_only = assumption(
    _SYSTEM,
    _("{part} has no estimated rate, so only its {confidence:percent} upper bound is used."),
    advice=_("Nothing: this is the cautious reading."),
)
ages_as_flight_hours = assumption(
    _SYSTEM,
    _("The ages of {part} are taken to be flight hours."),
    advice=_("Set `age_unit`, or the block's `usage_per_flight`."),
)
default_flight_hours = assumption(
    _SYSTEM,
    _("A flight is taken to last {hours:figure} hours, since `flight_hours` is not set."),
    advice=_("Set `flight_hours`."),
)
default_miss = assumption(
    _SYSTEM,
    _("The test is taken to miss {miss:percent} of limit states, since `miss` is not set."),
    advice=_("Set `miss`."),
)

# Why a block has no rate

no_fitted_parts = error(
    _("There is no fitted part to take the rate of '{part}' from. Give `failure_rate`."), setting="systems"
)
unknown_part = error(_("Unknown part '{part}'."), "{cure}", setting="systems")
no_fitted_life = error(
    _("{part} has no fitted life to take a failure rate from. Give the block a `failure_rate`."),
    setting="systems",
)
usage_per_flight_needed = error(
    by(
        "clock",
        operating=_(
            "{part} ages in {age_unit}, not flight hours. "
            "Set the block's `usage_per_flight` to the {age_unit} that one flight adds."
        ),
        calendar=_(
            "{part} ages in calendar {age_unit}, not flight hours. "
            "Set the block's `usage_per_flight` to the calendar {age_unit} that one flight adds."
        ),
    ),
    setting="systems",
)

# The verdict

risk = reason(
    when(
        "at_upper_bounds",
        _(
            "With an overhaul after {flights:# flight|# flights} the risk per flight hour averages "
            "{average:figure 2} and peaks at {worst:figure 2}, at the upper bounds of the rates."
        ),
        _(
            "With an overhaul after {flights:# flight|# flights} the risk per flight hour averages "
            "{average:figure 2} and peaks at {worst:figure 2}."
        ),
    )
)
no_objective = reason("{risk}", _("Set costs or a ceiling on risk to find the best."))
no_interval = reason(
    _("No overhaul interval meets the ceiling on risk."),
    "{risk}",
    _("It needs more channels or lower failure rates."),
)
breaks_ceiling = reason(_("The interval of {flights:# flight|# flights} breaks the ceiling on risk."))
best_interval = reason(
    by(
        "objective",
        cost=when(
            "has_ceiling",
            _("The cheapest overhaul interval under the ceiling on risk is {flights:# flight|# flights}."),
            _("The cheapest overhaul interval is {flights:# flight|# flights}."),
        ),
        sorties=when(
            "has_ceiling",
            _(
                "The overhaul interval that loses fewest sorties under the ceiling on risk is "
                "{flights:# flight|# flights}."
            ),
            _("The overhaul interval that loses fewest sorties is {flights:# flight|# flights}."),
        ),
        longest=_("The longest overhaul interval under the ceiling on risk is {flights:# flight|# flights}."),
    ),
    when("is_longest_tried", _("That is the longest tried (`max_flights`).")),
)
repair_at_once = reason(
    by(
        "compared",
        cost=_(
            "Repairing every fault at once, with an overhaul after {flights:# flight|# flights}, "
            "would have {cost:figure 2} times the cost."
        ),
        risk=_(
            "Repairing every fault at once, with an overhaul after {flights:# flight|# flights}, "
            "would have {risk:figure 2} times the risk."
        ),
        both=_(
            "Repairing every fault at once, with an overhaul after {flights:# flight|# flights}, "
            "would have {cost:figure 2} times the cost and {risk:figure 2} times the risk."
        ),
    )
)

# Trees

bad_positions = error(
    _("`positions` is for a block with a `part`, and lists a different one for each channel.")
)
contains_itself = error(_("A system contains itself: {chain}."))
unknown_system = error(_("System {system} names the unknown system '{name}'."), "{cure}")
positions_needed = error(
    _("'{part}' occurs twice in system {system}. Give each of its blocks its own `positions`.")
)
request_needs_parts = error(
    _("System {system} asks for an extension, but none of its blocks names a `part`.")
)
named_as_part = error(_("System {system} has the name of a part. Rename it."), setting="systems")
not_a_series = reason(
    _(
        "The calculation between overhauls covers a series of blocks of like channels. This tree is none, as "
        "it has spare copies of the system {name}."
    )
)
system_has_no_hosts = warning(
    _SYSTEM,
    _("Its extension cannot be judged, as no host has any of its units."),
    advice=_("Give each unit its host in the log."),
)

# On hosts

unit_missing = reason(_("The records do not show {fitted:count} of {part} on it, but {found:count}."))
unit_without_life = reason(_("There is no life for its {part}."))
usage_unknown = reason(_("Its usage is unknown, so years cannot be turned into running."))
limit_unknown = reason(_("A limit of its {part} is unknown."))
limit_runs_out = reason(_("Its {part} reaches a limit, further than the data support extending that."))
limit_supported = reason(_("Its {part} reaches a limit, whose extension the data support. Sign that too."))
risk_too_high = reason(
    when("refused", _("The data rule it out."), _("The data do not show that it is safe enough.")),
    _("Its {part} adds most risk."),
)
no_replacement_helps = reason(_("No replacement of its units would earn the extension."))
hosts_judged = reason(
    _(
        "Of {hosts:# host|# hosts}, the data support it for {granted:count}, and rule it out for "
        "{refused:count}."
    ),
    when("part", _("{part} holds back most.")),
    when(
        "replacements",
        _("{replacements:# replacement|# replacements} would earn it for {mended:count} more."),
    ),
    when(
        "bounds_only", _("There is no estimate for {bounds_only:all}, so the middle of its bounds stands in.")
    ),
)
system_state = reason(
    by(
        "state",
        stands=_("The data still support what is left of it on each of {hosts:# host|# hosts}."),
        in_doubt=_("The data do not show that what is left of it is safe on {failing:some}."),
        refuted=_("The data now rule out what is left of it on {failing:some}."),
    ),
    _(
        "Its parts had {failures_then:# failure|# failures} on record at signing, and now have "
        "{failures_now:count}."
    ),
)
parts_extended = reason(_("the limits that units of {parts:all} reach are extended first"))
