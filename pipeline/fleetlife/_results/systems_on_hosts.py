"""What a part hands to the systems that it is in, and what those come to on each host."""

from dataclasses import dataclass

from fleetlife._base.arrays import Bools, Floats, Ints, Texts
from fleetlife._base.messages import Message
from fleetlife._base.table import Table
from fleetlife._results.outputs.of_decisions import SystemRows
from fleetlife._results.verdict import Extension, Watched


@dataclass(frozen=True, eq=False)
class FittedUnits(Table):
    """Times count from the report's date."""

    unit: Texts
    host: Texts
    position: Texts
    count: Ints
    usage_per_day: Floats
    has_life: Bools
    limit_unknown: Bools
    # Operating time and days to its first limit; and to the first that no supported extension would cover.
    limit_in: Floats
    limit_in_days: Floats
    supported_for: Floats
    supported_for_days: Floats


@dataclass(frozen=True, eq=False)
class Hazards(Table):
    """Logarithms of cumulative hazards: a run of rows for each fitted unit, and last for a new one."""

    further: Floats
    middle: Floats  # the estimate, or with none the middle of the doubt
    rise: Floats  # to the upper bound
    fall: Floats  # to the lower


@dataclass(frozen=True)
class PartRisks:
    units: FittedUnits
    hazards: Hazards
    is_estimated: bool


@dataclass(frozen=True, eq=False)
class PartShares(Table):
    """The part that adds most risk comes first."""

    part: Texts
    risk_share: Floats  # of the chance of losing the function, over all hosts, that goes if it never fails
    hosts_limited: Ints
    may_be_first: Bools  # its share cannot be told from the greatest


@dataclass(frozen=True)
class SystemOnHosts:
    system: str
    age_unit: str | None
    hosts: SystemRows
    parts: PartShares
    reason: Message
    requests: tuple[Extension, ...]  # in operating time, and in years
    watched: tuple[Watched, ...]
