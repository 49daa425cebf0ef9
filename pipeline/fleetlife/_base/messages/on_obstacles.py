"""Why the mathematics gave no result."""

from collections.abc import Sequence

from fleetlife._base import obstacles
from fleetlife._base.messages.declare import _, by, reason, when
from fleetlife._base.messages.message import NOTHING, Message, sentences
from fleetlife._base.obstacles import Obstacle

# Those that begin with a small letter follow a colon in another message.
obstacle_met = reason(
    by(
        "obstacle",
        no_operating_time=_("No unit has any operating time. Check the age column."),
        no_experience=_("No unit was seen to run without failing."),
        no_failure=_("no unit has failed"),
        none_sound=_(
            "every unit had failed by its first inspection, so none is known to have reached any age"
        ),
        one_failure_last=_(
            "the only failure is at the greatest age, so the likelihood grows without limit with the "
            "steepness"
        ),
        tied=_(
            "all failures are tied at the greatest age, so the likelihood grows without limit with the "
            "steepness"
        ),
        one_inspection=_(
            "all failures could have come at one age that no unit has outlived, which leaves the spread "
            "unknown"
        ),
        ever_steeper=_("the likelihood keeps rising as the law grows steeper"),
        flat_likelihood=_(
            "the likelihood is flat or keeps rising along a ridge, so the data do not determine the "
            "parameters"
        ),
        one_cause=_("the data do not separate early failures from wear-out"),
        one_population=_("the data do not separate two populations"),
        shape_to_zero=_("the likelihood keeps rising as the shape falls to 0"),
        shape_unbounded=_(
            "the likelihood keeps rising as the shape grows without limit and the scale loses its meaning"
        ),
        mu_unbounded=_(
            "the likelihood keeps rising as mu falls without limit and the law turns into the exponential"
        ),
        sigma_unbounded=_("the likelihood keeps rising as sigma grows without limit"),
        collinear_covariates=_("some of the covariates repeat the others"),
        no_regression_optimum=_(
            "the regression has no optimum, as when the failures cannot tell the covariates apart"
        ),
        endless_demand=_(
            "a position could need over {units:count} units within the horizon. Check the usage per day, or "
            "shorten the horizon."
        ),
        needs_two_repeats=_("it needs at least 2 readings that follow an earlier one of the same unit"),
        needs_three_repeats=_("it needs at least 3 readings that follow an earlier one of the same unit"),
        too_few_to_learn=_("it needs at least {units} units with {readings} readings each"),
        too_few_to_hold_out=_("there are too few readings to hold any out"),
        mixed_signs=_("it needs readings and limits that are all of one sign, and none of them zero"),
        within_wiener=_("the Wiener model contains it"),
        too_few_wearing=_("they need more units that show wear, under conditions that differ"),
        no_rates=_("Every rate is missing."),
        rate_not_positive=_("A rate is zero or negative, which breaks a multiplicative season."),
        under_two_cycles=_("A season needs two full cycles, {rates} rates."),
        empty_season=_("One of the seasons has no rate."),
        level_at_zero=_("The smoothed level fell to zero, which breaks a multiplicative season."),
        too_few_for_trend=_("A trend needs at least {rates} rates."),
        constant_sensors=_("No sensor varies, once the operating conditions are allowed for."),
        sensors_seldom_read=_("The sensors that show wear were read too seldom shortly before failures."),
    )
)
_FIGURES: dict[str, dict[str, int]] = {
    Obstacle.ENDLESS_DEMAND: {"units": obstacles.MOST_UNITS_IN_A_POSITION},
    Obstacle.TOO_FEW_TO_LEARN: {"units": obstacles.LEAST_PATHS, "readings": obstacles.LEAST_READINGS},
    Obstacle.TOO_FEW_FOR_TREND: {"rates": obstacles.LEAST_RATES_FOR_TREND},
}
too_few_failures = reason(
    when(
        "failures",
        _("{failures:One failure is|Two failures are} too few for a fit."),
        _("No unit has failed."),
    )
)
no_optimum = reason(
    when(
        lambda of: of.distribution == "auto",
        _("The fits have no optimum: {cause}."),
        _("The {distribution:model} fit has no optimum: {cause}."),
    )
)
give_last_good_age = reason(
    _("If they were found at an inspection, give the age of the one before it as last_good_age.")
)
add_sound_units = reason(_("Add the units that were found sound."))
check_ages = reason(_("Check the ages and the entry ages."))
try_auto = reason(_("Try the distribution 'auto'."))


def explain(obstacle: str, **figures: object) -> Message:
    return (
        obstacle_met(obstacle=str(obstacle), **figures | _FIGURES.get(obstacle, {})) if obstacle else NOTHING
    )


def why_no_law(obstacle: str, distribution: str, failures: int) -> Message:
    """`distribution` is the one that was asked for."""
    if obstacle == Obstacle.NO_OPERATING_TIME:
        return explain(obstacle)
    if obstacle == Obstacle.TOO_FEW_FAILURES:
        return too_few_failures(failures=failures)
    return no_optimum(distribution=distribution, cause=explain(obstacle))


def why_no_bounds(met: Sequence[str], distribution: str, failures: int) -> Message:
    first, *further = met
    cause = why_no_law(first, distribution, failures)
    if further or first == Obstacle.NO_OPERATING_TIME:
        return sentences(cause, *map(explain, further))
    cures: dict[str, Message] = {Obstacle.TIED: give_last_good_age(), Obstacle.NONE_SOUND: add_sound_units()}
    return sentences(cause, cures.get(first, check_ages() if distribution == "auto" else try_auto()))
