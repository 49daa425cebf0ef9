"""Why the mathematics can give no result, as codes. They are stored in models.json, so they never change."""

from enum import StrEnum, auto

# A learnt curve needs so many paths of so many readings each.
LEAST_PATHS, LEAST_READINGS = 5, 4
LEAST_RATES_FOR_TREND = 3
MOST_UNITS_IN_A_POSITION = 3000


class Obstacle(StrEnum):
    # Life distributions
    NO_OPERATING_TIME = auto()
    TOO_FEW_FAILURES = auto()
    NO_EXPERIENCE = auto()
    NO_FAILURE = auto()
    NONE_SOUND = auto()
    ONE_FAILURE_LAST = auto()
    TIED = auto()
    ONE_INSPECTION = auto()
    EVER_STEEPER = auto()
    FLAT_LIKELIHOOD = auto()
    ONE_CAUSE = auto()
    ONE_POPULATION = auto()
    SHAPE_TO_ZERO = auto()
    SHAPE_UNBOUNDED = auto()
    MU_UNBOUNDED = auto()
    SIGMA_UNBOUNDED = auto()
    # Regression and spares
    COLLINEAR_COVARIATES = auto()
    NO_REGRESSION_OPTIMUM = auto()
    ENDLESS_DEMAND = auto()
    # Degradation models
    NEEDS_TWO_REPEATS = auto()
    NEEDS_THREE_REPEATS = auto()
    TOO_FEW_TO_LEARN = auto()
    TOO_FEW_TO_HOLD_OUT = auto()
    MIXED_SIGNS = auto()
    WITHIN_WIENER = auto()
    TOO_FEW_WEARING = auto()
    # Smoothing
    NO_RATES = auto()
    RATE_NOT_POSITIVE = auto()
    UNDER_TWO_CYCLES = auto()
    EMPTY_SEASON = auto()
    LEVEL_AT_ZERO = auto()
    TOO_FEW_FOR_TREND = auto()
    # Health index
    CONSTANT_SENSORS = auto()
    SENSORS_SELDOM_READ = auto()


class ObstacleError(Exception):
    def __init__(self, obstacle: str) -> None:
        super().__init__(obstacle)
        self.obstacle = obstacle
