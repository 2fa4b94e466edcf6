"""`approx`: from recordings and constraints to the cheapest detector that meets them."""

from collections.abc import Callable, Sequence
from dataclasses import asdict
from typing import Any

from ....common.errors import InputError, suggests_keywords
from ....common.progress import progress
from ....digital.approximate.cells import ALL_EXACT, Choice
from ....digital.approximate.node import overflow_warnings
from ....digital.approximate.parameters import STAGES
from ....digital.approximate.search import CURVE_LSBS, GRID_LSBS, STEP, front, grid
from ....recordings.excerpt import open_excerpt
from ....recordings.read import Source
from ...design import Design, checked_design
from ...result import recording_keys
from . import tables
from .exploration import Exploration
from .options import Names, SearchRequest, constraints, request
from .quality import Comparison
from .result import ApproxResult
from .signals import Signal, as_sources, digitise, missing_options
from .waveforms import waveforms

_NOTHING_MET = (
    "No approximate design that was tried meets the constraints and saves energy, so the accurate "
    "design is returned. Lower --min-psnr, --min-ssim or --min-accuracy."
)


@suggests_keywords
def approx(
    recording: Source | Sequence[Source] | None = None,
    design: Design | None = None,
    *,
    search: str = "xbiosip",
    energy: str = "cells",
    test: Source | Sequence[Source] | None = None,
    min_psnr: float | str | None = 15.0,
    min_ssim: float | str | None = None,
    min_accuracy: float | str = 1.0,
    stages: Names = None,
    adders: Names = None,
    multipliers: Names = None,
    budget: int | None = None,
    channel: str | int | None = None,
    fs: float | str | None = None,
    unit: str | float | None = None,
    annotations: str | None = None,
    start: float | str = 0.0,
    duration: float | str | None = None,
    seed: int = 0,
) -> ApproxResult:
    """Choose the approximate bits of a Pan-Tompkins detector on one ECG or several.

    This is the method of Prabakaran et al. (XBioSiP). It needs the ``approx`` extra.

    Parameters
    ----------
    recording : str, path, Recording, array_like of shape (n,) or a list of them, optional
        The ECGs to search on. By default, a synthetic one.
    design : Design, optional
        Its groups ``approx`` and ``detector`` describe the detector. By default, ``Design()``.
    search : {"xbiosip", "grid", "processing", "combined", "pareto", "none"}
        How designs are tried. "none" scores the design as it is.
    energy : {"cells", "switching"}
        "cells" charges each cell that remains once a sample. "switching" charges it for its
        toggles on the recordings, and adds its leakage to the power.
    test : as `recording`, optional
        ECGs that take no part in the choice, and only score it.
    min_psnr : float, str or None
        The least PSNR after the high-pass, in dB.
    min_ssim : float or str, optional
        The least SSIM there, from 0 to 1.
    min_accuracy : float or str
        The least peak accuracy against the accurate design's beats. 1 loses no beat.
    stages : str or sequence of str, optional
        The stages that "xbiosip" or "pareto" varies, or "all".
    adders, multipliers : str or sequence of str, optional
        The cells that those two searches may use, or "all".
    budget : int, optional
        The most designs that "pareto" tries, by default 600.
    channel : str or int, optional
        The lead, by name or index.
    fs : float or str, optional
        The sample rate in Hz. Of several recordings, it describes those that state none.
    unit : str or float, optional
        The unit, as in `read_recording`. Of several recordings, it describes those that state none.
    annotations : str, optional
        The annotator of the reference beats (``"qrs"``), as for `read_recording`.
    start, duration : float or str, optional
        The span of each recording, in seconds. By default, all of it.
    seed : int
        The seed of the synthetic ECG.

    Returns
    -------
    ApproxResult
        The designs tried and picked. Its `design` holds the choice, ready for `cosim`.

    Examples
    --------
    >>> result = afe.approx(duration=5)
    >>> result.stages, result.best["peak_accuracy"]
    (['lowpass', 'highpass'], 1.0)
    """
    design = checked_design(design)
    asked = request(design, search, stages, adders, multipliers, budget, energy)
    limits = constraints(min_psnr, min_ssim, min_accuracy)

    sources = {
        "search": as_sources(recording) or [None],
        "test": [] if test is None else as_sources(test),
    }
    several = sum(map(len, sources.values())) > 1

    def read(source: Source | None) -> Signal:
        options = channel, fs, unit
        if several and source is not None:
            options = channel, *missing_options(source, *options)
        excerpt = open_excerpt(source, start, duration, *options, seed, annotations)
        return digitise(excerpt, design.approx.full_scale)

    comparisons = _comparisons(sources, read, design)
    with progress("Trying designs", _expected(asked)) as advance:
        explored = Exploration(comparisons["search"], asked, limits, advance)
        resilience = tables.resilience_rows(explored)
        explored.explore()
    best = asked.base if search == "none" else explored.pick(lambda verdict: verdict.ok)
    picks = {
        "best": best,
        "accurate": ALL_EXACT,
        "no_loss": explored.pick(lambda v: v.signal_ok and v.peak_accuracy == 1),
        "small_loss": explored.pick(lambda verdict: verdict.loses_little),
    }
    with progress("Scoring the choice"):
        held_out = comparisons.get("test")
        picked: dict[str, Any] = {
            k: tables.picked_row(explored, c, held_out) for k, c in picks.items()
        }
        waves = waveforms(comparisons, best)
    on_front = set(front(explored.tried, explored.verdict))
    return ApproxResult(
        design=_chosen(design, best),
        seed=seed,
        warnings=tuple(dict.fromkeys(_warnings(explored, comparisons, best))),
        search=search,
        energy=energy,
        stages=[STAGES[stage] for stage in asked.stages],
        constraints=asdict(limits),
        recordings=_described(comparisons),
        **picked,
        three_phase=_three_phase_beside(explored, best) if search == "grid" else None,
        designs=[
            tables.design_row(explored, c) | {"on_front": c in on_front} for c in explored.tried
        ],
        resilience=resilience,
        cells=tables.stage_rows(explored, best),
        _details=waves,
    )


