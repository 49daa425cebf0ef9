"""Costs, the budget, pools of spares, orders and scenarios."""

from fleetlife._base.messages.declare import _, assumption, by, error, info, reason, warning, when

# Costs

no_cost_columns = error(
    _("{file} has no column of costs or stock. Name one under `columns`; the roles are {roles:all}."),
    setting="columns",
)
part_twice = error(_("{file}, row {row}: row {other} is of the same part. Keep one of them."))
costs_of_unknown_parts = warning(
    _("The table of costs names parts that are not in the data: {names:quoted}. {cure}"),
    advice=_("Correct the names, leave those rows out with `where`, or accept this."),
)
costs_unreadable = info(
    _("Column '{header}' has {rows:# cell|# cells} that cannot be read as a cost, and add to none."),
    advice=_("Correct the cells, set `decimal`, or leave the column out with `columns: {cost: null}`."),
)
costs_from_orders = assumption(
    _("The budget takes what its work orders have cost on average: {line}."),
    _("Dates follow only the costs that are set, so set these to plan by them."),
    advice=_("Copy the costs into the part's settings, or into a table of costs."),
)

# The budget

budget = reason(
    when(
        "upper",
        _(
            "The budget is {total:figure}. Its {confidence:percent} interval is {lower:figure} to "
            "{upper:figure}."
        ),
        _("The budget is {total:figure}. The data set no upper limit to it."),
    )
)
no_costs = reason(_("There is no budget, as no cost is set. Begin with `planned_cost` and `failure_cost`."))
budget_incomplete = info(
    _("The budget lacks costs for {parts:some 8}. That is {share:percent 2} of all tasks and failures."),
    advice=_("Set the costs that `costs_missing` in parts.csv names."),
)
failures_not_forecast = reason(_("It lacks the failures of {parts:some 8}, of which there is no estimate."))
parts_undated = reason(_("It leaves out {parts:some 8}, whose usage per day is unknown."))
visits_uncosted = reason(_("Its {visits:count} visits cost nothing until `visit_cost` is set."))

# Pools and orders

shop_from_records = assumption(
    when(
        "is_logged",
        _("Its {spells:# return|# returns} from the shop took {days:figure 2} days on average."),
        _(
            "No work order says when the shop finishes. The quickest tenth of {spells:# return|# returns} to "
            "service took up to {days:figure 2} days, which is taken as the time in the shop."
        ),
    ),
    when("scrap_share", _("{scrap_share:percent 2} never come back.")),
    advice=_("If the future will differ, set `repair_days` and `scrap_share`."),
)
pool = reason(
    _(
        "A pool of {to_hold:# spare|# spares}, those in the shop included, meets {service_level:percent} of "
        "demands at once."
    ),
    when(
        "is_counted",
        _("It has {on_shelf:count} on the shelf and {in_shop:count} in the shop."),
        _("It has {on_shelf:count} on the shelf, and is taken to have {in_shop:count} in the shop."),
    ),
    when("shortfall", _("That is {shortfall:count} too few.")),
    _("The shop gets {a_month:figure 2} a month, and holds {load:figure 2} on average."),
)
order_basis = reason(
    by(
        "basis",
        demand=_("Demand at the service level, less the stock."),
        bound=_("The most that the data allow for, less the stock. There is no estimate."),
        pool=_("To fill the pool, and to replace what is scrapped or retired."),
        work=_("Planned work, less the stock."),
    )
)

task_dropped = reason(
    by(
        "cause",
        failed=_("The unit failed first."),
        left=_("The unit came off."),
        unplanned=_("The plan no longer calls for it."),
    )
)
work_changed = reason(
    _(
        "Tasks in the work list: {new:count} new, {moved:count} moved, {done:count} done, "
        "{dropped:count} dropped."
    )
)

# Scenarios

fixed_in_scenarios = error(
    _("A scenario shares the fits and the horizon of the base, so it cannot change {keys:settings}.")
)
name_taken = error(_("'{name}' stands for the plan as it is. Give the scenario another name."))
unknown_in_scenario = error(
    by(
        "kind",
        part=_("Scenario '{scenario}': there is no part '{name}'. {suggestion}"),
        host=_("Scenario '{scenario}': there is no host '{name}'. {suggestion}"),
    ),
    setting="scenarios.{scenario}",
)
scenario_changes_nothing = info(
    _("Scenario '{scenario}' changes no part. A part's own settings stand over those of the fleet."),
    advice=_("Put the setting under the part's name in the scenario."),
)
scenario_incomplete = warning(
    _("Scenario '{scenario}' lacks some figures of {name}. {cause}"),
    advice=_("Do not compare its total with the others until the cause is cured."),
)
scenario_beyond_support = info(
    _(
        "Scenario '{scenario}' extends {name} by {extension:amount 6}, of which the data support "
        "{supported:least}."
    ),
    advice=_("A lower cost is no ground for an extension. Go by the verdict."),
)
nothing_to_try = error(_("Give at least one change, such as --set usage=1.3."))
scenario_costs = reason(
    when(
        "more",
        _("Scenario '{name}' costs {cost:figure}, which is {by:figure} more."),
        _("Scenario '{name}' costs {cost:figure}, which is {by:figure} less."),
    )
)
