"""`size`."""

import tempfile
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ....common.errors import InputError, suggests_keywords
from ....common.progress import progress
from ...design import Design
from ...measures import Measure
from ..sweep.axes import Grid, check_size
from ..sweep.executor import Executor, open_executor
from ..sweep.runner import Collected, Runner
from ..sweep.specs import judge, read_specs
from ..sweep.study import RECORDING, Study, open_study
from ..sweep.targets.base import Target
from ..sweep.targets.choice import target_of
from . import findings
from .evaluations import Evaluation, Evaluations
from .goal import Goal
from .result import SizeDetails, SizedSpec, SizeResult
from .search import search
from .variables import MAX_VARIABLES, Variable, read_range

if TYPE_CHECKING:
    from ....analog.spice.pyspice_text import Circuit

_DEFAULT_BUDGET, _MAX_BUDGET = 400, 100_000
_MAX_CORNERS = 1000


@suggests_keywords
def size(
    target: "str | PathLike[str] | Circuit",
    design: Design | None = None,
    *,
    vary: Mapping[str, Any] | None = None,
    minimise: str | None = None,
    maximise: str | None = None,
    minimum: Mapping[str, float | str] | None = None,
    maximum: Mapping[str, float | str] | None = None,
    over: Mapping[str, Any] | None = None,
    fixed: Mapping[str, Any] | None = None,
    budget: int | None = None,
    level: str | None = None,
    full: bool | None = None,
    add: str | Iterable[str] | None = None,
    compat: str | None = None,
    osdi: "str | PathLike[str] | Iterable[str | PathLike[str]] | None" = None,
    clock: float | str | None = None,
    input: str | None = None,
    output: str | Sequence[str] | None = None,
    band: str | Sequence[float | str] | None = None,
    sample_at: float | str | None = None,
    time_limit: float | str | None = None,
    seed: int | None = None,
    jobs: int | None = None,
    scheduler: Any = None,
) -> SizeResult:
    """Find the sizes that make one measure best, under specs that hold at every corner.

    Parameters
    ----------
    target : str, path or PySpice Circuit
        As for `sweep`: a block's name, a netlist's file, a circuit, or a study's ``.toml`` file,
        whose settings the other arguments override.
    design : Design, optional
        The design of a block.
    vary : dict
        Each key's bounds, as ``"100n:1u"``, ``"100n:1u:log"`` or ``(1e-7, 1e-6, "log")``. The
        keys are those that `sweep` takes.
    minimise, maximise : str
        The objective, of which give one: a measure, or a varied key. Its worst corner counts.
    minimum, maximum : dict, optional
        The specs: a limit for each measure named, in its SI unit.
    over : dict, optional
        The corners, as the axes of a `sweep`. Each design runs at all their combinations.
    fixed : dict, optional
        Keys to hold at one value.
    budget : int, optional
        The most designs to try. By default 400.
    level : {"macro", "transistor"}, optional
        A block's netlists. By default ``"macro"``.
    full : bool, optional
        Add a block's slow benches.
    add : str or list of str, optional
        Analyses and ``.meas`` lines to add to a circuit or a netlist.
    compat : str, optional
        The dialect of a netlist, as for `sweep`.
    osdi : path or list of paths, optional
        Compiled Verilog-A models, as for `sweep`.
    clock, input, output, band, sample_at : optional
        As for `periodic`, whose figures are then a circuit's measures.
    time_limit : float or str, optional
        The seconds that one point may take, as for `sweep`.
    seed : int, optional
        Seeds the search, and any mismatch. By default 0.
    jobs : int, optional
        How many points run at once. By default, one for each core.
    scheduler : str or Dask cluster, optional
        Run on this Dask scheduler's address, or on this cluster.

    Returns
    -------
    SizeResult

    Examples
    --------
    >>> from PySpice.Spice.Netlist import Circuit
    >>> load = Circuit("load")
    >>> _ = load.I(1, 0, "a", 1e-3), load.R(1, "a", 0, 1e3)
    >>> result = afe.size(
    ...     load, vary={"r1": "1k:9k"}, minimise="r1", minimum={"v(a)": 2},
    ...     over={"i1": "0.5m,1m"}, add=".op", budget=40,
    ... )
    >>> round(result.best["r1"], -1)
    4000.0
    """
    options = {"design": design, "vary": vary, "minimise": minimise, "maximise": maximise}
    options |= {"minimum": minimum, "maximum": maximum, "over": over, "fixed": fixed}
    options |= {"budget": budget, "level": level, "full": full, "add": add, "compat": compat}
    options |= {"osdi": osdi, "clock": clock, "input": input, "output": output, "band": band}
    options |= {"sample_at": sample_at, "time_limit": time_limit, "seed": seed}
    return _run(open_study(target).overlaid(options), jobs, scheduler)


