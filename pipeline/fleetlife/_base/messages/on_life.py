"""Findings on a part's life by age, and on the decisions made from it."""

from collections.abc import Sequence

from fleetlife._base.messages.finding import assumption, info, warning
from fleetlife._base.messages.obstacles import in_words, why_no_bounds, why_no_law
from fleetlife._base.wording import amount, counted, figure, model_name

_UNJUDGED = {
    "no_assigned_life": "The extension cannot be judged without an `assigned_life`.",
    "no_assigned_years": "The extension in years cannot be judged without `assigned_years`.",
    "other_life_first": "The extension changes nothing, as the other assigned life runs out first.",
}

# The distribution


@assumption
def weibayes_bounds(obstacle: str, distribution: str, failures: int, shapes: Sequence[float]) -> str:
    """Set `weibayes_shape` if experience gives the shape. More service or failures will allow a fit."""
    low, high = shapes
    assumed = f"a Weibull shape of {low:g}"
    if low != high:
        assumed = f"the least favourable Weibull shape from {low:g} to {high:g}"
    cause = why_no_law(obstacle, distribution, failures)
    return f"{cause} There is no estimate, only Weibayes bounds, which assume {assumed}."


@warning
def no_life_fit(obstacles: Sequence[str], distribution: str, failures: int) -> str:
    """Check the ages, and add the units that have not failed. The part has no figures by age."""
    cause = why_no_bounds(obstacles, distribution, failures)
    return f"No life distribution fits its {counted(failures, 'failure')}. {cause}"


@warning
def dead_on_arrival(units: int) -> str:
    """Check those ages. If they are right, allow for such units apart from the fit."""
    return (
        f"{counted(units, 'unit')} failed at age 0, which no life distribution allows. "
        "The figures hold for units that work when first put into service."
    )


@warning
def few_failures(failures: int) -> str:
    """Plan on the lower bounds, or use `distribution: auto`."""
    how_many = "one failure" if failures == 1 else "two failures"
    return f"The fit rests on only {how_many}. Go by the lower bounds; the estimates can be far out."


@warning
def constant_rate_only() -> str:
    """Do not rely on the figures for units older than those that failed."""
    return "No law in which the failure rate changes could be fitted, so the bounds assume a constant one."


@warning
def b10_unobserved() -> str:
    """Use the figures of the units in service, and not those of a new unit."""
    return (
        "No unit was watched while young. The B10 lies below every observed age, so it, the mean life and "
        "the rest of the figures for a new unit rest on no data. Reports leave them out."
    )


@assumption
def rest_never_fails() -> str:
    """Do not read that as an endless life. Keep some units running ahead of the fleet."""
    return (
        "Only a weak share of the units fails under this law. The rest have no mean life, and nothing is "
        "known of them beyond the oldest observed age."
    )


@warning
def retired_units_missing() -> str:
    """Export the retired units too, each as `removed` at its last age."""
    return (
        "The log seems to lack the units that were retired at their assigned life: it has failures from long "
        "ago, but none of the units that lasted. Lives look shorter than they are, so "
        "no extension is refused."
    )


@warning
def poor_fit(distribution: str) -> str:
    """Look at the probability plot. Split the part, log failure modes, or give `last_good_age`."""
    what = (
        "No distribution describes"
        if distribution == "auto"
        else f"The {model_name(distribution)} law fails to describe"
    )
    return (
        f"{what} these lives, so estimates and bounds may mislead. "
        "Look for a weak batch, several failure modes, or ages that were rounded to inspections."
    )


@info
def rivals_disagree(least_mean: float, greatest_mean: float) -> str:
    """Plan on the lower bounds."""
    return (
        f"The plausible distributions put the mean life anywhere from {figure(least_mean)} to "
        f"{figure(greatest_mean)}. Rely on the lower bounds, which hold under each, not on the estimates."
    )


@assumption
def young_ages_unseen(first_age: float, age_unit: str | None) -> str:
    """Do not rely on figures for ages below that."""
    return f"No unit was watched before {amount(first_age, age_unit)}; younger ages rest on the law alone."


