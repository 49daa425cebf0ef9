"""What a reader should know before trusting a fitted degradation model."""

import numpy as np
import pandas as pd

from fleetlife._core.results import Note
from fleetlife._wording import counted, figure, percent
from fleetlife.models._arrays import last_of_run
from fleetlife.models._wear.choice import DEFAULT
from fleetlife.models._wear.estimate import Givens
from fleetlife.models._wear.model import WearModel
from fleetlife.models._wear.paths import Paths

_EVIDENT_WEAR, _ENOUGH_WEAR = 0.05, 0.5
_FEW_PATHS = 5
_NOTABLE_WIDENING = 1.2
ONSET = Note(
    "assumption",
    "Units lie quiet until wear sets in, at an age that the readings cannot foretell. The model counts from "
    "that onset, and a quiet unit's bounds are those of an onset right after its last reading.",
)


def unseen_wear(rows: pd.DataFrame) -> tuple[Note, ...]:
    """Early readings fit a straight line and a steep curve alike, and no bound can hold for both."""
    sound = rows[~rows["wild"].to_numpy()]
    wear = sound["wear"].to_numpy()
    usual, furthest = np.median(wear[last_of_run(sound["path"].to_numpy())]), wear.max()
    if usual < _EVIDENT_WEAR or furthest >= _ENOUGH_WEAR:
        return ()
    text = (
        f"No unit has gone more than {percent(furthest, 2)} of the way to the limit. The rest is forecast "
        "from the model's form alone, and wear that speeds up later would break the bounds."
    )
    return (Note("warning", text),)


def cautions(
    model: WearModel, paths: Paths, givens: Givens, by_default: bool, nominal_given: bool
) -> list[Note]:
    notes = []
    if by_default:
        notes.append(
            Note("assumption", f"There are too few readings to compare models, so {DEFAULT.name} is used.")
        )
    if (count := paths.read_again) < _FEW_PATHS:
        text = (
            f"The wear model rests on {counted(count, 'unit')}, so how far units differ is largely assumed."
        )
        notes.append(Note("assumption", text))
    if model.fleet.curve.run_in:
        notes.append(
            Note("info", "Units that start more worn also wear faster, which the forecasts allow for.")
        )
    if model.widening > _NOTABLE_WIDENING:
        text = (
            f"Later readings strayed further than the {model.family.name} model foretold, "
            f"so its forecasts are made {figure(model.widening, 2)} times as wide."
        )
        notes.append(Note("assumption", text))
    (limit, sign), *other_sides = givens.limits.sides
    away = -sign * np.median(paths.value[paths.last] - paths.value[paths.first]) > givens.margin / 2
    if away and not (other_sides or nominal_given):
        text = (
            f"The readings move away from the limit of {figure(limit, 6)}. "
            "If they are already past it, give the nominal value."
        )
        notes.append(Note("warning", text))
    return notes
