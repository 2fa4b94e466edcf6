"""The body of a sweep's report: a plot for each measure that moves, in the form its axes suit."""

from collections import Counter
from functools import partial
from itertools import groupby, islice

import numpy as np

from ....common.units import format_quantity
from ...reports.parts import Section, Table
from ...result import details
from . import plots
from .axes import SEED, Axis
from .result import SweepResult
from .summary import point_table, range_table, ranked_measures
from .tables import SweepDetails, noise_shares, tables

_MAX_PLOTS = 12
_MAX_ROWS = 30
_MAX_DEVICES = 15
_MAX_CURVES = 8
_LEAST_MAP_SIDE = 4


def sections(result: SweepResult) -> list[Section]:
    """Plots, then the yields, the ranges and the failures."""
    data = details(result)
    names = ranked_measures(data, result.specs)[:_MAX_PLOTS]
    body = [_measure_section(result, name) for name in names]
    if data.waveforms:
        body += _waveform_sections(result)
    if shares := noise_shares(data):
        body.append(_noise_section(shares))
    if (yields := tables(data).get("yields")) is not None:
        body.append(_yield_section(data, yields.to_dict("records")))
    if data.values and (result.specs or point_table(data)):
        body.append(Section("Ranges", "Over all points.", table=range_table(data)))
    if data.errors:
        body.append(_failure_section(data))
    return body


def _measure_section(result: SweepResult, name: str) -> Section:
    data = details(result)
    axes = [axis for axis in data.grid.axes if len(axis.values) > 1] or [data.grid.axes[0]]
    cube = data.values[name].reshape([len(axis.values) for axis in axes])
    spec = next((spec for spec in result.specs if spec.measure == name), None)
    limits = [x for x in (spec.minimum, spec.maximum) if x is not None] if spec else []
    measure = plots.Plotted(name, data.measures[name].shown_unit, limits)
    notes = ["Dashed lines are the spec."] * bool(limits)
    if axes[-1].key == SEED:
        draw, height = _spread(measure, axes[:-1], cube)
        notes.insert(0, _spread_note(data, name, axes[:-1], cube))
    else:
        axes, cube, held = _two_axes(axes, cube)
        is_map = len(axes) == 2 and _suits_map(*axes)
        plot = plots.draw_heat_map if is_map else plots.draw_curves
        draw = partial(plot, measure=measure, axes=axes, values=cube)
        height = (3.8 if is_map else 2.8) + plots.room_for_names(axes[0])
        notes += [f"At {data.grid.label(held)}; points.csv has the rest."] * bool(held)
    return Section(name, " ".join(notes), draw, height=height)


def _suits_map(first: Axis, second: Axis) -> bool:
    both_numeric = first.is_numeric and second.is_numeric
    return len(second.values) > _MAX_CURVES or (
        both_numeric and len(second.values) >= _LEAST_MAP_SIDE
    )


def _two_axes(axes: list[Axis], cube: np.ndarray) -> tuple[list[Axis], np.ndarray, dict]:
    """The two richest axes, numeric ones first, with the others held at their middle values."""
    order = sorted(range(len(axes)), key=lambda i: (not axes[i].is_numeric, -len(axes[i].values)))
    middles = [len(axes[i].values) // 2 for i in order[2:]]
    held = {axes[i].key: axes[i].values[m] for i, m in zip(order[2:], middles, strict=True)}
    return [axes[i] for i in order[:2]], cube.transpose(order)[(..., *middles)], held


def _spread(
    measure: plots.Plotted, axes: list[Axis], cube: np.ndarray
) -> tuple[partial[None], float]:
    if not axes:
        return partial(plots.draw_histograms, measure=measure, groups={"": cube}, title=""), 2.8
    axis, runs = axes[0], cube.reshape(len(axes[0].values), -1)
    if len(axis.values) > _MAX_CURVES or (axis.is_numeric and len(axis.values) >= _LEAST_MAP_SIDE):
        draw = partial(plots.draw_bands, measure=measure, axis=axis, runs=runs)
        return draw, 2.8 + plots.room_for_names(axis)
    groups = {axis.label(value): row for value, row in zip(axis.values, runs, strict=True)}
    draw = partial(plots.draw_histograms, measure=measure, groups=groups, title=axis.key)
    return draw, 1.2 + 0.6 * len(groups)


def _spread_note(data: SweepDetails, name: str, axes: list[Axis], cube: np.ndarray) -> str:
    pooled = f", pooled over {' and '.join(axis.key for axis in axes[1:])}" if axes[1:] else ""
    note = f"{cube.shape[-1]:,} Monte Carlo runs{pooled}."
    if not axes and len(known := cube[np.isfinite(cube)]) > 1:
        mean, deviation = map(data.measures[name].show, (known.mean(), known.std(ddof=1)))
        note += f" Mean {mean}, standard deviation {deviation}."
    return note


def _waveform_sections(result: SweepResult) -> list[Section]:
    data, dataset = details(result), result.to_xarray()
    indices = sorted(data.waveforms)
    spaced = np.unique(np.linspace(0, len(indices) - 1, _MAX_CURVES).round().astype(int))
    picked = {data.grid.label(data.grid.point(indices[i])): indices[i] for i in spaced}
    body = []
    for name, variable in dataset.data_vars.items():
        if len(variable.dims) > len(data.grid.axes):
            along = next(c for c in variable.coords.values() if c.dims == variable.dims)
            x, y = (each.to_numpy().reshape(result.points, -1) for each in (along, variable))
            traces = {text: (x[index], y[index]) for text, index in picked.items()}
            across, up = (
                plots.Plotted(str(each.name).partition("_")[2], each.attrs.get("units", ""), [])
                for each in (along, variable)
            )
            note = f"{len(picked)} of {result.points:,} points; points.nc holds them all."
            draw = partial(plots.draw_waveforms, along=across, measure=up, traces=traces)
            body.append(Section(str(name), note, draw))
    return body[:_MAX_PLOTS]


def _noise_section(shares: list[tuple[int, str, float, float, float]]) -> Section:
    by_analysis = groupby(shares, key=lambda row: row[0])
    rows = [
        (str(analysis), device, *(format_quantity(share, "%") for share in figures))
        for _, ranked in by_analysis
        for analysis, device, *figures in islice(ranked, _MAX_DEVICES)
    ]
    note = "Each device's share of the noise power at the output; noise.csv holds them all."
    table = Table(("Analysis", "Device", "Mean", "Least", "Greatest"), rows)
    return Section("Noise by device", note, table=table)


def _yield_section(data: SweepDetails, records: list[dict]) -> Section:
    rows = []
    for record in sorted(records, key=lambda record: record["yield"])[:_MAX_ROWS]:
        low, high = (format_quantity(record[end], "%") for end in ("yield_low", "yield_high"))
        share = format_quantity(record["yield"], "%")
        rows.append((data.grid.label(record), share, f"{low} to {high}"))
    table = Table(("Setting", "Yield", "95 % interval"), rows)
    return Section("Yield by setting", "The lowest first; yields.csv holds them all.", table=table)


def _failure_section(data: SweepDetails) -> Section:
    firsts = {error: index for index, error in sorted(data.errors.items(), reverse=True)}
    rows = [
        (f"{count:,}", data.grid.label(data.grid.point(firsts[error])), error)
        for error, count in Counter(data.errors.values()).most_common(_MAX_ROWS)
    ]
    return Section("Points that lack values", table=Table(("Points", "First at", "Cause"), rows))
