"""What `tradeoff` returns."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ....recordings.excerpt import Excerpt
from ...design import Design, design_toml
from ...result import Result, span_keys
from ..sweep.specs import Nearest, SpecResult
from .confirm import SpiceCheck
from .figures import Point
from .measures import MEASURES, OF_CIRCUITS, OF_LOOP
from .published import PUBLISHED
from .search import least_margin


@dataclass(frozen=True)
class Confirmation:
    """The chosen design in ngspice, at one corner."""

    ok: bool
    corner: dict[str, Any]
    checks: list[SpiceCheck]
    error: str | None


@dataclass(frozen=True)
class TradeoffDetails:
    """The designs that were tried, and the ECG that they played."""

    chosen: Point
    front: list[Point]
    points: list[Point]
    excerpt: Excerpt | None
    trials: list[Point]  # the adaptive designs that were played
    savings: list[Point]  # the best of them for each of several noises

    def row(self, point: Point) -> dict[str, Any]:
        """A design's keys, and its measures at their worst corners."""
        names = (*OF_CIRCUITS, *(OF_LOOP if self.excerpt else ()))
        return {
            **point.by_key(),
            **{name: point.worst(name) for name in (MEASURES if point.switching else names)},
            "limited_by": point.limited_by,
            **{f"noise_vrms.{name}": point.stages[name] for name in sorted(point.stages)},
        }


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class TradeoffResult(Result[TradeoffDetails]):
    """The designs that were tried. The tables are ``points``, ``front`` and ``published``.

    With `adaptive`, those describe the high mode, and ``trials`` and ``savings`` the whole loop.

    Attributes
    ----------
    level : str
        The netlists behind the figures: ``"macro"`` or ``"transistor"``.
    corners : sequence of dict
        The keys of each corner.
    points, failed : int
        How many designs were tried, and how many of them gave no figures.
    specs : list
        For each spec its ``measure``, ``minimum`` and ``maximum``, how many designs ``passed``, the
        chosen design's ``worst`` value, and the corner ``worst_at``.
    binding : str
        The measure whose spec leaves the least margin.
    best : dict or None
        The keys and measures of the cheapest design that meets the specs, if any does. Each
        measure is in SI units, at its worst corner.
    nearest : object or None
        If none does: the closest ``point``, the ``measure`` that binds, and its ``value``.
    confirmation : object or None
        The best design in ngspice: ``ok``, the ``corner``, the ``checks`` and any ``error``.
    front : list of dict
        As `best`, for each design of the Pareto front, cheapest first.
    savings : list of dict
        With `adaptive`: as `best`, for each of several noises of the high mode, quietest first.
    chosen_design : Design
        The best design, or else the nearest. `design` is where the search started.

    Examples
    --------
    >>> held = {"lna.current": "300n", "lna.gain_db": 35, "adc.sample_rate": "1k"}
    >>> result = afe.tradeoff(fixed=held, over={"adc.bits": [8, 9]}, maximum={"noise_vrms": "1n"})
    >>> result.best, result.binding, result.chosen_design.adc.bits
    (None, 'noise_vrms', 9)
    """

    level: str
    corners: Sequence[dict[str, Any]]
    points: int
    failed: int
    specs: list[SpecResult]
    binding: str
    best: dict[str, Any] | None
    nearest: Nearest | None
    confirmation: Confirmation | None
    front: list[dict[str, Any]]
    savings: list[dict[str, Any]]
    chosen_design: Design

    def _passed(self, point: Point) -> bool | None:
        """None for a design that the search had no need to play."""
        taken = [spec for spec in self.specs if spec.measure in point.measures]
        if point.error or least_margin(point, taken) < 0:
            return False
        return True if len(taken) == len(self.specs) else None

    def _figures(self) -> Mapping[str, Any]:
        span = self._details.excerpt
        played = span and span_keys(span.recording, span.start_s, span.end_s - span.start_s)
        figures = {k: v for k, v in super()._figures().items() if k != "chosen_design"}
        return figures | {"recording": played}

    def _tables(self) -> Mapping[str, Any]:
        tried, front = self._details, set(self._details.front)

        def verdict(point: Point) -> dict[str, Any]:
            error = str(point.error) if point.error else math.nan
            return {"passed": self._passed(point), "error": error}

        points = [tried.row(p) | {"pareto": p in front} | verdict(p) for p in tried.points]
        tables = {"points": points, "front": self.front, "published": PUBLISHED}
        if tried.trials:
            trials = [tried.row(point) | verdict(point) for point in tried.trials]
            tables |= {"trials": trials, "savings": self.savings}
        return tables

    def _files(self) -> Mapping[str, bytes]:
        name = "nearest.toml" if self.nearest else "design.toml"
        return {name: design_toml(self.chosen_design).encode()}
