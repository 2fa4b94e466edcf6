"""The words and tables of an `approx` result."""

import math
from functools import partial

from ....common.units import format_quantity as quantity
from ....digital.approximate.parameters import STAGES, UNUSED_CELLS
from ...reports.parts import Section, Summary, Table, Tile
from ...result import details
from .result import ApproxResult
from .tables import Row

_MOST_LISTED = 200
_SEARCHES = {
    "xbiosip": "The three-phase search",
    "grid": "The grid of the two filters",
    "processing": "The grid of the last three stages",
    "combined": "The two grids combined",
    "pareto": "The Pareto search",
}
_ENERGIES = {
    "cells": "from the 65 nm cells of Prabakaran et al., whatever the data. Registers, the "
    "decision and leakage are not counted. --energy switching is nearer to synthesis.",
    "switching": "from each cell's toggles on the recordings, at 65 nm and 0.8 V, so an exact "
    "stage's energy changes with its input. Leakage is in the power but not in the energy. "
    "Registers, the decision and glitches are not counted.",
}


def summary(result: ApproxResult) -> Summary:
    """The choice, with its saving always beside what it loses."""
    best, searched = result.best, [r for r in result.recordings if r["role"] == "search"]
    name = searched[0]["name"] if len(searched) == 1 else f"{len(searched)} recordings"
    beats = sum(recording["beats"] for recording in searched)
    tiles = [
        Tile("Approximate bits", _bits(best), "low-pass to integrator"),
        Tile("Energy reduction", _times(best["energy_reduction"]), f"in {_scope(result)}"),
        *_chain_tiles(result),
        Tile("By plain cell count", _times(best["cell_count_reduction"]), "nothing pruned"),
        Tile("Peak accuracy", _share(best["peak_accuracy"]), _losses(best, beats)),
        Tile("After the high-pass", _psnr(best), f"PSNR; SSIM {best['ssim']:.3f}"),
    ]
    if best["test"]:
        tested = sum(r["beats"] for r in result.recordings if r["role"] == "test")
        accuracy = _share(best["test"]["peak_accuracy"])
        tiles.append(Tile("On the test recordings", accuracy, _losses(best["test"], tested)))
    if paper := result.three_phase:
        detail = f"{paper['designs_tried']} designs tried; {_share(paper['share_of_best'])} of best"
        tiles.append(Tile("Three-phase search", _times(paper["energy_reduction"]), detail))
    return Summary(f"Approximate Pan-Tompkins on {name}", _verdict(result), tiles, _picks(result))


def sections(result: ApproxResult) -> list[Section]:
    """The front, the curves, the waveforms, the lost beats and the cells."""
    from . import plots

    parts = [
        Section(
            "Energy against quality",
            "Every design tried. The front joins those that meet the signal constraints and that "
            "no other beats on both energy and peak accuracy.",
            partial(plots.draw_front, result=result),
        ),
        Section(
            "Resilience of each stage",
            "One stage approximate at a time. The energy is that stage's own. PSNR and SSIM are "
            "taken after the high-pass, so the last three stages cannot change them.",
            partial(plots.draw_resilience, result=result),
            height=4.8,
        ),
        Section(
            "Waveforms",
            f"The chosen design beside the accurate one on {details(result).overview.title}, with "
            "the filters' delays taken out. Triangles mark the beats found.",
            partial(plots.draw_waveforms, result=result),
            height=4.8,
        ),
        _lost_section(result),
        Section(
            "Cells that remain",
            "After constants are propagated and dead logic is removed, in both designs. Energy is "
            f"for one sample, {_ENERGIES[result.energy]} "
            f"In {_scope(result)}, the area falls {_times(result.best['area_reduction'])} "
            f"and the longest paths {_times(result.best['delay_reduction'])}.",
            table=_cells(result),
        ),
    ]
    return parts[1:] if result.search == "none" else parts


def _chain_tiles(result: ApproxResult) -> list[Tile]:
    """The saving of all five stages, and what leakage leaves of it."""
    best, pair = result.best, (result.accurate, result.best)
    powers = " to ".join(quantity(pick["power_w"], "W") for pick in pair)
    if best["leakage_w"] is None:
        return [Tile("Whole chain", _times(best["chain_energy_reduction"]), powers)]
    energies = " to ".join(quantity(pick["energy_j"], "J") for pick in pair)
    reduction = result.accurate["power_w"] / best["power_w"] if best["power_w"] else math.inf
    return [
        Tile("Whole chain", _times(best["chain_energy_reduction"]), f"{energies} a sample"),
        Tile("With leakage", _times(reduction), f"{powers} at 200 Hz"),
    ]


