"""Tries a scenario or another request by the real calculation, and keeps it only when asked."""

from typing import Any

from flask import Blueprint, flash, redirect, request
from flask.typing import ResponseReturnValue

from fleetlife._base.errors import FleetlifeError
from fleetlife._base.messages import on_workbench
from fleetlife._project.params_file import Written, change_params
from fleetlife._project.run import project_settings
from fleetlife._project.runner import Runner
from fleetlife._project.sections import listed
from fleetlife._project.what_if import what_if
from fleetlife._report.money import changed_parts, scenario_totals, verdicts_tried
from fleetlife._settings.decisions import SIGNING
from fleetlife._settings.life_limits import YEARS
from fleetlife._settings.project import FIXED_IN_SCENARIOS, PartSettings, Scenario
from fleetlife._workbench.bench import current, page, seen
from fleetlife._workbench.fields import Field, label_of, problems
from fleetlife._workbench.grids import fields_of

pages = Blueprint("trials", __name__)
_OF_THE_FLEET = ("usage", "retire.hosts", "retire.date")
_LIMIT = ("counter", "since", "task")


@pages.route("/try", methods=["GET", "POST"])
def try_out() -> ResponseReturnValue:
    bench, values, status = current(), dict[str, Any](), 200
    requests = bench.latest("verdicts")
    if request.method == "POST":
        try:
            if (action := request.form.get("action")) in ("scenario", "requests"):
                return _keep(action, requests)
            values = _tried(_scenario(), _requests(requests))
        except FleetlifeError as refusal:
            values, status = {"errors": problems(refusal)}, 422
    return page(
        "try.html",
        fields=fields_of(Scenario, _OF_THE_FLEET),
        requests=[(_name(one), one) for one in requests],
        parts=bench.parts,
        changeable=sorted(PartSettings.model_fields.keys() - FIXED_IN_SCENARIOS),
        label_of=label_of,
        typed=request.form,
        **{"errors": {}, "result": None} | values,
    ), status


def _name(asked: dict[str, Any]) -> str:
    return "|".join(str(asked[key]) for key in ("subject", *_LIMIT))


def _scenario() -> Written:
    form, changes = request.form, Written()
    for field in fields_of(Scenario, _OF_THE_FLEET):
        field.write(changes, form.get(field.key, ""))
    if key := form.get("setting"):
        owner = changes.setdefault("parts", {}).setdefault(form["part"], {}) if form.get("part") else changes
        Field(key).write(owner, form.get("value", ""))
    return changes


def _requests(requests: list[dict[str, Any]]) -> Written:
    """Return the settings that ask for the extensions which were typed."""
    changes = Written()
    for asked in requests:
        if not (extension := request.form.get(_name(asked), "").strip()):
            continue
        if asked["since"] == SIGNING:
            own = changes.setdefault("systems", {}).setdefault(asked["subject"], {})
            own["extension_years" if asked["counter"] == YEARS else "extension"] = extension
        else:
            own = changes.setdefault("parts", {}).setdefault(asked["subject"], {})
            own.setdefault("life_limits", []).append(
                {key: asked[key] for key in _LIMIT} | {"extension": extension}
            )
    return changes


def _together(settings: Written, changes: Written) -> Written:
    """A limit that is named again replaces what was said of it before."""
    for key in ("parts", "systems"):
        for name, own in changes.get(key, {}).items():
            entries = settings[key] = settings.get(key) or {}
            entry = entries[name] = entries.get(name) or {}
            entry.update({key: value for key, value in own.items() if key != "life_limits"})
            for limit in own.get("life_limits", ()):
                limits = entry["life_limits"] = listed(entry.get("life_limits"))
                same = [
                    one
                    for one in limits
                    if all(one.get(key) == limit[key] for key in _LIMIT) and "unit" not in one
                ]
                if same:
                    same[-1].update(limit)
                else:
                    limits.append(limit)
    return settings


def _tried(scenario: Written, requests: Written) -> dict[str, Any]:
    bench, changes = current(), _together(scenario, requests)
    with bench.reading():
        fleet = what_if(bench.root, project_settings(bench.root), changes, Runner(workers=1))
    tried = fleet.scenarios[-1]
    result = {
        "scenario": tried,
        "base": fleet.budget,
        "totals": [vars(one) for one in scenario_totals(fleet)],
        "by_part": changed_parts(fleet, tried).to_dict("records"),
        "verdicts": verdicts_tried(fleet, tried, changes.get("systems", ())),
        "has_requests": bool(requests),
        "has_scenario": bool(_scenario()),
    }
    return {"result": result}


def _keep(action: str, requests: list[dict[str, Any]]) -> ResponseReturnValue:
    bench, before, after = current(), seen(), seen()
    if action == "requests":
        _together(after, _requests(requests))
    elif not (name := request.form["name"].strip()) or name in after.setdefault("scenarios", {}):
        raise on_workbench.needs_new_name()
    else:
        after["scenarios"][name] = _scenario()
    change_params(bench.root, before, after)
    flash(str(on_workbench.saved()))
    bench.job.start()
    return redirect("/run", 303)
