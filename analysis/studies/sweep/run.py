"""`sweep`."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from os import PathLike
from typing import TYPE_CHECKING, Any

import numpy as np

from ....common.errors import InputError, SimulatorError, suggests_keywords
from .axes import SEED, Axis, Grid, check_size
from .executor import open_executor
from .result import SweepResult
from .runner import Collected, Runner
from .specs import judge, read_specs, yield_interval
from .study import RECORDING, Study, open_study, recording_names
from .tables import SweepDetails
from .targets.choice import target_of

if TYPE_CHECKING:
    from ....analog.spice.pyspice_text import Circuit
    from ...design import Design

_OUR_COLUMNS = ("error", "passed")


@suggests_keywords
def sweep(
    target: "str | PathLike[str] | Circuit",
    design: "Design | None" = None,
    *,
    over: Mapping[str, Any] | None = None,
    fixed: Mapping[str, Any] | None = None,
    minimum: Mapping[str, float | str] | None = None,
    maximum: Mapping[str, float | str] | None = None,
    monte_carlo: int | None = None,
    level: str | None = None,
    full: bool | None = None,
    keep: Iterable[str] | None = None,
    add: str | Iterable[str] | None = None,
    compat: str | None = None,
    osdi: "str | PathLike[str] | Iterable[str | PathLike[str]] | None" = None,
    clock: float | str | None = None,
    input: str | None = None,
    output: str | Sequence[str] | None = None,
    band: str | Sequence[float | str] | None = None,
    sample_at: float | str | None = None,
    recording: Any = None,
    start: float | str | None = None,
    duration: float | str | None = None,
    channel: str | int | None = None,
    fs: float | str | None = None,
    unit: float | str | None = None,
    annotations: str | None = None,
    time_limit: float | str | None = None,
    seed: int | None = None,
    jobs: int | None = None,
    scheduler: Any = None,
) -> SweepResult:
    """Run a block, the closed loop or a circuit of your own at every point of a grid.

    Parameters
    ----------
    target : str, path or PySpice Circuit
        A block's name, as for `measure`; ``"cosim"``; a netlist's file; a circuit; or a study's
        ``.toml`` file, whose settings the other arguments override.
    design : Design, optional
        The design of a block or of ``"cosim"``.
    over : dict, optional
        The axes. Each key has a list of values, or text such as ``"100n:675n:12:log"``. The keys
        are the design's, or a circuit's parameters, elements, ``lib.STEM`` and ``temp``.
    fixed : dict, optional
        Keys to hold at one value.
    minimum, maximum : dict, optional
        The specs: a limit for each measure named, in its SI unit.
    monte_carlo : int, optional
        Run each point with this many seeds, which make the axis ``seed``.
    level : {"fast", "macro", "transistor"}, optional
        By default ``"macro"`` for a block, and ``"fast"`` for ``"cosim"``.
    full : bool, optional
        Add a block's slow benches, or the fair saving of ``"cosim"``.
    keep : list of str, optional
        A circuit's waveforms to keep, such as ``"v(out)"``.
    add : str or list of str, optional
        Analyses and ``.meas`` lines to add to a circuit or a netlist, such as ``[".op"]``.
        A measure taken twice is ``NAME``, then ``NAME_2``.
    compat : str, optional
        ngspice's ``ngbehavior``: ``"hsa"`` for a PDK, ``"psa"`` for PSpice, ``"ltpsa"`` for
        LTspice, or ``"none"``. By default, that of a ``.spiceinit`` beside the netlist.
    osdi : path or list of paths, optional
        Verilog-A models, compiled to ``.osdi`` files. They are native code, so a deck or a study's
        file cannot name them.
    clock, input, output, band, sample_at : optional
        As for `periodic`, whose figures are then a circuit's measures. `clock` may also name the
        ``.param`` that sets the frequency, which can then be swept.
    recording : str, path, Recording or array_like, optional
        What ``"cosim"`` plays. By default, the synthetic ECG.
    start, duration : float or str, optional
        The span to play, in seconds.
    channel, fs, unit, annotations : optional
        How to read the recording, as for `read_recording`. `fs` is in Hz.
    time_limit : float or str, optional
        The seconds that one point may take: 600 for each analysis of a circuit, 3600 for a design.
    seed : int, optional
        The first seed. By default 0.
    jobs : int, optional
        How many points run at once. By default, one for each core.
    scheduler : str or Dask cluster, optional
        Run on this Dask scheduler's address, or on this cluster.

    Returns
    -------
    SweepResult

    Examples
    --------
    >>> from PySpice.Spice.Netlist import Circuit
    >>> divider = Circuit("divider")
    >>> _ = divider.V(1, "a", 0, 1), divider.R(1, "a", "b", 1e3), divider.R(2, "b", 0, 1e3)
    >>> result = afe.sweep(divider, over={"r1": ["1k", "3k"]}, add=[".op"])
    >>> result.to_pandas()["v(b)"].round(3).tolist()
    [0.5, 0.25]
    """
    options = {"design": design, "over": over, "fixed": fixed, "level": level, "full": full}
    options |= {"minimum": minimum, "maximum": maximum, "monte_carlo": monte_carlo, "seed": seed}
    options |= {"recording": recording, "start": start, "duration": duration, "channel": channel}
    options |= {"fs": fs, "unit": unit, "annotations": annotations}
    options |= {"time_limit": time_limit, "keep": keep, "add": add, "compat": compat}
    options |= {"osdi": osdi}
    options |= {"clock": clock, "input": input, "output": output, "band": band}
    options |= {"sample_at": sample_at}
    return _run(open_study(target).overlaid(options), jobs, scheduler)


def _run(study: Study, jobs: int | None, scheduler: Any) -> SweepResult:
    _check(study, jobs)
    target = target_of(study)
    seeds = [Axis(SEED, tuple(range(study.seed, study.seed + study.monte_carlo)))]
    grid = Grid((*target.axes, *seeds[: study.monte_carlo]))
    specs = read_specs(study.minimum, study.maximum, target.measure)
    with open_executor(jobs, scheduler, target.code_hash) as executor:
        [noticed] = executor.run([target.trial()])
        collected = Runner(target, grid, executor, specs).collect()
    _require_results(study, collected)
    taken = {*_OUR_COLUMNS, *(axis.key for axis in grid.axes)}
    measured = (*collected.measures, *(spec.measure for spec in specs))
    names = {name: f"{name}_measured" if name in taken else name for name in measured}
    values = {names[name]: column for name, column in collected.measures.items()}
    measures = {column: target.measure(name) for name, column in names.items()}
    specs = [replace(spec, measure=names[spec.measure]) for spec in specs]
    passes, judged, nearest = judge(specs, values, grid) if specs else (None, [], None)
    share, runs = None if passes is None else float(passes.mean()), study.monte_carlo
    return SweepResult(
        design=target.design,
        seed=study.seed,
        ngspice=executor.ngspice_version,
        warnings=tuple(dict.fromkeys([*target.warnings, *noticed, *_warnings(collected, grid)])),
        target=target.name,
        level=target.level,
        points=grid.size,
        failed=collected.failed,
        cached=collected.cached,
        passed=None if passes is None else int(passes.sum()),
        yield_=share,
        yield_interval=yield_interval(share, runs) if runs and share is not None else None,
        specs=judged,
        nearest=nearest,
        _details=SweepDetails(
            grid,
            study.fixed,
            values,
            measures,
            collected.errors,
            collected.waveforms,
            passes,
            collected.files,
        ),
    )


def _check(study: Study, jobs: int | None) -> None:
    if study.monte_carlo < 0 or study.seed < 0 or (jobs is not None and jobs < 1):
        raise InputError("monte_carlo and seed cannot be negative, and jobs is at least 1.")
    if study.vary or study.minimise or study.maximise or study.budget:
        raise InputError("This study varies sizes or has an objective. Run it with size.")
    if not study.over and not study.monte_carlo:
        raise InputError("There is nothing to sweep. Add --over KEY=VALUES or --monte-carlo N.")
    for key in study.over:
        if key in (SEED, *_OUR_COLUMNS):
            hint = "Use --monte-carlo N." if key == SEED else "Rename it in the deck."
            raise InputError(f"{key!r} names one of the sweep's own columns. {hint}")
    listed = {key: recording_names(v) for key, v in study.over.items() if key == RECORDING}
    check_size({**study.over, **listed}, study.monte_carlo)


def _require_results(study: Study, collected: Collected) -> None:
    if collected.failed == collected.size:
        kind = InputError if collected.refused == collected.size else SimulatorError
        raise kind(f"Every point failed. The first: {collected.errors[0]}")
    kept = {name.partition(":")[2] for point in collected.waveforms.values() for name in point}
    if not (collected.measures or kept or collected.files or collected.errors or study.keep):
        hint = "Add a .meas line, or keep a waveform with --keep 'v(out)'."
        raise InputError(" ".join(["The deck measures nothing.", hint, *collected.warnings]))
    for name in map(str.lower, study.keep):
        if name not in kept and f"{name}_db" not in kept:
            raise InputError(
                f"No analysis gave the waveform {name!r}. "
                "Name a node as v(out), and a source's current as i(vdd)."
            )


def _warnings(collected: Collected, grid: Grid) -> list[str]:
    size, told = collected.size, []
    if collected.errors:
        first = min(collected.errors)
        told.append(
            f"{len(collected.errors):,} of {size:,} points lack values; the error column says why. "
            f"The first: {collected.errors[first]}"
        )
    for first, warning, count, varies in sorted(collected.warned.values()):
        where = grid.label(grid.point(first))
        where = f"{count:,} of {size:,} points, first at {where}" if count > 1 else where
        told.append(warning if count == size and not varies else f"At {where}: {warning}")
    if collected.dropped_plots:
        told.append("What the deck plots is too large to keep. Sweep fewer points to see it.")
    if dropped := collected.dropped_warnings:
        told.append(f"{dropped:,} more warnings are not shown. Sweep fewer points.")
    cubes = [column.reshape(grid.shape) for column in collected.measures.values()]
    for at, axis in enumerate(grid.axes):
        is_flat = all(np.array_equal(c, np.roll(c, 1, at), equal_nan=True) for c in cubes)
        if cubes and len(axis.values) > 1 and is_flat:
            told.append(f"No measure changes with {axis.key}. Check that it acts on this target.")
    return told
