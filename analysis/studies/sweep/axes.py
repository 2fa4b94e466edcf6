"""The axes of a sweep, and the grid that they span."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import PurePath
from typing import Any

import numpy as np

from ....common.errors import InputError
from ....common.units import format_quantity, parse_quantity

MAX_POINTS = 1_000_000
MAX_AXES = 16
SEED = "seed"  # the Monte Carlo axis

_RANGE = re.compile(r"([^:,]*\d[^:,]*):([^:,]*)(?::([^:,]*)(?::([^:,]*))?)?")
_ANY_UNIT = ("", "Hz", "dB", "°C", "Ω", "A", "V", "F", "H", "W", "J", "s")


@dataclass(frozen=True)
class Axis:
    """One swept key, with its checked values."""

    key: str
    values: tuple[Any, ...]
    unit: str = ""

    def __post_init__(self) -> None:
        if len(set(self.values)) < len(self.values):
            raise InputError(f"{self.key} is given the same value twice. List each value once.")

    @property
    def is_numeric(self) -> bool:
        """Whether the values lie on a scale, rather than being names or switches."""
        return all(type(value) in (int, float) for value in self.values)

    def label(self, value: Any) -> str:
        """One value, for people. Files go by their own names where those differ."""
        if self.is_numeric:
            return str(value) if isinstance(value, int) else format_quantity(value, self.unit, 4)
        names = {PurePath(str(other)).name for other in self.values}
        return PurePath(str(value)).name if len(names) == len(self.values) else str(value)


@dataclass(frozen=True)
class Grid:
    """Every combination of the axes' values, numbered with the last axis changing fastest."""

    axes: tuple[Axis, ...]

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(len(axis.values) for axis in self.axes)

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    def point(self, index: int) -> dict[str, Any]:
        """The value of each key at one point."""
        places = []
        for axis in reversed(self.axes):
            index, place = divmod(index, len(axis.values))
            places.append((axis.key, axis.values[place]))
        return dict(reversed(places))

    def label(self, point: Mapping[str, Any]) -> str:
        """A point, or a part of one, as `key = value` pairs."""
        axes = [axis for axis in self.axes if axis.key in point]
        return ", ".join(f"{axis.key} = {axis.label(point[axis.key])}" for axis in axes)


def check_size(over: Mapping[str, Any], monte_carlo: int, limit: int = MAX_POINTS) -> None:
    """Refuse a grid past the limit, before any of it is made."""
    counts = [_count(key, values) for key, values in over.items()]
    counts += [monte_carlo] if monte_carlo > 0 else []
    if len(counts) > MAX_AXES:
        raise InputError(f"The sweep has {len(counts)} axes, and the limit is {MAX_AXES}.")
    if (size := math.prod(counts)) > limit:
        factors = f" ({' × '.join(f'{count:,}' for count in counts)})" if counts[1:] else ""
        raise InputError(
            f"The grid has {size:,} points{factors}, and "
            f"the limit is {limit:,}. Use fewer values, or split the study."
        )


def expand(key: str, values: Any, unit: str | None) -> list[Any]:
    """The values that `a,b,c`, `a:b:n`, `a:b:n:log` or a list stands for. Lists are unchecked.

    `unit` is the one that a range's ends may carry, or None for any.
    """
    if not (span := _range(key, values)):
        return _listed(key, values)
    first, last, count, is_log = span
    start, stop = (read_number(key, end, unit)[0] for end in (first, last))
    if is_log and start * stop <= 0:
        raise InputError(f"A log range cannot reach or cross zero, as {key}={values} does.")
    if count == 1 and start != stop:
        raise InputError(
            f"{key}={values} asks for one point between two ends. "
            "The third number is the count of points, not the step."
        )
    with np.errstate(all="ignore"):
        spaced = (np.geomspace if is_log else np.linspace)(start, stop, count)
    if not is_log:
        spaced[np.abs(spaced) < 1e-14 * max(abs(start), abs(stop))] = 0.0
    # Rounded, so that 0.3 is the same point, and the same cached result, in every range.
    return [float(f"{value:.13g}") for value in spaced]


def read_number(key: str, value: Any, unit: str | None) -> tuple[float, str]:
    """A number and the unit that it came in. With `unit` None, any of the usual ones will do."""
    if type(value) is float and math.isfinite(value):  # a range's million values come this way
        return value, unit or ""
    for guess in _ANY_UNIT if unit is None else ("",):  # bare first: 1m is milli, not a metre
        with suppress(InputError):
            return parse_quantity(value, guess), unit or guess
    try:
        return parse_quantity(value, unit or ""), unit or ""
    except InputError as error:
        raise InputError(f"{key}: {error}") from None


def written_unit(key: str, values: Any) -> str:
    """The unit in which the user gave an axis, if any."""
    span = _range(key, values)
    given = span[:2] if span else _listed(key, values)[:2]
    return next(filter(None, (read_number(key, value, None)[1] for value in given)), "")


def _count(key: str, values: Any) -> int:
    span = _range(key, values)
    if span is None and isinstance(values, range | np.ndarray) and len(values) > MAX_POINTS:
        return len(values)
    return span[2] if span else len(_listed(key, values))


def _range(key: str, values: Any) -> tuple[str, str, int, bool] | None:
    is_text = isinstance(values, str) and len(values) < 200
    if not is_text or not re.match(r"\s*[-+−]?\.?\d", values) or ":" not in values:
        return None
    match = _RANGE.fullmatch(values)
    count, scale = ((match[3] or "").strip(), match[4]) if match else ("", None)
    if (
        not match
        or not re.fullmatch(r"0*[1-9]\d*", count, re.ASCII)
        or (scale is not None and scale.strip().lower() not in ("log", "lin"))
    ):
        raise InputError(
            f"{key}={values} is not a range. Write FIRST:LAST:COUNT or FIRST:LAST:COUNT:log, "
            "where COUNT is the number of points."
        )
    return match[1], match[2], int(count), (scale or "").strip().lower() == "log"


def _listed(key: str, values: Any) -> list[Any]:
    if isinstance(values, str):
        listed: Sequence[Any] = [value.strip() for value in values.split(",")]
    elif isinstance(values, np.ndarray):
        listed = values.ravel().tolist()
    else:
        listed = list(values) if isinstance(values, Iterable) else [values]
    if not listed or any(isinstance(value, str) and not value for value in listed):
        raise InputError(f"{key} has an empty value. Write a,b,c or FIRST:LAST:COUNT.")
    return [value.item() if isinstance(value, np.generic) else value for value in listed]
