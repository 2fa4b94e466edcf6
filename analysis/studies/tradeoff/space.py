"""The designs to choose from, and the corners at which each must work."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from itertools import product
from typing import Any, NamedTuple

from ....analog.adc.parameters import MAX_BITS, MAX_SAMPLE_RATE, MIN_BITS, MIN_SAMPLE_RATE
from ....analog.lna.parameters import topology_of
from ....analog.lna.user_amplifier import ignored_keys
from ....common.errors import InputError
from ....common.units import format_quantity
from ....digital.parameters import captured_waves
from ...design import Design
from ..cosim.chain import resolve_settings
from ..cosim.setting import BITS, CURRENT, GAIN, KEYS, RATE, Setting
from ..sweep.axes import Axis, Grid, check_size
from ..sweep.design_axes import design_axis, value_in

LOW_KEYS = tuple(f"modes.low.{name}" for name in Setting._fields)
MISS_COST, GUARD = "controller.miss_cost", "controller.guard"
SWITCHING_KEYS = (*LOW_KEYS, MISS_COST, GUARD)
MAX_TRIALS = 100_000
_MAX_CHOICES = 100  # of a key for which the loop is played
_CORNER_GROUPS = ("process.", "sizes.", "electrode.")
_GAINS_DB = (29.0, 35.0, 39.0)  # between the topology's own limits
_RATES = (500.0, 1e3, 2e3, 3e3, 5e3, MAX_SAMPLE_RATE)


class Switching(NamedTuple):
    """An adaptive design: its two modes, and the margins of its window."""

    high: Setting
    low: Setting
    miss_cost: float
    guard: float

    def by_key(self) -> dict[str, Any]:
        """The values under their design keys."""
        high = {f"modes.high.{name}": value for name, value in self.high._asdict().items()}
        rest = (*self.low, self.miss_cost, self.guard)
        return high | dict(zip(SWITCHING_KEYS, rest, strict=True))


@dataclass(frozen=True)
class Space:
    """Each key's values in rising order. Those that are `free` were not the user's choice."""

    values: Mapping[str, tuple[Any, ...]]
    free: frozenset[str]
    corners: tuple[dict[str, Any], ...]
    warnings: tuple[str, ...]

    def grid(self) -> list[Setting]:
        """Every combination of the keys' values."""
        return [Setting(*values) for values in product(*(self.values[key] for key in KEYS))]


def read_space(
    design: Design, over: Mapping[str, Any], fixed: Mapping[str, Any], others: Collection[str] = ()
) -> Space:
    """The space that `--over` spans. A key that is set, or that does nothing, keeps its value."""
    if both := [key for key in over if key in fixed]:
        raise InputError(f"{both[0]} is in both --set and --over. Drop one.")
    check_size(over, 0, MAX_TRIALS)
    axes = {k: _axis(design, k, values) for k, values in over.items() if k not in others}
    held = [key for key in KEYS if key in fixed or key in ignored_keys(design.lna)]
    given = {key: (value_in(design, key),) for key in held}
    given |= {key: axes.pop(key).values for key in KEYS if key in axes}
    topology = topology_of(design.lna)
    least_db, most_db = topology.gains_db
    gains_db = (*_GAINS_DB, high_mode(design).gain_db)
    defaults = {
        CURRENT: topology.currents,
        GAIN: {least_db, *(gain for gain in gains_db if gain > least_db), most_db},
        BITS: range(MIN_BITS, MAX_BITS + 1),
        RATE: _default_rates(design),
    }
    values = {key: tuple(sorted(listed)) for key, listed in (defaults | given).items()}
    warnings = topology.snapping_warnings(*values[CURRENT])
    values[CURRENT] = tuple(sorted(set(map(topology.nearest, values[CURRENT]))))
    require_band(design, values[RATE][0])
    corners = Grid(tuple(axes.values()))
    check_size({**values, **{axis.key: axis.values for axis in corners.axes}}, 0, MAX_TRIALS)
    points = tuple(map(corners.point, range(corners.size)))
    return Space(values, frozenset(KEYS) - set(given), points, warnings[:1])


def read_switching(
    design: Design, over: Mapping[str, Any], fixed: Mapping[str, Any]
) -> dict[str, list[Any]]:
    """The values, in rising order, of those `SWITCHING_KEYS` that the user chose."""
    given = {key: [value_in(design, key)] for key in SWITCHING_KEYS if key in fixed}
    for key in over.keys() & SWITCHING_KEYS:
        check_size({key: over[key]}, 0, _MAX_CHOICES)
        given[key] = sorted(design_axis(design, key, over[key]).values)
    return {key: values for key, values in given.items() if None not in values}


def require_band(design: Design, sample_rate: float) -> None:
    """Refuse a rate that would look quiet and cheap only by leaving out part of the band."""
    band, output = design.band, design.decimator.rate or math.inf
    key, sample_rate = ("decimator.rate", output) if output <= sample_rate else (RATE, sample_rate)
    if sample_rate < 2 * band.high:
        raise InputError(
            f"A sample rate of {format_quantity(sample_rate, 'Hz')} cannot carry the "
            f"{band.high:g} Hz band, and would alias it. Give {key} at least "
            f"{2 * band.high:g} Hz, lower band.high, or study slower rates with `sweep cosim`."
        )


def high_mode(design: Design) -> Setting:
    """The setting in which a design records its beats."""
    return resolve_settings(design, {})["high"]


def with_setting(design: Design, setting: Setting) -> Design:
    """The design held at one setting, so that `measure` and `cosim` both run that setting."""
    shared = dict.fromkeys(("gain_db", "bits", "sample_rate"))
    modes = {
        "high": {"current": setting.current, **shared},
        "low": {"current": min(setting.current, design.modes.low.current), **shared},
    }
    held = design.set({**setting.by_key(), "modes": modes, "controller.policy": "always_high"})
    is_oversampled = setting.sample_rate > (design.decimator.rate or 0)
    return held if is_oversampled else held.set({"decimator.rate": None})


def with_switching(design: Design, switching: Switching) -> Design:
    """The adaptive design. Its `lna` and `adc` keys are the high mode's, which `measure` runs."""
    high, low, miss_cost, guard = switching
    own = {key: x for key, x, shared in zip(LOW_KEYS, low, high, strict=True) if x != shared}
    policy = design.controller.policy if captured_waves(design.controller) else "qrs"
    window = {"controller.policy": policy, MISS_COST: miss_cost, GUARD: guard}
    return with_setting(design, high).set({"modes.low.current": low.current} | own | window)


def _default_rates(design: Design) -> set[float]:
    """Rates that carry the band. Those above a decimator's are multiples of it."""
    least, output = max(2 * design.band.high, MIN_SAMPLE_RATE), design.decimator.rate
    rates = {max(rate, least) for rate in (least, *_RATES)}
    if output is None:
        return rates
    return {output, *(rate if rate < output else rate // output * output for rate in rates)}


def _axis(design: Design, key: str, values: Any) -> Axis:
    axis = design_axis(design, key, values)
    if key not in KEYS and not key.startswith(_CORNER_GROUPS):
        raise InputError(
            f"tradeoff chooses {', '.join(KEYS)}, and takes the keys of process and electrode as "
            f"corners. Hold {key} with --set, or vary it with `sweep`."
        )
    return axis