@warning
def log_begins_in_mid_life() -> str:
    """Set `watched_from` to say whether the log holds every failure since new."""
    return (
        "The log seems to begin in mid-life: far too few failures come before the units' first rows, which "
        "flatters the fit. Give each unit the `entry_age` of its first row, or set "
        "`watched_from: first_row`; set it to `new` if the log is complete."
    )


@assumption
def beyond_oldest_age(
    oldest_age: float, age_unit: str | None, gamma_reach: float | None, mean_reach: float | None
) -> str:
    """Treat figures for those ages as extrapolation."""
    reaches = {"gamma": gamma_reach, "mean": mean_reach}
    figures = " and ".join(
        f"the {name} residual life to {figure(times)} times" for name, times in reaches.items() if times
    )
    return (
        f"The figures reach beyond the oldest observed age of {amount(oldest_age, age_unit)}, "
        f"{figures} that age. Out there they rest on the law's form alone."
    )


# Modes, covariates, cohorts and repairs


@info
def modes_combined() -> str:
    """See the table of failure modes. Naming a `distribution` keeps to one law."""
    return (
        "The failure modes age differently, so units' figures and spares come from the modes combined. "
        "The part's own figures are of one distribution for all failures."
    )


@assumption
def wear_mode_not_logged(mode: str) -> str:
    """Spell it in `wear_modes` as the log does."""
    return f"No failure has the mode '{mode}' of `wear_modes`, so it takes nothing out of the fit."


@info
def covariates_used() -> str:
    """See the table of covariates for their effects."""
    return (
        "Units' figures, the verdict and spares allow for covariates. The part's own figures pool all units."
    )


@warning
def conditions_unused(cause: str) -> str:
    """Give `covariates`, and a value for each of them."""
    return f"The part's figures pool all its units, and are not those at its conditions of use. {cause}"


@assumption
def conditions_beyond_record(column: str, kind: str, span: Sequence[float]) -> str:
    """Make sure that units fail in the same way under both conditions."""
    return (
        f"The conditions of use lie outside the {column} on record, {figure(span[0])} to {figure(span[1])}. "
        f"The figures there rest on the {kind} relation holding that far."
    )


@warning
def covariates_unused(cause: str) -> str:
    """Correct the column, or use fewer covariates."""
    return f"The covariates are not used, and all units share one fit: {cause}"


@assumption
def covariates_missing(lives: int) -> str:
    """Fill in the missing values."""
    who = counted(lives, "life", "lives")
    return f"The regression leaves out {who} with a covariate missing, or of a level with no failure."


def cohort_comparison(differ: bool, p_value: float | None) -> str:
    finding = "fail differently" if differ else "show no clear difference in life"
    if p_value is None:
        return f"Lead and line units {finding}."
    size = "below 0.001" if p_value < 0.001 else figure(p_value, 2)
    return f"Lead and line units {finding} (log-rank p {size})."


@warning
def cohorts_differ(harsher: str, p_value: float | None) -> str:
    """Set `lead_severity`, or use `cohort` as a covariate."""
    return (
        f"{cohort_comparison(True, p_value)} The {harsher} units fail earlier, so their figures rest on "
        "their own lives. The part's curves pool both; `lead_severity` or the covariate `cohort` would put "
        "them on one scale."
    )


@info
def cohorts_differ_by_covariates(p_value: float | None) -> str:
    """Nothing: each unit's figures allow for its conditions."""
    return f"{cohort_comparison(True, p_value)} The covariates account for that."


@assumption
def lead_severity_set(severity: float) -> str:
    """Check `lead_severity` against the conditions of lead service."""
    return f"Lead service counts {figure(severity)} times line service."


@assumption
def repair_unknown() -> str:
    """Set `repair` if you know what it does."""
    return "The data cannot show what repair does. It is taken as minimal; bounds hold for renewal too."


