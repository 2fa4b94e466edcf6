"""The plots of an `mcu` result."""

import math
from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from ....digital.mcu import power, strategies
from ....digital.mcu.fll import FittedFll
from ....digital.mcu.parameters import MAX_BUFFER
from ....digital.mcu.strategies import BURSTS, Plan
from ...reports.style import BLUE, GREEN, GREY, ORANGE, PURPLE, RED, si_axis
from ...result import details
from .result import McuResult

_COLOURS = {"all_on": RED, "continuous": ORANGE, "burst_low_high": PURPLE}
_COLOURS |= {"burst_uniform": BLUE, "burst_dynamic": GREEN}
_BURSTS_SHOWN = 3
_NEAR = 1.15


def draw_power_against_clock(figure: Figure, result: McuResult) -> None:
    """Each strategy over its clocks, and a closer look at the optimum."""
    whole, near = figure.subplots(1, 2)
    mcu, best_w = result.design.mcu, details(result).run.plan.power_w
    clocks = np.geomspace(mcu.min_clock, mcu.max_clock, 600)
    for name, plan in details(result).plans.items():
        if plan is None:
            continue
        watts, colour = _curve(result, plan, clocks), _COLOURS[name]
        whole.plot(clocks, watts, color=colour)
        whole.plot(plan.active_hz, plan.power_w, "o", color=colour, label=name)
        if plan.power_w <= _NEAR * best_w:
            near.plot(clocks, np.where(watts <= _NEAR * best_w, watts, np.nan), color=colour)
            near.plot(plan.active_hz, plan.power_w, "o", color=colour)
    whole.set(yscale="log", title="All strategies")
    whole.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    near.set(title="Within 15 % of the best")
    for axes in (whole, near):
        axes.set(xscale="log", xlabel="Active clock", ylabel="Power while acquiring")
        si_axis(axes.xaxis, "Hz")
        si_axis(axes.yaxis, "W")
    left, right = near.get_xlim()
    if right < 100 * left:
        near.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    figure.legend(loc="outside upper center", ncols=5)


def _curve(result: McuResult, plan: Plan, clocks: np.ndarray) -> np.ndarray:
    """Power as the active clock moves; NaN where the strategy has no such clock or is late."""
    platform, load = details(result).platform, details(result).load
    mcu = platform.mcu
    if plan.strategy == "continuous":
        needed = strategies.clock_needed(platform, load, plan.strategy)
        return np.where(clocks >= needed, power.continuous_power(mcu, clocks), np.nan)
    if plan.strategy == "burst_uniform":
        idle, switch_s, allowed = clocks, 0.0, True
    elif plan.strategy == "burst_dynamic" and plan.idle_hz:
        idle, switch_s = plan.idle_hz, platform.fll.round_trip(plan.idle_hz, clocks)
        allowed = (clocks >= idle) & (clocks <= platform.fll.highest_hz)
    else:
        return np.full(len(clocks), np.nan)
    in_time = power.burst_time(mcu, clocks, switch_s) <= load.deadline_s(mcu.buffer)
    watts = power.burst_power(mcu, load.mean_rate, idle, clocks, switch_s)
    return np.where(in_time & allowed, watts, np.nan)


