"""Gives weights to the models of formats 2 and 3, in which an account of the lives was used or not."""

from typing import Any

from fleetlife._fit.life.screening import chance_of_a_difference


def with_weights(part: dict[str, Any]) -> dict[str, Any]:
    """Changes `part` in place."""
    if not (life := part.get("life")):
        return part
    suspected = life.pop("suspected", None)
    for causes in filter(None, map(life.get, ("all_causes", "other_causes", "from_first_rows"))):
        cohort = causes["cohort"] = causes.pop("harsher_cohort", "")
        causes["own_weights"] = dict.fromkeys(filter(None, (cohort, *causes.get("apart", ()))), 1.0)
        causes["groups"] = causes["differences"] = _weighted(causes)
    if suspected:
        life["all_causes"]["differences"] = _weighted(suspected)
    life["first_rows_weight"] = 1.0 if life.get("from_first_rows") else 0.0
    return part


def _weighted(causes: dict[str, Any]) -> dict[str, Any]:
    factors = causes.get("groups", {"factors": []})["factors"]
    for cause, factor in enumerate(factors):
        weight = 1.0 if factor["shown"] else chance_of_a_difference(factor["bayes_factor"])
        factor.update(cause=cause, weight=weight, shape=_weibull_shape(causes))
    return {"factors": factors}


def _weibull_shape(causes: dict[str, Any]) -> float:
    """Paces were stored without their shape, which is close to that of the Weibull law at the reference."""
    ranking = (causes.get("adjusted") or causes["pooled"])[0].get("ranking", [])
    laws = (one["params"] for one in ranking if one["distribution"] == "weibull" and one.get("params"))
    return next((float(law["shape"]) for law in laws), 1.0)
