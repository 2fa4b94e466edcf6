"""The plots of the front end's datasheet, which has run every bench."""

import numpy as np
from matplotlib.figure import Figure

from .....analog.front_end.figures import Curves
from ....design import Design
from ....reports.style import GREY, si_axis

_PARTS = ("Electrodes", "LNA", "Buffer and filter")


def draw_response(figure: Figure, curves: Curves, design: Design) -> None:
    """The gain with and without the load, and the two tones."""
    frequency, axes = np.geomspace(0.01, 1e4, 300), figure.subplots()
    axes.semilogx(frequency, _db(curves.response.magnitude(frequency)), label="Small signals")
    axes.plot(frequency, _db(abs(curves.unloaded.at(frequency))), "--", label="The LNA alone")
    if curves.codes:
        axes.plot(curves.codes.tones.frequencies, _db(curves.codes.gains), "o", label="Codes")
    axes.axvline(design.adc.sample_rate / 2, color=GREY, linewidth=0.8, label="Half the ADC's rate")
    top = _db(curves.response.gain)
    axes.set(xlabel="Frequency", ylabel="Gain (dB)", ylim=(top - 50, top + 5))
    si_axis(axes.xaxis, "Hz")
    axes.legend(loc="lower center")


def draw_codes(figure: Figure, curves: Curves, design: Design) -> None:
    """Each conversion, and those that the figures are taken from."""
    assert curves.codes is not None
    values, axes = curves.codes.codes.codes, figure.subplots()
    time = 1e3 * np.arange(len(values)) / design.adc.sample_rate
    axes.plot(time, values, ".-", linewidth=0.8)
    axes.axvspan(0, time[curves.codes.tones.skipped], color=GREY, alpha=0.15, label="Settling")
    axes.set(xlabel="Time (ms)", ylabel="Code", xlim=(0, time[-1]))
    axes.legend()


def draw_noise(figure: Figure, curves: Curves, design: Design) -> None:
    """Each part's density, referred to the body."""
    found, axes = curves.response, figure.subplots()
    shown = (found.frequency >= 0.099) & (found.frequency <= 2e3)
    loudest = found.densities[:, shown].max()
    for name, density in zip(_PARTS, found.densities[:, shown], strict=True):
        if density.max() > 1e-6 * loudest:
            axes.loglog(found.frequency[shown], 1e9 * np.sqrt(density), label=name)
    band = design.band
    axes.axvspan(band.low, band.high, color=GREY, alpha=0.1, linewidth=0, label=str(band))
    axes.set(xlabel="Frequency", ylabel="Noise density (nV/√Hz)")
    si_axis(axes.xaxis, "Hz")
    axes.legend()


def draw_range_and_pulse(figure: Figure, curves: Curves) -> None:
    """The output against the ramp, and the baseline round the pulse."""
    assert curves.swing is not None
    assert curves.pulse is not None
    ramp, pulse = figure.subplots(1, 2)
    inputs = 1e3 * curves.swing.linear_v / curves.response.gain
    ramp.plot(inputs, curves.swing.output_v)
    for sign in (-1, 1):
        ramp.axvline(sign * 1e3 * curves.swing.range_v, color=GREY, linestyle="--", linewidth=0.8)
    ramp.set(xlabel="Input (mV)", ylabel="Change at the ADC (V)")
    pulse.plot(curves.pulse.time_s, 1e3 * curves.pulse.volts)
    pulse.axhspan(-0.1, 0.1, color=GREY, alpha=0.15, linewidth=0, label="The baseline's limit")
    pulse.set(xlabel="Time (s)", ylabel="Referred to the body (mV)")
    pulse.legend()


def _db(gain: np.ndarray | float) -> np.ndarray:
    return 20 * np.log10(gain)