def draw_timeline(figure: Figure, result: McuResult) -> None:
    """The FIFO's level and the MCU's power over a few bursts, and one burst closely."""
    mcu, plan = result.design.mcu, details(result).run.plan
    period_s = mcu.buffer / details(result).load.peak_rate
    if plan.idle_hz is None:
        axes = figure.subplots()
        axes.plot([0, _BURSTS_SHOWN * period_s], [plan.power_w] * 2)
        axes.set(title="The MCU never sleeps, and takes each sample as it comes")
        _label_power(axes, "Time")
        return
    panels = figure.subplot_mosaic([["level", "burst"], ["power", "burst"]], width_ratios=[3, 2])
    starts = details(result).run.starts_s[:_BURSTS_SHOWN]
    idle_w, active_w = power.idle_power(mcu, plan.idle_hz), power.active_power(mcu, plan.active_hz)
    end_s = starts[-1] + max(plan.burst_s, period_s / 4)
    waiting = [0, *[mcu.buffer, 0] * len(starts), (end_s - starts[-1]) / period_s * mcu.buffer]
    panels["level"].plot(np.r_[0, np.repeat(starts, 2), end_s], np.array(waiting), color=GREY)
    panels["level"].set(ylabel="Samples since\nthe last burst", xticklabels=[])
    edges = np.r_[0, np.column_stack([starts, starts + plan.burst_s]).ravel(), end_s]
    panels["power"].stairs([idle_w, *[active_w, idle_w] * len(starts)], edges, baseline=None)
    _label_power(panels["power"], "Time")
    for name in ("level", "power"):
        panels[name].set_xlim(0, end_s)
    _one_burst(panels["burst"], plan, mcu.wake_time, idle_w, active_w)


def _one_burst(axes: Axes, plan: Plan, wake_s: float, idle_w: float, active_w: float) -> None:
    margin_s = plan.burst_s / 4
    phases = (
        ("Idle", margin_s, idle_w, GREY),
        ("Waking", wake_s, active_w, PURPLE),
        ("Switching", plan.switch_s, active_w, ORANGE),
        ("Draining", plan.burst_s - wake_s - plan.switch_s, active_w, BLUE),
        (None, margin_s, idle_w, GREY),
    )
    begins_s = -margin_s
    for label, length_s, watts, colour in phases:
        if length_s > 0:
            axes.bar(begins_s, watts, length_s, align="edge", color=colour, label=label)
        begins_s += length_s
    _label_power(axes, "Time from the FIFO's interrupt")
    axes.set_ylim(0, 1.3 * active_w)
    axes.locator_params(axis="x", nbins=5)
    axes.legend(loc="upper center", ncols=2, columnspacing=1)


def _label_power(axes: Axes, time_label: str) -> None:
    axes.set(xlabel=time_label, ylabel="MCU power")
    axes.set_ylim(0, 1.1 * axes.get_ylim()[1])
    si_axis(axes.xaxis, "s")
    si_axis(axes.yaxis, "W")


def draw_power_against_buffer(figure: Figure, result: McuResult) -> None:
    """The burst strategies, each at its best clocks for every buffer."""
    axes, load = figure.subplots(), replace(details(result).load, latency_s=math.inf)
    largest = min(max(16 * result.buffer, 4096), MAX_BUFFER)
    sizes = np.unique(np.rint(np.geomspace(1, largest, 40)).astype(int))
    platforms = [strategies.with_buffer(details(result).platform, int(size)) for size in sizes]
    for name in BURSTS:
        plans = [strategies.plan(platform, load, name) for platform in platforms]
        watts = [plan.power_w if plan else np.nan for plan in plans]
        axes.plot(sizes, watts, color=_COLOURS[name], label=name)
    best_w = details(result).run.plan.power_w
    axes.plot(result.buffer, best_w, "o", color=_COLOURS[result.best], label="This design")
    axes.set(xscale="log", xlabel="Buffer (samples)", ylabel="Power while acquiring")
    uniform = details(result).plans["burst_uniform"] or details(result).run.plan
    axes.set_ylim(0.98 * min(axes.dataLim.y0, best_w), 1.25 * uniform.power_w)
    si_axis(axes.xaxis)
    si_axis(axes.yaxis, "W")
    figure.legend(loc="outside upper center", ncols=4)


def draw_fll_fit(figure: Figure, fll: FittedFll) -> None:
    """Fitted against measured switching times."""
    axes = figure.subplots()
    ends = [fll.time_s.min(), fll.time_s.max()]
    axes.plot(ends, ends, color=GREY, label="A perfect fit")
    axes.plot(fll.time_s, fll.one_way(fll.from_hz, fll.to_hz), "o", ms=4, label="One switch")
    axes.set(xlabel="Measured time", ylabel="Fitted time")
    si_axis(axes.xaxis, "s")
    si_axis(axes.yaxis, "s")
    axes.legend()
