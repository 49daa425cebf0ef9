"""How a part ages, in words, claimed only as far as the bounds on its Weibull shape support it."""

from fleetlife.models._life.estimate import LifeEstimate

# Bounds this close to 1 on both sides leave no room for ageing that would matter.
_NEARLY_CONSTANT = (0.75, 1.33)

_MEANINGS = {
    "run-in": "Run-in defects: the failure rate falls with age",
    "sudden": "Sudden failures: the failure rate hardly changes with age",
    "mild ageing": "Mild ageing: the failure rate rises slowly with age",
    "ageing": "Ageing: the failure rate rises with age, but the data cannot say how fast",
    "marked wear": "Marked wear: the failure rate rises steeply with age",
    "undetermined": "The data cannot tell whether the failure rate rises or falls with age",
}


def _regime(low: float, high: float) -> str:
    if high < 1:
        return "run-in"
    if low > 2:
        return "marked wear"
    if low > 1:
        return "mild ageing" if high < 2 else "ageing"
    return "sudden" if low > _NEARLY_CONSTANT[0] and high < _NEARLY_CONSTANT[1] else "undetermined"


def ageing_regime(estimate: LifeEstimate, confidence: float) -> tuple[str, str]:
    """A short name and a sentence; both are empty without a Weibull or bathtub fit."""
    if estimate.method == "bathtub":
        bounds = estimate.parameter_bounds(confidence)
        if bounds["wear_shape"][0] > 1:
            if bounds["early_shape"][1] < 1:
                return "bathtub", "Bathtub: the failure rate first falls with age, then wear-out raises it."
            return "two causes", "Two causes: early or sudden failures, and later wear-out."
        return "undetermined", f"{_MEANINGS['undetermined']}."
    bounds = estimate.parameter_bounds(confidence, "weibull")
    if not bounds:
        return "", ""
    low, high = bounds["shape"]
    name = _regime(low, high)
    span = f"above {low:.3g}" if high == float("inf") else f"between {low:.3g} and {high:.3g}"
    return name, f"{_MEANINGS[name]} (Weibull shape {span})."
