"""Settings for a part's life distribution and the decisions made from it."""

from typing import Literal

from pydantic import Field

from fleetlife._settings.base import Positive, Section

Distribution = Literal[
    "auto", "exponential", "weibull", "truncated_normal", "dn", "dm", "lognormal", "gamma", "bathtub"
]
CovariateKind = Literal["linear", "log", "arrhenius", "category"]


class LifeSettings(Section):
    distribution: Distribution = "auto"
    """The life distribution. `auto` takes the best by AICc, and bounds hold under each that fits as well."""
    weibayes_shape: Positive | None = None
    """The Weibull shape to assume where failures are too few for a fit. Default: a cautious one, named."""
    watched_from: Literal["new", "first_row"] | None = None
    """`first_row` for snapshots that lack the failures before them. Default: as `new`, with a check."""
    extension: Positive | None = None
    """The requested extension of `assigned_life`, in operating time."""
    extension_years: Positive | None = None
    """The requested extension of `assigned_years`. It can be judged only with `clock: calendar`."""
    max_reach: float = Field(default=1.5, ge=1)
    """No extension is supported past this multiple of the oldest observed age."""
    lead_severity: Positive = 1
    """How many hours of line service one hour of lead service is worth."""
    covariates: dict[str, CovariateKind] = Field(default_factory=dict)
    """Columns that speed up ageing, each as `linear`, `log`, `arrhenius` (degrees Celsius) or `category`."""
    max_repairs: int | None = Field(default=None, ge=0, le=200)
    """The repairs that a unit may have. The failure after the last of them ends its life."""
