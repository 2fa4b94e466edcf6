"""The plots of a `sample` result."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from ....common.units import format_quantity
from ...reports.style import BLUE, GREEN, GREY, ORANGE, RED, si_axis
from ...result import details
from .result import SampleResult

_LABELLED = (2, 4, 8, 16)


def draw_stretch(figure: Figure, result: SampleResult) -> None:
    """The signal, with the samples taken and the relevant ones lost."""
    axes, shown = figure.subplots(), details(result).stretch
    time_s, signal_v = shown.time_s - shown.time_s[0], shown.signal_v
    lost = (signal_v > result.threshold_v) & ~shown.taken
    axes.plot(time_s, signal_v, color=GREY, linewidth=0.8, label="Signal")
    axes.axhline(result.threshold_v, color=ORANGE, linestyle="--", label="Relevant above this")
    axes.plot(time_s[shown.taken], signal_v[shown.taken], ".", color=BLUE, label="Taken")
    axes.plot(time_s[lost], signal_v[lost], "x", color=RED, label="Relevant and lost")
    axes.set(xlabel=f"Time after {shown.time_s[0]:.3f} s", ylabel="Input")
    si_axis(axes.xaxis, "s")
    si_axis(axes.yaxis, "V")
    figure.legend(loc="outside upper center", ncols=4)


def draw_trade_off(figure: Figure, result: SampleResult) -> None:
    """Loss against saving for both methods, by both measures of loss."""
    panels = figure.subplots(1, 2, sharey=True)
    titles = {"signal_loss": "Above the threshold", "two_sided_loss": "On either side"}
    curves = details(result).curves
    for axes, (measure, title) in zip(panels, titles.items(), strict=True):
        for (method, curve), colour in zip(curves.items(), (ORANGE, GREEN), strict=True):
            points = {
                d: (point.samples_saved, getattr(point, measure)) for d, point in curve.items()
            }
            label = method if measure == "signal_loss" else None
            axes.plot(*np.transpose(list(points.values())), ".-", color=colour, label=label)
            for divide in _LABELLED:
                offset = (-18, 4) if method == "fixed" else (4, -9)
                axes.annotate(
                    f"1/{divide}", points[divide], offset, textcoords="offset points", color=colour
                )
        axes.set(title=title, xlabel="Samples saved", xlim=(0, 1))
        axes.margins(y=0.1)
        axes.xaxis.set_major_formatter(PercentFormatter(1))
    panels[0].set_ylabel("Relevant samples lost")
    panels[0].yaxis.set_major_formatter(PercentFormatter(1))
    panels[0].legend(loc="upper left")


def draw_power(figure: Figure, result: SampleResult) -> None:
    """Each block's power at every quiet rate, beside uniform sampling."""
    labels = ["Uniform", *(f"1/{rate['divide']}" for rate in result.rates)]
    blocks = {"adc_power_w": "ADC", "radio_power_w": "Radio"}
    for axes, (key, title) in zip(figure.subplots(1, 2), blocks.items(), strict=True):
        watts = [result.uniform[key], *(rate[key] for rate in result.rates)]
        bars = axes.bar(labels, watts, color=[GREY, *[BLUE] * len(result.rates)])
        if len(watts) <= 6:
            axes.bar_label(bars, [format_quantity(value, "W") for value in watts])
        else:
            axes.tick_params(axis="x", rotation=90)
        axes.set(title=title, xlabel="Quiet rate")
        axes.margins(y=0.12)
        axes.grid(axis="x", visible=False)
        si_axis(axes.yaxis, "W")
