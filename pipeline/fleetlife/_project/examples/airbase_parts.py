"""The parts of the synthetic air base: their limits, and the true laws of their lives. All are invented."""

from typing import NamedTuple

HOURS, LANDINGS, YEARS = "hours", "landings", "years"


class Limit(NamedTuple):
    """A row of the table of limits."""

    counter: str
    since: str
    limit: float
    task: str = "retire"
    extension: float | None = None
    lead_limit: float | None = None
    tolerance: str = ""


class Wear(NamedTuple):
    parameter: str
    nominal: float
    upper: float
    life: float  # the median hours to `upper`, from new or from an overhaul
    spread: float  # of its logarithm
    noise: float  # in shares of the way to `upper`


class Part(NamedTuple):
    name: str
    fitted: int  # on each aircraft
    ages_by: tuple[str, str]  # a counter, and since when
    shape: float  # of its Weibull life on that
    scale: float
    limits: tuple[Limit, ...]
    stored: int = 3
    wear: Wear | None = None


_NEW, _MADE = (HOURS, "new"), (YEARS, "manufacture")
_OVERHAULED, _LANDED, _STORED = (HOURS, "overhaul"), (LANDINGS, "new"), (YEARS, "storage")

PARTS = (
    Part("Receiver", 2, _NEW, 2.0, 14_000, (
        Limit(*_NEW, 4000, extension=300), Limit(*_MADE, 10, extension=1.5),
    )),
    Part("Gear actuator", 3, _LANDED, 3.0, 5500, (Limit(*_NEW, 6000), Limit(*_LANDED, 5000, extension=750))),
    Part("Fuel pump", 2, _OVERHAULED, 4.0, 1300, (
        Limit(*_NEW, 6000), Limit(*_OVERHAULED, 1000, "overhaul"), Limit(YEARS, "overhaul", 3, "overhaul"),
    )),
    Part("Hose", 4, _MADE, 4.0, 10, (Limit(*_NEW, 8000), Limit(*_MADE, 9, extension=2))),
    Part("Squib", 1, _STORED, 3.0, 11, stored=90, limits=(
        Limit(*_MADE, 15), Limit(*_STORED, 4, extension=0.5, lead_limit=10), Limit(*_STORED, 1, "inspect"),
    )),
    Part("Gyro", 2, _NEW, 1.0, 1e6, wear=Wear("Drift", 0.1, 0.5, 7500, 0.15, 0.015), limits=(
        Limit(*_NEW, 3000, extension=900, lead_limit=7000), Limit(*_MADE, 20),
    )),
    Part("Starter", 1, _NEW, 1.5, 20_000, wear=Wear("Brush wear", 0, 12, 1500, 0.15, 0.02), limits=(
        Limit(*_NEW, 5000), Limit(*_OVERHAULED, 800, "overhaul", tolerance="5%"),
        Limit(*_NEW, 400, "inspect"),
    )),
    Part("Wheel", 2, _LANDED, 2.0, 30_000, (Limit(*_LANDED, 6000), Limit(*_LANDED, 750, "inspect"))),
    Part("Altimeter", 1, _NEW, 1.0, 15_000, (Limit(*_NEW, 10_000), Limit(*_MADE, 12))),
    Part("Gearbox", 1, _NEW, 2.5, 15_000, (
        Limit(*_NEW, 6000), Limit(*_LANDED, 9000), Limit(*_MADE, 14),
        Limit(*_OVERHAULED, 1500, "overhaul"), Limit(*_STORED, 5),
    )),
)  # fmt: skip
