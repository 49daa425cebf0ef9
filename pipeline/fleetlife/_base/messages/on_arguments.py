"""Errors and reasons of the Python interface. `name` and `argument` are as the caller types them."""

from fleetlife._base.messages.declare import _, by, error, reason, when

unknown = error(
    by(
        "kind",
        column=_("Unknown column '{name}'."),
        condition=_("Unknown condition '{name}'."),
        distribution=_("Unknown distribution '{name}'."),
        event=_("Column event: Unknown event '{name}'."),
        method=_("Unknown method '{name}'."),
        model=_("Unknown degradation model '{name}'."),
        parameter=_("Unknown parameter '{name}'."),
        part=_("Unknown part '{name}'."),
        plot=_("Unknown plot '{name}'."),
        quantity=_("Unknown quantity '{name}'."),
        sensor=_("The readings lack the fitted parameter '{name}'."),
        system=_("Unknown system '{name}'."),
    ),
    "{cure}",
)

# Numbers

not_numbers = error(_("{name} must be a number or an array of numbers, not {found:.60}."))
not_an_age = error(_("{name} must be a finite number of 0 or more, not {found:g}."))
not_a_share = error(_("{name} must lie between 0 and 1, such as 0.9 for 90%, not {found:g}."))
not_one_number = error(_("{name} must be a single number."))
not_finite = error(_("`{name}` must be a finite number, not {found}."))
not_whole = error(_("`{name}` must be a whole number, {least} or more, not {found}."))
low_confidence = error(
    _("confidence must be at least 0.5, such as 0.9 for 90%, not {found:g}."), setting="confidence"
)
no_limit = error(_("Give the value at which a unit has failed: either a limit, or a lower and an upper one."))
limits_reversed = error(_("The lower limit, {lower:g}, must be below the upper one, {upper:g}."))
nominal_past_limit = error(
    _("The nominal value, {nominal:g}, is at or past a limit. It is the value when new.")
)

# Files and tables

_WHICH_TABLE = when("argument", "`{argument}`:")  # where a function takes two

not_a_path = error(_("Give the path of a file, not a {found}."))
files_in_arguments = error(
    _("`files` is for projects. Give the one file to read as the first argument."), setting="files"
)
not_a_table = error(_WHICH_TABLE, _("The table must be a pandas DataFrame, not {found}."))
repeated_column = error(_WHICH_TABLE, _("Two columns of the table have the same name. Rename or drop one."))
missing_columns = error(
    _WHICH_TABLE,
    _("The table has no {missing:column|columns} {missing:all}."),
    when("present", _("It has {present:all}.")),
    _("It needs {needed:all}."),
)
bad_cell = error(
    _("Row {row}, column {column}: found '{found}'."),
    by(
        "expected",
        unit=_("Give every row a unit."),
        age=_("Give an age of 0 or more."),
        number=_("Give a finite number."),
        sensor=_("Give a finite number, or drop a column that is no sensor."),
        date=_("Give every row a date, such as 2025-12-31, or drop the column."),
    ),
)
mixed_ids = error(_("The column `unit` has the same id as text and as a number. Use one kind."))

# Life distributions

wrong_parameters = error(
    _("The {distribution} distribution takes {needed:all}."),
    when("given", _("It was given {given:all}."), _("It was given nothing.")),
)
bad_parameter = error(
    by(
        "expected",
        finite=_("The {name} of the {distribution} distribution must be a finite number, not {found}."),
        positive=_("The {name} of the {distribution} distribution must be a positive number, not {found}."),
        share=_(
            "The {name} of the {distribution} distribution must be a number between 0 and 1, not {found}."
        ),
    )
)
parameter_is_array = error(_("Each parameter of the {distribution} distribution must be a single number."))
nothing_to_fit = error(_("The table has no rows, so there is nothing to fit."))
covariates_unusable = error(_("The covariates cannot be used: {cause}"), setting="covariates")
named_law_has_no_fit = error(
    "{cause}", _("The distribution 'auto' gives Weibayes bounds instead."), setting="distribution"
)
nothing_to_group_by = error(_("`by` names no column. Use fit_life to fit the whole table."))
column_taken = error(_("The result has its own column '{column}'. Rename the one to group by."))
no_optimum = reason(_("No optimum: {cause}."))
few_failures = reason(_("So few failures leave the parameters very uncertain."))
failures_at_zero = reason(_("Failures at age 0 are left out."))

# Degradation and health

several_to_fit = error(
    by(
        "column",
        part=_("The table holds {names:# part|# parts} ({names:some 5}), and a fit takes one."),
        parameter=_(
            "The table holds {names:# parameter|# parameters} ({names:some 5}), and a fit takes one."
        ),
    ),
    _("Select it first: table[table['{column}'] == '{names[0]}']."),
)
no_readings_to_fit = error(_("There are no readings to fit. Give some, or a known rate and a nominal value."))
no_readings_to_draw = error(_("There are no readings to draw. Give some as `readings`."))
covariate_missing = error(_("The fit has the covariate '{column}', so the readings need it too."))
no_sensor_values = error(_("The readings hold no values. Give `unit`, `age` and a column per sensor."))
no_usable_reading = error(
    _(
        "No usable reading for {units:# unit|# units}, such as {unit}: the sensors or conditions are "
        "missing, or the conditions are none that the fit saw. Leave such units out."
    )
)
health_of_several_parts = error(
    _WHICH_TABLE, _("There are several parts in the table. A health index is for one; select it.")
)

# Wear rates

nothing_to_forecast = error(_("The table has no rows, so there is nothing to forecast."))
repeated_rate = error(_("Unit {unit} has two rates at age {age:g}. Keep one row for each unit and age."))
bad_weight = error(
    _("`{name}` must lie between 0 and 1, not {found}. Leave it out to fit it."), setting="{name}"
)
bad_initial = error(
    when(
        lambda given: given.seasons > 1,
        _(
            "`initial` must be a dict of finite numbers with `level`, `trend` and {seasons} positive "
            "`indices`, not {found}."
        ),
        _("`initial` must be a dict of finite numbers with `level` and `trend`, not {found}."),
    )
)
uneven_seasons = error(
    _("A year of months has no {seasons} seasons. Use 2, 4 or 12, or drop the date column."), setting="season"
)
rate_fallback = reason("{cause}", when("has_gaps", _("Missing rates were passed over.")))

# Systems, and the parts of a run

block_names_part = error(
    _("system_states: every block needs a `failure_rate`. A `part` can be named only in params.yaml."),
    setting="blocks",
)
flights_not_given = error(_("system_states: `flights` must be a whole number."), setting="flights")
no_plot = error(_("{part} has no plot."), "{cause}")
rows_changed = error(_("The rows of {part} have changed since this run. Run again for its models."))
arrays_beside_table = error(_("`{name}` goes with an array of ages. A table has a column for it."))
not_one_for_each = error(_("`{name}` must be a flat array with one value for each of the {ages:count} ages."))
not_a_flag = error(_("`failed` holds '{value}'. Give 1 or True for a failure, and 0 or False for none."))
ages_unseen = error(
    _("No unit was watched below an age of {age:amount}. Name a distribution to have it fill those ages in.")
)
runs_past_oldest_age = reason(_("Some units run past the oldest observed age, {oldest_age:amount}."))
