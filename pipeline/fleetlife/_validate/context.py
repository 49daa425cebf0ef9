"""The folders that validation works in, and the only settings that it uses."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from fleetlife._settings.inputs import InputsSettings
from fleetlife._settings.reading import ClockSettings


@dataclass(frozen=True)
class Context:
    ingested: Path
    validated: Path
    as_of: date | None  # None where the data is to give the report's date
    inputs: InputsSettings
    fleet_clock: ClockSettings
    part_clocks: Mapping[str, ClockSettings]  # of each part that the settings name

    def clock_of(self, part: str) -> ClockSettings:
        return self.part_clocks.get(part, self.fleet_clock)
