"""The reason for a verdict on an extension, and what would settle one that is open."""

from typing import Any

from fleetlife._base.messages.declare import _, by, reason, when


def _rules_out(of: Any) -> bool:
    """Nobody needs telling that more than a whole further life is ruled out, unless they asked for that."""
    return bool(of.refused) and of.refused < max(of.assigned, of.requested)


not_requested = reason(_("No extension was requested."))
in_brief = reason(
    _("{requested:amount 6} asked beyond {assigned:figure 6}."),
    when(
        "supported",
        when(
            _rules_out,
            _("The data support up to {supported:least}, and rule out more than {refused:amount}."),
            _("The data support up to {supported:least}."),
        ),
        when(
            _rules_out,
            _("The data support no extension, and rule out more than {refused:amount}."),
            _("The data support no extension."),
        ),
    ),
)

# The sources of evidence, as the sheet's table names them

source = reason(
    by(
        "source",
        law=_("the fitted life"),
        failures=_("the lives, with no law named"),
        groups=_("all groups together"),
        wear=_("wear by the readings"),
        readings=_("the readings, with other failures"),
        clock=_("the lives in {counter}"),
        storage=_("checks in store"),
        counter=_("a counter that the log lacks"),
        doubt=_("an open doubt about the data"),
    )
)

# By the fitted life

law_supports = reason(
    by(
        "basis",
        weibayes=_(
            "With {confidence:percent} confidence and on the assumed Weibull shape, {gamma:percent} of "
            "units at {assigned:amount 6} last a further {lower:least}, which covers the {requested:amount "
            "6} requested."
        ),
        rivals=_(
            "With {confidence:percent} confidence and over all the laws that fit, {gamma:percent} of "
            "units at {assigned:amount 6} last a further {lower:least}, which covers the {requested:amount "
            "6} requested."
        ),
        named=_(
            "With {confidence:percent} confidence and under the named law, {gamma:percent} of units at "
            "{assigned:amount 6} last a further {lower:least}, which covers the {requested:amount 6} "
            "requested."
        ),
        borrowed=_(
            "With {confidence:percent} confidence and with what is borrowed, {gamma:percent} of units at "
            "{assigned:amount 6} last a further {lower:least}, which covers the {requested:amount 6} "
            "requested."
        ),
    )
)
law_refuses = reason(
    _(
        "With {confidence:percent} confidence, {risk:percent} of units at {assigned:amount 6} fail "
        "within a further {upper:amount}, short of the {requested:amount 6} requested."
    )
)
law_undecided = reason(
    when(
        "failures",
        _(
            "With {failures:# failure|# failures} on record, the data show with {confidence:percent} "
            "confidence only that {gamma:percent} of units at {assigned:amount 6} last a further "
            "{lower:least}; the {requested:amount 6} requested is neither shown nor ruled out."
        ),
        _(
            "With no failure on record, the data show with {confidence:percent} confidence only that "
            "{gamma:percent} of units at {assigned:amount 6} last a further {lower:least}; the "
            "{requested:amount 6} requested is neither shown nor ruled out."
        ),
    )
)
law_shows_nothing = reason(
    when(
        "failures",
        _(
            "With {failures:# failure|# failures} on record, nothing shows how units at {assigned:amount 6} "
            "would fare over {requested:amount 6} more."
        ),
        _(
            "With no failure on record, nothing shows how units at {assigned:amount 6} would fare over "
            "{requested:amount 6} more."
        ),
    )
)
no_fit = reason(
    _("Nothing can be said of {requested:amount 6} more."), when("cause", "{cause}", _("There is no fit."))
)
no_service = reason(_("The part has no operating log with any time in it."))
beyond_reach = reason(
    _(
        "The {requested:amount 6} requested would take units past {max_reach:figure} times the oldest "
        "age observed, where only the shape of the distribution speaks for them."
    )
)
by_line_units = reason(_("That goes by the line units, which fail earlier than the lead ones."))
with_hint = reason(_("The bound allows for a hint that some units fail sooner than the rest."))
with_early_failures = reason(_("That allows for the early failures that the log seems to lack."))
lives_oppose = reason(
    when(
        "shown",
        _(
            "Whatever the named law says, the lives themselves rule out that {gamma:percent} of units at "
            "{assigned:amount 6} last the {requested:amount 6} requested."
        ),
        _(
            "The named law does not describe the lives. By themselves they show only that {gamma:percent} of "
            "units at {assigned:amount 6} last a further {further:least} "
            "of the {requested:amount 6} requested."
        ),
    )
)

