"""The settings of a part that serve only its budget and its stock."""

from pydantic import Field

from fleetlife._settings.base import NonNegative, Positive, Section, Share


class CostSettings(Section):
    overhaul_cost: NonNegative | None = None
    """Cost of one overhaul. Default: `planned_cost`."""
    inspection_cost: NonNegative | None = None
    """Cost of one inspection, beside its share of a visit."""
    adjustment_cost: NonNegative | None = None
    """Cost of one adjustment, beside its share of a visit."""
    repair_cost: NonNegative | None = None
    """Cost of repairing one unit that came off, on top of `planned_cost` or `failure_cost`."""
    price: NonNegative | None = None
    """Cost of one new unit. Set it only where `planned_cost` and `failure_cost` leave that out."""


class StockSettings(Section):
    resupply_days: Positive | None = None
    """Days to get a spare. It gives the stock to hold. With a repair shop, it is for purchases only."""
    repair_days: Positive | None = None
    """Days from a unit's removal until it is back from the shop. Default: as the work orders show."""
    scrap_share: Share | None = None
    """The share of those that never come back. Default: as the work orders show, or 0."""
    service_level: float = Field(default=0.95, ge=0.5, le=0.995)
    """The chance with which the stock must meet demand."""
    stock: int | None = Field(default=None, ge=0)
    """Spares on hand. Default: the units on the shelf, if any are on record."""


COST_KEYS = ("planned_cost", "failure_cost", *CostSettings.model_fields)
