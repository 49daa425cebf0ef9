"""The reason for an extension verdict, in a sentence or two."""

from collections.abc import Mapping

import numpy as np

from fleetlife._assess.life.distribution import why_no_estimate
from fleetlife._assess.verdict.support import LATE_SERVICE, Support
from fleetlife._base.wording import amount, counted, figure, percent, rounded_down
from fleetlife._fit.life.part_life import PartLife
from fleetlife._models.life.borrowing import Borrowing
from fleetlife._results.outputs import DO_NOT_EXTEND, EXTEND, NOT_ENOUGH_EVIDENCE
from fleetlife._settings.project import PartSettings

SERVICE_CONDITIONS = {
    "settings": "wear is serviced in time, as the settings say it is",
    "practice": "wear is serviced in time, as the log shows it has been",
}
_NEGLIGIBLE = 1e-3
_GROUP_VERDICTS = {EXTEND: "supported", DO_NOT_EXTEND: "refused", NOT_ENOUGH_EVIDENCE: "undecided"}


def reason_by_failures(
    found: Mapping[str, Support], assigned: float, extension: float, model: PartLife, settings: PartSettings
) -> str:
    """It speaks of the worst group. That for `extend` is left open, for a condition to follow."""
    verdicts = [one.verdict(extension) for one in found.values()]
    refused = DO_NOT_EXTEND in verdicts
    name = min(found, key=lambda name: found[name].refused_beyond if refused else found[name].extension)
    units = f"units at {amount(assigned, settings.age_unit, 6)}"
    if model.all_causes.effects:
        units += f" in the fleet's harshest conditions ({name})"
    elif name:
        units += f" in the {'worst ' * (len(found) > 1)}group ({name})"
    reason = _by_observed(found[name], units, extension, settings) or _by_law(
        found[name], units, extension, model, settings
    )
    if len(set(verdicts)) == 1:
        return reason
    counts = (f"{said} for {verdicts.count(one)}" for one, said in _GROUP_VERDICTS.items() if one in verdicts)
    return f"{reason} Of the {len(found)} groups, it is {', '.join(counts)}."


def _by_observed(found: Support, units: str, extension: float, settings: PartSettings) -> str:
    """Empty unless the units that have run through the extension decide it."""
    seen, unit = found.seen, settings.age_unit
    asked, failing = amount(extension, unit, 6), percent(1 - settings.gamma)
    who = f"The {seen.units:,} {units} that were seen to run on"
    if found.by_law < extension <= found.extension:
        least = amount(rounded_down(found.extension), unit)
        return (
            f"{who} show with {percent(settings.confidence)} confidence that {percent(settings.gamma)} "
            f"last a further {least}, which covers the {asked} requested"
        )
    if seen.refuted < extension or seen.doubted < extension <= found.by_law:
        lost = amount(seen.estimate, unit)
        chance = (
            "" if seen.refuted < extension else " That may be chance, but it stands against the fitted law."
        )
        return f"{who} lost {failing} within a further {lost}, short of the {asked} requested.{chance}"
    return ""


def _by_law(found: Support, units: str, extension: float, model: PartLife, settings: PartSettings) -> str:
    unit, estimate, word = settings.age_unit, model.estimate, found.verdict(extension)
    asked, sure = amount(extension, unit, 6), f"{percent(settings.confidence)} confidence"
    if found.proviso and not (word == DO_NOT_EXTEND and found.proviso == LATE_SERVICE):
        units += f", {found.proviso},"
    who = f"{percent(settings.gamma)} of {units}"
    if np.isnan(found.lower):
        cause = (
            why_no_estimate(estimate)
            if estimate.units
            else "The part has no operating log with any time in it."
        )
        return f"Nothing can be said of {asked} more. {cause or f'There is no fit, {found.proviso}.'}"
    if word == DO_NOT_EXTEND:
        failing, most = f"{percent(1 - settings.gamma)} of {units}", amount(found.upper, unit)
        return f"With {sure}, {failing} fail within a further {most}, short of the {asked} requested."
    if found.poor_fit:
        return f"No fitted distribution describes these lives, so none can vouch for {asked} more."
    least = amount(rounded_down(found.lower if np.isfinite(found.lower) else found.by_law), unit)
    if word == EXTEND:
        basis = (
            "on the assumed Weibull shape" if estimate.law is None else "under each plausible distribution"
        )
        basis = "with what is borrowed" if isinstance(estimate, Borrowing) else basis
        return f"With {sure} and {basis}, {who} last a further {least}, which covers the {asked} requested"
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
    lacking = "practice of servicing wear on record" if settings.is_serviced else "service"
    basis = f"By their readings, and with no {lacking}"
    if word == DO_NOT_EXTEND:
        when = f"within a further {amount(further, unit)}" if further else "by then"
        failing = f"{percent(1 - settings.gamma)} of {units} reach a wear limit {when}"
        return f"{basis}, {failing}, short of the {asked} requested."
    return (
        f"{basis}, {percent(settings.gamma)} of {units} are shown to stay within their limits for only "
        f"a further {amount(rounded_down(further), unit)} of the {asked} requested."
    )
