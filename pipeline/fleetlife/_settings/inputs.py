"""Where the input files are and how to read them."""

from fleetlife._settings.base import Section


class InputsSettings(Section):
    pass
