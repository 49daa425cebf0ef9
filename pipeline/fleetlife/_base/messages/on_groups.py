"""Findings on how alike a part's units are, and on what it borrows from other parts."""

from types import SimpleNamespace

from fleetlife._base.messages.declare import _, assumption, by, info, warning, when


def _by_fitting(of: SimpleNamespace) -> bool:
    return bool(of.column == "installed")


units_differ = warning(
    when(
        _by_fitting,
        _("Units do not fail alike: their life depends on the date of fitting."),
        _("Units do not fail alike: their life depends on {column}."),
    ),
    _(
        "The group '{worst}' lasts about {life_ratio:percent 2} as long as '{best}'. Each unit has its "
        "own group's figures."
    ),
    advice=_(
        "Find the cause. Name the column in `groups` or `covariates` if it is real, or set `groups: none`."
    ),
)
units_may_differ = assumption(
    when(
        "column",
        when(
            _by_fitting,
            _("There is a hint that life depends on the date of fitting."),
            _("There is a hint that life depends on {column}."),
        ),
        _("There is a hint that failures have become more frequent of late."),
    ),
    _("It may be chance, so only the bounds allow for it."),
    advice=_(
        "Nothing yet: further failures will show it or clear it. `groups: none` takes all units as alike."
    ),
)
column_foretells_failure = warning(
    _(
        "'{column}' tells almost exactly which units failed, as a score given afterwards would. No unit "
        "is credited with a longer life for it. It only lowers the bounds of the units that it marks "
        "as worse."
    ),
    advice=_("If its values were fixed before the units served, name it in `groups` or `covariates`."),
)
failures_rising = warning(
    _(
        "The last {days:.0f} days brought more failures than the units' ages explain. Units' figures "
        "take that to go on, with lives {life_ratio:percent 2} as long as over the whole record."
    ),
    advice=_("Look for a change in use, maintenance or logging. Add a column that names it."),
)
groups_used = info(
    when(_by_fitting, _("Units are grouped by the date of fitting."), _("Units are grouped by {column}.")),
    _("A group with few failures leans on the others."),
    advice=_("See the table of groups."),
)
group_column_absent = warning(
    _("`groups` names '{column}', but the part's log has no such column, so it is not used."),
    advice=_("Spell it in `groups` as the log's header does."),
)
column_not_a_group = info(
    by(
        "cause",
        at_failure=_("'{column}' was not tried as a group: its values follow from whether a unit failed."),
        changing=_("'{column}' was not tried as a group: it changes in the course of a unit's life."),
        identifier=_("'{column}' was not tried as a group: nearly every unit has a value of its own."),
        meter=_("'{column}' was not tried as a group: it rises with age, as a second meter does."),
    ),
    advice=_("If it does name groups of units, list it in `groups`."),
)
experience_borrowed = assumption(
    _("The figures rest on the part's {sources:settings} as well as its own lives, under a Weibull law."),
    advice=_("Compare the figures with and without it, in the part's view."),
)
experience_conflicts = warning(
    by(
        "topic",
        shorter=_("It has had far more failures than its {sources:settings} would have it."),
        longer=_("It has had far fewer failures than its {sources:settings} would have it."),
        steeper=_("Its failure rate rises faster with age than its {sources:settings} would have it."),
        flatter=_("Its failure rate rises more slowly with age than its {sources:settings} would have it."),
    ),
    _("Its own lives outweigh what is borrowed only in part, so compare the figures with and without."),
    advice=_("Take the part out of its `family`, or widen its `prior`."),
)
nothing_borrowed = assumption(
    by(
        "cause",
        siblings=_(
            "The part's `{source}` is not used: its other parts with the same unit of age have under three "
            "failures between them."
        ),
        not_weibull=_(
            "The part's `{source}` is not used: it speaks of a Weibull law, which this part's lives or "
            "`distribution` rule out."
        ),
    ),
    advice=_("Check that the setting is meant for this part."),
)
