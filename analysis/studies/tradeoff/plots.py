"""The plots of a trade-off."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator

from ....common.units import format_quantity
from ...reports.style import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, RED, SKY, si_axis
from ...result import details
from .figures import Point
from .measures import AFE_POWER, FAIR_SAVING, NOISE, POWER
from .published import PUBLISHED, TABLE_SETTING
from .result import TradeoffResult

_COLOURS = {
    **{"quantisation": ORANGE, "comparator": RED, "thermal": BLUE},
    **{"flicker": PURPLE, "aliasing": SKY, "electrode": GREEN},
}
# Those whose neighbours leave no room on the right.
_LABELLED_LEFT = ("Mondal, low", "Mondal, high", "Yazicioglu 2011")


def draw_front(figure: Figure, result: TradeoffResult) -> None:
    """Every design and the front; then the front among the published ones."""
    near, wide = figure.subplots(1, 2)
    trials = details(result)
    front, tried = trials.front, [point for point in trials.points if not point.error]
    near.plot(*_curve(tried, NOISE), ".", color="#d0d5da", ms=3, label="other designs")
    for axes in (near, wide):
        axes.plot(*_curve(front, NOISE), color=INK, lw=0.9, label="front, total noise")
        chosen = "nearest" if result.nearest else "cheapest that passes"
        star = {"color": INK, "mfc": "none", "ms": 15, "zorder": 4, "label": chosen}
        axes.plot(*_curve([trials.chosen], NOISE), "*", **star)
        axes.set(xscale="log", yscale="log", xlabel="Power of LNA and ADC")
        si_axis(axes.xaxis, "W")
        si_axis(axes.yaxis, "V")
    for source in dict.fromkeys(point.limited_by or "" for point in front):
        limited = [point for point in front if point.limited_by == source]
        colour = _COLOURS[source]
        near.plot(*_curve(limited, NOISE), "o", color=colour, ms=4, label=f"limited by {source}")
    for spec in result.specs:
        if spec.measure == NOISE and spec.maximum:
            near.axhline(spec.maximum, color=GREY, ls=":", label="spec")
    near.set(xscale="linear", ylabel="Noise at the input, rms", title="Designs tried")
    near.xaxis.set_major_locator(MaxNLocator(5))
    near.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    si_axis(near.xaxis, "W")
    near.legend(loc="upper right", frameon=True, framealpha=0.9, edgecolor="none")
    _draw_published(wide, tried)


def draw_payoff(figure: Figure, result: TradeoffResult) -> None:
    """The fair saving against the high mode's noise, beside the two powers behind it."""
    saving, power = figure.subplots(1, 2, sharex=True)
    points, chosen = details(result).savings, details(result).chosen

    def curve(measure: str) -> tuple[list[float], list[float]]:
        return [p.worst(NOISE) for p in points], [p.worst(measure) for p in points]

    saving.plot(*curve(FAIR_SAVING), "o-", color=BLUE, ms=4)
    saving.axhline(1, color=GREY, ls=":", label="switching pays above this")
    star = {
        "color": INK,
        "mfc": "none",
        "ms": 15,
        "label": "nearest" if result.nearest else "chosen",
    }
    saving.plot(chosen.worst(NOISE), chosen.worst(FAIR_SAVING), "*", **star)
    saving.set_ylabel("Fair saving (×)")
    power.plot(*curve("fixed_power_w"), "o-", color=PURPLE, ms=4, label="best fixed setting")
    power.plot(*curve(AFE_POWER), "o-", color=GREEN, ms=4, label="adaptive")
    power.set(ylabel="Power of the front end", ylim=(0, None))
    si_axis(power.yaxis, "W")
    for axes in (saving, power):
        axes.set_xlabel("Noise of the high mode, rms")
        axes.xaxis.set_major_locator(MaxNLocator(5))
        si_axis(axes.xaxis, "V")
        axes.legend(loc="upper right")


def draw_sources(figure: Figure, result: TradeoffResult) -> None:
    """A bar for each design of the front, split by source."""
    axes, front = figure.subplots(), details(result).front
    places, below = np.arange(len(front)), np.zeros(len(front))
    for source, colour in _COLOURS.items():
        shares = np.array([(p.stages[source] / p.worst(NOISE)) ** 2 * 100 for p in front])
        axes.bar(places, shares, bottom=below, color=colour, label=source)
        below += shares
    every = len(front) // 12 + 1
    labels = [format_quantity(point.worst(POWER), "W") for point in front[::every]]
    axes.set_xticks(places[::every], labels)
    axes.set(xlabel="The front's designs, by power", ylabel="Share of noise power, %")
    axes.set_ylim(0, 100)
    axes.grid(False)
    axes.legend(loc="center left", bbox_to_anchor=(1, 0.5))


def draw_loop(figure: Figure, result: TradeoffResult) -> None:
    """SNR and detection along the front."""
    snr, shares = figure.subplots(1, 2)
    front, chosen = details(result).front, details(result).chosen
    for measure, label in (("snr_db.qrs", "in the QRS"), ("snr_db.rest", "elsewhere")):
        snr.plot(*_curve(front, measure), ".-", label=label)
    styles = {"score.sensitivity": "o-", "score.precision": ".-", "clipped": "-"}
    for measure, style in styles.items():
        power, values = _curve(front, measure)
        if np.isfinite(values).any():
            shares.plot(power, 100 * values, style, label=measure.removeprefix("score."))
    snr.set(ylabel="SNR, dB")
    shares.set(ylabel="Share, %", ylim=(-4, 104))
    for axes in (snr, shares):
        axes.axvline(chosen.worst(POWER), color=GREY, ls=":", label="chosen design's power")
        axes.set(xlabel="Power of LNA and ADC")
        axes.xaxis.set_major_locator(MaxNLocator(5))
        si_axis(axes.xaxis, "W")
        axes.legend()


def _draw_published(axes: Axes, points: Sequence[Point]) -> None:
    def unlike_the_table(point: Point) -> tuple[float, ...]:
        return tuple(np.abs(np.subtract(point.setting[1:], TABLE_SETTING)))

    gain_db, bits, rate = rest = min(points, key=unlike_the_table).setting[1:]
    alone = _curve([p for p in points if p.setting[1:] == rest], "amplifier_noise_vrms")
    label = f"ours, amplifier alone\n({gain_db:g} dB, {bits} bits, {rate:g} S/s)"
    axes.plot(*alone, ".--", color=GREEN, ms=3, zorder=3, label=label)
    places = [(each.power_w, each.amplifier_noise_vrms) for each in PUBLISHED]
    axes.plot(*np.transpose(places), "s", color=BLUE, ms=4, label="published, amplifier alone")
    for each, place in zip(PUBLISHED, places, strict=True):
        is_left = each.name in _LABELLED_LEFT
        axes.annotate(
            f"{each.name} ({each.bandwidth_hz:g} Hz)",
            place,
            (-5, -4) if is_left else (5, 1),
            textcoords="offset points",
            ha="right" if is_left else "left",
            fontsize=7,
        )
    axes.set_title("Beside published front ends")
    axes.legend(loc="upper right", fontsize=7.5, labelspacing=0.9)


def _curve(points: Sequence[Point], measure: str) -> tuple[np.ndarray, np.ndarray]:
    power, values = np.array([(point.worst(POWER), point.worst(measure)) for point in points]).T
    return power, values