# By groups

in_harshest_conditions = reason(_("In the fleet's harshest conditions ({group}):"))
in_group = reason(when("worst", _("In the worst group ({group}):"), _("In the group ({group}):")))
groups_differ = reason(
    _(
        "Of the {groups} groups, it is supported for {supported}, refused for {refused} and undecided "
        "for {undecided}."
    )
)

# By readings

wear_refuses = reason(
    when(
        "further",
        _(
            "By their readings, {risk:percent} of units at {assigned:amount 6} reach a wear limit within a "
            "further {further:amount}, short of the {requested:amount 6} requested."
        ),
        _(
            "By their readings, {risk:percent} of units at {assigned:amount 6} reach a wear limit by then, "
            "short of the {requested:amount 6} requested."
        ),
    )
)
wear_undecided = reason(
    _(
        "By their readings, {gamma:percent} of units at {assigned:amount 6} are shown to stay within "
        "their limits for only a further {further:least} of the {requested:amount 6} requested."
    )
)
wear_supports = reason(
    _(
        "By their readings, {gamma:percent} of units at {assigned:amount 6} stay within their limits "
        "for a further {further:least}, which covers the {requested:amount 6} requested."
    )
)
wear_unserviced = reason(
    when("could_be", _("There is no practice of servicing wear on record."), _("The part gets no service."))
)
service_condition = reason(
    by(
        "grounds",
        settings=_("wear is serviced in time, as the settings say it is"),
        practice=_("wear is serviced in time, as the log shows it has been"),
    )
)
provided = reason(_("It stands provided that {condition}."))

# A test on lead units

line_fails_earlier = reason(_("No lead test can settle it while lead units outlast the line fleet."))
no_test_settles = reason(
    when(
        "new",
        _(
            "Not even {units:# new unit|# new units} running {further:amount} without a failure would "
            "settle it."
        ),
        _(
            "Not even {units:# unit|# units} running {further:amount} further without a failure would "
            "settle it."
        ),
    )
)
test_settles = reason(
    when(
        "new",
        _("{units:# new unit|# new units} running {further:amount} without a failure would settle it."),
        _(
            "{units:# lead unit|# lead units} each running {further:amount} further without a failure would "
            "settle it."
        ),
    )
)
test_done = reason(
    _("At their present usage, that would be done on {day}."),
    when(
        "needed",
        when(
            "in_time",
            _("That is in time for the next line unit, which reaches the limit on {needed}."),
            _("That is too late for the next line unit, which reaches the limit on {needed}."),
        ),
    ),
)
test_sooner = reason(
    when(
        "more",
        _(
            "To be in time takes {times:figure 2} times the usage, or "
            "{more:# more lead unit|# more lead units}."
        ),
        _("To be in time takes {times:figure 2} times the usage; more lead units alone would not do."),
    )
)
first_stage = reason(_("A first stage of {today:least} can be signed today."))
next_stage = reason(_("If no lead unit fails, {then:least} in all could be signed on {day}."))
test_chance = reason(
    when(
        lambda of: of.chance < 0.01,
        _("The present fit gives that almost no chance."),
        _("The present fit gives that a chance of {chance:percent 2}."),
    )
)

# The influence check

_HINGES_ON = by("kind", unit=_("It hinges on unit {name}."), host=_("It hinges on host {name}."))
extension_hinges = reason(
    _HINGES_ON,
    when(
        "supported",
        _("Without its rows, the data would support up to {supported:least}."),
        _("Without its rows, the data would support no extension."),
    ),
    by(
        "verdict",
        same="",
        extend=_("The request would be granted."),
        do_not_extend=_("The request would be refused."),
        not_enough_evidence=_("There would not be enough evidence."),
    ),
)
spares_hinge = reason(
    _HINGES_ON,
    when(
        "expected",
        _("Without its rows, {expected:figure 2} would be expected."),
        _("Without its rows, there would be too few failures for an expected number."),
    ),
)
