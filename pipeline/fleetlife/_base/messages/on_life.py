"""Findings on a part's life by age, and on the decisions made from it."""

from fleetlife._base.messages.declare import _, assumption, by, info, warning, when

COHORTS_DIFFER = when(
    lambda of: of.p_value is None,
    _("Lead and line units fail differently."),
    when(
        lambda of: of.p_value < 0.001,
        _("Lead and line units fail differently (log-rank p below 0.001)."),
        _("Lead and line units fail differently (log-rank p {p_value:figure 2})."),
    ),
)

# The distribution

weibayes_bounds = assumption(
    "{cause}",
    when(
        lambda of: of.shapes[0] == of.shapes[1],
        _("There is no estimate, only Weibayes bounds, which assume a Weibull shape of {shapes[0]:g}."),
        _(
            "There is no estimate, only Weibayes bounds, which take the Weibull shape to lie mostly "
            "between {shapes[0]:g} and {shapes[1]:g}."
        ),
    ),
    advice=_(
        "Set `weibayes_shape` if experience gives the shape. More service or failures will allow a fit."
    ),
)
no_life_fit = warning(
    _("No life distribution fits its {failures:# failure|# failures}. {cause}"),
    advice=_("Check the ages, and add the units that have not failed. The part has no figures by age."),
)
dead_on_arrival = warning(
    _(
        "{units:# unit|# units} failed at age 0, which no life distribution allows. The figures hold "
        "for units that work when first put into service."
    ),
    advice=_("Check those ages. If they are right, allow for such units apart from the fit."),
)
few_failures = warning(
    _(
        "The fit rests on only {failures:one failure|two failures}. Go by the lower bounds; the "
        "estimates can be far out."
    ),
    advice=_("Plan on the lower bounds, or use `distribution: auto`."),
)
constant_rate_only = warning(
    _("No law in which the failure rate changes could be fitted, so the estimates assume a constant one."),
    advice=_("Do not rely on the figures for units older than those that failed."),
)
b10_unobserved = warning(
    _(
        "No unit was watched while young. The B10 lies below every observed age, so it, the mean life "
        "and the rest of the figures for a new unit rest on no data. Reports leave them out."
    ),
    advice=_("Use the figures of the units in service, and not those of a new unit."),
)
rest_never_fails = assumption(
    _(
        "Only a weak share of the units fails under this law. The rest have no mean life, and nothing "
        "is known of them beyond the oldest observed age."
    ),
    advice=_("Do not read that as an endless life. Keep some units running ahead of the fleet."),
)
retired_units_missing = warning(
    _(
        "The log seems to lack the units that were retired at their assigned life: it has failures from "
        "long ago, but none of the units that lasted. Lives look shorter than they are, so no "
        "extension is refused."
    ),
    advice=_("Export the retired units too, each as `removed` at its last age."),
)
poor_fit = warning(
    when(
        lambda of: of.distribution == "auto",
        _("No named distribution describes these lives, so the estimates may mislead. Go by the bounds."),
        _("The {distribution:model} law fails to describe these lives, so estimates and bounds may mislead."),
    ),
    _("Look for a weak batch, several failure modes, or ages that were rounded to inspections."),
    advice=_("Look at the probability plot. Split the part, log failure modes, or give `last_good_age`."),
)
rivals_disagree = info(
    _(
        "The plausible distributions put the mean life anywhere from {least_mean:figure} to "
        "{greatest_mean:figure}. Rely on the lower bounds, which weigh them all, not on the estimates."
    ),
    advice=_("Plan on the lower bounds."),
)
young_ages_unseen = assumption(
    _("No unit was watched before {first_age:amount}; younger ages rest on the law alone."),
    advice=_("Do not rely on figures for ages below that."),
)
log_begins_in_mid_life = warning(
    _(
        "The log seems to begin in mid-life: far too few failures come before the units' first rows, "
        "which flatters the fit. Give each unit the `entry_age` of its first row, or set `watched_from: "
        "first_row`; set it to `new` if the log is complete."
    ),
    advice=_("Set `watched_from` to say whether the log holds every failure since new."),
)
beyond_oldest_age = assumption(
    when(
        lambda of: of.gamma_reach and of.mean_reach,
        _(
            "The figures reach beyond the oldest observed age of {oldest_age:amount}, the gamma residual "
            "life to {gamma_reach:figure} times and the mean residual life to {mean_reach:figure} times "
            "that age."
        ),
        when(
            "gamma_reach",
            _(
                "The figures reach beyond the oldest observed age of {oldest_age:amount}, the gamma residual "
                "life to {gamma_reach:figure} times that age."
            ),
            _(
                "The figures reach beyond the oldest observed age of {oldest_age:amount}, the mean residual "
                "life to {mean_reach:figure} times that age."
            ),
        ),
    ),
    _("Out there they rest on the law's form alone."),
    advice=_("Treat figures for those ages as extrapolation."),
)

# Modes, covariates, cohorts and repairs

