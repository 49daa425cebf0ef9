"""Settings for the replay of a part's history."""

from pydantic import Field

from fleetlife._settings.base import Section


class BacktestSettings(Section):
    backtest_dates: int | None = Field(default=None, ge=0, le=100)
    """How many past dates to replay; 0 for no backtest. Default: 3, or 1 for a part of over 20,000 rows."""
    backtest_units: int = Field(default=100, gt=0)
    """A part with limits and more units than this is replayed on the readings of a fixed sample of them."""
