"""Which settings stand on which page. Their documentation and choices come from the settings' own models."""

from collections.abc import Sequence

from fleetlife._base.language import _
from fleetlife._settings.costs import COST_KEYS, StockSettings
from fleetlife._settings.inputs import InputsSettings, LimitRow
from fleetlife._settings.life_limits import LifeLimit
from fleetlife._settings.load import models_in
from fleetlife._settings.project import FIXED_IN_SCENARIOS, PartSettings, Scenario, Settings
from fleetlife._settings.systems import BlockSettings, SystemSettings
from fleetlife._workbench.fields import Field
from fleetlife._workbench.grids import ByName, Form, Grid, Items, ReadingLimits, ScenarioChanges, fields_of

TITLES = {
    "general": _("General"),
    "limits": _("Limits and requests"),
    "costs": _("Costs and stock"),
    "systems": _("Systems"),
    "scenarios": _("Scenarios"),
    "part": _("One part"),
}
_FIRST = ("title", "age_unit", "as_of", "horizon_days", "gamma", "confidence", "usage_per_day", "visit_cost")
_IN_TABLES = ("inputs", "parts", "systems", "scenarios", "life_limits")
_REQUESTS = ("assigned_life", "extension", "assigned_years", "extension_years", "lead_assigned_life")
_OF_A_LIMIT = ("counter", "since", "limit", "task", "extension", "lead_limit", "tolerance", "unit")
_OF_A_BLOCK = (
    "part",
    "system",
    "channels",
    "needed",
    "positions",
    "failure_rate",
    "usage_per_flight",
    "name",
)
_OF_A_SYSTEM = (
    "extension",
    "extension_years",
    "max_failure_rate",
    "flight_hours",
    "miss",
    "flights",
    "max_risk",
)
_ON_ITS_CARD = ("sql", "columns", "events", "rows")


def grids_of(page: str, parts: Sequence[str]) -> list[Grid]:
    part = Field("part", choices=tuple(parts))
    if page == "general":
        others = [key for key in Settings.model_fields if key not in (*_FIRST, *_IN_TABLES)]
        about = _("These hold for every part that has no value of its own.")
        return [
            Form("first", _("The report"), "", fields_of(Settings, _FIRST), 0, True),
            Form("others", _("All other settings"), about, fields_of(Settings, sorted(others)), 0, True),
        ]
    if page == "limits":
        return [
            ByName(
                "requests",
                _("Assigned lives, and the extensions that you ask for"),
                _("In operating time since new, and in years since installation."),
                [part, *fields_of(PartSettings, _REQUESTS)],
            ),
            Items(
                "limits",
                _("Limits on other counters"),
                _("Landings, overhauls and storage. Of a limit in your files, state only what changes."),
                [part, *fields_of(LifeLimit, _OF_A_LIMIT)],
                of_fleet=True,
            ),
            ReadingLimits(
                "readings",
                _("Limits of measured parameters"),
                _("They replace those that a file gives."),
                fields_of(LimitRow, list(LimitRow.model_fields)),
                names=0,
            ),
        ]
    if page == "costs":
        return [
            ByName(
                "costs", _("Costs"), _("All in one currency."), [part, *fields_of(PartSettings, COST_KEYS)]
            ),
            ByName(
                "stock",
                _("Stock and repair"),
                "",
                [part, *fields_of(PartSettings, list(StockSettings.model_fields))],
            ),
        ]
    if page == "systems":
        first, *rest = fields_of(BlockSettings, _OF_A_BLOCK)
        blocks = [Field("in_system"), Field("part", first.about, choices=part.choices), *rest]
        about = _(
            "A system is made by giving it blocks, which stand in series. Each is a part or another system."
        )
        return [
            Items("blocks", _("Blocks"), about, blocks, key="systems", items="blocks"),
            ByName(
                "systems",
                _("Requests"),
                "",
                [Field("system"), *fields_of(SystemSettings, _OF_A_SYSTEM)],
                key="systems",
            ),
        ]
    changeable = tuple(sorted(PartSettings.model_fields.keys() - FIXED_IN_SCENARIOS))
    return [
        ByName(
            "scenarios",
            _("Usage and fleet"),
            _("Each run sets these beside the plan as it stands."),
            [Field("scenario"), *fields_of(Scenario, ("usage", "retire.hosts", "retire.date", "visit_cost"))],
            key="scenarios",
        ),
        ScenarioChanges(
            "changes",
            _("Other settings"),
            _("Leave the part empty for all parts."),
            [Field("scenario"), part, Field("setting", choices=changeable), Field("value")],
            names=4,
        ),
    ]


def of_part(name: str) -> list[Grid]:
    keys = sorted(PartSettings.model_fields.keys() - {"life_limits"})
    about = _("An empty field takes the fleet's value.")
    return [
        Form(
            "part",
            _("All settings of the part"),
            about,
            fields_of(PartSettings, keys),
            0,
            True,
            ("parts", name),
        )
    ]


def of_table(table: str, number: int) -> list[Grid]:
    model = next(models_in(InputsSettings.model_fields[table].annotation))
    keys = [key for key in model.model_fields if key not in _ON_ITS_CARD] + ["sql.query"]
    return [
        Form(
            "table",
            _("How the table is read"),
            "",
            fields_of(model, keys),
            0,
            True,
            ("inputs", table, number),
        )
    ]
