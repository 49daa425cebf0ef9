"""The error that fleetlife raises on purpose, and its warning."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from fleetlife._base.messages.message import Message

DEBUG_VARIABLE = "FLEETLIFE_DEBUG"  # set to anything, it acts as --debug


class FleetlifeError(Exception):
    """A refusal. Its text names the place, the cause and the cure.

    ``code`` and ``figures`` are the same as values. ``setting`` is the setting that it concerns, and
    ``file``, ``row`` and ``column`` the cell, as far as it concerns any.
    """

    __module__ = "fleetlife"

    def __init__(self, message: "Message | str" = "", *more: object, setting: str = "") -> None:
        from fleetlife._base.messages.message import verbatim

        super().__init__(str(message), *more)
        self.message = verbatim(message) if isinstance(message, str) else message
        self.code, self.figures, self.setting = self.message.code, self.message.figures, setting
        self.file, self.row, self.column = (self.figures.get(name) for name in ("file", "row", "column"))

    def __str__(self) -> str:
        """In the language of whoever is shown it, which need not be that in which it was raised."""
        return str(self.message) if len(self.args) == 1 else super().__str__()


class FleetlifeWarning(UserWarning):
    """A reason to distrust a figure. `code` is its entry in the list of findings."""

    __module__ = "fleetlife"

    def __init__(self, message: str, code: str = "") -> None:
        super().__init__(message)
        self.code = code