def _run(study: Study, jobs: int | None, scheduler: Any) -> SizeResult:
    budget = _DEFAULT_BUDGET if study.budget is None else study.budget
    _check(study, budget, jobs)
    ranges = {key: read_range(key, given) for key, given in study.vary.items()}
    bounds = {key: ends for key, (ends, _) in ranges.items()}
    target = target_of(replace(study, over={**bounds, **study.over}))
    variables = [Variable.of(axis, ranges[axis.key][1]) for axis in target.axes[: len(ranges)]]
    corners = Grid(tuple(target.axes[len(ranges) :]))
    goal = _goal(study, target, variables)
    with open_executor(jobs, scheduler, target.code_hash) as executor:
        [noticed] = executor.run([target.trial()])
        with progress(f"Sizing, with up to {budget:,} designs", budget) as advance:
            run = Evaluations(target, executor, variables, corners, goal, advance)
            run.limit = budget - len(variables)  # the rest finds which variables matter
            is_whole = np.array([each.is_whole for each in variables])
            rested = search(run.scores, is_whole, run.limit, study.seed)
            centre, run.limit = run.best(), budget
            nudged = run.run(findings.nudges(variables, centre.sizes))
        found = run.best()
        sizes = {each.key: value for each, value in zip(variables, found.sizes, strict=True)}
        files = target.written(sizes)
        design, collected = _run_written(study, files, corners, executor)
    checked = run.judged(found.sizes, collected)
    measures = goal.worst(checked.values) if corners.size > 1 else _every_measure(checked, sizes)
    figures = sizes | measures
    specs = _specs(goal, checked, corners)
    passes, tried = not checked.score.shortfall, list(run.tried.values())
    result = SizeResult(
        design=design or Design(),
        seed=study.seed,
        ngspice=executor.ngspice_version,
        target=target.name,
        level=target.level,
        objective=goal.objective,
        best=figures if passes else None,
        nearest=None if passes else figures,
        binding=min(specs, key=lambda spec: spec.margin).measure if specs else None,
        specs=specs,
        evaluations=len(tried),
        failed=sum(any(each.errors) for each in tried),
        cached=run.cached,
        converged=findings.has_converged(rested, found),
        influence=findings.influence(goal, variables, centre, nudged),
        check_error=findings.difference(goal, found, checked),
        _details=SizeDetails(goal, variables, corners, tried, checked, files),
    )
    told = [*target.warnings, *noticed, *collected.warnings, *findings.warnings(result)]
    return replace(result, warnings=tuple(dict.fromkeys(told)))


def _check(study: Study, budget: int, jobs: int | None) -> None:
    if not study.vary:
        raise InputError("There is nothing to size. Add --vary KEY=LOW:HIGH.")
    if (study.minimise is None) == (study.maximise is None):
        raise InputError("Give one objective: --minimise MEASURE or --maximise MEASURE.")
    if both := study.vary.keys() & {*study.over, *study.fixed}:
        raise InputError(f"{min(both)} is varied, and is also set or a corner. Keep one.")
    if len(study.vary) > MAX_VARIABLES or RECORDING in study.vary:
        raise InputError(f"Vary at most {MAX_VARIABLES} keys, each of them a number.")
    least = 3 * len(study.vary) + 7  # one population, one slope and the closing nudges
    if not isinstance(budget, int) or not least <= budget <= _MAX_BUDGET:
        raise InputError(f"The budget must be from {least} to {_MAX_BUDGET:,}, not {budget}.")
    if study.seed < 0 or (jobs is not None and jobs < 1):
        raise InputError("seed cannot be negative, and jobs is at least 1.")
    if study.monte_carlo or study.keep:
        raise InputError(
            "size takes neither monte_carlo nor keep. Sweep the sized circuit instead."
        )
    check_size(study.over, 0, _MAX_CORNERS)


def _goal(study: Study, target: Target, variables: Sequence[Variable]) -> Goal:
    units = {each.key.lower(): each.unit for each in variables}

    def measure(name: str) -> Measure:
        return Measure(units[name]) if name in units else target.measure(name)

    objective = str(study.minimise or study.maximise).lower()
    specs = read_specs(study.minimum, study.maximum, measure)
    names = [objective, *(spec.measure for spec in specs)]
    target.check_measures([name for name in names if name not in units])
    return Goal(objective, 1 if study.minimise else -1, specs, {n: measure(n) for n in names})


def _run_written(
    study: Study, files: Mapping[str, str], corners: Grid, executor: Executor
) -> tuple[Design | None, Collected]:
    """Run the sized file at every corner, as a user would, with nothing of the search in it."""
    with tempfile.TemporaryDirectory() as folder:
        for name, text in files.items():
            Path(folder, name).write_text(text, "utf-8")
        path = Path(folder, next(iter(files)))
        is_design = path.suffix == ".toml"
        source = {"design": Design.load(path)} if is_design else {"target": str(path)}
        target = target_of(replace(study, fixed={}, **source))
        return target.design, Runner(target, corners, executor, []).collect()


def _every_measure(checked: Evaluation, sizes: Mapping[str, float]) -> dict[str, float]:
    return {name: float(x) for name, [x] in checked.measures.items() if name not in sizes}


def _specs(goal: Goal, checked: Evaluation, corners: Grid) -> list[SizedSpec]:
    judged = judge(goal.specs, checked.values, corners)[1] if goal.specs else []
    margins = checked.score.margins.reshape(-1, corners.size).min(axis=1)
    return [SizedSpec(**vars(s), margin=float(m)) for s, m in zip(judged, margins, strict=True)]
