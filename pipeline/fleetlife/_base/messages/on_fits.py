"""Why a model cannot be fitted, or stored models cannot be used."""

from fleetlife._base.messages.declare import _, error, reason, when

unknown_distribution = error(_("Unknown distribution '{name}'. {cure}"), setting="distribution")
unknown_wear_model = error(_("Unknown degradation model '{name}'. {cure}"), setting="wear_model")

# Covariates. These follow a colon in the finding that they are not used.

unknown_covariate = error(_("Unknown column '{column}'. {cure}"), setting="covariates")
covariates_need_failures = error(
    _("they need {needed} failures with known values, and there are {failures}."), setting="covariates"
)
covariates_alike = error(
    _("the failures cannot tell them apart; each must vary among the failed units."), setting="covariates"
)
covariates_unfitted = error("{cause}.", setting="covariates")
too_few_levels = error(_("fewer than two levels of `{column}` have a failure."), setting="covariates")
no_numbers = error(
    _("`{column}` holds no usable number; for names, set its kind to `category`."), setting="covariates"
)
no_fit_with_covariates = reason(_("the lives have no fit once they are allowed for."))

# Wear

known_needs_model = error(
    _("Known parameters belong to one model. Name it in place of `auto`."), setting="wear_model"
)
too_few_readings = error(
    _("There are too few readings to show any wear."),
    when(
        "has_nominal",
        _("Read a unit again, or give a known rate."),
        _("Read a unit again, or give the nominal value or a known rate."),
    ),
)
wear_model_unfitted = error(_("The {model} model cannot be fitted: {cause}."), setting="wear_model")
wear_model_unusable = error(_("The {model} model cannot be used: {cause}."), setting="wear_model")
foreign_parameter = error(_("The {model} model has no {name}. It takes {names:all}."), setting="wear_known")
only_noise_known = error(
    _("The {model} model is learnt from a fleet. Only its noise can be given."), setting="wear_known"
)
exponent_needed = error(
    _("The units of a {model} rate depend on the exponent. Give that too."), setting="wear_known"
)

# The health index

health_needs_failures = reason(
    when(
        "has_conditions",
        _(
            "A health index needs {needed} units that were read shortly before they failed, with their "
            "`conditions` at the same ages; the data has {failed:# such unit|# such units}."
        ),
        _(
            "A health index needs {needed} units that were read shortly before they failed; the data has "
            "{failed:# such unit|# such units}."
        ),
    ),
    _("Give limits to use the readings now."),
)
unknown_condition = error(_("Unknown condition '{name}'. {cure}"), setting="conditions")
no_sensor_left = error(
    _("Every measured parameter is among the `conditions`, so no sensor is left."), setting="conditions"
)

# Stored models and results

models_unreadable = error(_("{file}: cannot be read ({cause})."))
not_models = error(_("{file} is not a models.json that fleetlife wrote, or it is damaged."))
format_too_new = error(
    _(
        "{file} has format version {version}, and fleetlife {release} reads up to {newest}. Upgrade "
        "fleetlife to open it."
    )
)
models_damaged = error(_("The stored models of {part} are damaged ({cause}). Fit them again."))
models_implausible = error(
    _("{file} is damaged: for {part}, {flaw}. Use the copy in reports/archive, or fit again.")
)
model_unreadable = reason(_("a model cannot be read"))
bad_field = reason(_("`{name}` is {value}"))
negative_life = reason(_("a stored life has a negative age or count"))
wrong_status = reason(_("the status '{status}' does not go with its fit"))
wrong_parameters = reason(_("the {distribution} parameters are not those that fit its stored lives"))
models_in_other_unit = error(
    _(
        "The stored models of {part} are in {stored}, but its ages are in {age_unit}. Refit, or correct "
        "`age_unit`."
    ),
    setting="age_unit",
)
not_fitted = error(_("The models are missing or out of date. Run `fleetlife fit`, or `fleetlife run`."))
not_assessed = error(_("Nothing has been assessed yet. Run `fleetlife assess`, or `fleetlife run`."))
assessment_stale = error(
    _("The data changed after it was assessed. Run `fleetlife assess`, or `fleetlife run`.")
)
