"""Prabakaran et al. (XBioSiP): the energy that approximation saves (abstract and section 4.2)."""

from itertools import takewhile
from pathlib import Path

from .....common.units import format_quantity
from ...approx.run import approx
from ..claims import TIMES, Claim, Experiment, Findings, Noted, Paper
from ..tolerances import at_least, saving_floor

# A MAT file from PhysioNet holds bare counts; these are the database's rate and gain.
_READING = {"fs": 128, "unit": "5uV", "channel": 0}
_SPAN_S = 100
_SYNTHESIS = (
    "Ours is the switching energy of the cells that survive pruning, in the accurate design too, "
    "without glitches or leakage. The paper's accurate design has a full multiplier at every tap, "
    "and it does not say how much of that synthesis removed. docs/verilog.md splits the gap."
)
_SCALING = "The paper gives no scaling, so the weight of a bit in this stage is ours."

_CLAIMS = (
    *(
        Claim(key, f"Energy reduction, {loss}", x, TIMES, "predicted", saving_floor(x), _SYNTHESIS)
        for key, loss, x in (("no_loss", "no beat lost", 19), ("small_loss", "under 1 % lost", 22))
    ),
    Claim(
        "bits", "Bits that the integrator bears", 16, "bits", "predicted", at_least(16), _SCALING
    ),
)


def _search(recording: Path) -> Findings:
    result = approx(recording, search="combined", energy="switching", duration=_SPAN_S, **_READING)
    curve = (point for point in result.resilience if point["stage"] == "integrator")
    borne = takewhile(lambda point: point["peak_accuracy"] == 1, curve)
    findings: dict[str, float | Noted] = {"bits": max((p["lsbs"] for p in borne), default=0)}
    for key, pick in (("no_loss", result.no_loss), ("small_loss", result.small_loss)):
        reduction = format_quantity(result.accurate["power_w"] / pick["power_w"])
        findings[key] = Noted(pick["energy_reduction"], f"With leakage it is {reduction}×.")
    return findings


PAPER = Paper(
    "prabakaran",
    "Prabakaran et al.",
    "XBioSiP: A Methodology for Approximate Bio-Signal Processing at the Edge",
    "https://arxiv.org/abs/1902.02649",
    "Our figures come from `approx --search combined --energy switching` on the first 100 s of "
    "record 16265 of the paper's database. As in the paper, a design is scored on the recording "
    "that chose it.",
    (Experiment(_search, _CLAIMS, "nsrdb/16265m.mat"),),
)
