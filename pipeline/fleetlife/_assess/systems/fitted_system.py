"""A system as it stands on each host: which unit fills each place, and the chances that follow."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from fleetlife._base.arrays import Floats, Ints, divided
from fleetlife._models.trees import Tree
from fleetlife._results.systems_on_hosts import FittedUnits, PartRisks
from fleetlife._settings.systems import BlockSettings, SystemSettings

_MOST = 1e15  # of a hazard; its square fits single precision
# Of each place's hazards, whose first two axes are hosts and times. It takes away the second.
Figure = Callable[[Sequence[Floats]], Floats]


class Hazard(NamedTuple):
    """A place's cumulative hazard by host and time, with its unit's own bounds."""

    estimate: Floats
    most: Floats
    least: Floats


@dataclass(frozen=True, eq=False)
class Place:
    """For one unit on every host, or for a channel with a given failure rate."""

    block: BlockSettings
    risks: PartRisks | None
    pace: float  # the part's age that is gained in a unit of the system's time
    rows: Ints  # of the part's fitted units, by host; of no meaning where `found` is not `fitted`
    found: Ints  # the units that the host has for this block
    fitted: int  # those that it should have

    @property
    def part(self) -> str:
        return self.block.part or ""

    @cached_property
    def units(self) -> FittedUnits:
        return self.risks.units[self.rows] if self.risks else FittedUnits.blank(len(self.rows))

    def hazard(self, further: Floats, new: bool = False) -> Hazard:
        """`further` has a row for each host, or one for all."""
        estimate = self.estimate(further, new)
        if self.risks is None:
            return Hazard(estimate, estimate, estimate)
        hazards, (at, share, _) = self.risks.hazards, self._between(self.risks, further, new)
        rise, fall = (_interpolated(spread, at, share.clip(0, 1)) for spread in (hazards.rise, hazards.fall))
        return Hazard(estimate, np.minimum(estimate * np.exp(rise), _MOST), estimate * np.exp(-fall))

    def estimate(self, further: Floats, new: bool = False) -> Floats:
        if self.risks is None:
            return further * self.pace * (self.block.failure_rate or 0.0)
        at, share, short = self._between(self.risks, further, new)
        # Below the first time, a hazard is in proportion to the time.
        return np.exp(
            (_interpolated(self.risks.hazards.middle, at, share.clip(0)) + short).clip(max=np.log(_MOST))
        )

    def _between(self, risks: PartRisks, further: Floats, new: bool) -> tuple[Ints, Floats, Floats]:
        """Return the row after each time, the share of the way to it, and how far it is below the first."""
        logs = np.log(np.maximum(further * self.pace, 1e-300))
        size = len(risks.hazards) // (len(risks.units) + 1)
        times = np.log(risks.hazards.further[:size])
        after = np.searchsorted(times, logs).clip(1, size - 1)
        share = (logs - times[after - 1]) / (times[after] - times[after - 1])
        at = (len(risks.units) if new else self.rows[:, None]) * size + after
        return at, share, (logs - times[0]).clip(max=0)


def _interpolated(values: Floats, at: Ints, share: Floats) -> Floats:
    before = values[at - 1]
    return before + share * (values[at] - before)


@dataclass(frozen=True, eq=False)
class FittedSystem:
    tree: Tree
    places: list[Place]
    hosts: pd.Index

    @cached_property
    def parts(self) -> list[str]:
        return list(dict.fromkeys(place.part for place in self.places if place.part))

    def hazards(self, further: Floats, new: bool = False) -> list[Hazard]:
        return [place.hazard(further, new) for place in self.places]

    def failure_chance(self, hazards: Sequence[Floats]) -> Floats:
        """Return the chance of losing the function by the first time."""
        return 1 - self.tree.survival([np.exp(-one[:, 0]) for one in hazards])

    def by_part(self, figure: Figure, hazards: Sequence[Floats], changed: Sequence[Floats]) -> Floats:
        """Return the figure with each part's hazards changed in turn, along a first axis."""
        places = list(zip(self.places, hazards, changed, strict=True))
        return np.array(
            [
                figure([new if place.part == part else old for place, old, new in places])
                for part in self.parts
            ]
        )

    def bound(self, figure: Figure, estimates: Sequence[Floats], bounds: Sequence[Floats]) -> Floats:
        """Return the bound on a figure of the system, from its units' bounds on the same side.

        Units of one part share their doubt, and parts are independent. So the parts' doubts add as variances
        do: each part goes a share of the way to its bounds, and the squares of those shares sum to 1.
        """
        middle = figure(estimates)
        shifts = self.by_part(figure, estimates, bounds) - middle
        shares = dict(
            zip(self.parts, divided(np.abs(shifts), np.linalg.norm(shifts, axis=0), 1.0), strict=True)
        )
        together = figure(
            [
                estimate + shares[place.part][:, None] * (bound - estimate) if place.part else estimate
                for place, estimate, bound in zip(self.places, estimates, bounds, strict=True)
            ]
        )
        # Further doubt never narrows the bound that one part gives alone.
        return np.where(
            shifts.sum(axis=0) >= 0,
            np.maximum(together, middle + shifts.max(axis=0)),
            np.minimum(together, middle + shifts.min(axis=0)),
        )


def fitted_system(
    name: str,
    systems: Mapping[str, SystemSettings],
    risks: Mapping[str, PartRisks | None],
    pace_of: Mapping[BlockSettings, float],
) -> FittedSystem:
    """Where a system has copies of another, their units are dealt to them in order of position."""
    blocks: list[BlockSettings] = []

    def grown(system: str) -> Tree:
        members = []
        for block in systems[system].blocks:
            if block.system:
                members.append(Tree(block.needed, [grown(block.system) for _ in range(block.channels)]))
            else:
                members.append(Tree(block.needed, range(len(blocks), len(blocks) + block.channels)))
                blocks.extend([block] * block.channels)
        return Tree(len(members), members)

    tree = grown(name)
    carried = {block: _units_of(block, risks.get(block.part or "")) for block in dict.fromkeys(blocks)}
    hosts = pd.Index(sorted({host for units in carried.values() for host in units["host"]}), dtype=object)
    places = []
    for number, block in enumerate(blocks):
        units, fitted = carried[block], blocks.count(block)
        host, rows = hosts.get_indexer(units["host"]), np.zeros(len(hosts), dtype=int)
        own = units["order"].to_numpy() == blocks[:number].count(block)
        rows[host[own]] = units["row"].to_numpy()[own]
        found = np.bincount(host, minlength=len(hosts)) if block.part else np.full(len(hosts), fitted)
        places.append(Place(block, risks.get(block.part or ""), pace_of.get(block, 1.0), rows, found, fitted))
    return FittedSystem(tree, places, hosts)


def _units_of(block: BlockSettings, risks: PartRisks | None) -> pd.DataFrame:
    """Return the `row` and `host` of each unit that is in a block, with its `order` on that host."""
    units = risks.units if risks else FittedUnits.blank()
    place = (
        pd.Index([one.casefold() for one in block.positions])
        .unique()
        .get_indexer([one.casefold() for one in units.position])
    )
    rows = np.flatnonzero((units.host != "") & ((place >= 0) | (not block.positions)))
    rows = rows[np.lexsort([units.unit[rows].astype(str), units.position[rows].astype(str), place[rows]])]
    # Too many are as wrong as one too many.
    rows = np.repeat(rows, np.minimum(units.count[rows], 10_000))
    table = pd.DataFrame({"row": rows, "host": units.host[rows]})
    return table.assign(order=table.groupby("host").cumcount())
