"""Brings a part's models from format 1, which held sentences, to format 2, which holds codes and figures.

This is the one place that reads a sentence. The phrases are format 1's, whatever today's wording is.
"""

import re
from collections.abc import Callable
from dataclasses import asdict
from typing import Any

from fleetlife._base.messages import Finding, on_fleet, on_wear
from fleetlife._base.obstacles import Obstacle

_OBSTACLES = {
    "No unit has any operating time": Obstacle.NO_OPERATING_TIME,
    r"No unit has failed\.|too few for a fit": Obstacle.TOO_FEW_FAILURES,
    "no unit has failed": Obstacle.NO_FAILURE,
    "by its first inspection": Obstacle.NONE_SOUND,
    "the only failure is at": Obstacle.ONE_FAILURE_LAST,
    "failures are tied": Obstacle.TIED,
    "could have come at one age": Obstacle.ONE_INSPECTION,
    "grows steeper": Obstacle.EVER_STEEPER,
    "along a ridge": Obstacle.FLAT_LIKELIHOOD,
    "do not separate": Obstacle.ONE_CAUSE,
    "shape falls to 0": Obstacle.SHAPE_TO_ZERO,
    "shape grows without": Obstacle.SHAPE_UNBOUNDED,
    "mu falls without": Obstacle.MU_UNBOUNDED,
    "sigma grows without": Obstacle.SIGMA_UNBOUNDED,
    "seen to run without failing": Obstacle.NO_EXPERIENCE,
    "at least 2 readings": Obstacle.NEEDS_TWO_REPEATS,
    "at least 3 readings": Obstacle.NEEDS_THREE_REPEATS,
    "readings each": Obstacle.TOO_FEW_TO_LEARN,
    "to hold any out": Obstacle.TOO_FEW_TO_HOLD_OUT,
    "all of one sign": Obstacle.MIXED_SIGNS,
}
_FINDINGS: dict[str, Callable[..., Finding]] = {
    "(?P<step>.+?) is missing: (?P<cause>.*)": on_fleet.step_refused,
    r"(?P<step>.+?) is missing after a fault in fleetlife \((?P<error>.*)\)\.": on_fleet.internal_fault,
    "The stored models do not include": on_fleet.part_not_in_stored_models,
    "Units lie quiet": on_wear.wear_from_onset,
    "No unit has gone more than (?P<share>.+?)%": lambda share: on_wear.wear_unseen(
        furthest=_number(share) / 100
    ),
    r"There are too few readings to compare models, so (?P<model>\w+)": on_wear.default_wear_model,
    r"The wear model rests on (?P<units>\d+)": lambda units: on_wear.few_wear_paths(units=int(units)),
    "Units that start more worn": on_wear.worn_units_wear_faster,
    r"Later readings strayed further than the (?P<model>\w+) "
    r".* made (?P<times>\S+) times": lambda model, times: on_wear.forecasts_widened(
        model=model, times=_number(times)
    ),
    r"The readings move away from the limit of (?P<limit>\S+)\. ": lambda limit: (
        on_wear.moving_away_from_limit(limit=_number(limit))
    ),
    "With so few repeat readings": on_wear.start_at_nominal,
    "The models were compared": on_wear.models_compared_on_sample,
    "The model rests on the given": on_wear.known_parameters_only,
}


def upgraded(part: dict[str, Any]) -> dict[str, Any]:
    """Changes `part` in place."""
    part["missing"] = [_finding(sentence) for sentence in part.pop("troubles")]
    if life := part.get("life"):
        for estimate in life["modes"]:
            _upgrade_estimate(estimate)
        for causes in filter(None, map(life.get, ("all_causes", "other_causes", "from_first_rows"))):
            for estimate in (one for fit in ("pooled", "adjusted", "harsher") for one in causes.get(fit, ())):
                _upgrade_estimate(estimate)
            if causes["no_effects"] and not causes["no_effects"].endswith((".", "?")):
                causes["no_effects"] += "."
        life["cohort_test"] = None
    for parameter in part.get("wear", {}).values():
        _upgrade_wear(parameter)
    return part


def _upgrade_estimate(estimate: dict[str, Any]) -> None:
    reason, ranking = estimate.pop("reason"), estimate["ranking"]
    estimate["obstacles"] = _obstacles(reason)
    named = len(ranking) == 1 and not reason.startswith("The fits have")
    estimate["asked"] = ranking[0]["distribution"] if named else "auto"
    for candidate in ranking:
        if "reason" in candidate:
            (candidate["obstacle"],) = _obstacles(candidate.pop("reason"))


def _upgrade_wear(parameter: dict[str, Any]) -> None:
    parameter["findings"] = [_finding(note["text"]) for note in parameter.pop("notes")]
    for rank in parameter["ranking"]:
        (rank["obstacle"],) = _obstacles(rank.pop("reason")) or [""]
    for model in filter(None, map(parameter.get, ("model", "undisturbed"))):
        model["steeper"] = model.pop("rebent")
        model["noise_prior_weight"] = model.pop("likeness")


def _obstacles(sentence: str) -> list[str]:
    return [str(obstacle) for phrase, obstacle in _OBSTACLES.items() if re.search(phrase, sentence)]


def _finding(sentence: str) -> dict[str, Any]:
    for pattern, make in _FINDINGS.items():
        if found := re.match(pattern, sentence, re.DOTALL):
            return asdict(make(**found.groupdict()))
    raise ValueError(sentence)


def _number(text: str) -> float:
    return float(text.replace(",", ""))
