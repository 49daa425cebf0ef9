"""Gives each part of a `family` what its siblings' lives say of it."""

from collections.abc import Mapping
from typing import Any

from fleetlife._fit.life.part_life import Causes, best_of, stored_siblings
from fleetlife._fit.models_file import StoredPart
from fleetlife._models.life.siblings import siblings_of


def lent_to_each(family: Mapping[str, StoredPart]) -> dict[str, Any]:
    """By part, what its stored life model holds under `siblings`."""
    fits = {
        name: best_of(Causes.from_dict(part["life"]["all_causes"]).at_reference)
        for name, part in family.items()
        if "life" in part
    }
    samples = {name: fit.evidence for name, fit in fits.items() if fit.oldest_age}
    lent = zip(samples, siblings_of(list(samples.values())), strict=True)
    return {name: stored_siblings(siblings) for name, siblings in lent if siblings}
