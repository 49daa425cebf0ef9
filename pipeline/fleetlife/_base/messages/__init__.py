"""Every finding, reason and error, each worded once. A module here holds those of one topic."""

from importlib import import_module
from pkgutil import iter_modules

from fleetlife._base.messages.declare import register
from fleetlife._base.messages.finding import CATALOGUE, Finding
from fleetlife._base.messages.message import NOTHING, Message, sentences, unpacked, verbatim, worded

__all__ = ["CATALOGUE", "NOTHING", "Finding", "Message", "sentences", "unpacked", "verbatim", "worded"]

for _module in iter_modules(__path__):
    if _module.name.startswith("on_"):
        register(import_module(f"{__name__}.{_module.name}"))
