"""Findings on a part's readings: degradation models, the maintenance plan and the health index."""

from collections.abc import Sequence

from fleetlife._base.messages.finding import assumption, info, warning
from fleetlife._base.wording import amount, counted, figure, model_name, percent, some

# Degradation models


@warning
def no_wear_model(parameter: str, cause: str) -> str:
    """Take more readings, or give the nominal value or a known rate."""
    return f"{parameter} has no wear model. {cause}"


@warning
def wear_unseen(furthest: float) -> str:
    """Keep inspecting the most worn units until some have come near the limit."""
    return (
        f"Few units, if any, have gone more than {percent(furthest, 2)} of the way to the limit. The rest is "
        "a guess from the model's form, and wear may speed up there. Go by the lower bounds."
    )


@info
def units_to_watch(serials: Sequence[str]) -> str:
    """Read them on time. They will be the first to show how wear goes on."""
    return f"The most worn units, and so the ones to watch: {some(serials, 8)}."


@warning
def straight_line_only() -> str:
    """Take a third reading, or read a second unit twice."""
    return "Two readings give only a straight line to the limit. It has no bound, and may be far out."


@warning
def gauge_shifted(day: str, size: float) -> str:
    """Check the gauge and the way it is read, and correct the readings in the files."""
    return (
        f"All units' readings {'rose' if size > 0 else 'fell'} by about {figure(abs(size), 2)} around "
        f"{day}, which points to the gauge. The step is taken out in the way that leaves units more worn."
    )


@warning
def host_wears_faster(hosts: Sequence[str], ratio: float, day: str) -> str:
    """Look for what changed there: the base, the duty or the maintenance."""
    return (
        f"Units on {some(hosts, 6)} have worn about {figure(ratio, 2)} times as fast since around {day}. "
        "Every unit there is forecast at its host's new rate."
    )


def _by_group(column: str, fastest: str, slowest: str, ratio: float) -> str:
    return (
        f"The rate of wear depends on {column}: '{fastest}' wears {figure(ratio, 2)} times as fast as "
        f"'{slowest}'. Each unit starts from its own group's rate."
    )


@warning
def wear_differs(column: str, fastest: str, slowest: str, ratio: float) -> str:
    """Find the cause. Name the column in `groups` or `covariates` if it is real, or set `groups: none`."""
    return _by_group(column, fastest, slowest, ratio)


@info
def wear_groups_used(column: str, fastest: str, slowest: str, ratio: float) -> str:
    """Nothing: the forecasts allow for it."""
    return _by_group(column, fastest, slowest, ratio)


@warning
def wear_covariates_unused(cause: str) -> str:
    """Correct the column, or use fewer covariates."""
    return f"The covariates are not used, and all units share one rate of wear: {cause}"


def _at_failure(mean: float, spread: float, failures: int) -> str:
    return (
        f"Wear ended {counted(failures, 'life', 'lives')} at {percent(mean, 2)} of the way to the stated "
        f"limit, give or take {percent(spread, 2)}."
    )


@warning
def failures_before_limit(mean: float, spread: float, failures: int) -> str:
    """Review the limit and the maintenance threshold."""
    return f"{_at_failure(mean, spread, failures)} So units fail well short of it, as the forecasts allow."


@info
def level_at_failure(mean: float, spread: float, failures: int) -> str:
    """Nothing: the forecasts allow for it."""
    return _at_failure(mean, spread, failures)


@warning
def moving_away_from_limit(limit: float) -> str:
    """Check the limit, and give the nominal value."""
    return (
        f"The readings move away from the limit of {figure(limit, 6)}. "
        "If they are already past it, give the nominal value."
    )


@warning
def reading_in_doubt(serials: Sequence[str]) -> str:
    """Repeat the reading. The units have the action `repeat_reading`."""
    return f"The last reading of {counted(len(serials), 'unit')} is in doubt. Repeat it."


@assumption
def wild_readings(readings: int) -> str:
    """Check the flagged readings for slips of the pen."""
    return f"Left out of the fit: {counted(readings, 'wild reading')}."


@assumption
def wear_from_onset() -> str:
    """Keep to the inspection dates of quiet units."""
    return (
        "Units lie quiet until wear sets in, at an age that the readings cannot foretell. The model counts "
        "from that onset, and a quiet unit's bounds are those of an onset right after its last reading."
    )


@assumption
def default_wear_model(model: str) -> str:
    """Name a `wear_model` if the physics gives one."""
    return f"There are too few readings to compare models, so the {model_name(model)} is used."


@assumption
def few_wear_paths(units: int) -> str:
    """Read more units."""
    return f"The wear model rests on {counted(units, 'unit')}, so how far units differ is largely assumed."


