"""The plots of a co-simulation's report."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from ....analog.band import Band
from ....analog.lna.budget import NoiseBudget
from ....common.units import format_quantity
from ....digital.backend import HIGH, LOW
from ...reports.style import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, RED, SKY, literal, si_axis
from .policies import PolicyPoint
from .result import CosimDetails

CLOSE_UP_S = 8.0
_OVERVIEW_BINS = 180
_SHADE = 0.22
_OWN_COLOURS = (GREEN, PURPLE, SKY, GREY)
_WAVE_MARKS = {"p": ("s", GREEN), "q": ("<", SKY), "s": (">", SKY), "t": ("D", PURPLE)}


def draw_ecg(figure: Figure, run: CosimDetails, fixed_w: float) -> None:
    """Samples from the middle of the span, with their modes and beats, over the power drawn."""
    ecg, power = figure.subplots(2, sharex=True, height_ratios=[2.3, 1])
    trace, count = run.trace, round(CLOSE_UP_S * run.trace.chain.tick_rate)
    ticks = trace.span[max((len(trace.span) - count) // 2, 0) :][:count]
    limits = np.array([ticks.start, ticks.stop]) / trace.chain.tick_rate
    time_s, volts = trace.samples(ticks)
    ecg.plot(time_s, 1e3 * volts, color=BLUE, linewidth=0.8, label="samples")
    _mark_beats(ecg, run, time_s, 1e3 * volts)
    _legend_above(ecg, *_shade_modes((ecg, power), run, limits), *_shade_poor((ecg,), run, limits))
    ecg.set(ylabel="At the input (mV)", xlim=limits)

    accounts, held = run.accounts, trace.modes[ticks.start + 1 : ticks.stop + 1]
    watts = accounts.mode_w[held] + accounts.control_w
    power.step(np.array(ticks) / trace.chain.tick_rate, watts, where="post", color=INK, linewidth=1)
    for value, name, colour in (
        (accounts.always_high_w, "always high", RED),
        (fixed_w, "best fixed setting", PURPLE),
        (accounts.afe_w, "mean of the run", GREEN),
    ):
        label = f"{name}: {format_quantity(value, 'W')}"
        power.axhline(value, color=colour, linestyle="--", linewidth=1, label=label)
    top = 1.1 * max(watts.max(), accounts.always_high_w)
    power.set(xlabel="Time (s)", ylabel="Front end", ylim=(0, top))
    power.ticklabel_format(axis="x", useOffset=False)
    si_axis(power.yaxis, "W")
    _legend_above(power)


def draw_intervals(figure: Figure, run: CosimDetails) -> None:
    """Each interval beside its prediction, over the share of time in the high mode."""
    grid = figure.add_gridspec(2, 2, height_ratios=[2.3, 1], width_ratios=[2.6, 1])
    series, scatter = figure.add_subplot(grid[0, 0]), figure.add_subplot(grid[:, 1])
    duty = figure.add_subplot(grid[1, 0], sharex=series)
    time_s, real_ms, predicted_ms, flagged = intervals(run)
    size = 4.0 if len(time_s) < 400 else 1.8
    series.plot(time_s, real_ms, ".", color=BLUE, markersize=size + 1, label="real")
    series.plot(time_s, predicted_ms, ".", color=ORANGE, markersize=size, label="predicted")
    if flagged.any():
        series.plot(time_s[flagged], real_ms[flagged], "x", color=RED, ms=size + 1, label="flagged")
    # A gap in the recording would otherwise squash every real interval.
    top = 1.1 * min(np.nanmax([real_ms, predicted_ms]), 3 * np.median(real_ms))
    limits = (0.8 * real_ms.min(), top)
    series.set(ylabel="R-R interval (ms)", xlim=run.trace.span_s, ylim=limits)
    series.tick_params(labelbottom=False)
    _legend_above(series, *_shade_poor((series, duty), run, np.array(run.trace.span_s)))

    scatter.plot(limits, limits, color=GREY, linewidth=0.8)
    scatter.plot(predicted_ms, real_ms, ".", color=BLUE, markersize=size, alpha=0.6)
    scatter.set(xlabel="Predicted (ms)", ylabel="Real (ms)", xlim=limits, ylim=limits)
    _draw_duty(duty, run, min(_OVERVIEW_BINS, max(len(time_s) // 4, 1)))


def intervals(run: CosimDetails) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """The time, real and predicted interval in ms, and flag of each beat that follows another."""
    beats, shown = run.trace.findings.beats, run.in_span[1:]
    before = beats.time_s[:-1][shown]
    time_s, predicted_s = beats.time_s[1:][shown], beats.predicted_s[1:][shown]
    return time_s, 1e3 * (time_s - before), 1e3 * (predicted_s - before), beats.anomaly[1:][shown]


def draw_power(figure: Figure, run: CosimDetails) -> None:
    """The front end's nanowatts beside the whole node's microwatts."""
    front, node = figure.subplots(1, 2)
    accounts = run.accounts
    power = accounts.power
    buffer = {"buffer": power.buffer} if power.buffer else {}
    _bars(front, {"LNA": power.lna, **buffer, "ADC": power.adc, **accounts.logic_w}, BLUE)
    front.set_title("Front end and logic", loc="left")
    _bars(node, accounts.blocks_w, ORANGE)
    node.set_title("Whole node", loc="left")


def draw_noise(figure: Figure, budgets: Mapping[str, NoiseBudget], band: Band) -> None:
    """Each stage's noise in each mode."""
    axes = figure.subplots()
    stages = [part.name for part in budgets["high"].stages]
    height = 0.8 / len(budgets)
    for mode, (name, budget) in enumerate(budgets.items()):
        values = [budget.vrms(stage) for stage in stages]
        label = f"{name}: {format_quantity(budget.total_vrms, 'V')} rms in all"
        places = np.arange(len(stages)) + (mode + 0.5) * height - 0.4
        bars = axes.barh(places, values, height, color=_colour(mode), label=label)
        axes.bar_label(bars, [format_quantity(value, "V") for value in values], padding=3)
    axes.set_yticks(range(len(stages)), stages)
    axes.invert_yaxis()
    axes.margins(x=0.12)
    axes.set_xlabel(f"Noise at the input, {band} (rms)")
    si_axis(axes.xaxis, "V")
    axes.legend(loc="lower right")


