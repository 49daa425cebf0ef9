"""Findings on a part's readings: degradation models, the maintenance plan and the health index."""

from fleetlife._base.messages.declare import _, assumption, info, warning, when

_BY_GROUP = _(
    "The rate of wear depends on {column}: '{fastest}' wears {ratio:figure 2} times as fast as "
    "'{slowest}'. Each unit starts from its own group's rate."
)
_AT_FAILURE = _(
    "Wear ended {failures:# life|# lives} at {mean:percent 2} of the way to the stated limit, give "
    "or take {spread:percent 2}."
)

# Degradation models

no_wear_model = warning(
    _("{parameter} has no wear model. {cause}"),
    advice=_("Take more readings, or give the nominal value or a known rate."),
)
wear_unseen = warning(
    _(
        "Few units, if any, have gone more than {furthest:percent 2} of the way to the limit. The rest "
        "is a guess from the model's form, and wear may speed up there. Go by the lower bounds."
    ),
    advice=_("Keep inspecting the most worn units until some have come near the limit."),
)
wear_outruns_replay = warning(
    _(
        "In a replay, the units' latest readings lie nearer the limit than their earlier ones foretold. "
        "The lower bounds may be too long."
    ),
    advice=_("Read the most worn units more often, or name a `wear_model` that speeds up."),
)
units_to_watch = info(
    _("The most worn units, and so the ones to watch: {serials:some 8}."),
    advice=_("Read them on time. They will be the first to show how wear goes on."),
)
straight_line_only = warning(
    _("Two readings give only a straight line to the limit. It has no bound, and may be far out."),
    advice=_("Take a third reading, or read a second unit twice."),
)
gauge_shifted = warning(
    when(
        lambda of: of.size > 0,
        _("All units' readings rose by about {step:figure 2} around {day}, which points to the gauge."),
        _("All units' readings fell by about {step:figure 2} around {day}, which points to the gauge."),
    ),
    _("The step is taken out in the way that leaves units more worn."),
    advice=_("Check the gauge and the way it is read, and correct the readings in the files."),
)
host_wears_faster = warning(
    _(
        "Units on {hosts:some 6} have worn about {ratio:figure 2} times as fast since around {day}. "
        "Every unit there is forecast at its host's new rate."
    ),
    advice=_("Look for what changed there: the base, the duty or the maintenance."),
)
wear_differs = warning(
    _BY_GROUP,
    advice=_(
        "Find the cause. Name the column in `groups` or `covariates` if it is real, or set `groups: none`."
    ),
)
wear_groups_used = info(_BY_GROUP, advice=_("Nothing: the forecasts allow for it."))
wear_covariates_unused = warning(
    _("The covariates are not used, and all units share one rate of wear: {cause}"),
    advice=_("Correct the column, or use fewer covariates."),
)
failures_before_limit = warning(
    _AT_FAILURE,
    _("So units fail well short of it, as the forecasts allow."),
    advice=_("Review the limit and the maintenance threshold."),
)
level_at_failure = info(_AT_FAILURE, advice=_("Nothing: the forecasts allow for it."))
moving_away_from_limit = warning(
    _(
        "The readings move away from the limit of {limit:figure 6}. If they are already past it, give "
        "the nominal value."
    ),
    advice=_("Check the limit, and give the nominal value."),
)
reading_in_doubt = warning(
    _("The last reading of {serials:# unit|# units} is in doubt. Repeat it."),
    advice=_("Repeat the reading. The units have the action `repeat_reading`."),
)
wild_readings = assumption(
    _("Left out of the fit: {readings:# wild reading|# wild readings}."),
    advice=_("Check the flagged readings for slips of the pen."),
)
wear_from_onset = assumption(
    _(
        "Units lie quiet until wear sets in, at an age that the readings cannot foretell. The model "
        "counts from that onset, and a quiet unit's bounds are those of an onset right after its last "
        "reading."
    ),
    advice=_("Keep to the inspection dates of quiet units."),
)
default_wear_model = assumption(
    _("There are too few readings to compare models, so the {model:model} is used."),
    advice=_("Name a `wear_model` if the physics gives one."),
)
few_wear_paths = assumption(
    _("The wear model rests on {units:# unit|# units}, so how far units differ is largely assumed."),
    advice=_("Read more units."),
)
start_at_nominal = assumption(
    _("With so few repeat readings, every unit is taken to start at nominal."),
    advice=_("Read units when they are new."),
)
known_parameters_only = assumption(
    _("The model rests on the given parameters alone. Spreads not given count as 0."),
    advice=_("Give the spreads too, or the bounds will be too narrow."),
)
forecasts_widened = assumption(
    _(
        "Later readings strayed further than the {model:model} foretold, so its forecasts are made "
        "{times:figure 2} times as wide."
    ),
    advice=_("Look at the wear plot for a shape that the model lacks."),
)
worn_units_wear_faster = info(
    _("Units that start more worn also wear faster, which the forecasts allow for."),
    advice=_("Nothing: the forecasts allow for it."),
)
models_compared_on_sample = info(
    _("The models were compared on an even sample of the paths."),
    advice=_("Nothing: the models with weight are fitted to all readings."),
)
wear_setting_unused = assumption(
    _("`{setting}` is not used: it names none of this part's parameters ({parameters:all})."),
    advice=_("Spell the parameter in the setting as the readings do."),
)
wear_horizon = info(
    _("Wear is forecast {horizon:amount} ahead, and its mean life is restricted to that."),
    advice=_("Set `wear_horizon` to look further."),
)