@assumption
def start_at_nominal() -> str:
    """Read units when they are new."""
    return "With so few repeat readings, every unit is taken to start at nominal."


@assumption
def known_parameters_only() -> str:
    """Give the spreads too, or the bounds will be too narrow."""
    return "The model rests on the given parameters alone. Spreads not given count as 0."


@assumption
def forecasts_widened(model: str, times: float) -> str:
    """Look at the wear plot for a shape that the model lacks."""
    return (
        f"Later readings strayed further than the {model_name(model)} foretold, "
        f"so its forecasts are made {figure(times, 2)} times as wide."
    )


@info
def worn_units_wear_faster() -> str:
    """Nothing: the forecasts allow for it."""
    return "Units that start more worn also wear faster, which the forecasts allow for."


@info
def models_compared_on_sample() -> str:
    """Nothing: the models with weight are fitted to all readings."""
    return "The models were compared on an even sample of the paths."


@assumption
def wear_setting_unused(setting: str, parameters: Sequence[str]) -> str:
    """Spell the parameter in the setting as the readings do."""
    return f"`{setting}` is not used: it names none of this part's parameters ({', '.join(parameters)})."


@info
def wear_horizon(horizon: float, age_unit: str | None) -> str:
    """Set `wear_horizon` to look further."""
    return f"Wear is forecast {amount(horizon, age_unit)} ahead, and its mean life is restricted to that."


# The maintenance plan


@assumption
def default_threshold(parameters: Sequence[str], threshold: float) -> str:
    """Give `maintain_at` with the limit, or set `maintenance_threshold`."""
    return (
        f"With no `maintain_at` for {', '.join(parameters)}, maintenance is due {percent(threshold)} of the "
        "way to the limit."
    )


@assumption
def default_inspection_intervals(least: float, most: float, age_unit: str | None) -> str:
    """Set the intervals that your maintenance programme allows."""
    return (
        f"Inspections are {figure(least)} to {amount(most, age_unit)} apart, going by past readings. "
        "`min_inspection_interval` and `max_inspection_interval` change that."
    )


@warning
def no_wear_rate(parameter: str) -> str:
    """Read some units a second time."""
    return f"No rate of wear is known for {parameter}, so it gives no maintenance date."


@info
def smoother_used(parameter: str, seasons: int, tested: bool) -> str:
    """Nothing. Each unit's view says where its own smoother differs."""
    if seasons > 1:
        return f"The wear rate of {parameter} is smoothed by Holt-Winters, with {seasons} seasons a year."
    why = "the readings show no season" if tested else "no season could be tested for"
    return f"The wear rate of {parameter} is smoothed by Holt's method, as {why}."


@info
def seasonal_wear(parameter: str, peak: float, months: str) -> str:
    """Nothing: the dates allow for it. `season: 1` turns it off."""
    return f"The wear of {parameter} follows the seasons: {figure(peak, 2)} times its average in {months}."


@assumption
def season_unused(parameter: str, testable: bool) -> str:
    """Give the readings dates over at least two years, or take `season` out."""
    why = "the readings show none" if testable else "the dates cannot show one"
    return f"No season is used for {parameter}, although `season` is set: {why}."


# The health index


@info
def readings_unused(cause: str) -> str:
    """Give the parameters limits, or wait for more failures with readings."""
    return f"The readings are not used. {cause}"


@warning
def health_no_better_than_age() -> str:
    """Go by `fl.fit_life` instead. A project does so by itself."""
    return "The sensors foretell failure hardly better than age alone does."


@info
def health_index_error(failed_units: int, error: float, error_by_age: float, age_unit: str | None) -> str:
    """Judge whether that error is small enough for your plan."""
    return (
        f"The health index is learnt from {counted(failed_units, 'failed unit')}. On units left out, its "
        f"typical error is {amount(error, age_unit, 2)}, against {amount(error_by_age, age_unit, 2)} from "
        "age alone."
    )


@assumption
def default_health_horizon(horizon: float, share: float, age_unit: str | None) -> str:
    """Set `health_horizon` to how long before failure the sensors show wear."""
    return (
        f"The health index looks {amount(horizon, age_unit)} ahead, {percent(share)} "
        "of the median life that failed. Set `health_horizon` to change it."
    )


@warning
def no_health_figure(serials: Sequence[str]) -> str:
    """Supply those units' missing readings. Until then they go by age."""
    return (
        f"The health index gives no figure for {counted(len(serials), 'unit')} with readings "
        f"({some(serials)}): they begin late, have a gap, or lack the sensors that show wear."
    )
