"""Frozen, checked parameters whose fields take SI suffixes, and are set by dotted keys."""

import difflib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from numbers import Integral
from pathlib import PurePath
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationError
from pydantic.fields import FieldInfo

from .errors import InputError, unknown
from .keys import flatten
from .units import format_quantity, parse_quantity


@dataclass(frozen=True)
class Unit:
    """Marks a field with its SI unit."""

    symbol: str


@dataclass(frozen=True)
class FileMark:
    """Marks a field that may name a file, which a design file gives relative to itself."""


@dataclass(frozen=True)
class HandedDown:
    """Marks a group whose keys an outer group holds as its own, and so does not list twice."""


def _reads(unit: str) -> BeforeValidator:
    return BeforeValidator(partial(parse_quantity, unit=unit))


Number = Annotated[float, _reads("")]
Count = Annotated[int, _reads("")]
Amperes = Annotated[float, _reads("A"), Unit("A")]
AmpereHours = Annotated[float, _reads("Ah"), Unit("Ah")]
Celsius = Annotated[float, _reads("°C"), Unit("°C")]
Decibels = Annotated[float, _reads("dB"), Unit("dB")]
Farads = Annotated[float, _reads("F"), Unit("F")]
Hertz = Annotated[float, _reads("Hz"), Unit("Hz")]
Joules = Annotated[float, _reads("J"), Unit("J")]
Metres = Annotated[float, _reads("m"), Unit("m")]
Ohms = Annotated[float, _reads("Ω"), Unit("Ω")]
Seconds = Annotated[float, _reads("s"), Unit("s")]
Volts = Annotated[float, _reads("V"), Unit("V")]
Watts = Annotated[float, _reads("W"), Unit("W")]
FileName = Annotated[
    str, BeforeValidator(lambda v: str(v) if isinstance(v, PurePath) else v), FileMark()
]

SpiceLevel = Literal["macro", "transistor"]
Level = Literal["fast", "macro", "transistor"]

_BOUNDS = {"gt": "above", "ge": "at least", "lt": "below", "le": "at most"}


class Parameters(BaseModel):
    """A frozen group of described values. A group may hold other groups."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", defer_build=True, serialize_by_alias=True
    )

    def __init__(self, /, **values: Any) -> None:
        try:
            super().__init__(**values)
        except ValidationError as error:
            raise _explain(type(self), error) from error

    def set(self, changes: Mapping[str, Any] = {}, **keys: Any) -> Self:
        """A checked copy with some keys changed.

        Parameters
        ----------
        changes : mapping
            The new value of each key: a number in SI units, or text such as ``"300n"``. A key
            of an inner group has dots, as in ``"lna.current"``.
        **keys
            More changes, as keywords.

        Returns
        -------
        Self
            The copy. The original is never changed.

        Examples
        --------
        >>> afe.Design().set({"lna.current": "300n"}).lna.current
        3e-07
        >>> afe.SarAdc().set(bits=7).bits
        7
        """
        if not isinstance(changes, Mapping):
            raise InputError(f"set takes a mapping of keys to values, not {changes!r}.")
        known = dict(fields_of(type(self)))
        values = self.model_dump()
        for key, value in flatten({**changes, **keys}):
            if key not in known:
                raise _unknown_key(key, list(known))
            *groups, name = key.split(".")
            group = values
            for part in groups:
                group = group.setdefault(part, {})
            group[name] = value
        return type(self)(**values)


def check_seed(seed: object) -> None:
    """Refuse a seed that numpy would."""
    if not isinstance(seed, Integral) or int(seed) < 0:
        raise InputError(f"The seed must be a whole number from 0 up, not {seed!r}.")


def fields_of(group: type[Parameters], prefix: str = "") -> Iterator[tuple[str, FieldInfo]]:
    """Every dotted key of a group, with its field."""
    for name, field in group.model_fields.items():
        if prefix and HandedDown() in field.metadata:
            continue
        if isinstance(field.annotation, type) and issubclass(field.annotation, Parameters):
            yield from fields_of(field.annotation, f"{prefix}{name}.")
        else:
            yield prefix + (field.alias or name), field


def marks_of(field: FieldInfo) -> list[Any]:
    """A field's annotations, those inside an optional type included."""
    inner = [getattr(option, "__metadata__", ()) for option in get_args(field.annotation)]
    return [*field.metadata, *(mark for marks in inner for mark in marks)]


def unit_of(field: FieldInfo) -> str:
    """A field's SI unit, or nothing."""
    return next((mark.symbol for mark in marks_of(field) if isinstance(mark, Unit)), "")


def range_of(field: FieldInfo) -> str:
    """A field's limits in words, such as `at least 100 nA and at most 675 nA`."""
    return " and ".join(
        f"{words} {format_quantity(getattr(mark, bound), unit_of(field), digits=4)}"
        for bound, words in _BOUNDS.items()
        for mark in marks_of(field)
        if hasattr(mark, bound)
    )


def _explain(group: type[Parameters], error: ValidationError) -> InputError:
    """Pydantic's first complaint, as a sentence that names the key."""
    fault = error.errors()[0]
    place = fault["loc"]
    # A group inside this one has explained its own fault already, but without the group's name.
    while isinstance(
        inner := getattr(fault.get("ctx", {}).get("error"), "__cause__", None), ValidationError
    ):
        fault = inner.errors()[0]
        place += fault["loc"]
    key = ".".join(part for part in place if isinstance(part, str))
    known = dict(fields_of(group))
    if fault["type"] == "extra_forbidden":
        return _unknown_key(key, list(known))
    if fault["type"].startswith(("greater_than", "less_than")) and key in known:
        unit = unit_of(known[key])
        value = format_quantity(parse_quantity(fault["input"], unit), unit, digits=6)
        return InputError(f"{key} = {value} is out of range: it must be {range_of(known[key])}.")
    if fault["type"] == "value_error":
        cause = fault["msg"].removeprefix("Value error, ")
        return InputError(f"{key}: {cause}" if key in known else cause)
    if fault["type"] == "missing":
        return InputError(f"{key} is missing.")
    return InputError(f"{key} = {fault['input']!r} is not valid. {fault['msg']}.")


def _unknown_key(key: str, known: list[str]) -> InputError:
    if meant := [name for name in known if name.endswith(f".{key}") or name.startswith(f"{key}.")]:
        return InputError(f"Unknown key {key!r}. Did you mean {' or '.join(map(repr, meant[:9]))}?")
    groups = list(dict.fromkeys(name.partition(".")[0] for name in known))
    if "." not in key and "." in known[0] and (group := difflib.get_close_matches(key, groups, 1)):
        return InputError(f"Unknown key {key!r}. Did you mean one in the group {group[0]!r}?")
    if "." in known[0] and not difflib.get_close_matches(key.lower(), known, cutoff=0.5):
        return InputError(f"Unknown key {key!r}. A key begins with one of: {', '.join(groups)}.")
    return unknown("key", key, known)