def draw_spice(figure: Figure, run: CosimDetails) -> None:
    """The LNA's output from ngspice over the fast model's, and their difference."""
    assert run.trace.spice is not None
    spice, chain = run.trace.spice, run.trace.chain
    both, difference = figure.subplots(2, sharex=True, height_ratios=[2.3, 1])
    shown = slice(round(CLOSE_UP_S * chain.tick_rate))
    time_s = np.array(spice.ticks[shown]) / chain.tick_rate
    fast_mv, spice_mv = 1e3 * spice.fast_v[shown], 1e3 * spice.spice_v[shown]
    both.plot(time_s, fast_mv, color=SKY, linewidth=3.2, label="fast level")
    both.plot(time_s, spice_mv, color=INK, linewidth=0.8, label=f"ngspice, {chain.level} level")
    _legend_above(both, *_shade_modes((both, difference), run, time_s[[0, -1]]))
    both.set_ylabel("LNA output (mV)")
    both.margins(x=0)
    difference.plot(time_s, spice_mv - fast_mv, color=INK, linewidth=0.6)
    difference.set(xlabel="Time (s)", ylabel="Difference (mV)")
    difference.ticklabel_format(axis="x", useOffset=False)


def draw_policies(figure: Figure, points: Sequence[PolicyPoint], this_run: PolicyPoint) -> None:
    """Saving against coverage: all of it, and the top tenth."""
    whole, top = figure.subplots(1, 2)
    for axes, least in ((whole, 0), (top, 90)):
        for policy in dict.fromkeys(point.policy for point in points):
            curve = [(p.coverage, p.afe_saving) for p in points if p.policy == policy]
            coverage, saving = np.array(curve, float).T
            look = {"color": INK, "linestyle": "--"} if " " in policy else {"marker": "o"}
            axes.plot(100 * coverage, saving, label=policy, markersize=5, **look)
        here = 100 * (this_run.coverage or 0), this_run.afe_saving
        axes.plot(*here, "o", markersize=11, fillstyle="none", color=INK, label=this_run.policy)
        margin = (100 - least) / 30
        axes.set(xlabel="Coverage (%)", xlim=(least - margin, 100 + margin))
        axes.set_ylabel("Saving over always high (×)")
    figure.legend(handles=whole.get_legend_handles_labels()[0], loc="outside upper left", ncols=7)


