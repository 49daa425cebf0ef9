"""Residual life, inspections and life extension for fleets of equipment.

The names in ``__all__`` are the whole public interface. Every submodule is private.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING, Any

from fleetlife._base.errors import FleetlifeError, FleetlifeWarning

if TYPE_CHECKING:
    from fleetlife._api.degradation import fit_degradation
    from fleetlife._api.health import fit_health
    from fleetlife._api.life import distribution, fit_life, fit_life_groups
    from fleetlife._api.project_run import run
    from fleetlife._api.rates import forecast_rates
    from fleetlife._api.reading import read_measurements, read_operating
    from fleetlife._api.systems import system_states

__version__ = "0.6.0"

__all__ = [
    "FleetlifeError",
    "FleetlifeWarning",
    "distribution",
    "fit_degradation",
    "fit_health",
    "fit_life",
    "fit_life_groups",
    "forecast_rates",
    "read_measurements",
    "read_operating",
    "run",
    "system_states",
]

# Loaded on first use, so that the command line starts without pandas or SciPy.
_HOMES = {
    "distribution": "life",
    "fit_degradation": "degradation",
    "fit_health": "health",
    "fit_life": "life",
    "fit_life_groups": "life",
    "forecast_rates": "rates",
    "read_measurements": "reading",
    "read_operating": "reading",
    "run": "project_run",
    "system_states": "systems",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'fleetlife' has no attribute {name!r}")
    return getattr(_import_module(f"fleetlife._api.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
