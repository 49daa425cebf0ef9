"""The Jinja environment: everything that a user wrote is escaped, and a misspelt name is an error."""

from functools import cache
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from fleetlife._wording import counted, some
from fleetlife.report._addresses import host_address, unit_address
from fleetlife.report._formats import FORMATS, MISSING, far_beyond, known


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("fleetlife.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= FORMATS | {"rows": lambda frame: frame.to_dict("records")}
    environment.tests |= {"known": known, "far_beyond": far_beyond}
    environment.globals |= {"formats": FORMATS, "missing": MISSING, "counted": counted, "some": some}
    environment.globals |= {"unit_address": unit_address, "host_address": host_address}
    environment.globals["worded_formats"] = ("text", "words", "model", "basis", "unit")
    return environment


def render(template: str, **values: Any) -> str:
    return _environment().get_template(template).render(values)
