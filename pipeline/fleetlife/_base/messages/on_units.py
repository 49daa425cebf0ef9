"""What qualifies one unit's residual life, or why it has none."""

from fleetlife._base.messages.declare import _, reason, when

# By age

no_log = reason(_("The part has no operating log."))
all_failures_are_wear = reason(_("Every failure so far is wear that the readings predict."))
poor_fit = reason(_("The distribution does not describe this part's lives well."))
other_causes_only = reason(_("Its age accounts only for the failure modes that readings do not predict."))
cohort_fitted_alone = reason(_("Its cohort fails earlier than the other, and is fitted alone."))
group_fitted_alone = reason(_("Its group has a law of its own."))
endless_life = reason(
    _("Only a weak share of the units fails under this law, so a life with no end is left empty.")
)
covariates_missing = reason(
    _("Its covariates are missing, or of a level with no failure, so all units' fit is used.")
)
covariates_outside = reason(_("Its covariates lie outside the range on record."))
to_next_failure = reason(_("With no limit on repairs, its residual life is the time to its next failure."))
through_repairs = reason(_("Its residual life runs through its remaining repairs."))
too_many_repairs = reason(_("It has failed more often than repairs are allowed."))
beyond_oldest_age = reason(_("The figure reaches {times:figure 2} times the oldest observed age."))
bound_from_first_rows = reason(
    _("Only its lower bound allows for the early failures that the log seems to lack.")
)
wear_alone = reason(_("Its mean and gamma lives and its chance of failing are of wear alone."))

# By readings

not_fitted = reason(_("It is not among the fitted models. Fit them again."))
past_limit = reason(_("Its reading of {parameter} is past the limit."))
unread = reason(_("It has no reading of {parameter} in its present life, so the fleet's wear stands in."))
quiet = reason(_("Its {parameter} is still quiet, so there are only bounds, for an onset at once."))
straight_line = reason(_("This is the straight line through two readings, and has no bound."))
wear_unseen = reason(_("Its {parameter} beyond {shown:percent 2} of the way is a guess: few have shown it."))
maybe_at_limit = reason(_("Its {parameter} may have reached the limit by now."))
limit_beyond_horizon = reason(_("Reaching a wear limit: not within the horizon of {horizon:amount}."))
median_beyond_horizon = reason(
    _("The median is not within the horizon of {horizon:amount}, to which the mean is restricted.")
)
no_wear_model = reason(_("No wear model for {parameter}. {cause}"))
wild_reading = reason(_("A wild reading of {parameter} is left out."))
step_change = reason(_("Its {parameter} changed by a step, and the forecast starts from the new level."))
speeding_up = reason(_("Its {parameter} has begun to wear faster, and the forecast follows the new rate."))
fast_wear = reason(_("Its {parameter} wears much faster than its peers'."))
past_limit_set_aside = reason(_("Its latest readings of {parameter} are past the limit, but were set aside."))
repeat_reading = reason(_("Repeat the last reading of {parameter}."))

# By a health index

no_recent_reading = reason(_("It has no recent reading that the health index can use."))
health_horizon = reason(
    _("The health index sees no further than {horizon:amount}, and the figures stop there.")
)
outran_forecast = reason(_("It has run longer than its last readings foretold."))
no_chance_given = reason(
    _("Its chance of failing is not given, as the planning horizon lies beyond the index's.")
)
sensors_unread = reason(_("The health index gives no figure: the sensors that show wear were not read."))
health_history = reason(
    when("has_figures", _("The health index is less sure of it."), _("The health index gives no figure.")),
    when("late", _("Its readings begin too late to show its own early level.")),
    when("after_gap", _("Its readings have a recent gap, longer than is usual in the fleet.")),
    when("partial", _("Some of the sensors that show wear are missing, or began late.")),
    when(
        "has_figures",
        "",
        when(
            "needs_refit",
            _("Refit the stored model to allow for that."),
            _("On such readings it is not shown to do better than age alone."),
        ),
    ),
)
readings_cut_short = reason(
    _(
        "Its last usable reading is at age {age:amount 6}: later ones lack the sensors that show wear, "
        "or known conditions."
    )
)
