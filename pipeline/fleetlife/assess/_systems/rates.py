"""The failure rate of each block of a system: given, or taken from a part's fit."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

from fleetlife._core.results import Note
from fleetlife._errors import FleetlifeError, unknown_name
from fleetlife._settings.project import Settings
from fleetlife._settings.systems import BlockSettings, SystemSettings
from fleetlife._wording import percent
from fleetlife.assess._systems.study import RateCases

if TYPE_CHECKING:
    from fleetlife.fit._part import PartModels

GIVEN, ESTIMATE, UPPER = "given", "estimate", "upper bound"
_IN_AN_HOUR = {"h": 1, "hr": 1, "hour": 1, "fh": 1, "flight hour": 1, "operating hour": 1, "minute": 60}
_ONE_A_FLIGHT = {"flight", "sortie"}


def rate_cases(
    system: SystemSettings, settings: Settings, models: Mapping[str, "PartModels"]
) -> tuple[RateCases, list[Note]]:
    """Refuses, with the reason, where a block's part gives no rate."""
    estimates, uppers, notes = [], [], []
    for block in system.blocks:
        estimate, upper = block.failure_rate, block.failure_rate or 0.0
        if block.part is not None:
            estimate, upper, said = _part_rates(_part(block.part, models), block, system, settings)
            notes += said
        estimates.append(estimate)
        uppers.append(upper)
    if all(block.part is None for block in system.blocks):
        return {GIVEN: uppers}, []
    known = [estimate for estimate in estimates if estimate is not None]
    cases = {ESTIMATE: known, UPPER: uppers} if len(known) == len(uppers) else {UPPER: uppers}
    return cases, list(dict.fromkeys(notes))


def _part(name: str, models: Mapping[str, "PartModels"]) -> "PartModels":
    if not models:
        raise FleetlifeError(
            f"There is no fitted part to take the rate of '{name}' from. Give `failure_rate`."
        )
    if name not in models:
        raise FleetlifeError(unknown_name("part", name, models))
    return models[name]


def _part_rates(
    part: "PartModels", block: BlockSettings, system: SystemSettings, settings: Settings
) -> tuple[float | None, float, list[Note]]:
    own = settings.for_part(part.name, part.age_unit)
    estimate, upper, ageing = part.life.constant_rate(own.confidence) if part.life else (None, None, False)
    if upper is None or not 0 < upper < float("inf"):
        raise FleetlifeError(
            f"{part.name} has no fitted life to take a failure rate from. Give the block a `failure_rate`."
        )
    per_hour = _ageing_per_hour(block, system.flight_hours, own.age_unit, own.clock)
    notes = []
    if own.age_unit is None and block.usage_per_flight is None:
        notes.append(Note("assumption", f"The ages of {part.name} are taken to be flight hours."))
    if estimate is None:
        text = (
            f"{part.name} has no estimated rate, so only its {percent(own.confidence)} upper bound is used."
        )
        notes.append(Note("assumption", text))
    if ageing:
        text = (
            f"{part.name} is clearly ageing, but the model takes its rate as constant. Old units risk more."
        )
        notes.append(Note("warning", text))
    return None if estimate is None else estimate * per_hour, upper * per_hour, notes


def _ageing_per_hour(block: BlockSettings, flight_hours: float, age_unit: str | None, clock: str) -> float:
    """How much the block's part ages, on its own clock, in one flight hour."""
    if block.usage_per_flight:
        return block.usage_per_flight / flight_hours
    name = (age_unit or "hours").strip().lower().replace("_", " ").removesuffix("s")
    if clock == "operating" and name in _IN_AN_HOUR:
        return _IN_AN_HOUR[name]
    if name in _ONE_A_FLIGHT:
        return 1 / flight_hours
    counted_in = f"calendar {age_unit}" if clock == "calendar" else age_unit
    raise FleetlifeError(
        f"{block.part} ages in {counted_in}, not flight hours. "
        f"Set the block's `usage_per_flight` to the {counted_in} that one flight adds."
    )
