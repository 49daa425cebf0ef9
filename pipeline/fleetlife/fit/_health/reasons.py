"""In words: what a unit's readings lack, and what the health index did about it."""

import numpy as np

from fleetlife._wording import amount
from fleetlife.models._arrays import Floats
from fleetlife.models._health.model import HealthModel, Judged

_LATE = "its readings begin too late to show its own early level"
_GAP = "its readings have a recent gap, longer than is usual in the fleet"
_PARTIAL = "some of the sensors that show wear are missing, or began late"


def reasons(model: HealthModel, judged: Judged, age: Floats, age_unit: str | None = None) -> np.ndarray:
    """A text per life, empty where its history is whole. `age` is the total age at each of `judged.rows`."""
    texts = np.full(len(age), "", dtype=object)
    texts[~judged.usable] = "The health index gives no figure: the sensors that show wear were not read."
    for life in np.flatnonzero(judged.late | judged.after_gap | judged.partial):
        lacks = {_LATE: judged.late, _GAP: judged.after_gap & ~judged.late, _PARTIAL: judged.partial}
        cause = ", and ".join(text for text, holds in lacks.items() if holds[life])
        if judged.has_figures[life]:
            texts[life] = f"The health index is less sure of it: {cause}."
        elif model.habit is None:
            texts[life] = (
                f"The health index gives no figure: {cause}. Refit the stored model to allow for that."
            )
        else:
            texts[life] = (
                f"The health index gives no figure: {cause}. On such readings it is not shown to do better "
                "than age alone."
            )
    for life in np.flatnonzero(judged.cut_short):
        texts[life] = (
            f"Its last usable reading is at age {amount(age[life], age_unit, 6)}: later ones lack the "
            f"sensors that show wear, or known conditions. {texts[life]}"
        ).rstrip()
    return texts
