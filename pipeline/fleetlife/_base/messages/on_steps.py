"""The steps of a run, by the names under which one is reported missing; and a part's status."""

from fleetlife._base.messages.declare import _, reason, when

every_model = reason(_("Every model"))
failure_level = reason(_("The wear at failure"))
life_fit = reason(_("The life distribution"))
smoother = reason(_("The wear-rate smoother"))
wear_fit = reason(_("The degradation model"))
health_fit = reason(_("The health index"))
every_figure = reason(_("Every figure"))
life_by_health = reason(_("Residual life by health"))
life_by_wear = reason(_("Residual life by wear"))
life_by_age = reason(_("Residual life by age"))
maintenance = reason(_("The maintenance plan"))
replacement = reason(_("The replacement age"))
spares = reason(_("The spares forecast"))
budget = reason(_("The budget and the order list"))
rates = reason(_("The rates by month"))
influence = reason(_("The influence check"))
unit_views = reason(_("The views of its units"))
mean_life = reason(_("The mean life with wear"))
backtest = reason(_("The backtest"))
systems = reason(_("The systems section"))
strategies = reason(_("The strategies section"))
section = reason(_("Its section of the page"))

lives_by_readings = reason(_("Residual lives come from the readings."), when("by_age", _("By age: {by_age}")))
