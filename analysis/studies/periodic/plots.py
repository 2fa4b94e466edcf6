"""The plots of a `periodic` result."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ....analog.periodic.solution import Solution, Spectra
from ...reports.style import BLUE, GREY, ORANGE, RED, literal, si_axis
from .result import DeviceNoise

_LEAST_SPAN_DB, _LEAST_SPAN_V = 3.0, 1e-6


def draw_gain(figure: Figure, solution: Solution) -> None:
    """The gain and its phase, clocked and held."""
    size, phase = figure.subplots(1, 2)
    for spectra, style in _lines(solution):
        size.semilogx(spectra.frequency, spectra.gain_db, **style)
        phase.semilogx(spectra.frequency, np.degrees(np.unwrap(np.angle(spectra.gain))), **style)
    size.set_ylabel("Gain (dB)")
    phase.set_ylabel("Phase (°)")
    _at_least(size, _LEAST_SPAN_DB)
    size.legend()
    for axes in (size, phase):
        _against_frequency(axes, solution)


def draw_noise(figure: Figure, solution: Solution) -> None:
    """The densities at the input and at the output, clocked and held."""
    at_input, at_output = figure.subplots(1, 2)
    for spectra, style in _lines(solution):
        at_input.loglog(spectra.frequency, np.sqrt(spectra.input), **style)
        at_output.loglog(spectra.frequency, np.sqrt(spectra.output), **style)
    at_input.set_ylabel(f"At the input ({solution.request.input_unit}/√Hz)")
    at_output.set_ylabel("At the output (V/√Hz)")
    at_input.legend()
    for axes in (at_input, at_output):
        low, high = np.log10(axes.get_ylim())
        axes.set_ylim(10 ** np.floor(low), 10 ** np.ceil(high))
        si_axis(axes.yaxis)
        _against_frequency(axes, solution)


def draw_waveform(figure: Figure, solution: Solution) -> None:
    """The output over one period, and where it is sampled."""
    axes = figure.subplots()
    axes.plot(solution.time, solution.waveform, color=BLUE)
    if solution.request.sample_s is not None:
        axes.axvline(solution.request.sample_s, color=RED, linestyle=":", label="Sample")
        axes.legend()
    axes.set(xlabel="Time", ylabel="Output")
    _at_least(axes, _LEAST_SPAN_V)
    si_axis(axes.xaxis, "s")
    si_axis(axes.yaxis, "V")


def draw_budget(figure: Figure, parts: Sequence[DeviceNoise]) -> None:
    """Each device's thermal and flicker share."""
    axes, names = figure.subplots(), [literal(part.name) for part in parts]
    thermal = [100 * part.thermal_share for part in parts]
    axes.barh(names, thermal, color=BLUE, label="Thermal")
    flicker = [100 * part.flicker_share for part in parts]
    axes.barh(names, flicker, left=thermal, color=ORANGE, label="Flicker")
    axes.set(xlabel="Share of the noise power (%)", xlim=(0, 105 * parts[0].share))
    axes.invert_yaxis()
    axes.grid(axis="y", visible=False)
    figure.legend(loc="outside right upper")


def _lines(solution: Solution) -> list[tuple[Spectra, dict]]:
    lines = [(solution.clocked, {"color": BLUE, "label": "Clocked"})]
    if solution.held:
        lines.append((solution.held, {"color": ORANGE, "linestyle": "--", "label": "Held"}))
    return lines


def _against_frequency(axes: Axes, solution: Solution) -> None:
    axes.axvspan(*solution.request.band_hz, color=GREY, alpha=0.1, linewidth=0)
    axes.set_xlabel("Frequency")
    si_axis(axes.xaxis, "Hz")


def _at_least(axes: Axes, span: float) -> None:
    """Keep a flat line from being magnified into its rounding."""
    low, high = axes.get_ylim()
    margin = max(span - (high - low), 0) / 2
    axes.set_ylim(low - margin, high + margin)
