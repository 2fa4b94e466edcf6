"""The Pan-Tompkins detector as `cosim`'s, when `approx.enabled` is set."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from ...common.units import format_quantity as quantity
from ..findings import Findings
from ..parameters import Detector
from .decision import LATENCY_S
from .detector import start_node
from .energy import stage_costs, total_power
from .library import load_library
from .parameters import STAGES, Approx
from .switching import SwitchingCosts

ARITHMETIC = "Pan-Tompkins arithmetic"  # its name among the loop's powers
COUNTS_CELLS = f"The {ARITHMETIC} is charged by the count of its cells"  # how a warning begins


class NodeDetector:
    """The state that the loop hands to `node_tick`, and what the detector adds to the findings."""

    latency_s = LATENCY_S

    def __init__(self, approx: Approx, detector: Detector, tick_rate: float, step_v: float) -> None:
        self._choice, self._overhead_w = load_library(approx).choice(approx), detector.power
        self.state = start_node(self._choice, detector, approx.full_scale, tick_rate, step_v)

    def charge(self, findings: Findings) -> Findings:
        """Add the detector's power, and warn of what that leaves out and of any overflow.

        `detector.power` stands for the registers and the thresholds.
        """
        own = {"detector": self._overhead_w}
        own[ARITHMETIC] = total_power(stage_costs(self._choice))
        power = replace(findings.power, features=findings.power.features | own)
        counts = [self.state[0]["clipped"], *self.state[0]["stages"]["overflows"]]
        warnings = (*findings.warnings, self._undercharged(), *overflow_warnings(counts))
        return replace(findings, power=power, warnings=warnings)

    def _undercharged(self) -> str:
        counted_w = total_power(stage_costs(self._choice))
        leakage_w = total_power(
            SwitchingCosts(lambda _: [np.zeros(1, np.int32)]).costs(self._choice)
        )
        return (
            f"{COUNTS_CELLS}, {quantity(counted_w, 'W')}, but its leakage alone would be about "
            f"{quantity(leakage_w, 'W')}. compare and approx --energy switching charge its "
            "switching and leakage."
        )


def overflow_warnings(counts: Iterable[int]) -> list[str]:
    """A sentence on the samples that did not fit, from their counts at the input and each stage."""
    counted = zip(("input", *STAGES), counts, strict=True)
    places = [f"{count:,} in the {place}" for place, count in counted if count]
    if not places:
        return []
    return [
        f"Samples overflowed the Pan-Tompkins detector's words: {', '.join(places)}. The input "
        "clips and the stages wrap round. Raise approx.full_scale, or approximate fewer bits."
    ]
