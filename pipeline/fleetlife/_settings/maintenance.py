"""Settings for a part's wear-rate smoothing, inspections and maintenance."""

from fleetlife._settings.base import Section


class MaintenanceSettings(Section):
    pass
