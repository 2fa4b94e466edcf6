"""The words and tables of a `size` result."""

from functools import partial

from ...reports.parts import Section, Summary, Table, Tile
from ...result import details
from ..sweep.specs import Spec
from .findings import NUDGE, is_at_bound, percent
from .result import SizedSpec, SizeResult

_MAX_CORNER_ROWS = 40


def summary(result: SizeResult) -> Summary:
    """The objective, the sizes, and the spec that binds."""
    found = details(result)
    goal, count = found.goal, found.corners.size
    value = goal.measures[goal.objective].show(goal.worst(found.checked.values)[goal.objective])
    is_varied = goal.objective in (each.key.lower() for each in found.variables)
    where = f"at the worst of {count:,} corners" if count > 1 and not is_varied else ""
    state = "none passes" if not result.best else "converged" if result.converged else "unfinished"
    tiles = [
        Tile(goal.objective, value, where),
        Tile("Designs tried", f"{result.evaluations:,}", state),
        Tile("Failed", f"{result.failed:,}", "to simulate"),
        Tile("Check", percent(result.check_error), "difference between the search and a new run"),
    ]
    level = f", {result.level} level," if result.level else ""
    title = f"Sizing of {result.target}{level} for {goal.wording}"
    verdict = f"The best design found has {goal.objective} = {value} {where}".strip() + ". "
    return Summary(title, verdict * bool(result.best) + _of_specs(result), tiles, _sizes(result))


def _of_specs(result: SizeResult) -> str:
    spec = next((spec for spec in result.specs if spec.measure == result.binding), None)
    if result.best:
        margin = spec and percent(spec.margin)
        return f"The tightest spec is {spec.measure}, with {margin} to spare." if spec else ""
    if spec is None or spec.worst is None:
        return "The sized circuit failed in its new run."
    _, wording, worst, _, where = _spec_row(result, spec)
    return (
        f"No design meets the specs. In the nearest, {spec.measure} binds: it is {worst}"
        f"{where and f' at {where}'}, and must be {wording}."
    )


def sections(result: SizeResult) -> list[Section]:
    """The margins, the convergence, the variables that matter, and the corners."""
    from . import plots

    found = details(result)
    columns = ("Measure", "Spec", "Worst", "Margin", "Where")[: 5 if found.corners.axes else 4]
    rows = [_spec_row(result, spec)[: len(columns)] for spec in result.specs]
    margins = Section(
        "Margins",
        f"From a new run of {next(iter(found.files))}, which is saved beside this report. "
        "A margin is a share of the limit.",
        table=Table(columns, rows),
    )
    convergence = Section(
        "Convergence",
        "Each dot is a design at its worst corner. Scattered stretches are differential evolution, "
        "and tight ones climb from its best design. A line that still moves at the right needs a "
        "larger budget.",
        partial(plots.draw_convergence, result=result),
    )
    influence = Section(
        "Which variables matter",
        f"Each variable of the sized circuit rises in turn by {percent(NUDGE)} of its "
        "range, or by 1 if it is a whole number. The cells show how each measure changes at its "
        "worst corner.",
        partial(plots.draw_influence, result=result),
        height=1.3 + 0.32 * len(found.variables),
    )
    corners = Section("Corners", "corners.csv holds every measure.", table=_corners(result))
    return [margins] * bool(rows) + [convergence, influence] + [corners] * bool(found.corners.axes)


def _sizes(result: SizeResult) -> Table:
    found = details(result)
    rows = [
        (
            each.key,
            each.show(value),
            f"{each.show(each.low)} to {each.show(each.high)}",
            "at a bound" if is_at_bound(each, value) else "",
        )
        for each, value in zip(found.variables, found.checked.sizes, strict=True)
    ]
    return Table(("Variable", "Value", "Range", ""), rows)


def _spec_row(result: SizeResult, spec: SizedSpec) -> list[str]:
    found = details(result)
    measure, where = found.goal.measures[spec.measure], found.corners.label(spec.worst_at or {})
    margin = percent(spec.margin)
    wording = Spec(spec.measure, spec.minimum, spec.maximum).wording(measure)
    return [spec.measure, wording, measure.show(spec.worst), margin, where]


def _corners(result: SizeResult) -> Table:
    found = details(result)
    measures, values = found.goal.measures, found.checked.values
    rows = [
        [
            found.corners.label(found.corners.point(at)),
            *(measure.show(values[name][at]) for name, measure in measures.items()),
        ]
        for at in range(min(found.corners.size, _MAX_CORNER_ROWS))
    ]
    return Table(("Corner", *measures), rows)
