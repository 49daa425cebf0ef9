"""Which of a part's logged failures are the wear that its readings already predict."""

import numpy as np
import pandas as pd

from fleetlife._core import histories
from fleetlife._core.tables import PartData
from fleetlife._settings.project import PartSettings
from fleetlife.models._arrays import last_of_run

# A unit failed by wear if it was last read so far gone, and its average rate would have taken it so far.
_LAST_READ, _AT_FAILURE = 0.5, 0.9


def wear_modes(
    part: PartData, lives: pd.DataFrame, paths: pd.DataFrame | None, settings: PartSettings
) -> tuple[str, ...]:
    """The mode "" stands for failures that were logged without one."""
    measured = set(part.measurements["parameter"].cat.categories) & set(part.limits["parameter"])
    logged = set(lives.loc[lives["failed"], "mode"])
    if not (measured and logged):
        return ()
    if logged == {""}:
        return ("",) if paths is not None and _all_worn_out(part.operating, paths) else ()
    names = {name.casefold() for name in (*measured, *settings.wear_modes)}
    return tuple(sorted({mode for mode in logged if mode.casefold() in names})) or settings.wear_modes


def _all_worn_out(operating: pd.DataFrame, paths: pd.DataFrame) -> bool:
    """Whether the readings show every failure to be wear. One without readings may be anything."""
    failures = (
        histories.lives(operating).query("failed")[["unit", "start", "age"]].rename(columns={"age": "lasted"})
    )
    sound = paths[~paths["wild"].to_numpy()]
    last = sound[last_of_run(sound["path"].to_numpy())].astype({"unit": object})
    read = failures.reset_index().merge(last[["unit", "age", "life_age", "wear"]], on="unit")
    read = read[np.isclose(read["age"] - read["life_age"], read["start"], rtol=1e-9, atol=1e-9 * read["age"])]
    worn = (read["wear"] >= _LAST_READ) & (read["wear"] * read["lasted"] >= _AT_FAILURE * read["life_age"])
    return bool(read.loc[worn, "index"].nunique() == len(failures))