modes_combined = info(
    _(
        "The failure modes age differently, so units' figures and spares come from the modes combined. "
        "The part's own figures are of one distribution for all failures."
    ),
    advice=_("See the table of failure modes. Naming a `distribution` keeps to one law."),
)
wear_mode_not_logged = assumption(
    _("No failure has the mode '{mode}' of `wear_modes`, so it takes nothing out of the fit."),
    advice=_("Spell it in `wear_modes` as the log does."),
)
covariates_used = info(
    _("Units' figures, the verdict and spares allow for covariates. The part's own figures pool all units."),
    advice=_("See the table of covariates for their effects."),
)
conditions_unused = warning(
    _("The part's figures pool all its units, and are not those at its conditions of use. {cause}"),
    advice=_("Give `covariates`, and a value for each of them."),
)
conditions_beyond_record = assumption(
    _(
        "The conditions of use lie outside the {column} on record, {span[0]:figure} to "
        "{span[1]:figure}. The figures there rest on the {kind} relation holding that far."
    ),
    advice=_("Make sure that units fail in the same way under both conditions."),
)
covariates_unused = warning(
    _("The covariates are not used, and all units share one fit: {cause}"),
    advice=_("Correct the column, or use fewer covariates."),
)
covariates_missing = assumption(
    _(
        "The regression leaves out {lives:# life|# lives} with a covariate missing, or of a level with "
        "no failure."
    ),
    advice=_("Fill in the missing values."),
)
cohorts_differ = warning(
    COHORTS_DIFFER,
    by(
        "harsher",
        lead=_("The lead units fail earlier, so their figures rest on their own lives."),
        line=_("The line units fail earlier, so their figures rest on their own lives."),
    ),
    _("The part's curves pool both; `lead_severity` or the covariate `cohort` would put them on one scale."),
    advice=_("Set `lead_severity`, or use `cohort` as a covariate."),
)
cohorts_differ_by_covariates = info(
    COHORTS_DIFFER,
    _("The covariates account for that."),
    advice=_("Nothing: each unit's figures allow for its conditions."),
)
lead_severity_set = assumption(
    _("Lead service counts {severity:figure} times line service."),
    advice=_("Check `lead_severity` against the conditions of lead service."),
)
repair_unknown = assumption(
    _("The data cannot show what repair does. It is taken as minimal; the bounds allow for renewal too."),
    advice=_("Set `repair` if you know what it does."),
)
repair_as_renewal = assumption(
    _("Each failure or renewal is taken to leave the unit as good as new."),
    advice=_("Use `repair: auto` to fit what repair does."),
)
repair_fits_badly = warning(
    _("`repair` is set to {given}, but {better} repair fits far better."), advice=_("Use `repair: auto`.")
)
trend_under_renewal = warning(
    when(
        "worsening",
        _("Failures come faster as units age, so repair does not renew them and these figures mislead."),
        _("Failures come more slowly as units age, so repair does not renew them and these figures mislead."),
    ),
    _("With `repair` as auto, what repair does is fitted."),
    advice=_("Use `repair: auto`. The gaps between failures are not lives of new units."),
)
tied_failures = assumption(
    _(
        "{failures:# failure|# failures} logged at the age of the one before may have come up to the "
        "log's smallest step later."
    ),
    advice=_("Log ages more finely, or delete the duplicates."),
)

# Extensions

extension_not_judged = warning(
    by(
        "cause",
        no_assigned_life=_("The extension cannot be judged without an `assigned_life`."),
        no_assigned_years=_("The extension in years cannot be judged without `assigned_years`."),
        other_life_first=_("The extension changes nothing, as the other assigned life runs out first."),
        no_limit=_("An extension in `life_limits` cannot be judged, as no unit has a value for its limit."),
    ),
    advice=_("Give the assigned life that the extension belongs to."),
)
years_not_judged = warning(
    _("The extension in calendar time is not judged: the log does not give the units' ages by the calendar."),
    advice=_("Give each unit the date from which its limit counts, and each failure its own date."),
)
extension_beyond_oldest_age = assumption(
    _(
        "The extended life, {extended_life:amount 6}, lies beyond the oldest observed age, "
        "{oldest_age:amount}. A later failure mode is unseen."
    ),
    advice=_("Run lead units ahead of the fleet through the extension."),
)
extension_of_repaired_units = assumption(
    _("The extension is judged as time without a failure, for a unit in the worst state of repair."),
    advice=_("Nothing: this is the cautious reading."),
)
years_run_out_first = info(
    _("For {units:# unit|# units} the assigned years run out first, so more operating time is no help."),
    advice=_("Those units need an extension in years."),
)

# Spares and replacement

no_replacement_age = info(
    when(
        "has_both_costs",
        _("The replacement age of least cost needs a fitted life, and the part has none."),
        _("The replacement age of least cost needs both `planned_cost` and `failure_cost`."),
    ),
    advice=_("Set both costs. A part with too few failures for a fit has no such age yet."),
)
failure_rate_unreachable = warning(
    _("At no age is the failure rate shown to be below {ceiling:figure}, so no replacement can meet it."),
    advice=_("Raise `max_failure_rate`, or improve the part. With few failures, more service may show it."),
)
no_stock_level = warning(
    when(
        "dated",
        _(
            "There is no figure for the stock to hold: `resupply_days` is longer than the horizon of "
            "{horizon_days:count} days."
        ),
        _("There is no figure for the stock to hold: usage per day is unknown."),
    ),
    advice=_("Lengthen `horizon_days`, or give the usage per day."),
)
no_spares_forecast = warning(
    _("There is no spares forecast: {cause}"),
    advice=_("Check the usage per day and the unit of age, or shorten the horizon."),
)
spares_in_operating_time = assumption(
    _(
        "Usage per day is unknown, so the spares forecast runs in operating time, over each unit's next "
        "{span:amount}."
    ),
    when("has_assigned_years", _("It leaves out expiry by years.")),
    advice=_("Add dated rows or set `usage_per_day` for a forecast by month."),
)
spares_range_only = assumption(
    _("With no fitted life, the spares forecast gives only a range, and expiries as if no unit failed."),
    advice=_("Stock by the range's upper end."),
)
spares_count_repairs = assumption(
    _("The spares forecast counts every failure, including those that a repair puts right."),
    advice=_("Read the figures as shop visits, not as new units to buy."),
)
