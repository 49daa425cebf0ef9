"""What repair does to a unit: the share of its age that it keeps, from 0 (renewal) to 1 (minimal repair)."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special
from typing_extensions import TypedDict

from fleetlife._base.arrays import Floats
from fleetlife._fit.life.lives import virtual_sample
from fleetlife._models.life.estimate import AUTO, FEWEST_FAILURES
from fleetlife._models.life.families import family_named
from fleetlife._models.life.fitting import Fitter
from fleetlife._models.stored import Share
from fleetlife._settings.fitting import FitSettings

RENEWAL, MINIMAL, IMPERFECT = "renewal", "minimal", "imperfect"
_KEPT = {RENEWAL: 0.0, MINIMAL: 1.0}
# After many repairs even a small share is a large age, so the grid is densest near 0.
_GRID = np.linspace(0, 1, 13) ** 3
_SAME = 1e-4  # shares closer than this count as one


class RepairFit(TypedDict):
    repair: str
    age_kept: float
    log_likelihood: float
    aic: float


@dataclass(frozen=True)
class Repairs:
    kind: str
    kept: Share
    kept_span: list[float]  # the least and the most that the data allow; bounds hold at both
    comparison: list[RepairFit]  # empty if none was made

    @property
    def shares(self) -> list[float]:
        """The best share first, then the ends of its span."""
        return [self.kept, *(end for end in dict.fromkeys(self.kept_span) if abs(end - self.kept) > _SAME)]


def law_after_repair(distribution: str) -> str:
    """Minimal repair of a Weibull life is the power-law process."""
    return "weibull" if distribution == AUTO else distribution


def fit_repairs(lives: pd.DataFrame, settings: FitSettings) -> Repairs | None:
    """None for a part that is not repaired."""
    repaired = bool((lives["repaired_at"] > 0).any())
    if not (repaired or settings.repair != "auto" or settings.max_repairs):
        return None
    family = family_named(law_after_repair(settings.distribution))

    def height(kept: float) -> float:
        fits = Fitter(virtual_sample(lives, kept)).fit(family)
        return float(fits.log_likelihood[0]) if fits.found[0] else -np.inf

    enough = repaired and lives["count"] @ lives["failed"] >= FEWEST_FAILURES
    shares, heights = _profile(height) if enough else (_GRID, np.full(len(_GRID), -np.inf))
    # Rounding lets the simpler model win a tie.
    best = int(np.argmax(heights.round(7)))
    size = len(family.parameters)
    comparison: list[RepairFit] = [
        {"repair": kind, "age_kept": float(shares[at]), "log_likelihood": float(heights[at]),
         "aic": float(2 * (size + (kind == IMPERFECT)) - 2 * heights[at])}
        for kind, at in ((RENEWAL, 0), (MINIMAL, -1), (IMPERFECT, best))
        if np.isfinite(heights[at])
    ]  # fmt: skip
    if settings.repair in _KEPT:
        kept = _KEPT[settings.repair]
        return Repairs(settings.repair, kept, [kept, kept], comparison)
    if not comparison:
        return Repairs(MINIMAL, 1.0, [0.0, 1.0], [])
    chosen = comparison[-1]
    if settings.repair == "auto":
        chosen = min(comparison, key=lambda row: round(row["aic"], 6))
    span = _span(shares, heights, settings.confidence)
    kept = chosen["age_kept"]
    return Repairs(chosen["repair"], kept, [min(span[0], kept), max(span[1], kept)], comparison)


def _profile(height: Callable[[float], float]) -> tuple[Floats, Floats]:
    """The log-likelihood on a grid of shares, refined around its peak."""
    from scipy import optimize

    tried = {float(share): height(share) for share in _GRID}
    peak = int(np.argmax(list(tried.values())))
    around = _GRID[np.clip([peak - 1, peak + 1], 0, len(_GRID) - 1)]

    def depth(share: float) -> float:
        tried[share] = height(share)
        return -tried[share]

    if np.isfinite([tried[share] for share in around]).all():
        with np.errstate(invalid="ignore"):
            optimize.minimize_scalar(depth, bounds=around, method="bounded", options={"xatol": _SAME})
    shares, heights = np.array(sorted(tried.items())).T
    return shares, heights


def _span(shares: Floats, heights: Floats, confidence: float) -> tuple[float, float]:
    """The likelihood-ratio interval, each end one-sided at `confidence`."""
    excess = np.sqrt(2 * np.minimum(heights.max() - heights, 1e6)) - special.ndtri(confidence)
    inside = np.flatnonzero(excess <= 0)

    def end(last: int, step: int) -> float:
        pair = [last, int(np.clip(last + step, 0, len(shares) - 1))]
        return float(np.interp(0, excess[pair], shares[pair]))

    return end(inside[0], -1), end(inside[-1], 1)
