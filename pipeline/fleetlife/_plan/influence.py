"""The influence check: whether one unit or host alone decides a verdict, an extension or the spares."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from fleetlife._assess.life.leverage import Leverage, leverages
from fleetlife._assess.life.life_result import LifeOutlook
from fleetlife._base.messages import on_verdicts
from fleetlife._fit.life.fitting import fit_part_life
from fleetlife._fit.life.part_life import PartLife
from fleetlife._fit.wear.failures import failure_levels
from fleetlife._fleet.part_data import PartData
from fleetlife._results.outputs.words import SIGNED
from fleetlife._results.part_result import Hinge, PartResult
from fleetlife._results.plan import Spares
from fleetlife._results.verdict import Extension

_DECIDES = 0.25  # a figure that moves by more than this share is a different answer
_FEWEST_SPARES = 1.0  # a smaller change alters no order
# Each suspect costs a whole fit. With no request to decide, only the likeliest is tried, and only if its
# reweighted figure has itself moved that far.
_MOST_TRIED, _UNASKED_MARGIN = 2, 0.38


def find_hinge(
    part: PartData, life: LifeOutlook, result: PartResult, result_under: Callable[[PartLife], PartResult]
) -> Hinge | None:
    """Reweighting picks the suspects. Each is then left out of a new fit, which serves the same units."""
    model, settings, log = life.model, result.settings, part.operating
    failures = life.lives["count"] @ (life.lives["failed"] & (life.lives["age"] > 0))
    # A stored model of other rows would differ from every new fit.
    if not model.estimate.has_bounds or failures != model.estimate.failures:
        return None
    hosts = log["host"].groupby(log["unit"]).last()
    extension, spares = life.result.decision, result.plan.spares
    is_unseen = not extension.requested and (extension.at_age or 0) > model.estimate.oldest_age
    if is_unseen or extension.verdict == SIGNED:
        # Nobody has asked, and any row moves a figure for ages that no unit has reached.
        extension = Extension()
    suspects = [one for one in leverages(life, hosts, settings) if _may_decide(one, extension, spares)]
    for suspect in suspects[: _MOST_TRIED if extension.requested else 1]:
        units = hosts.index[hosts == suspect.name] if suspect.column == "host" else [suspect.name]
        rest = replace(part, operating=log[~log["unit"].isin(units)].reset_index(drop=True))
        refitted = fit_part_life(rest, settings, list(failure_levels(rest, settings)))
        without = result_under(refitted.borrowing(model.prior, model.siblings))
        if without.life and (hinge := _hinge(suspect, extension, result, without)):
            return hinge
    return None


def _may_decide(suspect: Leverage, extension: Extension, spares: Spares | None) -> bool:
    if any(suspect.on_extension > margin for margin in _margins(extension)):
        return True
    if not (spares and spares.expected):
        return False
    change = spares.by_period.failures.sum() * np.expm1(suspect.on_failures)
    return bool(change > max(_DECIDES * spares.expected, _FEWEST_SPARES))


def _margins(extension: Extension) -> Iterator[float]:
    """Yield how far, in logarithms, the bounds must move to change an answer."""
    if extension.supported:
        yield np.log1p(_DECIDES) if extension.requested else _UNASKED_MARGIN
    for bound in filter(None, (extension.supported, extension.refused_beyond)):
        if extension.requested:
            yield abs(np.log(bound / extension.requested))


def _hinge(suspect: Leverage, before: Extension, result: PartResult, without: PartResult) -> Hinge | None:
    assert without.life is not None
    again = (without.life.extension, *without.life.requests) if before.assigned_life else ()
    after = next((one for one in again if one.key == before.key), before)
    named, hinge = {"kind": suspect.column, "name": suspect.name}, Hinge(suspect.name)
    turns = after.verdict != before.verdict
    if turns or _moves(before.supported or 0, after.supported or 0):
        told = on_verdicts.extension_hinges(
            supported=after.supported,
            verdict=after.verdict if turns else "same",
            age_unit=before.unit,
            **named,
        )
        hinge = replace(hinge, of_extension=told)
    spares, other = result.plan.spares, without.plan.spares
    if spares and other and spares.expected and _moves(spares.expected, other.expected or 0, _FEWEST_SPARES):
        told = on_verdicts.spares_hinge(expected=other.expected, **named)
        hinge = replace(hinge, of_spares=told)
    return hinge if hinge.of_extension or hinge.of_spares else None


def _moves(before: float, after: float, least: float = 0.0) -> bool:
    return abs(after - before) > max(_DECIDES * min(before, after), least)
