"""A hazard of no set form, for lives that no named law describes.

Its logarithm is a line in log age, as a Weibull law's is, that bends at random at many places. The bends
lie closest where the failures do. Shapes are drawn around the likeliest one, and weighted back to the prior.
"""

import numpy as np

from fleetlife._base.arrays import Floats
from fleetlife._models.life.bands import Bands
from fleetlife._models.life.components import Shapes
from fleetlife._models.life.law import quietly
from fleetlife._models.life.law_sample import even_scores

_BENDS = 18  # a limit on time
_SHAPES = 48  # the same; each is taken with its mirror image
# The prior on the line's slope, which is a Weibull shape less 1. It is a judgement, as in `components`.
_USUAL_SLOPE, _SLOPE_SPREAD = 0.7, 1.2
_LOG_RATE_LIMIT = 200.0  # keeps the rates within the range of a float
_SETTLED = 1e-6  # in log-likelihood


@quietly
def flexible_hazard(bands: Bands, roughness: float) -> Shapes:
    """`roughness` is the standard deviation of a bend, in log hazard over the whole range of ages."""
    basis = _basis(bands, roughness)
    offset = np.log(bands.widths) + _USUAL_SLOPE * np.log(bands.middles / bands.usual_age)
    offset += np.log(
        (bands.failures + 0.5) / (np.exp(offset) @ (bands.service + bands.found @ bands.overlaps))
    )
    best, curvature = _likeliest(bands, basis, offset)
    # The first coefficient is the height, which is integrated out with that of every other shape.
    root = np.linalg.cholesky(np.linalg.inv(curvature)[1:, 1:])
    half = even_scores(len(root), _SHAPES)
    scores = np.concatenate([half, -half])
    drawn = best[1:] + scores @ root.T
    to_prior = (np.sum(scores**2, axis=1) - np.sum(drawn**2, axis=1)) / 2 + np.log(np.diag(root)).sum()
    logs = offset + best[0] + drawn @ basis[:, 1:].T
    return Shapes(np.exp(np.clip(logs, -_LOG_RATE_LIMIT, _LOG_RATE_LIMIT)), to_prior - np.log(len(scores)))


def _basis(bands: Bands, roughness: float) -> Floats:
    """Return a column for the height, the slope and each bend. Past the first, priors are standard normal."""
    ages = bands.middles
    by_log_age, by_age = np.log1p(10 * ages / bands.usual_age), np.log1p(ages / bands.late_age)
    place = (
        sum(one / np.interp(bands.late_age, ages, one) for one in (by_log_age, by_age)) + bands.share_failed
    )
    place = place / np.interp(bands.late_age, ages, place)
    # Each bend turns the side away from the usual age of failure, where the line has its slope.
    places, middle = np.arange(1, _BENDS + 1) / _BENDS, np.interp(bands.usual_age, ages, place)
    beyond = np.maximum(place[:, None] - places, 0)
    bends = beyond - (place[:, None] - middle) * np.clip((middle - places) * _BENDS + 0.5, 0, 1)
    bends -= np.maximum(middle - places, 0)
    slope = _SLOPE_SPREAD * np.log(ages / bands.usual_age)
    return np.column_stack([np.ones(len(ages)), slope, roughness * bends])


def _likeliest(bands: Bands, basis: Floats, offset: Floats) -> tuple[Floats, Floats]:
    """Return the coefficients of greatest posterior density and its curvature there, by Newton's method."""

    # Half a failure is added at the height of the start, so that the height has a maximum with none.
    def height(point: Floats) -> float:
        gains = np.exp(np.minimum(offset + basis @ point, _LOG_RATE_LIMIT))
        prior = (point[0] - np.exp(point[0]) - point[1:] @ point[1:]) / 2
        return float(bands.log_likelihood(gains[None])[0] + prior)

    point = np.zeros(basis.shape[1])
    reached = height(point)
    for _ in range(40):
        gains = np.exp(np.minimum(offset + basis @ point, _LOG_RATE_LIMIT))
        risk = np.clip(bands.overlaps @ gains, 1e-200, 300)
        pull, towards = bands.found / np.expm1(risk), bands.overlaps @ (gains[:, None] * basis)
        excess = gains * (bands.service - pull @ bands.overlaps)
        of_prior = np.r_[np.exp(point[0]) / 2, np.ones(len(point) - 1)]
        gradient = (bands.failed - excess) @ basis - np.r_[of_prior[0] - 0.5, point[1:]]
        information = (basis.T * excess) @ basis + (towards.T * (pull / -np.expm1(-risk))) @ towards
        # Failures between inspections can make it curve the wrong way.
        bends, axes = np.linalg.eigh(information)
        curvature = (axes * np.maximum(bends, 0)) @ axes.T + np.diag(of_prior)
        step = np.linalg.solve(curvature, gradient)
        while not (higher := height(point + step)) >= reached and step @ gradient > _SETTLED:
            step /= 2
        if not step @ gradient > _SETTLED:
            break
        point, reached = point + step, higher
    return point, curvature
