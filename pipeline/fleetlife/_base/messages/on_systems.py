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
