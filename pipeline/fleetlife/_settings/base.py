"""The base of every settings section, and the value types they share.

A validator wraps its error in a ValueError, so that pydantic gathers it with the others and adds its place.
"""

import re
from datetime import date
from typing import Annotated, Final, Literal, Self, TypeAlias, TypeVar, cast

from pydantic import BaseModel, BeforeValidator, ConfigDict, Discriminator, Field, Tag

from fleetlife._base.messages import on_settings


def whole_number(given: object) -> object:
    return int(given) if isinstance(given, str) and given.isdecimal() else given


def _hours(given: object) -> object:
    """4000:30 is hours and minutes, as in the input files."""
    if isinstance(given, str) and (clock := re.fullmatch(r"([0-9]+):([0-5][0-9])(?::([0-5][0-9]))?", given)):
        return int(clock[1]) + int(clock[2]) / 60 + int(clock[3] or 0) / 3600
    return given


def _day(given: object) -> object:
    if isinstance(given, date):
        return given
    text = str(given).strip()
    if found := re.fullmatch(
        r"([0-9]{4})[-./]?([0-9]{2}|(?<=\D)[0-9])[-./]?([0-9]{2}|(?<=\D)[0-9])([T ]00:00(:00)?Z?)?", text
    ):
        year, month, day = map(int, found.groups()[:3])
    elif found := re.fullmatch(r"([0-9]{1,2})([-./])([0-9]{1,2})[-./]([0-9]{4})", text):
        day, month, year = int(found[1]), int(found[3]), int(found[4])
        if found[2] != "." and month > 12:
            day, month = month, day
        elif found[2] != "." and day <= 12 and day != month:
            raise ValueError(on_settings.ambiguous_date())
    else:
        raise ValueError(on_settings.not_a_date())
    try:
        return date(year, month, day)
    except ValueError:
        raise ValueError(on_settings.no_such_date()) from None


Day = Annotated[date, BeforeValidator(_day)]
Probability = Annotated[float, Field(gt=0, lt=1)]
Share = Annotated[float, Field(ge=0, le=1)]
Positive = Annotated[float, Field(gt=0), BeforeValidator(_hours)]
NonNegative = Annotated[float, Field(ge=0), BeforeValidator(_hours)]
Names = Annotated[tuple[str, ...], BeforeValidator(lambda v: [v] if isinstance(v, str | int) else v)]

AUTO: Final = "auto"
AUTO_FORMS = ("(auto)", "(stated)")
_Stated = TypeVar("_Stated")
# For a setting whose being left out means something other than any one value.
OrAuto: TypeAlias = Annotated[
    Annotated[Literal["auto"], Tag("(auto)")] | Annotated[_Stated, Tag("(stated)")],
    Discriminator(lambda given: "(auto)" if given == AUTO else "(stated)"),
]


class Section(BaseModel):
    """A group of settings. The docstring under each field is its entry in the settings reference."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        use_attribute_docstrings=True,
        validate_default=True,  # so that a default 1 is stored and hashed as a written 1.0 is
        defer_build=True,
    )

    @classmethod
    def taken_from(cls, settings: Self) -> Self:
        """Return only this section's share of some wider settings. A task is given that, and hashes it."""
        return cast(Self, cls.model_construct(**{name: getattr(settings, name) for name in cls.model_fields}))