def _comparisons(
    sources: dict[str, list[Source | None]], read: Callable[[Source | None], Signal], design: Design
) -> dict[str, Comparison]:
    with progress("Reading recordings"):
        signals = {role: [read(source) for source in group] for role, group in sources.items()}
    searched = {signal.samples.tobytes() for signal in signals["search"] if signals["test"]}
    for signal in signals["test"]:
        if signal.samples.tobytes() in searched:
            raise InputError(
                f"{signal.name!r} is both searched and given to --test. Test on other recordings."
            )
    with progress("Running the accurate design"):
        comparisons = {role: Comparison(group, design) for role, group in signals.items() if group}
    for comparison in comparisons.values():
        for signal, run in comparison.accurate.items():
            if not comparison.differences(signal, run)[0]:
                raise InputError(
                    f"The accurate detector finds no beat in {signal.name!r}, so there is nothing "
                    "to lose. Check --channel and --unit, or try --unit auto."
                )
    return comparisons


def _expected(asked: SearchRequest) -> int | None:
    """About how many designs a search runs, where that can be known."""
    curves = sum(most // STEP for most in CURVE_LSBS) + 1
    if asked.search in ("grid", "processing"):
        on_curves = sum(GRID_LSBS[stage] // STEP for stage in asked.stages) + 1
        return curves + len(grid(asked.base, asked.stages)) - on_curves
    return {"pareto": curves + asked.budget, "none": curves + 1}.get(asked.search)


def _chosen(design: Design, choice: Choice) -> Design:
    """The design with these stages, as the node's detector."""
    changes: dict[str, Any] = {"enabled": True}
    for name, cells in zip(STAGES, choice, strict=True):
        named = {"adder": cells.adder.name, "multiplier": cells.multiplier.name}
        changes[name] = {"lsbs": cells.lsbs, **(named if cells.lsbs else {})}
    return design.set({"approx": changes})


def _three_phase_beside(explored: Exploration, best: Choice) -> dict[str, Any]:
    """What the paper's algorithm makes of the same grid, whose designs are all known by now."""
    choice, tried = explored.three_phase(GRID_LSBS)
    reduction, most = (
        explored.reduction(design, explored.asked.stages) for design in (choice, best)
    )
    return {
        "designs_tried": len(tried),
        "lsbs": [cells.lsbs for cells in choice],
        "energy_reduction": reduction,
        "share_of_best": reduction / most,
    }


def _described(comparisons: dict[str, Comparison]) -> list[dict[str, Any]]:
    return [
        {
            "name": signal.name,
            "role": role,
            **recording_keys(signal.excerpt.recording, signal.span_s[1] - signal.span_s[0]),
            "beats": comparison.differences(signal, run)[0],
        }
        for role, comparison in comparisons.items()
        for signal, run in comparison.accurate.items()
    ]


def _warnings(explored: Exploration, comparisons: dict[str, Comparison], best: Choice) -> list[str]:
    signals = [signal for comparison in comparisons.values() for signal in comparison.signals]
    warnings = [
        f"{signal.name}: {warning}" if len(signals) > 1 else warning
        for signal in signals
        for warning in signal.excerpt.warnings
    ]
    counts = [comparison.quality(best).overflows for comparison in comparisons.values()]
    warnings += overflow_warnings(map(sum, zip(*counts, strict=True)))
    if explored.asked.search == "none":
        warnings += (
            [] if explored.verdict(best).ok else ["This design does not meet the constraints."]
        )
    elif not any(cells.lsbs for cells in best):
        warnings.append(_NOTHING_MET)
    if "test" in comparisons and not all(comparisons["test"].quality(best).meets(explored.limits)):
        warnings.append(
            "The design does not meet the constraints on the test recordings. Search on more "
            "recordings, with weak beats among them."
        )
    return warnings
