"""What is assessed across parts: the order of urgency, hosts, systems and strategies."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from fleetlife._core.models_file import StoredModels
from fleetlife._core.project import Project
from fleetlife._core.results import Findings, Note
from fleetlife._core.trouble import findings_or_warning
from fleetlife._core.units import ACTIONS, DUE_BANDS
from fleetlife._errors import unknown_name


def most_urgent_first(units: pd.DataFrame) -> pd.DataFrame:
    keys = pd.DataFrame(
        {
            "not_failed": units["action"] != ACTIONS.remove,
            "band": pd.Categorical(units["due"], DUE_BANDS),
            "days": units["days_left"],
            "for_want_of_data": units["action"] == ACTIONS.gather_data,
            "first": np.fmin(units["next_maintenance_in"], units["next_inspection_in"]),
            "maintenance": units["next_maintenance_in"],
            "part": units["part"],
            "unit": units["unit"],
        }
    )
    return units.loc[keys.sort_values(list(keys)).index].reset_index(drop=True)


def assess_fleet(units: pd.DataFrame, models: StoredModels, project: Project) -> Findings:
    settings = project.settings
    serviced = [name for name in models if settings.for_part(name).serviced]
    findings = Findings(tables={"hosts": hosts(units, serviced)}, notes=tuple(_unused_parts(project, models)))
    if settings.systems or settings.strategies:
        findings |= _designs(project, models)
    return findings


def hosts(units: pd.DataFrame, serviced_parts: list[str]) -> pd.DataFrame:
    """A host is due for maintenance when the first of its serviced elements is, most urgent first."""
    carried = units[(units["host"] != "") & (units["action"] != ACTIONS.confirm_status)]
    # An assigned life or a limit binds even an element that gets no preventive service.
    binding = carried["action"].isin([ACTIONS.remove, ACTIONS.retire_or_extend])
    candidates = carried[carried["part"].isin(serviced_parts) | binding]
    order = candidates.assign(
        not_now=candidates["next_maintenance"].notna() | ~(candidates["next_maintenance_in"] <= 0)
    ).sort_values(["not_now", "next_maintenance", "next_maintenance_in"], kind="stable")
    first = order.drop_duplicates("host").set_index("host")
    by_host = carried.groupby("host")
    table = first[["next_maintenance", "next_maintenance_in", "age_unit", "part", "unit"]].join(
        by_host.agg(next_inspection=("next_inspection", "min"), elements=("count", "sum")), how="outer"
    )
    return table.loc[first.index.append(table.index.difference(first.index))].reset_index(names="host")


def _unused_parts(project: Project, models: StoredModels) -> Iterator[Note]:
    for name in project.settings.parts:
        if name not in models:
            yield Note(
                "warning", f"Settings under `parts` were not used. {unknown_name('part', name, models)}"
            )


def _designs(project: Project, stored: StoredModels) -> Findings:
    from fleetlife.assess._strategies.assess import assess_strategies
    from fleetlife.assess._systems.assess import assess_systems
    from fleetlife.fit._part import PartModels

    settings, progress, findings = project.settings, project.runner.progress, Findings()
    models = {name: PartModels.from_dict(name, part) for name, part in stored.items()}
    if settings.systems:
        findings |= findings_or_warning("The systems section", assess_systems, settings, models)
    if settings.strategies:
        findings |= findings_or_warning(
            "The strategies section", assess_strategies, settings, models, progress
        )
    return findings
