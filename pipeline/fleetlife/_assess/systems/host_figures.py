"""A system's row of figures for each host."""

from typing import Any

import numpy as np

from fleetlife._assess.systems.fitted_system import FittedSystem
from fleetlife._assess.systems.host_verdicts import OnHosts
from fleetlife._assess.systems.replacements import cheapest_replacements
from fleetlife._base.arrays import Bools, Floats, Texts
from fleetlife._base.messages import on_systems
from fleetlife._base.messages.columns import Messages, all_that_hold, joined, where
from fleetlife._results.outputs.of_decisions import SystemRows
from fleetlife._results.outputs.words import DO_NOT_EXTEND, EXTEND

_SHORTER = np.array([0.15, 0.4, 0.7, 1.0])  # shares of the gamma life, among which its bound is sought
_ENDED = 0.01  # with more than this share left at the last time, the mean is not known


def host_rows(name: str, judged: OnHosts, costs: Floats, is_requested: bool) -> SystemRows:
    """`costs` are by place, and NaN where none is set. Without them all, each unit counts as one."""
    system, known, timed, estimates = judged.system, judged.is_known, judged.is_judged, judged.estimates
    survival = 1 - system.failure_chance(estimates)
    lower = 1 - system.bound(system.failure_chance, estimates, judged.most)
    mean, gamma_life, gamma_lower = _lives(system, judged.gamma)
    now, at_end = judged.rates(estimates)
    upper = system.bound(judged.highest_rate, estimates, judged.most)
    renewed, mended = np.zeros(judged.missing.shape, dtype=bool), timed
    if is_requested:
        renewed, mended = cheapest_replacements(
            judged, costs if np.isfinite(costs).all() else np.ones(len(costs))
        )
    limited_by = _limited_by(judged, is_requested)
    serials = zip(judged.of_units("unit"), renewed, strict=True)
    of_lives = {
        "mean_residual_life": mean,
        "gamma_residual_life": gamma_life,
        "gamma_residual_life_lower": gamma_lower,
    }
    of_running = {
        "survival": survival,
        "survival_lower": lower,
        "failures_per_1000": 1000 * now,
        "failures_per_1000_at_end": 1000 * at_end,
        "failures_per_1000_upper": 1000 * upper,
    }
    return SystemRows.filled(
        len(known),
        system=name,
        host=system.hosts.to_numpy(),
        further=judged.further,
        **{column: np.where(known, values, np.nan) for column, values in of_lives.items()},
        **{column: np.where(timed, values, np.nan) for column, values in of_running.items()},
        verdict=judged.verdict if is_requested else "",
        limited_by=limited_by,
        replace=["; ".join(units[chosen]) for units, chosen in serials],
        replacement_cost=np.where(renewed.any(axis=1), renewed @ costs, np.nan),
        replacements=renewed.sum(axis=1),
        reason=_reasons(judged, limited_by, mended, is_requested),
    )


def _lives(system: FittedSystem, gamma: float) -> tuple[Floats, Floats, Floats]:
    """Return the mean life, the gamma life and its lower bound."""
    grids = [one.risks.hazards.further[[0, -1]] / one.pace for one in system.places if one.risks]
    times = np.geomspace(np.min(grids) / 10, np.max(grids), 64)[None]
    lasting = system.tree.survival([np.exp(-place.estimate(times)) for place in system.places])
    times = np.broadcast_to(times, lasting.shape)
    mean = times[:, 0] + np.trapezoid(lasting * times, np.log(times), axis=1)
    life = _falls_to(gamma, times, lasting)
    shorter = life[:, None] * _SHORTER
    estimates, most, _ = np.swapaxes(system.hazards(shorter), 0, 1)[:, :, :, None]
    lower = _falls_to(gamma, shorter, 1 - system.bound(system.failure_chance, estimates, most))
    is_seen = lasting[:, -1] < gamma
    return (
        np.where(lasting[:, -1] < _ENDED, mean, np.nan),
        np.where(is_seen, life, np.nan),
        np.minimum(lower, life),
    )


def _falls_to(share: float, times: Floats, lasting: Floats) -> Floats:
    """By straight lines on Weibull paper, and never beyond the last time."""
    heights = np.log(-np.log(lasting.clip(1e-300, 1 - 1e-15))) - np.log(-np.log(share))
    after = (heights < 0).sum(axis=1).clip(1, times.shape[1] - 1)
    rows = np.arange(len(times))
    low, high = (np.log(times[rows, at]) for at in (after - 1, after))
    slope = ((heights[rows, after] - heights[rows, after - 1]) / (high - low)).clip(0.2)
    return np.minimum(np.exp(low - heights[rows, after - 1] / slope), times[:, -1])


def _limited_by(judged: OnHosts, is_requested: bool) -> Texts:
    of_places = np.array([place.part for place in judged.system.places], dtype=object)
    found = np.array(judged.system.parts, dtype=object)[judged.risk_by_part.argmax(axis=0)]
    by_limit = judged.must_go & (is_requested & (judged.risk_bounds[1] <= 1))[:, None]
    for marked in (by_limit, judged.missing | judged.lifeless):
        found = np.where(marked.any(axis=1), of_places[marked.argmax(axis=1)], found)
    return found


def _reasons(judged: OnHosts, limited_by: Texts, mended: Bools, is_requested: bool) -> Messages:
    system, hosts = judged.system, len(limited_by)

    def of_parts(marked: Bools) -> list[tuple[str, Any]]:
        return [
            (part, marked[:, [one.part == part for one in system.places]].any(axis=1))
            for part in system.parts
        ]

    cases = [
        (
            on_systems.unit_missing(part=place.part, fitted=place.fitted, found=int(found)),
            place.found == found,
        )
        for place in {one.block: one for one in system.places}.values()
        for found in set(place.found) - {place.fitted}
    ]
    cases += [(on_systems.unit_without_life(part=part), rows) for part, rows in of_parts(judged.lifeless)]
    if not is_requested:
        return all_that_hold(hosts, cases)
    timed, unknown = judged.is_judged, ~judged.missing & judged.of_units("limit_unknown")
    cases += [
        (
            on_systems.risk_too_high(refused=refused, part=part),
            timed
            & (judged.risk_bounds[1] > 1)
            & (limited_by == part)
            & ((judged.verdict == DO_NOT_EXTEND) == refused),
        )
        for part in system.parts
        for refused in (True, False)
    ]
    for message, marked in (
        (on_systems.limit_unknown, unknown),
        (on_systems.limit_runs_out, judged.must_go & ~unknown),
        (on_systems.limit_supported, judged.must_be_extended),
    ):
        cases += [(message(part=part), rows) for part, rows in of_parts(marked)]
    cases.append((on_systems.usage_unknown(), np.isnan(judged.further)))
    hopeless = timed & (judged.verdict != EXTEND) & ~mended
    return joined(all_that_hold(hosts, cases), where(hopeless, on_systems.no_replacement_helps()))
