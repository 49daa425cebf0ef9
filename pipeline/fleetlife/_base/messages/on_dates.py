"""Why a unit's tasks fall due when they do, or have no date."""

from fleetlife._base.messages.declare import _, by, reason, when

inspect_first = reason(_("It is to be inspected first."))
vanished = reason(_("It is missing from the later exports, so it has no dates."))
retires_first = reason(_("It leaves the fleet on {day}, before any maintenance is due."))
how_it_is_dated = reason(
    when(
        lambda of: of.further > 0,
        _("Its maintenance falls due at an age of {age}, {further:least} on."),
        _("Its maintenance falls due at an age of {age}, which it has reached."),
    ),
    when(
        "usage",
        when(
            "days",
            _(
                "The date follows from its usage, about {usage:amount} a day, less "
                "{days:# day|# days} of lead time."
            ),
            _("The date follows from its usage, about {usage:amount} a day."),
        ),
    ),
)
check_by_hand = reason(
    _(
        "As a check by hand: at the faster of its average and its latest rate of wear, it uses half of what "
        "is left to its limit in {further:least}."
    )
)
by_verdict = reason(
    by(
        "verdict",
        extend=_("The data support the extension that was asked for, but it counts only once it is signed."),
        do_not_extend=_("The extension that was asked for is refused."),
        not_enough_evidence=_("There is not yet enough evidence for the extension that was asked for."),
    )
)
life_has_run_out = reason(_("Its assigned life has run out."))
not_serviced = reason(_("The part runs to failure (`serviced: false`)."))
outruns_evidence = reason(_("Due for review when it outruns the evidence, which is short."))
due_by = reason(
    by(
        "basis",
        least_cost_age=_("Due at the age at which replacement costs least."),
        failure_rate=_("Due at the age at which its failure rate may pass `max_failure_rate`."),
        least_cost_wear=_("Due when its risk by wear outweighs the life that it has left."),
        wear_threshold=_("Due when its wear reaches the maintenance threshold."),
        wear_risk=_("Maintenance is due before its chance of failing may pass {risk:percent}."),
        review=_("A date for review, before its chance of failing may pass {risk:percent}, and no plan."),
    )
)
no_replacement_pays = reason(_("It runs to failure: no replacement would pay."))
adjusted = reason(_("It is to be adjusted, which takes no spare."))
in_lead_time = reason(_("It is inside its lead time, but not yet past due."))
no_ageing = reason(
    _("Age is not shown to raise its failure rate, so hold a spare rather than replace it early.")
)
in_shop = reason(_("No date: it is in the shop."))
on_shelf = reason(_("No date: it is on the shelf."))
host_idle = reason(_("No date: its host is idle."))
too_far_off = reason(_("No date: it is over a century away."))
usage_unknown = reason(_("No date: its usage per day is unknown."))
old_record = reason(_("Its figures count from a record over {days} days old."))

# By wear

wear_not_serviced = reason(_("It is not serviced for wear."))
at_threshold = reason(_("Its wear has reached the maintenance threshold."))
no_wear = reason(_("Its readings show no wear, so they set no maintenance."))
wear_too_slow = reason(_("Its wear is too slow to set a maintenance within the horizon."))
logged_densely = reason(_("Its log is read often enough to need no inspection."))
interval_too_risky = reason(_("Even the shortest inspection interval exceeds the accepted risk."))
halfway_without_model = reason(_("With no wear model, it is inspected halfway to its limit."))
halfway_without_bound = reason(_("With no bound, it is inspected halfway to its limit."))

# Smoothers

no_season = reason(_("none"))
season = reason(_("{seasons} a year, fastest in {months}"))
holt_winters = reason(
    _(
        "The rate of {parameter} is smoothed by Holt-Winters with {seasons} seasons a year, as the "
        "fleet wears {peak:figure 2} times as fast in {months} as on average."
    )
)
holt = reason(
    by(
        "cause",
        ruled_out=_(
            "The rate of {parameter} is smoothed by Holt's method with no season, as `season: 1` rules one "
            "out."
        ),
        untested=_(
            "The rate of {parameter} is smoothed by Holt's method with no season, as it takes two years of "
            "dated readings through the year to show one."
        ),
        not_shown=_(
            "The rate of {parameter} is smoothed by Holt's method with no season, as the fleet's readings "
            "show none."
        ),
        undated=_(
            "The rate of {parameter} is smoothed by Holt's method with no season, as the unit has no dates."
        ),
    )
)
fixed_season = reason(_("The unit keeps the part's season, as not all its rates are above zero."))
rate_changed = reason(_("Its rate has changed, so its latest readings count most."))
long_term_average = reason(
    _("The rate of {parameter} is the unit's long-term average, as Holt's smoothed rate has dipped.")
)
part_average = reason(
    _("The rate of {parameter} is the part's average, as the unit has none yet for Holt to smooth.")
)

# The replacement age

weak_share_only = reason(
    _("Run to failure: only a weak share fails, and a new unit would bring that risk back.")
)
no_age_pays = reason(_("Run to failure: no replacement age lowers the cost."))
cheapest_age = reason(
    when(
        "harshest",
        _("In the fleet's harshest conditions, replacing at {age:amount} costs least."),
        _("Replacing at {age:amount} costs least."),
    ),
    when(lambda of: of.saving is not None, _("That is {saving:percent 2} less than running to failure.")),
    when("ageing_unclear", _("But the data do not clearly show ageing.")),
    when("age_unseen", _("No unit has been seen at that age, though.")),
    when("poor_fit", _("The distribution does not describe the lives well, though.")),
    when("life_ends_sooner", _("The assigned life ends sooner, though.")),
)
