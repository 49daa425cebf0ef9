"""The Jinja environment: everything that a user wrote is escaped."""

from functools import cache
from typing import Any

import pandas as pd
from jinja2 import Environment, PackageLoader, Undefined

from fleetlife._wording import counted
from fleetlife.report._formats import FORMATS, MISSING, far_beyond, known


def _rows(table: pd.DataFrame) -> list[dict[str, Any]]:
    return list(table.to_dict("records"))


def _where(table: pd.DataFrame | Undefined, column: str, value: str) -> pd.DataFrame | Undefined:
    return table if isinstance(table, Undefined) else table[table[column] == value]


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("fleetlife.report"), autoescape=True, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters |= FORMATS | {"rows": _rows, "where": _where}
    environment.tests |= {"known": known, "far_beyond": far_beyond}
    environment.globals |= {"formats": FORMATS, "missing": MISSING, "counted": counted}
    return environment


def render(template: str, **values: Any) -> str:
    return _environment().get_template(template).render(values)
