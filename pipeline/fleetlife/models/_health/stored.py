"""The health model's dataclasses as plain JSON values, and back."""

from dataclasses import fields, is_dataclass
from types import UnionType
from typing import Any, get_args, get_origin

import numpy as np


def to_plain(value: Any) -> Any:
    if is_dataclass(value):
        return {field.name: to_plain(getattr(value, field.name)) for field in fields(value)}
    return [to_plain(item) for item in value] if isinstance(value, tuple) else np.asarray(value).tolist()


def from_plain(kind: Any, stored: Any) -> Any:
    """A field that was not stored takes its default."""
    if isinstance(kind, UnionType):
        return None if stored is None else from_plain(get_args(kind)[0], stored)
    if get_origin(kind) is tuple:
        return tuple(from_plain(get_args(kind)[0], item) for item in stored)
    if is_dataclass(kind) and isinstance(kind, type):
        given = (field for field in fields(kind) if field.name in stored)
        return kind(**{field.name: from_plain(field.type, stored[field.name]) for field in given})
    return stored if kind is float else np.array(stored)
