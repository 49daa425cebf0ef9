"""Gives each part of a `family` what its siblings' lives say of it."""

from collections.abc import Mapping
from typing import Any

from fleetlife._fit.life.part_life import Causes, best_of
from fleetlife._fit.life.stored import StoredSiblings
from fleetlife._fit.models_file import StoredPart
from fleetlife._models.life.siblings import siblings_of
from fleetlife._models.stored import from_stored, to_stored


def lent_to_each(family: Mapping[str, StoredPart]) -> dict[str, Any]:
    """Return, for each part, the `siblings` entry of its stored life model."""
    fits = {
        name: best_of(from_stored(Causes, part["life"]["all_causes"]).at_reference)
        for name, part in family.items()
        if part["life"]
    }
    samples = {name: fit.evidence for name, fit in fits.items() if fit.oldest_age}
    lent = zip(samples, siblings_of(list(samples.values())), strict=True)
    return {name: to_stored(StoredSiblings, siblings) for name, siblings in lent if siblings}
