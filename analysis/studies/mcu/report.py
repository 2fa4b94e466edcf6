"""The words and tables of an `mcu` result."""

from functools import partial

from ....common.units import format_quantity as quantity
from ....digital.mcu import power
from ....digital.mcu.fll import FittedFll
from ....digital.mcu.strategies import Plan
from ...reports.parts import Section, Summary, Table, Tile
from ...result import details
from .result import McuResult


def summary(result: McuResult) -> Summary:
    """The best strategy, and what it saves on the others."""
    best, mcu = details(result).run.plan, result.design.mcu
    leads = f"{result.channels:,} channel{'s' * (result.channels > 1)}"
    floor_w = power.idle_power(mcu, mcu.min_clock)
    verdict = f"{best.strategy} is best, at {quantity(best.power_w, 'W', 4)} while acquiring."
    if best.idle_hz:
        verdict += f" Idling alone takes {quantity(floor_w / best.power_w, '%')} of that."
    wait = (
        f"a sample waits up to {quantity(result.latency_s, 's')}" if result.latency_s else "unused"
    )
    processing = f"with {quantity(mcu.processing_time, 's')} of processing"
    tiles = [
        Tile("Power", quantity(best.power_w, "W", 4), _clocks(best)),
        Tile("Buffer", f"{result.buffer:,} sample{'s' * (result.buffer > 1)}", wait),
        Tile(
            f"Energy in {quantity(mcu.window, 's')}",
            quantity(best.mean_power_w * mcu.window, "J", 4),
            processing if mcu.processing_time else "with no processing",
        ),
    ]
    columns = ("Strategy", "Power", "Idle clock", "Active clock", "Window energy", "The best saves")
    rows = [_row(name, plan, best, mcu.window) for name, plan in details(result).plans.items()]
    title = f"MCU clocks for {leads} at {quantity(result.fs_hz, 'Hz')}"
    return Summary(title, verdict, tiles, Table(columns, rows))


def sections(result: McuResult) -> list[Section]:
    """Power against clock, the timeline, the buffer, the checks and any FLL fit."""
    from . import plots

    parts = [
        Section(
            "Power against clock",
            "A slow clock keeps the MCU awake and leaking; a fast one costs more in every cycle. "
            "Each line spans the clocks that keep up, and a dot marks the one chosen.",
            partial(plots.draw_power_against_clock, result=result),
            height=3.6,
        ),
        Section(
            "State timeline",
            f"The FIFO and the MCU under {result.best}, simulated event by event. Waking and "
            "switching are each drawn once, with the time of both directions.",
            partial(plots.draw_timeline, result=result),
            height=4.0,
        ),
        Section(
            "Power against buffer size",
            "Waking and switching the clock cost the same in every burst, so a larger buffer pays "
            "them less often, and its samples wait longer. The FIFO's own power is not counted.",
            partial(plots.draw_power_against_buffer, result=result),
        ),
        Section(
            "Closed forms and simulation",
            "Equation 6 of Taji et al. knows no clock range or deadline. Equation 8 also takes the "
            "switching time as constant, here at its value for the clocks chosen.",
            table=_checks(result),
        ),
    ]
    if isinstance(fll := details(result).platform.fll, FittedFll):
        text = (
            f"A polynomial of degree {fll.degree} in both clocks and their reciprocals, fitted to "
            f"{len(fll.time_s):,} measurements: R² is {fll.r_squared:.4f}, and a measurement left "
            f"out of the fit is missed by {quantity(fll.held_out_error, '%')} rms."
        )
        parts.append(Section("FLL fit", text, partial(plots.draw_fll_fit, fll=fll)))
    return parts


def _clocks(plan: Plan) -> str:
    if plan.idle_hz in (None, plan.active_hz):
        return f"at {quantity(plan.active_hz, 'Hz')}"
    return f"idle at {quantity(plan.idle_hz, 'Hz')}, active at {quantity(plan.active_hz, 'Hz')}"


def _row(name: str, plan: Plan | None, best: Plan, window_s: float) -> list[str]:
    if plan is None:
        return [name, "too slow", "", "", "", ""]
    saving = 1 - best.mean_power_w / plan.mean_power_w
    return [
        name,
        quantity(plan.power_w, "W", 4),
        quantity(plan.idle_hz, "Hz"),
        quantity(plan.active_hz, "Hz"),
        quantity(plan.mean_power_w * window_s, "J", 4),
        "" if name == best.strategy else quantity(saving, "%"),
    ]


def _checks(result: McuResult) -> Table:
    found, rows = details(result), []
    for name, key, plan in (
        ("Uniform clock (equation 6)", "uniform_hz", found.plans["burst_uniform"]),
        ("Dynamic active clock (equation 8)", "active_hz", found.plans["burst_dynamic"]),
    ):
        chosen = quantity(plan and plan.active_hz, "Hz", 4)
        rows.append([name, quantity(result.closed_form[key], "Hz", 4), f"{chosen} chosen"])
    closed = quantity(found.run.plan.mean_power_w, "W", 6)
    simulated = f"{quantity(result.simulated_power_w, 'W', 6)} event by event"
    rows.append(["Mean power (equation 1)", closed, simulated])
    return Table(("Figure", "Closed form", "Beside it"), rows)
