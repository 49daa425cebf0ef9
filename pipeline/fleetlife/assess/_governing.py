"""One residual life per unit from all the models that speak of it, with no failure cause counted twice.

- A health index learns from every failure, so it takes the place of the life distribution.
- Readings, and a life distribution fitted to the other failure modes only, are multiplied.
- Where the two may describe the same failures, each figure is the worse of the two.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from fleetlife._core.results import GAMMA, LIFE_FIGURES, LOWER, MEAN, Outlook, Survival
from fleetlife.models._arrays import Floats, bisect

_SHARED = [*LIFE_FIGURES, "failure_probability", "basis", "reason"]
# Nothing that matters is left of a survival curve at this many mean lives.
_MEAN_LIVES_COVERED = 30
_WEAR_ALONE = " Its mean and gamma lives and its chance of failing are of wear alone."
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(96)


def govern(
    index: pd.Index, life: Outlook | None, wear: Outlook | None, health: Outlook | None, gamma: float
) -> pd.DataFrame:
    """The columns of an Outlook, for the unit as a whole."""
    by_readings = [outlook.units for outlook in (wear, health) if outlook is not None]
    sources = by_readings if life is None else [*by_readings, _life_where_it_counts(life, wear, health)]
    units = _worst_of(sources or [_silent(index)])
    if health is not None:
        passed_over = (health.units["basis"] == "") & (units["basis"] != "")
        units.loc[passed_over, "reason"] = (units["reason"] + " " + health.units["reason"]).str.strip()
    if life is not None and wear is not None and life.findings.summary.get("distinct_from_wear"):
        both = (sources[-1]["basis"] != "") & (wear.units["basis"] != "")
        for name, figure in _multiplied(units, life, wear, gamma).items():
            units[name] = units[name].mask(both, figure)
    return units


def _silent(index: pd.Index) -> pd.DataFrame:
    return pd.DataFrame(np.nan, index=index, columns=_SHARED).assign(basis="", reason="")


def _life_where_it_counts(life: Outlook, wear: Outlook | None, health: Outlook | None) -> pd.DataFrame:
    replaced = np.zeros(len(life.units), dtype=bool)
    if health is not None:
        replaced |= health.units["basis"] != ""
    # With no failure on record the bound measures only how little is known, and readings know more.
    if wear is not None and not life.findings.summary.get("failures"):
        replaced |= wear.units["basis"] != ""
    units = life.units.copy()
    units.loc[replaced, units.select_dtypes("float").columns] = np.nan
    units.loc[replaced, ["basis", "reason"]] = ""
    return units


def _worst_of(sources: Sequence[pd.DataFrame]) -> pd.DataFrame:
    def stacked(column: str) -> np.ndarray:
        return np.stack([source[column].to_numpy() for source in sources])

    speaks = stacked("basis") != ""
    # A model that speaks but gives no bound sees no failure within its horizon.
    bound = np.nan_to_num(stacked(LOWER).astype(float), nan=np.finfo(float).max)
    governing = np.where(speaks, bound, np.inf).argmin(axis=0), np.arange(speaks.shape[1])
    every_reason = [" ".join(filter(None, reasons)) for reasons in stacked("reason").T]
    units = pd.DataFrame(
        {
            **{name: np.fmin.reduce(stacked(name).astype(float)) for name in LIFE_FIGURES},
            "failure_probability": np.fmax.reduce(stacked("failure_probability").astype(float)),
            "basis": stacked("basis")[governing],
            "reason": np.where(
                speaks.any(axis=0), stacked("reason")[governing], np.array(every_reason, object)
            ),
        },
        index=sources[0].index,
    )
    units.loc[(units["basis"] == "weibayes") & units["failure_probability"].notna(), "reason"] += _WEAR_ALONE
    return pd.concat([units, *(source.drop(columns=_SHARED) for source in sources)], axis=1)


def _multiplied(worst: pd.DataFrame, life: Outlook, wear: Outlook, gamma: float) -> dict[str, Floats]:
    figures = {}
    if life.survival_lower and wear.survival_lower:
        figures[LOWER] = _time_to(gamma, life.survival_lower, wear.survival_lower, worst[LOWER].to_numpy())
    estimated = life.units[GAMMA].notna().to_numpy()
    if life.survival and wear.survival and estimated.any():
        span = np.fmin(wear.units["wear_horizon"], _MEAN_LIVES_COVERED * worst[MEAN]).to_numpy()
        spared = (1 - life.units["failure_probability"]) * (1 - wear.units["failure_probability"])
        joint = {
            GAMMA: _time_to(gamma, life.survival, wear.survival, worst[GAMMA].to_numpy()),
            MEAN: _area(life.survival, wear.survival, span),
            "failure_probability": 1 - spared.to_numpy(),
        }
        figures |= {name: np.where(estimated, figure, worst[name]) for name, figure in joint.items()}
    return figures


def _time_to(level: float, first: Survival, second: Survival, at_most: Floats) -> Floats:
    high = np.nan_to_num(at_most, posinf=0.0)[:, None]
    time = bisect(lambda t: first(t) * second(t) < level, np.zeros_like(high), high, steps=24)
    return np.where(np.isfinite(at_most), time[:, 0], at_most)


def _area(first: Survival, second: Survival, span: Floats) -> Floats:
    # Cubing the nodes crowds them into the start of the span, where the curve falls.
    share = (_NODES + 1) / 2
    times = np.nan_to_num(span)[:, None] * share**3
    return span * ((first(times) * second(times)) @ (1.5 * share**2 * _WEIGHTS))
