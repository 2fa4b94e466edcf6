"""Axes of a design's keys. They stand apart so that a deck's sweep need not import the design."""

from typing import Any

from ....common.keys import flatten
from ....common.parameters import fields_of, unit_of
from ...design import Design
from .axes import Axis, expand


def design_axis(design: Design, key: str, values: Any) -> Axis:
    """An axis of one of a design's keys, with each value as the design reads it."""
    fields = dict(fields_of(type(design)))
    if key not in fields:
        design.set({key: None})  # raises, naming the nearest key
    unit = unit_of(fields[key])
    designs = (design.set({key: value}) for value in expand(key, values, unit))
    return Axis(key, tuple(value_in(each, key) for each in designs), unit)


def value_in(design: Design, key: str) -> Any:
    """The value of a dotted key."""
    return dict(flatten(design.model_dump())).get(key)