# The maintenance plan

default_threshold = assumption(
    _(
        "With no `maintain_at` for {parameters:all}, maintenance is due {threshold:percent} of the way "
        "to the limit."
    ),
    advice=_("Give `maintain_at` with the limit, or set `maintenance_threshold`."),
)
default_inspection_intervals = assumption(
    _(
        "Inspections are {least:figure} to {most:amount} apart, going by past readings. "
        "`min_inspection_interval` and `max_inspection_interval` change that."
    ),
    advice=_("Set the intervals that your maintenance programme allows."),
)
no_wear_rate = warning(
    _("No rate of wear is known for {parameter}, so it gives no maintenance date."),
    advice=_("Read some units a second time."),
)
smoother_used = info(
    when(
        lambda of: of.seasons > 1,
        _("The wear rate of {parameter} is smoothed by Holt-Winters, with {seasons} seasons a year."),
        when(
            "tested",
            _("The wear rate of {parameter} is smoothed by Holt's method, as the readings show no season."),
            _("The wear rate of {parameter} is smoothed by Holt's method, as no season could be tested for."),
        ),
    ),
    advice=_("Nothing. Each unit's view says where its own smoother differs."),
)
seasonal_wear = info(
    _("The wear of {parameter} follows the seasons: {peak:figure 2} times its average in {months}."),
    advice=_("Nothing: the dates allow for it. `season: 1` turns it off."),
)
season_unused = assumption(
    when(
        "testable",
        _("No season is used for {parameter}, although `season` is set: the readings show none."),
        _("No season is used for {parameter}, although `season` is set: the dates cannot show one."),
    ),
    advice=_("Give the readings dates over at least two years, or take `season` out."),
)

# The health index

readings_unused = info(
    _("The readings are not used. {cause}"),
    advice=_("Give the parameters limits, or wait for more failures with readings."),
)
health_no_better_than_age = warning(
    _("The sensors foretell failure hardly better than age alone does."),
    advice=_("Go by `fl.fit_life` instead. A project does so by itself."),
)
health_index_error = info(
    _(
        "The health index is learnt from {failed_units:# failed unit|# failed units}. On units left "
        "out, its typical error is {error:amount 2}, against {error_by_age:amount 2} from age alone."
    ),
    advice=_("Judge whether that error is small enough for your plan."),
)
default_health_horizon = assumption(
    _(
        "The health index looks {horizon:amount} ahead, {share:percent} of the median life that failed. "
        "Set `health_horizon` to change it."
    ),
    advice=_("Set `health_horizon` to how long before failure the sensors show wear."),
)
no_health_figure = warning(
    _(
        "The health index gives no figure for {serials:# unit|# units} with readings ({serials:some}): "
        "they begin late, have a gap, or lack the sensors that show wear."
    ),
    advice=_("Supply those units' missing readings. Until then they go by age."),
)
