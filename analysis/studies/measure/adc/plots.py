"""The plots of the ADC's datasheet."""

import numpy as np
from matplotlib.figure import Figure

from .....analog.adc import linearity
from .....analog.adc.bench import Measured
from ....reports.style import RED, si_axis


def draw_linearity(figure: Figure, edges: np.ndarray) -> None:
    """The DNL and the INL against the code."""
    upper, lower = figure.subplots(2, sharex=True)
    for axes, name, errors in ((upper, "DNL", linearity.dnl), (lower, "INL", linearity.inl)):
        lsb = errors(edges)
        reach = max(0.5, 1.1 * float(np.abs(lsb).max()))
        axes.step(np.arange(1, lsb.size + 1), lsb, where="mid", linewidth=0.9)
        axes.set(ylabel=f"{name} (LSB)", ylim=(-reach, reach))
        axes.set_title(f"{name} {lsb.max():+.2f} / {lsb.min():+.2f} LSB", loc="left")
    lower.set(xlabel="Code", xlim=(0, edges.size))


def draw_spectrum(figure: Figure, measured: Measured, sample_rate_hz: float) -> None:
    """A full-scale sine through the edges, and its highest spur."""
    spectrum = linearity.spectrum(measured.edges, measured.noise_vrms)
    frequency = np.arange(1, spectrum.shares.size + 1) * sample_rate_hz / linearity.SAMPLES
    axes = figure.subplots()
    axes.plot(frequency, 10 * np.log10(spectrum.shares), linewidth=0.7)
    label = f"highest spur, {spectrum.sfdr_db:.1f} dB down"
    axes.axhline(-spectrum.sfdr_db, color=RED, linestyle="--", linewidth=0.9, label=label)
    axes.set(xlabel="Frequency", ylabel="Power in each bin (dBc)", xlim=(0, sample_rate_hz / 2))
    si_axis(axes.xaxis, "Hz")
    axes.legend(loc="upper right")


def draw_energy(figure: Figure, energy_j: np.ndarray) -> None:
    """The energy of a conversion against its code."""
    axes = figure.subplots()
    axes.plot(energy_j)
    axes.set(xlabel="Code", ylabel="Energy of one conversion")
    axes.set(xlim=(0, energy_j.size - 1), ylim=(0, 1.1 * energy_j.max()))
    si_axis(axes.yaxis, "J")
