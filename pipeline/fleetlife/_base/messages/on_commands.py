"""Errors and reasons of the command line."""

from fleetlife._base.messages.declare import _, error, reason, when

out_of_memory = reason(_("This machine ran out of memory. Close other programs, or try `--workers 1`."))
fault = reason(
    _("A fault in fleetlife stopped the command ({error})."),
    _("Please report it, with the traceback that `--debug` or {variable}=1 shows."),
)

# Options of several commands

not_a_pair = error(
    when(
        "flag",
        _("{flag} takes NAME=VALUE, not '{found}'."),
        _("A parameter takes NAME=VALUE, not '{found}'."),
    )
)
set_not_yaml = error(_("--set {key}: write a list as [a, b] and a mapping as {{a: b}}."), setting="{key}")
set_nested = error(_("--set {key}: give one word for each key, as in {{a: b}}."), setting="{key}")
bad_page_name = error(_("--report takes the name of the page to write, ending in .html, not '{file}'."))

# init, check, life and wear

unknown_example = error(
    _("There is no example '{name}'."),
    _("Give `--example` alone, or with `records`, `depot`, `stations` or `airbase`."),
)
files_without_from = error(_("Put --from before the files: fleetlife init {folder} --from {file}"))
example_and_files = error(_("Give either --example or --from, not both."))
project_and_files = error(
    _("Give one project's folder alone, or files. A project's settings are in params.yaml.")
)
no_values_to_group_by = error(
    _("{file} has no values of '{column}' to group by. Name another column with --by.")
)
several_parameters = error(_("The file has several parameters: {names:all}. Choose one with --parameter."))

# calc

not_positive = error(_("{flag} must be a positive number, not {found:g}."))
figures_too_large = error(
    _("These figures are too large to write down. Check the shape, or give the times in a larger unit.")
)
bad_reading = error(_("--reading takes an age of 0 or more and a value, such as 2000=4.5, not '{found}'."))
age_before_reading = error(_("The age {age:g} is before the last reading, at {last:g}. Give a later one."))
no_formula = error(_("The {model} model has no formula to calculate by. Fit it to a fleet."))
no_exponent = error(_("The {model} model needs its exponent: add exponent=VALUE."))
path_not_placed = error(
    _("That is too little to place the path."),
    _("Give two of: rate=VALUE, start=VALUE, and a --reading AGE=VALUE, or a second reading at another age."),
)
past_limit = reason(_("past the limit"))
beyond_horizon = reason(_("not within the horizon"))

# compare and system

no_costs = error(
    _("The costs are not set."),
    _(
        "Add a `strategies:` section to params.yaml, "
        "or give --inspection-cost, --planned-cost and --failure-cost."
    ),
    setting="strategies.inspection_cost",
)
element_needs_name = error(
    _("Each --element needs a name of its own, as in pump:scale=3000,shape=0.25: '{found}'.")
)
block_and_project = error(_("--block describes a system of its own. Leave out the project and --name."))
bad_block = error(_("--block takes CHANNELS:NEEDED:RATE, such as 3:1:1e-4, not '{found}'."))
no_systems = error(
    _("There is no `systems:` section in {file}."),
    _("Add one, or describe a system with --block CHANNELS:NEEDED:RATE."),
    setting="systems",
)
