"""The one sentence that gives a verdict's reason."""

import numpy as np

from fleetlife._core.results import DO_NOT_EXTEND, EXTEND
from fleetlife._settings.project import PartSettings
from fleetlife._wording import amount, counted, figure, percent, rounded_down
from fleetlife.assess._life.support import Support
from fleetlife.fit._life.model import PartLife

_NEGLIGIBLE = 1e-3


def reason_by_failures(
    word: str, found: Support, assigned: float, extension: float, model: PartLife, settings: PartSettings
) -> str:
    unit, estimate = settings.age_unit, model.estimate
    asked, sure = amount(extension, unit, 6), f"{percent(settings.confidence)} confidence"
    units = f"units at {amount(assigned, unit, 6)}"
    if model.all_causes.effects:
        units += " in the fleet's harshest conditions"
    if found.proviso:
        units += f", {found.proviso},"
    who = f"{percent(settings.gamma)} of {units}"
    if not np.isfinite(found.lower):
        cause = estimate.reason if estimate.units else "The part has no operating log with any time in it."
        cause = cause or f"There is no fit, {found.proviso}."
        return f"Nothing can be said of {asked} more: {cause[:1].lower()}{cause[1:]}"
    if word == DO_NOT_EXTEND:
        failing, most = f"{percent(1 - settings.gamma)} of {units}", amount(found.upper, unit)
        return f"With {sure}, {failing} fail within a further {most}, short of the {asked} requested."
    if found.poor_fit:
        return f"No fitted distribution describes these lives, so none can vouch for {asked} more."
    least = amount(rounded_down(found.lower), unit)
    if word == EXTEND:
        basis = (
            "on the assumed Weibull shape" if estimate.law is None else "under each plausible distribution"
        )
        return f"With {sure} and {basis}, {who} last a further {least}, which covers the {asked} requested."
    if found.lower >= extension:
        return (
            f"The {asked} requested would take units past {figure(settings.max_reach)} times the oldest age "
            "observed, where only the shape of the distribution speaks for them."
        )
    failures = counted(estimate.failures, "failure") if estimate.failures else "no failure"
    if found.lower < _NEGLIGIBLE * extension:
        return f"With {failures} on record, nothing shows how {units} would fare over {asked} more."
    return (
        f"With {failures} on record, the data show with {sure} only that {who} last a further "
        f"{least}; the {asked} requested is neither shown nor ruled out."
    )


def reason_by_wear(
    word: str, further: float, assigned: float, extension: float, settings: PartSettings
) -> str:
    """`further` is the upper bound for `do_not_extend`, and otherwise the lower one."""
    unit = settings.age_unit
    units, asked = f"units at {amount(assigned, unit, 6)}", amount(extension, unit, 6)
    basis = f"By their readings, and with no {'renewal on record' if settings.serviced else 'service'}"
    if word == DO_NOT_EXTEND:
        when = f"within a further {amount(further, unit)}" if further else "by then"
        failing = f"{percent(1 - settings.gamma)} of {units} reach a wear limit {when}"
        return f"{basis}, {failing}, short of the {asked} requested."
    return (
        f"{basis}, {percent(settings.gamma)} of {units} are shown to stay within their limits for only "
        f"a further {amount(rounded_down(further), unit)} of the {asked} requested."
    )
