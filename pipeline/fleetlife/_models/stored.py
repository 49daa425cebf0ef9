"""Turns models into JSON's types and back. pydantic does the work, from the annotations of their fields."""

from collections.abc import Callable
from functools import cache
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator, ConfigDict, Field, GetCoreSchemaHandler, GetPydanticSchema, TypeAdapter
from pydantic_core import CoreSchema, core_schema

from fleetlife._base.arrays import Floats, Ints
from fleetlife._base.messages import Message, verbatim

_LARGEST = 1e150  # its square is still a number

Share = Annotated[float, Field(ge=0, le=1 + 1e-9)]  # with room for rounding
NonNegative = Annotated[float, Field(ge=0, le=_LARGEST)]
Positive = Annotated[float, Field(ge=1e-300, le=_LARGEST)]  # its inverse is still a number
# Before format 4, a reason was stored as its sentence.
StoredMessage = Annotated[
    Message, BeforeValidator(lambda one: verbatim(one) if isinstance(one, str) else one)
]


def stored_as(form: Any, *, write: Callable[[Any], Any], read: Callable[[Any], Any]) -> GetPydanticSchema:
    """Return an annotation for a value that is stored as the type `form`."""

    def schema(_: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
        stored = handler.generate_schema(form)
        writer = core_schema.plain_serializer_function_ser_schema(write, return_schema=stored)
        return core_schema.no_info_after_validator_function(read, stored, serialization=writer)

    return GetPydanticSchema(schema)


def always_stored(*names: str) -> BeforeValidator:
    """Return an annotation that refuses a record without these fields, although they have defaults."""

    def check(stored: Any) -> Any:
        if isinstance(stored, dict) and (absent := [name for name in names if name not in stored]):
            raise ValueError(absent)
        return stored

    return BeforeValidator(check)


def _numbers(nested: list[Any]) -> np.ndarray:
    array = np.array(nested)
    if array.dtype.kind not in "if":
        raise ValueError(array.dtype)
    return array


_AS_LISTS = stored_as(list[Any], write=np.ndarray.tolist, read=_numbers)
StoredFloats = Annotated[Floats, _AS_LISTS]
StoredInts = Annotated[Ints, _AS_LISTS]


def to_stored(kind: Any, value: Any) -> Any:
    return _adapter(kind).dump_python((value,), mode="json")[0]


def from_stored(kind: Any, stored: Any) -> Any:
    return _adapter(kind).validate_python((stored,))[0]


@cache
def _adapter(kind: Any) -> TypeAdapter[Any]:
    # pydantic takes no configuration for a bare dataclass, but hands that of a tuple down to all within it.
    return TypeAdapter(tuple[kind], config=ConfigDict(extra="forbid", allow_inf_nan=False))
