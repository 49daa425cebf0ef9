"""What the page shows of one unit beside its row of units.csv. `row` is its place in the part's `units`."""

from dataclasses import dataclass

from fleetlife._base.arrays import Bools, Dates, Floats, Ints, Texts
from fleetlife._base.table import Table


@dataclass(frozen=True, eq=False)
class UnitEvents(Table):
    """Of every unit on record, so that a host's history has those that came off it too."""

    unit: Texts
    host: Texts
    date: Dates
    age: Floats
    event: Texts  # in words


@dataclass(frozen=True, eq=False)
class UnitFaults(Table):
    """The latest runs of rows with one fault code."""

    unit: Texts
    code: Texts
    age: Floats
    first: Dates
    last: Dates
    rows: Ints


@dataclass(frozen=True, eq=False)
class FailureChances(Table):
    row: Ints
    further: Floats
    chance: Floats
    is_bound: Bools  # the most that the data allow, where they give no estimate


@dataclass(frozen=True, eq=False)
class ShownReadings(Table):
    row: Ints
    age: Floats
    value: Floats
    wild: Bools


@dataclass(frozen=True, eq=False)
class ShownBands(Table):
    """The true value is above `low`, and below `high`, each with the chance `gamma`."""

    row: Ints
    age: Floats
    low: Floats
    median: Floats
    high: Floats


@dataclass(frozen=True)
class ParameterViews:
    name: str
    readings: ShownReadings  # the latest of each unit
    bands: ShownBands


@dataclass(frozen=True)
class UnitViews:
    events: UnitEvents
    faults: UnitFaults
    chances: FailureChances
    parameters: tuple[ParameterViews, ...]
