"""What `approx` returns."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ....digital.approximate.parameters import STAGES
from ...design import design_toml
from ...result import Result
from .tables import Row
from .waveforms import StageWaveforms


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class ApproxResult(Result[StageWaveforms]):
    """The designs that a search tried and those that it picked.

    Its `design` holds `best`, ready for `cosim`, and `save` writes that as ``design.toml``. Its
    tables are ``designs``, ``resilience`` and ``lost_beats``.

    Attributes
    ----------
    search : str
        The search that was run.
    energy : str
        The energy model, "cells" or "switching".
    stages : sequence of str
        The stages searched, which each ``energy_reduction`` covers.
    constraints : dict
        ``min_psnr_db``, ``min_ssim`` and ``min_accuracy``.
    recordings : sequence of dict
        Each one's ``name``, ``role``, ``fs_hz``, ``duration_s`` and ``beats``.
    best : dict
        The cheapest design that meets the constraints. ``lsbs``, ``adder`` and ``multiplier``
        are lists over the five stages. Among its figures are ``psnr_db``, ``ssim``,
        ``peak_accuracy`` from 0 to 1, ``energy_reduction`` as a ratio, ``energy_j`` for one
        sample, ``power_w``, the ``leakage_w`` in that with "switching", and ``test``, its quality
        on the test recordings.
    accurate : dict
        The same for the design with no approximate bits.
    no_loss, small_loss : dict
        The same for the cheapest designs that meet the signal constraints and find the same beats,
        or have a peak accuracy over 99 %.
    three_phase : dict or None
        With the search "grid", what the paper's algorithm makes of the same designs.
    designs : sequence of dict
        Every design that was tried.
    resilience : sequence of dict
        The quality and the saving as each stage alone takes more approximate bits.
    cells : sequence of dict
        The cells that are left of each stage in `best`, and their energy in joules.

    Examples
    --------
    >>> result = afe.approx(search="none", duration=5)
    >>> result.best["lsbs"], result.best["peak_accuracy"]
    ([0, 0, 0, 0, 0], 1.0)
    """

    search: str
    energy: str
    stages: Sequence[str]
    constraints: Row
    recordings: Sequence[Row]
    best: Row
    accurate: Row
    no_loss: Row
    small_loss: Row
    three_phase: Row | None
    designs: Sequence[Row]
    resilience: Sequence[Row]
    cells: Sequence[Row]

    def _tables(self) -> Mapping[str, Any]:
        import pandas as pd

        lost = self._details.lost
        return {
            "designs": pd.DataFrame(map(_by_stage, self.designs)),
            "resilience": pd.DataFrame(self.resilience),
            "lost_beats": pd.DataFrame(lost, columns=["recording", "role", "kind", "time_s"]),
        }

    def _files(self) -> Mapping[str, bytes]:
        return {"design.toml": design_toml(self.design).encode()}


def _by_stage(row: Row) -> dict[str, Any]:
    """A design's row with a column for each stage in place of each list."""
    columns = {}
    for key, value in row.items():
        if isinstance(value, list):
            columns |= {f"{stage}_{key}": item for stage, item in zip(STAGES, value, strict=True)}
        else:
            columns[key] = value
    return columns
