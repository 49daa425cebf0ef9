"""What a part's lives and readings show as a whole: its ageing, its leaders, its repairs and its rates."""

from fleetlife._base.messages.declare import _, by, error, reason, when
from fleetlife._base.messages.on_life import COHORTS_DIFFER

# Ageing

_SHAPE = when(
    lambda of: of.high is None,
    _("The Weibull shape is above {low:.3g}."),
    _("The Weibull shape is between {low:.3g} and {high:.3g}."),
)
_UNDETERMINED = _("The data cannot tell whether the failure rate rises or falls with age.")
regime = reason(
    by(
        "name",
        **{
            "run-in": _("Run-in defects: the failure rate falls with age."),
            "sudden": _("Sudden failures: the failure rate hardly changes with age."),
            "mild ageing": _("Mild ageing: the failure rate rises slowly with age."),
            "ageing": _("Ageing: the failure rate rises with age, but the data cannot say how fast."),
            "marked wear": _("Marked wear: the failure rate rises steeply with age."),
            "undetermined": _UNDETERMINED,
        },
    ),
    _SHAPE,
)
taken_as_constant = reason(
    when(
        "falls",
        _("The failure rate probably falls with age, though the fit takes it as constant."),
        _("The failure rate probably rises with age, though the fit takes it as constant."),
    ),
    _SHAPE,
)
regime_undetermined = reason(_UNDETERMINED)
weak_share = reason(
    _("A weak share: about {share:percent} of the units fail early, and no other has been seen to.")
)
two_populations = reason(
    _("Two populations: about {share:percent} of the units are weak, and fail before the rest.")
)
bathtub = reason(_("Bathtub: the failure rate first falls with age, then wear-out raises it."))
two_causes = reason(_("Two causes: early or sudden failures, and later wear-out."))
within_a_group = reason(_("That is within a group; pooling groups hides their ageing."))
takes_no_conditions = error(_("The fit has no covariates, so it takes no `{setting}`."), setting="{setting}")
wrong_conditions = error(
    _(
        "`{setting}` needs a possible number, or a level that has a failure, for each of {needed:all} "
        "and nothing else, not {given:yaml}."
    ),
    setting="{setting}",
)
with_covariates = reason(_("With covariates"))
with_groups = reason(_("With groups"))

# What is borrowed

own_lives = reason(_("Its own lives alone"))
with_borrowed = reason(_("With what is borrowed"))
lent_by_family = reason(_("Its family's other parts have had {failures:# failure|# failures}."))
lent_by_prior = reason(_("It has a `prior`."))
experience = reason(
    when("shape", _("That gives a Weibull shape of {shape[0]:figure 2} to {shape[1]:figure 2}.")),
    when(
        "life",
        when(
            "failed",
            _("By it, {failed:percent 2} fail by {life[0]:figure 2} to {life[1]:amount 2}."),
            _("By it, the mean life is {life[0]:figure 2} to {life[1]:amount 2}."),
        ),
    ),
)

# Lead operation

line_caught_up = reason(
    _("The line fleet has caught up with the lead units, which no longer give any warning.")
)
leaders_ahead = reason(
    when(
        "caught_up",
        when(
            "past_assigned_life",
            _(
                "Lead units have run {ahead:amount} ahead of the line fleet, which reaches that age on "
                "{caught_up} at its present usage, if its assigned life is extended that far."
            ),
            _(
                "Lead units have run {ahead:amount} ahead of the line fleet, which reaches that age on "
                "{caught_up} at its present usage."
            ),
        ),
        _("Lead units have run {ahead:amount} ahead of the line fleet."),
    )
)
cohorts_not_compared = reason(
    by(
        "cause",
        none=_("No unit has failed, so lead and line units cannot be compared."),
        beyond=_(
            "Every failure came at an age that only one cohort has been seen at, "
            "so the two cannot be compared."
        ),
        rough=_("The failures are dated too roughly to compare lead and line units."),
    )
)
cohorts_compared = reason(
    when(
        "differ",
        COHORTS_DIFFER,
        _("Lead and line units show no clear difference in life (log-rank p {p_value:figure 2})."),
    )
)
leaders_rate = reason(
    _(
        "At like ages, the {parameter} of {units:# lead unit|# lead units}, past and present, wears "
        "{ratio:figure 2} times as fast as the line's ({confidence:percent} interval {lower:figure 2} "
        "to {upper:figure 2})."
    )
)
leaders_not_compared = reason(
    _("Too few lead or line units show wear of {parameter} to compare their rates.")
)
leaders_reach = reason(
    _(
        "The leaders' paths reach {lead_reach:amount}, where the usual one is {wear:percent 2} of the "
        "way to the limit. The line's paths reach {line_reach:amount}."
    ),
    when("ahead", "", _("So the leaders show nothing that the line has not.")),
    when(
        lambda of: of.foretold is not None,
        _(
            "They foretell that the line's usual unit will be {foretold:percent 2} of the way at "
            "{lead_reach:amount}."
        ),
    ),
    when(
        lambda of: of.later_ratio is not None,
        _("Past the line's reach they wore {later_ratio:figure 2} times as fast as before it."),
    ),
)

# Repairs

repair_effect = reason(
    by(
        "kind",
        renewal=_("A repair is taken to leave a unit as new."),
        minimal=_("A repair is taken to leave a unit as old as it was."),
        imperfect=_("A repair is taken to leave a unit {kept:percent 2} of its age."),
    ),
    when(
        "trend",
        by(
            "trend",
            worsening=_("Failures come faster as units age."),
            improving=_("Failures come more slowly as units age."),
            none=_("Failures show no clear trend with age."),
        ),
        _("There are too few repeated failures to test for a trend."),
    ),
)
against_constant_rate = reason(_("a constant rate"))
against_renewal = reason(_("renewal"))

# Rates

rows_undated = reason(_("Not every row of the log has a date, so there are no rates by month."))
dates_of_export = reason(_("The log's dates seem to be those of its export, and not of the failures."))
service_undated = reason(_("Nothing shows when its units worked. Give `installed` dates or `usage_per_day`."))
recent_failures = reason(
    _("{failures:# failure|# failures} since {since}, where the units' ages explain {expected:figure 2}.")
)
