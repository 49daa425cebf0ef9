"""What a replay of the past showed, or why there was none."""

from fleetlife._base.messages.declare import _, by, reason, when

switched_off = reason(_("The backtest is switched off by `backtest_dates: 0`."))
not_among_largest = reason(_("Not among the largest `backtested_parts`. `fleetlife backtest` replays all."))
incomplete = reason(_("See the warnings."))
no_failures = reason(_("There is no failure or limit crossing to score predictions against."))
failures_inexact = reason(
    _("Failures are known only between inspections, so it cannot be told whether a bound held.")
)
no_later_failure = reason(
    when(
        "sampled",
        _(
            "No unit of the {sampled:count} sampled (`backtest_units`) failed or crossed a limit after the "
            "dates replayed, so nothing can be scored."
        ),
        _("No unit failed or crossed a limit after the dates replayed, so nothing can be scored."),
    )
)
needs_dated_lists = reason(
    _("Its figures go by overhauls or by the calendar, and only dated lists of the past could replay those.")
)
too_little_data = reason(_("At the dates replayed there was too little data to predict from."))
no_predicted_failure = reason(
    _("No unit with a prediction failed after the dates replayed, so there is not enough evidence.")
)
replayed = reason(
    by(
        "by",
        date=_("Replayed at {dates:# past date|# past dates} for {units:# unit|# units}."),
        age=_(
            "Replayed at {dates:# past age|# past ages} for {units:# unit|# units}. The rows give no dated "
            "history, so all units are taken to have begun together."
        ),
    ),
    when("sampled", _("They are a fixed sample (`backtest_units`).")),
)
bounds_held = reason(
    when(
        lambda of: of.held is None,
        _("No unit has yet been followed to its lower bound; {missed:percent 2} failed short of it."),
        _("The lower bounds held for {held:percent 2}, against {gamma:percent} promised."),
    ),
    _(
        "By plain count, {outlasted:count} outlasted the bound, {fell_short:count} failed before it, "
        "and {unfollowed:count} were not followed that far."
    ),
)
failures_expected = reason(_("Fits expected {expected:figure} failures; there were {failures:count}."))
mean_error = reason(
    when(
        lambda of: of.two_point is None,
        _("The mean error was {error:amount 2}, on lives of up to {window:amount 2}."),
        _(
            "The mean error was {error:amount 2} (two-point extrapolation: {two_point:amount 2}), on lives "
            "of up to {window:amount 2}."
        ),
    )
)
before_maintenance = reason(
    when(
        lambda of: of.two_point is None,
        _(
            "Of {failures:# later failure|# later failures}, {early:count} would have come before "
            "maintenance."
        ),
        _(
            "Of {failures:# later failure|# later failures}, {early:count} would have come before "
            "maintenance (two-point extrapolation: {two_point:count})."
        ),
    )
)
only_early_failures = reason(
    _("Where the history ends before most maintenance is due, only the early failures can be seen.")
)
without_family = reason(_("The replay uses the part's own lives, without its family's."))
mostly_serviced = reason(
    _("Most lives ended in service work, which hides the failures that would have followed.")
)
plan_costs = reason(
    _(
        "Following the plan would have cost about {plan_cost:figure 2}, against {cost:figure 2} as "
        "done, for the same service. These lives had {failures:# failure|# failures} and {planned:# "
        "planned removal|# planned removals}; the plan would have made that {plan_failures:# failure|# "
        "failures} and {plan_planned:# planned removal|# planned removals}, in {share:percent 2} of the "
        "time."
    )
)
