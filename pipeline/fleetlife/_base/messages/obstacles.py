"""In words: why the mathematics gave no result."""

from collections.abc import Sequence

from fleetlife._base.obstacles import (
    LEAST_PATHS,
    LEAST_RATES_FOR_TREND,
    LEAST_READINGS,
    MOST_UNITS_IN_A_POSITION,
    Obstacle,
)
from fleetlife._base.wording import model_name

_STEEPNESS = "so the likelihood grows without limit with the steepness"
_RISING = "the likelihood keeps rising as"
_WORDS: dict[str, str] = {
    "": "",
    Obstacle.NO_OPERATING_TIME: "No unit has any operating time. Check the age column.",
    Obstacle.NO_EXPERIENCE: "No unit was seen to run without failing.",
    Obstacle.NO_FAILURE: "no unit has failed",
    Obstacle.NONE_SOUND: (
        "every unit had failed by its first inspection, so none is known to have reached any age"
    ),
    Obstacle.ONE_FAILURE_LAST: f"the only failure is at the greatest age, {_STEEPNESS}",
    Obstacle.TIED: f"all failures are tied at the greatest age, {_STEEPNESS}",
    Obstacle.ONE_INSPECTION: (
        "all failures could have come at one age that no unit has outlived, which leaves the spread unknown"
    ),
    Obstacle.EVER_STEEPER: f"{_RISING} the law grows steeper",
    Obstacle.FLAT_LIKELIHOOD: (
        "the likelihood is flat or keeps rising along a ridge, so the data do not determine the parameters"
    ),
    Obstacle.ONE_CAUSE: "the data do not separate early failures from wear-out",
    Obstacle.ONE_POPULATION: "the data do not separate two populations",
    Obstacle.SHAPE_TO_ZERO: f"{_RISING} the shape falls to 0",
    Obstacle.SHAPE_UNBOUNDED: f"{_RISING} the shape grows without limit and the scale loses its meaning",
    Obstacle.MU_UNBOUNDED: f"{_RISING} mu falls without limit and the law turns into the exponential",
    Obstacle.SIGMA_UNBOUNDED: f"{_RISING} sigma grows without limit",
    Obstacle.COLLINEAR_COVARIATES: "some of the covariates repeat the others",
    Obstacle.NO_REGRESSION_OPTIMUM: (
        "the regression has no optimum, as when the failures cannot tell the covariates apart"
    ),
    Obstacle.ENDLESS_DEMAND: (
        f"a position could need over {MOST_UNITS_IN_A_POSITION:,} units within the horizon. "
        "Check the usage per day, or shorten the horizon."
    ),
    Obstacle.NEEDS_TWO_REPEATS: "it needs at least 2 readings that follow an earlier one of the same unit",
    Obstacle.NEEDS_THREE_REPEATS: "it needs at least 3 readings that follow an earlier one of the same unit",
    Obstacle.TOO_FEW_TO_LEARN: f"it needs at least {LEAST_PATHS} units with {LEAST_READINGS} readings each",
    Obstacle.TOO_FEW_TO_HOLD_OUT: "there are too few readings to hold any out",
    Obstacle.MIXED_SIGNS: "it needs readings and limits that are all of one sign, and none of them zero",
    Obstacle.WITHIN_WIENER: "the Wiener model contains it",
    Obstacle.TOO_FEW_WEARING: "they need more units that show wear, under conditions that differ",
    Obstacle.NO_RATES: "Every rate is missing.",
    Obstacle.RATE_NOT_POSITIVE: "A rate is zero or negative, which breaks a multiplicative season.",
    Obstacle.UNDER_TWO_CYCLES: "A season needs two full cycles, {rates} rates.",
    Obstacle.EMPTY_SEASON: "One of the seasons has no rate.",
    Obstacle.LEVEL_AT_ZERO: "The smoothed level fell to zero, which breaks a multiplicative season.",
    Obstacle.TOO_FEW_FOR_TREND: f"A trend needs at least {LEAST_RATES_FOR_TREND} rates.",
    Obstacle.CONSTANT_SENSORS: "No sensor varies, once the operating conditions are allowed for.",
    Obstacle.SENSORS_SELDOM_READ: "The sensors that show wear were read too seldom shortly before failures.",
}
_TOO_FEW = ("No unit has failed.", "One failure is too few for a fit.", "Two failures are too few for a fit.")
_CURES: dict[str, str] = {
    Obstacle.TIED: "If they were found at an inspection, give the age of the one before it as last_good_age.",
    Obstacle.NONE_SOUND: "Add the units that were found sound.",
}


def in_words(obstacle: str, **figures: object) -> str:
    return _WORDS[obstacle].format(**figures)


def why_no_law(obstacle: str, distribution: str, failures: int) -> str:
    """`distribution` is the one that was asked for."""
    if obstacle == Obstacle.NO_OPERATING_TIME:
        return in_words(obstacle)
    if obstacle == Obstacle.TOO_FEW_FAILURES:
        return _TOO_FEW[failures]
    fits = "The fits have" if distribution == "auto" else f"The {model_name(distribution)} fit has"
    return f"{fits} no optimum: {in_words(obstacle)}."


def why_no_bounds(obstacles: Sequence[str], distribution: str, failures: int) -> str:
    first, *further = obstacles
    cause = why_no_law(first, distribution, failures)
    if further or first == Obstacle.NO_OPERATING_TIME:
        return " ".join([cause, *map(in_words, further)])
    usual = "Check the ages and the entry ages." if distribution == "auto" else "Try the distribution 'auto'."
    return f"{cause} {_CURES.get(first, usual)}"
