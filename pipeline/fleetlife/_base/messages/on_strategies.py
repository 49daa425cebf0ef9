"""Findings, reasons and errors on the comparison of maintenance strategies."""

from fleetlife._base.messages.declare import _, assumption, by, error, info, reason, when

element_left_out = assumption(
    _("{part} is left out: it has no life law, and its readings do not head steadily for a limit."),
    advice=_("Give it `scale` and `shape` under `strategies.elements` to include it."),
)
element_by_wear = assumption(
    _(
        "{part} is simulated by the fitted wear of its {parameter} alone, which usually reaches the limit "
        "in {usual_life:amount}. Its other causes of failure are left out."
    ),
    advice=_("Add an element for its other causes of failure if they matter."),
)
element_by_age = assumption(
    _("{part} follows its fitted {distribution:model} law."),
    when(
        "has_readings",
        _("As its readings do not head steadily for a limit, it can only be replaced by age."),
        _("With no wear to read, it can only be replaced by age."),
    ),
    advice=_("Give it a `gauge_noise` to see what inspecting it would gain."),
)
element_as_if_gauged = assumption(
    _(
        "{part} is taken to show its wear to a gauge, as inverse Gaussian (DN) wear "
        "with the mean and spread of its {distribution:model} law."
    ),
    advice=_("Check that such a gauge exists."),
)
years_as_age = assumption(
    _("The `assigned_years` of {part} are taken to run out at an age of {age:amount}."),
    advice=_("Check the usage per day behind it."),
)
few_simulated_failures = info(
    _(
        "Few failures or none were simulated under {strategies:this strategy|these strategies}: "
        "{strategies:all}."
    ),
    _("More `replications` would firm up the time between them."),
    advice=_("Raise `replications`."),
)
maintain_at_overrules = info(
    _("A `maintain_at` in the limits overrules the recommended `maintenance_threshold`."),
    advice=_("Take `maintain_at` out of the limits to follow the recommendation."),
)

# Why the object cannot be simulated

_ELEMENTS = "strategies.elements"
_ELEMENT = "strategies.elements.{part}"

no_elements = error(
    _("No part has a wear model or a life law. Give elements with `scale` and `shape`."), setting=_ELEMENTS
)
too_many_elements = error(
    _("{elements} elements are too many. List at most {most} under `strategies.elements`."), setting=_ELEMENTS
)
mixed_age_units = error(
    _("The elements age in {age_units:both}. List those with one unit under `strategies.elements`."),
    setting=_ELEMENTS,
)
lives_too_far_apart = error(
    _(
        "{longest} lasts over {ratio} times as long as {shortest}, which is too far apart "
        "to simulate together."
    ),
    _("Leave one of them out of the elements."),
    setting=_ELEMENTS,
)
lives_too_spread = error(
    _("The lives of {part} differ too widely to simulate."),
    _("Leave it out of the elements, or give it a smaller `shape` or `rate_spread`, or a larger `trend`."),
    setting=_ELEMENT,
)
unknown_element = error(
    _("The element {part} needs `scale` and `shape`, or a fitted part's name."), "{cure}", setting=_ELEMENT
)
no_life = error(
    _("{part} has neither a life law nor readings that clearly head for a limit."),
    _("Give it `scale` and `shape`."),
    setting=_ELEMENT,
)
only_weak_share = error(
    _("Only a weak share of {part} fails, so it has no life to plan by. Give it `scale` and `shape`."),
    setting=_ELEMENT,
)
no_cost = error(
    _("{part} has no `{key}`. Set it under `strategies` in params.yaml, or give --{flag}."),
    setting="strategies.{key}",
)
years_need_usage = error(
    _("The `assigned_years` of {part} need a calendar to limit its age."),
    _("Set `usage_per_day`, or give --usage-per-day."),
    setting="usage_per_day",
)
season_needs_usage = error(
    _("The season of {part} needs a calendar."),
    _("Set `usage_per_day`, or give --usage-per-day."),
    setting="usage_per_day",
)

# A strategy and its tuned settings

label = reason(
    by(
        "strategy",
        run_to_failure=_("Running to failure"),
        fixed_age=_("Replacement at a fixed age"),
        periodic=_("Periodic inspection"),
        adaptive=_("Adaptive inspection"),
    )
)
tuned = reason("{steps:cited 100}")  # all of them
inspect_every = reason(_("inspect every {interval:amount}"))
inspect_at_risk = reason(_("inspect at a risk of {risk:percent}"))
runs_to_failure = reason(_("{part} runs to failure"))
at_age = reason(_("{part} at {age:amount 6}"))
at_wear = reason(_("{part} at {wear:percent} wear"))

# Settings to paste. The notes are YAML comments, so that they reach whoever pastes them.

params = reason("{yaml}{how_to_log}{keep_lower_life}")
how_to_log = reason(
    _(
        "# `assigned_life` counts from new, and a `renewed` row does not restart it.\n"
        "# Log a replacement as `removed`, and the new unit under its own id from age 0.\n"
    )
)
keep_lower_life = reason(_("# If a part is cleared for less than is given here, keep the lower life.\n"))

# The verdict

recommended = reason(
    by(
        "strategy",
        run_to_failure=_("Running to failure is recommended."),
        fixed_age=_("Replacement at a fixed age is recommended."),
        periodic=_("Periodic inspection is recommended."),
        adaptive=_("Adaptive inspection is recommended."),
    )
)
cheaper_within_error = reason(
    by(
        "strategy",
        fixed_age=_("Replacement at a fixed age came out {saving:percent 2} cheaper."),
        periodic=_("Periodic inspection came out {saving:percent 2} cheaper."),
        adaptive=_("Adaptive inspection came out {saving:percent 2} cheaper."),
    ),
    _("But that is within the simulation's error, so the simpler strategy stands."),
)
costs_less = reason(
    by(
        "rival",
        run_to_failure=_("It costs {saving:percent 2} less than running to failure."),
        fixed_age=_("It costs {saving:percent 2} less than replacement at a fixed age."),
        periodic=_("It costs {saving:percent 2} less than periodic inspection."),
    )
)
inspections_not_compared = reason(
    _("No element has wear that can be read, so inspections were not compared.")
)
adaptive_does_not_win = reason(
    when(
        "is_clear",
        _("Adaptive inspection does not win: it costs {extra:percent 2} more."),
        _("Adaptive inspection does not win: it is not clearly cheaper."),
    )
)
assigned_lives_kept = reason(
    _("Every strategy is tuned and scored with a new unit fitted by the assigned life ({lives:all}).")
)
best_age_is_assigned = reason(_("For {parts:both}, the best fixed age allowed is the assigned life itself."))