@assumption
def repair_as_renewal() -> str:
    """Use `repair: auto` to fit what repair does."""
    return "Each failure or renewal is taken to leave the unit as good as new."


@warning
def repair_fits_badly(given: str, better: str) -> str:
    """Use `repair: auto`."""
    return f"`repair` is set to {given}, but {better} repair fits far better."


@warning
def trend_under_renewal(worsening: bool) -> str:
    """Use `repair: auto`. The gaps between failures are not lives of new units."""
    return (
        f"Failures come {'faster' if worsening else 'more slowly'} as units age, so repair does not renew "
        "them and these figures mislead. With `repair` as auto, what repair does is fitted."
    )


@assumption
def tied_failures(failures: int) -> str:
    """Log ages more finely, or delete the duplicates."""
    who = counted(failures, "failure")
    return f"{who} logged at the age of the one before may have come up to the log's smallest step later."


# Extensions


@warning
def extension_not_judged(cause: str) -> str:
    """Give the assigned life that the extension belongs to."""
    return _UNJUDGED[cause]


@warning
def years_not_judged() -> str:
    """Make a part with `clock: calendar` from the units' years in service."""
    return (
        "The extension in years is not judged: lives in operating time say nothing of ageing by the "
        "calendar, which needs a part with `clock: calendar`."
    )


@assumption
def extension_beyond_oldest_age(extended_life: float, oldest_age: float, age_unit: str | None) -> str:
    """Run lead units ahead of the fleet through the extension."""
    return (
        f"The extended life, {amount(extended_life, age_unit, 6)}, lies beyond the "
        f"oldest observed age, {amount(oldest_age, age_unit)}. A later failure mode is unseen."
    )


@assumption
def extension_of_repaired_units() -> str:
    """Nothing: this is the cautious reading."""
    return "The extension is judged as time without a failure, for a unit in the worst state of repair."


@info
def years_run_out_first(units: int) -> str:
    """Those units need an extension in years."""
    return (
        f"For {counted(units, 'unit')} the assigned years run out first, so more operating time is no help."
    )


# Spares and replacement


@info
def no_replacement_age(has_both_costs: bool) -> str:
    """Set both costs. A part with too few failures for a fit has no such age yet."""
    needs = (
        "a fitted life, and the part has none" if has_both_costs else "both `planned_cost` and `failure_cost`"
    )
    return f"The replacement age of least cost needs {needs}."


@warning
def failure_rate_unreachable(ceiling: float) -> str:
    """Raise `max_failure_rate`, or improve the part. With few failures, more service may show it."""
    return (
        f"At no age is the failure rate shown to be below {figure(ceiling)}, so no replacement can meet it."
    )


@warning
def no_stock_level(horizon_days: int, dated: bool) -> str:
    """Lengthen `horizon_days`, or give the usage per day."""
    cause = (
        f"`resupply_days` is longer than the horizon of {horizon_days:,} days"
        if dated
        else "usage per day is unknown"
    )
    return f"There is no figure for the stock to hold: {cause}."


@warning
def no_spares_forecast(obstacle: str) -> str:
    """Check the usage per day and the unit of age, or shorten the horizon."""
    return f"There is no spares forecast: {in_words(obstacle)}"


@assumption
def spares_in_operating_time(span: float, age_unit: str | None, has_assigned_years: bool) -> str:
    """Add dated rows or set `usage_per_day` for a forecast by month."""
    left_out = ", and leaves out expiry by years" if has_assigned_years else ""
    return (
        "Usage per day is unknown, so the spares forecast runs in operating time, over each unit's next "
        f"{amount(span, age_unit)}{left_out}."
    )


@assumption
def spares_range_only() -> str:
    """Stock by the range's upper end."""
    return "With no fitted life, the spares forecast gives only a range, and expiries as if no unit failed."


@assumption
def spares_count_repairs() -> str:
    """Read the figures as shop visits, not as new units to buy."""
    return "The spares forecast counts every failure, including those that a repair puts right."