def _verdict(result: ApproxResult) -> str:
    best, energy = result.best, "energy" if result.energy == "cells" else "switching energy"
    outcome = (
        f"needs {_times(best['energy_reduction'])} less {energy} in {_scope(result)}, at a peak "
        f"accuracy of {_share(best['peak_accuracy'])}."
    )
    if result.search == "none":
        return f"This design {outcome}" if any(best["lsbs"]) else "This is the accurate design."
    tried = f"{_SEARCHES[result.search]} tried {len(result.designs):,} designs."
    if not any(best["lsbs"]):
        return f"{tried} No approximation meets the constraints, so the accurate design stays."
    return f"{tried} The best {outcome}"


def _picks(result: ApproxResult) -> Table:
    picks = {"Accurate": result.accurate, "Chosen": result.best}
    if result.search != "none":
        picks |= {"No loss": result.no_loss, "Under 1 % loss": result.small_loss}
    rows = []
    for name, pick in picks.items():
        rows.append([name, _bits(pick), _times(pick["energy_reduction"]), *_quality(pick)])
        if pick["test"]:
            rows.append(["… on test", "", "", *_quality(pick["test"])])
    columns = ["Design", "Bits", "Reduction", "PSNR", "Peak accuracy", "Sensitivity", "Precision"]
    shown = len(columns) if any(row[-1] != "n/a" for row in rows) else -2
    return Table(columns[:shown], [row[:shown] for row in rows])


def _lost_section(result: ApproxResult) -> Section:
    from . import plots

    heading, lost = "Missed and extra beats", details(result).lost
    drawn = len(details(result).drawn)
    if not lost:
        return Section(heading, "The chosen design finds the accurate design's beats and no other.")
    text = (
        f"The chosen design parts from the accurate one at {len(lost):,} of the beats; "
        f"lost_beats.csv lists them all. The plots show the integrator at {drawn}."
    )
    rows = [
        [beat["recording"], beat["role"], beat["kind"], f"{beat['time_s']:.2f} s"]
        for beat in lost[:_MOST_LISTED]
    ]
    return Section(
        heading,
        text,
        partial(plots.draw_lost_beats, result=result),
        Table(["Recording", "Used to", "Beat", "Time"], rows),
        height=0.5 + 1.7 * math.ceil(drawn / plots.LOST_COLUMNS),
    )


def _cells(result: ApproxResult) -> Table:
    best, rows = result.best, []
    for index, stage in enumerate(result.cells):
        names = [best["adder"][index], best["multiplier"][index]]
        names = names[:1] if f"approx.{STAGES[index]}.multiplier" in UNUSED_CELLS else names
        bits = f"{best['lsbs'][index]} of {', '.join(names)}" if best["lsbs"][index] else "none"
        counts = (f"{stage[key]:,}" for key in ("unpruned_cells", "accurate_cells", "cells"))
        energies = (quantity(stage[key], "J") for key in ("accurate_energy_j", "energy_j"))
        rows.append([stage["stage"], bits, *counts, *energies])
    columns = ["Stage", "Approximate bits", "Cells placed", "Left, accurate", "Left, chosen"]
    return Table([*columns, "Energy, accurate", "Energy, chosen"], rows)


def _scope(result: ApproxResult) -> str:
    *others, last = result.stages
    if len(result.stages) == len(STAGES):
        return "all five stages"
    return f"the {', '.join(others)} and {last}" if others else f"the {last}"


def _quality(row: Row) -> list[str]:
    return [_psnr(row), *(_share(row[k]) for k in ("peak_accuracy", "sensitivity", "precision"))]


def _losses(row: Row, beats: int) -> str:
    return f"{row['missed_beats']:,} missed, {row['extra_beats']:,} extra in {beats:,} beats"


def _bits(row: Row) -> str:
    return " ".join(map(str, row["lsbs"]))


def _psnr(row: Row) -> str:
    return "exact" if math.isinf(row["psnr_db"]) else f"{row['psnr_db']:.1f} dB"


def _share(share: float | None) -> str:
    """A share that shows as 100 % only when it is."""
    return quantity(share if share in (None, 1) else min(share or 0.0, 0.9999), "%", digits=4)


def _times(ratio: float) -> str:
    return f"{ratio:.2f}×" if math.isfinite(ratio) else "∞×"
