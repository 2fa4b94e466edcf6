"""The plot of an `info` result."""

import numpy as np
from matplotlib.figure import Figure

from ....recordings.read import Reading
from ...reports.style import BLUE, si_axis

_BINS = 1500
_STRETCH_S, _STRETCH_SAMPLES = 5.0, (2000, 50_000)


def draw_overview(figure: Figure, reading: Reading) -> None:
    """The envelope of the whole signal, above a stretch from its middle."""
    values, rate = np.asarray(reading.values), reading.fs_hz or 1.0
    whole, near = figure.subplots(2)
    firsts = np.arange(0, len(values), 1 + len(values) // _BINS)
    lows, highs = np.fmin.reduceat(values, firsts), np.fmax.reduceat(values, firsts)
    whole.fill_between(firsts / rate, lows, highs, color=BLUE, linewidth=0.8)
    usual, most = _STRETCH_SAMPLES
    length = min(round(_STRETCH_S * rate), most) if reading.fs_hz else usual
    filled = firsts[~np.isnan(lows)]
    first = max(min(int(filled[len(filled) // 2]), len(values) - length), 0)
    stretch = values[first : first + length]
    near.plot((first + np.arange(len(stretch))) / rate, stretch, linewidth=0.8)
    for axes in (whole, near):
        axes.set_xlabel("Time (s)" if reading.fs_hz else "Sample number")
        axes.set_ylabel("Input" if reading.scale else "The file's numbers")
        axes.ticklabel_format(axis="x", style="plain", useOffset=False)
        axes.margins(x=0)
        si_axis(axes.yaxis, "V" if reading.scale else "")