def _mark_beats(axes: Axes, run: CosimDetails, time_s: np.ndarray, millivolts: np.ndarray) -> None:
    beats = run.trace.findings.beats
    marks = [
        ("R peak", beats.time_s[~beats.anomaly], "o", INK),
        ("flagged", beats.time_s[beats.anomaly], "X", RED),
        *((wave.upper(), times, *_WAVE_MARKS[wave]) for wave, times in beats.waves_s.items()),
    ]
    for label, times, marker, colour in marks:
        if len(shown := _within(times, time_s)):
            heights = np.interp(shown, time_s, millivolts)
            axes.plot(shown, heights, marker, color=colour, markersize=4.5, label=label)
    if len(shown := _within(beats.predicted_s, time_s)):
        place = axes.get_xaxis_transform()
        axes.plot(shown, [0.98] * len(shown), "v", color=GREY, transform=place, label="predicted")
    axes.margins(y=0.12)


def _within(times: np.ndarray, time_s: np.ndarray) -> np.ndarray:
    return times[(times >= time_s.min(initial=np.inf)) & (times <= time_s.max(initial=-np.inf))]


def _shade_modes(all_axes: Sequence[Axes], run: CosimDetails, limits: np.ndarray) -> list[Patch]:
    """Shade every mode but the low one, and give the legend's entries for them."""
    starts, ends = np.clip([run.runs.edges_s[:-1], run.runs.edges_s[1:]], *limits)
    entries = []
    for mode, name in enumerate(run.trace.chain.names):
        shown = (run.runs.modes == mode) & (ends > starts)
        if mode == LOW or not shown.any():
            continue
        look = {"facecolor": _colour(mode), "alpha": _SHADE}
        bars = list(zip(starts[shown], (ends - starts)[shown], strict=True))
        for axes in all_axes:
            axes.broken_barh(bars, (0, 1), transform=axes.get_xaxis_transform(), **look)
        entries.append(Patch(label=f"{literal(name)} mode", **look))
    return entries


def _shade_poor(all_axes: Sequence[Axes], run: CosimDetails, limits: np.ndarray) -> list[Patch]:
    """Shade the spans of poor signal, and give the legend's entry for them."""
    spans = np.clip(np.reshape(run.poor, (-1, 2)), *limits)
    bars = [(start_s, end_s - start_s) for start_s, end_s in spans if end_s > start_s]
    if not bars:
        return []
    look = {"facecolor": GREY, "edgecolor": GREY, "alpha": 0.3, "hatch": "//"}
    for axes in all_axes:
        axes.broken_barh(bars, (0, 1), transform=axes.get_xaxis_transform(), **look)
    return [Patch(label="poor signal", **look)]


def _draw_duty(axes: Axes, run: CosimDetails, bins: int) -> None:
    edges_s = np.linspace(*run.trace.span_s, bins + 1)
    high_so_far = np.cumsum([0, *(np.diff(run.runs.edges_s) * (run.runs.modes == HIGH))])
    shares = np.diff(np.interp(edges_s, run.runs.edges_s, high_so_far)) / np.diff(edges_s)
    axes.stairs(100 * shares, edges_s, fill=True, color=ORANGE, alpha=0.6)
    axes.set(xlabel="Time (s)", ylabel="Time in high (%)", ylim=(0, 100))


def _bars(axes: Axes, watts: Mapping[str, float], colour: str) -> None:
    names = sorted(watts, key=lambda name: watts[name])
    bars = axes.barh(names, [watts[name] for name in names], color=colour)
    axes.bar_label(bars, [format_quantity(watts[name], "W") for name in names], padding=3)
    axes.margins(x=0.2)
    axes.locator_params(axis="x", nbins=5)
    axes.set_xlabel("Mean power")
    si_axis(axes.xaxis, "W")


def _colour(mode: int) -> str:
    return {LOW: BLUE, HIGH: ORANGE}.get(mode, _OWN_COLOURS[(mode - 2) % len(_OWN_COLOURS)])


def _legend_above(axes: Axes, *shades: Patch) -> None:
    entries = [*axes.get_legend_handles_labels()[0], *shades]
    axes.legend(handles=entries, loc="lower left", bbox_to_anchor=(0, 1), ncols=9, borderpad=0)
