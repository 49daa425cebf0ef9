"""The settings that say which figures are read from a part's models, and which extension is judged."""

from pydantic import Field

from fleetlife._settings.base import Positive, Probability, Section
from fleetlife._settings.fitting import FitSettings
from fleetlife._settings.policy import GammaSettings, LimitSettings, ServiceSettings


class FigureSettings(GammaSettings, FitSettings):
    conditions_of_use: dict[str, str] = Field(default_factory=dict)
    """A value for each covariate. The part's own figures and plots are then those at these conditions."""
    max_reach: float = Field(default=1.5, ge=1)
    """No extension is supported past this multiple of the oldest observed age."""
    wear_horizon: Positive | None = None
    """How far ahead wear is forecast. Default: ten times the oldest age read, or more if wear is slow."""
    inspection_risk: Probability = 0.01
    """The accepted chance that a unit crosses a limit unseen before its next inspection."""
    false_flag_share: Probability = 0.05
    """The accepted share of false alarms among the units flagged for a step or for fast wear."""


class Declared(Section):
    mtbf: Positive | None = None
    """The maker's mean time between failures, in `age_unit`."""
    gamma_life: Positive | None = None
    """The maker's life that the share `gamma` of new units outlast."""


class DeclaredSettings(Section):
    declared: Declared | None = None
    """A maker's figures, to be held against service: `{mtbf: 4000}`, `{gamma_life: 3000}` or both."""


class VerdictSettings(ServiceSettings, FigureSettings, LimitSettings):
    """All that the evidence on an extension depends on."""


class BacktestSettings(Section):
    backtest_dates: int | None = Field(default=None, ge=0, le=100)
    """How many past dates to replay; 0 for no backtest. Default: 3, or 1 for a part of over 20,000 rows."""
    backtest_units: int = Field(default=100, gt=0)
    """A part with limits and more units than this is replayed on the readings of a fixed sample of them."""
