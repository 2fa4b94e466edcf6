"""`mcu`: every strategy at its best clocks, for one sample rate."""

import math
from collections.abc import Iterator

import numpy as np

from ....common.errors import InputError, suggests_keywords
from ....common.keys import KeysRead
from ....common.units import format_quantity
from ....digital.mcu import power, strategies
from ....digital.mcu.fifo import simulate_fifo
from ....digital.mcu.fll import FittedFll
from ....digital.mcu.parameters import FLL_KEYS, McuParameters, Stream, mcu_hints
from ....digital.mcu.platform import load_platform
from ....digital.mcu.power import Platform
from ....digital.mcu.strategies import STRATEGIES, Plan, Workload
from ....recordings.span import parse_time
from ...design import Design, checked_design
from .result import McuDetails, McuResult

_SIMULATED_BURSTS = 8
_POOR_FIT = 0.2
_FIT_KEYS = ("degree", "r_squared", "held_out_error")


@suggests_keywords
def mcu(
    design: Design | None = None,
    *,
    channels: int = 1,
    fs: float | str = 256,
    latency: float | str | None = None,
) -> McuResult:
    """Find the MCU's best clocks and its power, under five ways of clocking it.

    Parameters
    ----------
    design : Design, optional
        Only its `mcu` is read. By default, the HEEPocrates chip of Taji et al.
    channels : int, optional
        How many channels fill the FIFO.
    fs : float or str, optional
        The sample rate of each, in Hz.
    latency : float or str, optional
        The longest that a sample may take to reach memory, in seconds. With it, the buffer is
        chosen too.

    Returns
    -------
    McuResult
        Each strategy's clocks and power.

    Examples
    --------
    >>> result = afe.mcu(channels=3, fs=256)
    >>> round(result.strategies["burst_uniform"]["power_w"] * 1e6)
    122
    """
    design = checked_design(design)
    try:
        stream = Stream(channels=channels, fs=fs)
    except InputError as error:  # it begins with the argument's name
        raise InputError(f"--{error}") from None
    latency_s = math.inf if latency is None else parse_time(latency, "--latency")
    if latency_s <= 0:
        raise InputError(f"--latency must be above 0 s, not {latency_s:g} s.")
    load = Workload(stream.channels * stream.fs, stream.channels * stream.fs, latency_s)
    platform = load_platform(design.mcu.set({"strategy": "best"}))
    if latency is not None:
        platform = strategies.with_buffer(platform, strategies.best_buffer(platform, load))
        design = design.set({"mcu.buffer": platform.mcu.buffer})
    best = strategies.chosen_plan(platform, load)
    plans = {name: strategies.plan(platform, load, name) for name in STRATEGIES}
    too_slow = [strategies.why_too_slow(platform, load, n) for n in STRATEGIES if not plans[n]]
    if latency is not None:  # the buffer is then not the user's to raise
        too_slow = [why.replace("Raise mcu.buffer", "Allow a longer --latency") for why in too_slow]
    dynamic, buffer, fll = plans["burst_dynamic"], platform.mcu.buffer, platform.fll
    run = simulate_fifo(design.mcu, best, np.ones(_SIMULATED_BURSTS * buffer, bool), load.peak_rate)
    return McuResult(
        design=design,
        warnings=(*too_slow, *_warnings(platform)),
        channels=stream.channels,
        fs_hz=stream.fs,
        buffer=buffer,
        latency_s=None if best.idle_hz is None else buffer / load.peak_rate + best.burst_s,
        best=best.strategy,
        strategies={name: _figures(platform.mcu, found) for name, found in plans.items()},
        closed_form={
            "uniform_hz": power.uniform_optimum(platform.mcu, load.mean_rate),
            "active_hz": dynamic
            and power.active_optimum(platform.mcu, dynamic.idle_hz or 0.0, dynamic.switch_s),
        },
        simulated_power_w=run.power_w,
        fll_fit={key: getattr(fll, key) for key in _FIT_KEYS} if design.mcu.fll_file else None,
        _details=McuDetails(platform, load, plans, run),
    )


def keys_read(design: Design, latency: object) -> KeysRead:
    """The keys that `mcu` reads."""
    instead = {
        "mcu.strategy": "It compares all five.",
        "adc.sample_rate": "Give the rate with --fs.",
    }
    if latency is not None:
        instead["mcu.buffer"] = "With --latency it chooses the buffer."
    return KeysRead("mcu", ["mcu"], instead | mcu_hints(design.mcu))


def _figures(mcu: McuParameters, plan: Plan | None) -> dict[str, float | None]:
    return {
        "power_w": plan and plan.power_w,
        "idle_hz": plan and plan.idle_hz,
        "active_hz": plan and plan.active_hz,
        "window_energy_j": plan and plan.mean_power_w * mcu.window,
    }


def _warnings(platform: Platform) -> Iterator[str]:
    mcu, fll = platform.mcu, platform.fll
    lowest, highest = strategies.switching_range(platform)
    if lowest > mcu.min_clock * (1 + 1e-9) or highest < mcu.max_clock * (1 - 1e-9):
        yield (
            f"The FLL was measured only from {format_quantity(lowest, 'Hz')} to "
            f"{format_quantity(highest, 'Hz')}, so the strategies that switch keep to that range."
        )
    if isinstance(fll, FittedFll) and fll.held_out_error > _POOR_FIT:
        yield (
            f"The FLL fit misses measurements that it has not seen by {fll.held_out_error:.0%}. "
            "Measure more pairs of clocks."
        )
    changed = mcu.model_dump(exclude_defaults=True).keys()
    if changed >= {"idle_static", "active_static"} and changed.isdisjoint(["fll_file", *FLL_KEYS]):
        yield (
            "The clock-switching times are still those fitted to HEEPocrates. "
            "Set mcu.fll_file or mcu.fll_time for your own chip."
        )
