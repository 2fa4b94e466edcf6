"""The plots of the LNA's datasheet."""

import numpy as np
from matplotlib.figure import Figure

from .....analog.band import Band
from .....analog.lna.budget import NoiseBudget
from .....analog.lna.figures import Curves
from .....analog.lna.tones import EDGE_HZ, GAIN_HZ, MAINS_HZ
from .....common.units import format_quantity
from ....reports.style import BLUE, GREEN, GREY, ORANGE, literal, si_axis

_FLOOR_DB = -140.0


def draw_bode(figure: Figure, curves: Curves) -> None:
    """Gain and phase."""
    response, passband = curves.response, curves.passband
    shown = (response.frequency >= 0.01) & (response.frequency <= 1e4)
    frequency, output = response.frequency[shown], response.output[shown]
    gain, phase = figure.subplots(1, 2)
    gain.semilogx(frequency, 20 * np.log10(abs(output)), label="Small signal")
    chopped = 20 * np.log10([passband.gain, passband.edge_gain])
    gain.plot([GAIN_HZ, EDGE_HZ], chopped, "o", label="Transient")
    gain.set_ylabel("Gain (dB)")
    gain.legend(loc="lower center")
    phase.semilogx(frequency, np.degrees(np.unwrap(np.angle(output))))
    phase.set_ylabel("Phase (°)")
    for axes in (gain, phase):
        axes.set_xlabel("Frequency")
        si_axis(axes.xaxis, "Hz")


def draw_noise(figure: Figure, curves: Curves, band: Band) -> None:
    """The density at the input, with and without chopping."""
    shown = (curves.noise.frequency >= 0.1) & (curves.noise.frequency <= 2e3)
    frequency = curves.noise.frequency[shown]
    chopped, plain = curves.noise.density(frequency), curves.noise.unchopped[shown]
    axes = figure.subplots()
    axes.loglog(frequency, 1e9 * np.sqrt(chopped), color=BLUE, label="Amplifier")
    if not np.allclose(chopped, plain, rtol=1e-3, atol=0):
        axes.loglog(frequency, 1e9 * np.sqrt(plain), "--", color=ORANGE, label="Without chopping")
    if (contacts := curves.electrodes[shown]).all():
        axes.loglog(frequency, 1e9 * np.sqrt(contacts), color=GREEN, label="Electrodes")
    axes.axvspan(band.low, band.high, color=GREY, alpha=0.1, linewidth=0, label=str(band))
    axes.set(xlabel="Frequency", ylabel="Noise density (nV/√Hz)")
    si_axis(axes.xaxis, "Hz")
    axes.legend()


def draw_budget(figure: Figure, budget: NoiseBudget) -> None:
    """The budget by stage, and the amplifier's own part of it by device."""
    stages = {stage.name for stage in budget.stages}
    devices = [part for part in budget.devices if part.name not in stages]
    panels = {"By stage": budget.stages, "Inside the amplifier, by device": devices}
    for axes, (title, parts) in zip(figure.subplots(1, 2), panels.items(), strict=True):
        whole = sum(part.share for part in parts)
        bars = axes.barh([literal(p.name) for p in parts], [1e6 * p.vrms for p in parts])
        volts = [format_quantity(round(p.vrms, 15), "V") for p in parts]  # less is rounding
        labels = [f"{v}, {p.share / whole:.1%}" for v, p in zip(volts, parts, strict=True)]
        axes.bar_label(bars, labels, padding=3, fontsize=8)
        axes.set(title=title, xlabel="Noise (µV rms)", xmargin=0.4)
        axes.invert_yaxis()
        axes.grid(axis="y", visible=False)


def draw_linearity(figure: Figure, curves: Curves, drive: float) -> None:
    """THD against the input's size, and the harmonics of one tone."""
    against, spectrum = figure.subplots(1, 2)
    points = list(curves.distortions.values())
    against.semilogy([1e3 * p.input_v for p in points], [100 * p.thd for p in points], "o-")
    against.set(xlabel="Input peak (mV)", ylabel="THD (%)")
    harmonics = curves.distortions[drive].harmonics_v
    decibels = 20 * np.log10(np.maximum(harmonics / harmonics[0], 10 ** (_FLOOR_DB / 20)))
    frequency = MAINS_HZ * np.arange(1, len(harmonics) + 1)
    spectrum.bar(frequency, decibels - _FLOOR_DB, width=MAINS_HZ / 4, bottom=_FLOOR_DB)
    spectrum.set(xlabel="Frequency (Hz)", ylabel="Output (dBc)", ylim=(_FLOOR_DB, 5))


def draw_settling(figure: Figure, curves: Curves, rate: float) -> None:
    """The disturbance after each step, and what the ADC's samples see of it."""
    step = curves.current_step
    assert step is not None
    axes = figure.subplots()
    axes.plot(1e3 * step.time_s, 1e3 * step.disturbance_v, label="Output")
    samples = np.array([0, step.back_s]) + 1 / rate
    seen = np.interp(samples, step.time_s, step.disturbance_v)
    axes.plot(1e3 * samples, 1e3 * seen, "o", label="Next sample")
    for sign in (-1, 1):
        label = "± half a step of the ADC" if sign > 0 else None
        axes.axhline(sign * 500 * curves.lsb_v, color=GREY, linestyle="--", label=label)
    for time in (0, step.back_s):
        axes.axvline(1e3 * time, color=GREY, linewidth=0.8)
    axes.set(xlabel="Time since the step up (ms)", ylabel="Disturbance (mV)")
    figure.legend(loc="outside upper center", ncols=3)
