"""A system as it stands on each host: which unit fills each place, and the chances that follow."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from fleetlife._base.arrays import Floats, Ints
from fleetlife._models.trees import Tree
from fleetlife._results.systems_on_hosts import FittedUnits, PartRisks
from fleetlife._settings.systems import BlockSettings, SystemSettings

_DRAWS = 200


class Hazard(NamedTuple):
    """As in `Hazards`, by host and time."""

    middle: Floats
    rise: Floats
    fall: Floats

    @property
    def estimate(self) -> Floats:
        return np.exp(self.middle.clip(max=50))

    def at(self, scores: Floats) -> Floats:
        """Return the hazard itself at each score of the part's doubt, along a last axis."""
        middle, rise, fall = (one[..., None].astype(scores.dtype) for one in self)
        return np.exp(np.minimum(middle + rise * scores.clip(0) + fall * scores.clip(max=0), 50))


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
        """`further` has a row for each host."""
        logs = np.log(np.maximum(further * self.pace, 1e-300))
        if self.risks is None:
            none = np.zeros(further.shape)
            return Hazard(logs + np.log(self.block.failure_rate or 1e-300), none, none)
        hazards = self.risks.hazards
        size = len(hazards) // (len(self.risks.units) + 1)
        times = np.log(hazards.further[:size])
        after = np.searchsorted(times, logs).clip(1, size - 1)
        share = (logs - times[after - 1]) / (times[after] - times[after - 1])
        at = (len(self.risks.units) if new else self.rows[:, None]) * size + after

        def between(values: Floats, share: Floats) -> Floats:
            return np.nan_to_num(values[at - 1] + share * (values[at] - values[at - 1]))

        # Below the first time, a hazard is in proportion to the time.
        middle = between(hazards.middle, share.clip(0)) + (logs - times[0]).clip(max=0)
        return Hazard(
            middle, between(hazards.rise, share.clip(0, 1)), between(hazards.fall, share.clip(0, 1))
        )


@dataclass(frozen=True, eq=False)
class FittedSystem:
    tree: Tree
    places: list[Place]
    hosts: pd.Index

    @cached_property
    def parts(self) -> list[str]:
        return list(dict.fromkeys(place.part for place in self.places if place.part))

    def scores(self, place: Place) -> Floats:
        """Units of one part share their doubt, and parts are independent."""
        return _scores(sorted(self.parts).index(place.part) if place.part else 0)

    def draws(self, hazards: Sequence[Hazard]) -> list[Floats]:
        return [one.at(self.scores(place)) for one, place in zip(hazards, self.places, strict=True)]

    def hazards(self, further: Floats, new: bool = False) -> list[Hazard]:
        return [place.hazard(further, new) for place in self.places]

    def survival(self, further: Floats) -> Floats:
        return self.tree.survival([np.exp(-one.estimate) for one in self.hazards(further)])

    def survival_draws(self, further: Floats) -> Floats:
        return self.tree.survival([np.exp(-one) for one in self.draws(self.hazards(further))])


@cache
def _scores(part: int) -> Floats:
    """Evenly spread for each part, and in an order of its own."""
    shares = (np.random.default_rng(part).permutation(_DRAWS) + 0.5) / _DRAWS
    return np.asarray(special.ndtri(shares), dtype=np.float32)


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
