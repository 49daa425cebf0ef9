"""Findings on how alike a part's units are, and on what it borrows from other parts."""

from collections.abc import Sequence

from fleetlife._base.messages.finding import assumption, info, warning
from fleetlife._base.wording import percent

_FLAWS = {
    "at_failure": "its values follow from whether a unit failed",
    "changing": "it changes in the course of a unit's life",
    "identifier": "nearly every unit has a value of its own",
    "meter": "it rises with age, as a second meter does",
}
_CONFLICTS = {
    "shorter": "It has had far more failures than",
    "longer": "It has had far fewer failures than",
    "steeper": "Its failure rate rises faster with age than",
    "flatter": "Its failure rate rises more slowly with age than",
}
_NOT_BORROWED = {
    "siblings": "its other parts with the same unit of age have under three failures between them",
    "not_weibull": "it speaks of a Weibull law, which this part's lives or `distribution` rule out",
}


def _what(column: str) -> str:
    return "the date of fitting" if column == "installed" else column


def _sources(sources: Sequence[str]) -> str:
    return " and ".join(f"`{source}`" for source in sources)


@warning
def units_differ(column: str, worst: str, best: str, life_ratio: float) -> str:
    """Find the cause. Name the column in `groups` or `covariates` if it is real, or set `groups: none`."""
    return (
        f"Units do not fail alike: their life depends on {_what(column)}. The group '{worst}' lasts about "
        f"{percent(life_ratio, 2)} as long as '{best}'. Each unit has its own group's figures."
    )


@assumption
def units_may_differ(column: str) -> str:
    """Nothing yet: further failures will show it or clear it. `groups: none` takes all units as alike."""
    hint = f"life depends on {_what(column)}" if column else "failures have become more frequent of late"
    return f"There is a hint that {hint}. It may be chance, so only the bounds allow for it."


@warning
def column_foretells_failure(column: str) -> str:
    """If its values were fixed before the units served, name it in `groups` or `covariates`."""
    return (
        f"'{column}' tells almost exactly which units failed, as a score given afterwards would. No unit is "
        "credited with a longer life for it. It only lowers the bounds of the units that it marks as worse."
    )


@warning
def failures_rising(days: float, life_ratio: float) -> str:
    """Look for a change in use, maintenance or logging. Add a column that names it."""
    return (
        f"The last {days:.0f} days brought more failures than the units' ages explain. Units' figures take "
        f"that to go on, with lives {percent(life_ratio, 2)} as long as over the whole record."
    )


@info
def groups_used(column: str) -> str:
    """See the table of groups."""
    return f"Units are grouped by {_what(column)}. A group with few failures leans on the others."


@warning
def group_column_absent(column: str) -> str:
    """Spell it in `groups` as the log's header does."""
    return f"`groups` names '{column}', but the part's log has no such column, so it is not used."


@info
def column_not_a_group(column: str, cause: str) -> str:
    """If it does name groups of units, list it in `groups`."""
    return f"'{column}' was not tried as a group: {_FLAWS[cause]}."


@assumption
def experience_borrowed(sources: Sequence[str]) -> str:
    """Compare the figures with and without it, in the part's view."""
    return (
        f"The figures rest on the part's {_sources(sources)} as well as its own lives, under a Weibull law."
    )


@warning
def experience_conflicts(sources: Sequence[str], topic: str, p_value: float) -> str:
    """Take the part out of its `family`, or widen its `prior`."""
    return (
        f"{_CONFLICTS[topic]} its {_sources(sources)} would have it. Its own lives outweigh what is borrowed "
        "only in part, so compare the figures with and without."
    )


@assumption
def nothing_borrowed(source: str, cause: str) -> str:
    """Check that the setting is meant for this part."""
    return f"The part's `{source}` is not used: {_NOT_BORROWED[cause]}."
