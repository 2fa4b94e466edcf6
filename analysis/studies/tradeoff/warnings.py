"""What is doubtful about the chosen design."""

from collections.abc import Iterator

from ....analog.front_end.loaded import settling_warnings
from ....analog.lna.parameters import is_published
from ....analog.lna.warnings import OPTIMISTIC_NOISE, amplifier_warnings
from ....common.units import format_quantity
from ...design import Design
from .confirm import LARGE_TONE
from .figures import Point, SettingStudy
from .measures import RANGE, shown
from .result import Confirmation

# About a P wave. A larger step is not dithered by the ECG, and its error is no longer white.
_COARSE_STEP_V = 0.1e-3
_NOTED_LOSS = 0.02


def design_warnings(study: SettingStudy, chosen: Point, design: Design) -> Iterator[str]:
    """Those of its circuits and its loop. `design` is where the search started."""
    yield from chosen.warnings
    if design.fast.source == "transistor" and is_published(design.lna):
        yield f"{OPTIMISTIC_NOISE} Leave a margin on amplifier_noise_vrms."
    for corner in study.corners:
        circuit = corner.parts(chosen.setting)[0].circuit
        yield from amplifier_warnings(circuit, corner.design.electrode)
        loaded = corner.circuit(*chosen.setting[:3])
        yield from settling_warnings(design.front_end, loaded, *chosen.setting[2:])
    if errors := [point.error for point in study.points.values() if point.error]:
        yield f"{len(errors):,} designs gave no figures, and were left out. The first: {errors[0]}"
    if (step_v := chosen.worst("step_v")) > _COARSE_STEP_V:
        yield (
            f"One step of the ADC is {shown('step_v', step_v)} at the input, which loses waves "
            f"under that size whatever the rms noise. Add --max step_v="
            f"{format_quantity(_COARSE_STEP_V, 'V').replace(' µ', 'u')}, or a spec on a recording."
        )
    low = design.modes.low
    if not chosen.switching and (low.gain_db, low.bits, low.sample_rate) != (None, None, None):
        yield "In the chosen design the low mode shares the high mode's gain, bits and sample rate."


def confirmation_warnings(confirmation: Confirmation) -> Iterator[str]:
    """What ngspice showed that fails no check."""
    if confirmation.error:
        yield f"ngspice could not run the chosen design. {confirmation.error}"
    for check in confirmation.checks:
        if check.name == LARGE_TONE and (lost := 1 - check.spice / check.expected) > _NOTED_LOSS:
            yield (
                f"The amplifier compresses within its input range: a peak of "
                f"{shown(RANGE, check.expected)} comes out {format_quantity(lost, '%', 2)} low. "
                f"If that matters, ask for more {RANGE}."
            )
