"""Each design's figures at each corner, from as few simulations as will give them.

The loop needs the whole design, and is played only on request.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache, partial
from itertools import product
from typing import Any

import numpy as np

from ....analog.front_end.loaded import loaded_bandwidth
from ....analog.lna.noise import efficiency_factor
from ....analog.spice import side_by_side
from ....common.errors import NanoafeError
from ....common.progress import progress
from ....digital.decimator import decimation_ratio, word_bits
from ....recordings.excerpt import Excerpt
from ...design import Design
from ..cosim.held import HeldFrontEnd
from ..cosim.result import CosimResult
from ..cosim.run import simulate
from ..cosim.setting import BITS, CURRENT, GAIN, RATE, Setting
from .measures import BANDWIDTH, MORE_IS_BETTER, NOISE, OF_LOOP, POWER, RANGE
from .space import Space, Switching, with_setting


@dataclass(eq=False)
class Point:
    """One design. Each measure has a value for each corner, or is absent if it was not taken."""

    setting: Setting
    measures: dict[str, np.ndarray]
    stages: dict[str, float]  # the noise of each source, at the noisiest corner
    error: NanoafeError | None = None
    warnings: tuple[str, ...] = ()  # of the loop
    switching: Switching | None = None  # if `setting` is the high mode of an adaptive design

    def worst(self, measure: str) -> float:
        """A measure at the corner where it is worst; NaN if any corner lacks it."""
        values = self.measures.get(measure, np.array([math.nan]))
        return float(values.min() if measure in MORE_IS_BETTER else values.max())

    @property
    def cost(self) -> tuple[float, float]:
        """Power to four digits, past which the benches differ by rounding alone; then noise."""
        return float(f"{self.worst(POWER):.4g}"), self.worst(NOISE)

    def by_key(self) -> dict[str, Any]:
        """What was chosen, under its design keys."""
        return self.setting.by_key() | (self.switching.by_key() if self.switching else {})

    @property
    def limited_by(self) -> str | None:
        """The largest source of noise."""
        return max(self.stages, key=self.stages.__getitem__, default=None)


class Corner(HeldFrontEnd):
    """The front end under one set of conditions."""

    def figures(self, setting: Setting) -> tuple[dict[str, float], dict[str, float]]:
        """A design's measures, and its noise by source."""
        amplifier, adc = self.parts(setting)
        circuit, stages = amplifier.circuit, self.stages(setting)
        noise = math.hypot(*stages.values())
        power = self.power(setting)
        ratio = decimation_ratio(self.design.decimator, setting.sample_rate)
        nef = partial(efficiency_factor, celsius=circuit.celsius, band=self.design.band)
        measures = {
            POWER: sum(power),
            "lna_power_w": power.lna,
            "buffer_power_w": power.buffer,
            "adc_power_w": power.adc,
            BANDWIDTH: loaded_bandwidth(
                self.circuit(setting.current, setting.gain_db, setting.bits)
            ),
            NOISE: noise,
            "amplifier_noise_vrms": amplifier.noise_vrms,
            "nef": nef(amplifier.noise_vrms, power.lna / circuit.supply),
            "system_nef": nef(noise, sum(power) / circuit.supply),
            RANGE: amplifier.range_v(adc),
            "step_v": adc.lsb_v / amplifier.steps.gain,
            "data_rate_bps": word_bits(setting.bits, ratio) * setting.sample_rate / ratio,
        }
        return measures, stages

    def steady(self, setting: Setting) -> Design:
        """The design to play: both modes alike, so that no other setting need be measured."""
        design = with_setting(self.design, setting)
        return design.set({"modes.low.current": setting.current, CURRENT: Design().lna.current})


class SettingStudy:
    """The designs that have been tried, in `points`."""

    def __init__(self, design: Design, space: Space, excerpt: Excerpt | None, seed: int) -> None:
        rates = space.values[RATE]
        self.corners = [
            Corner(design.set(keys), design.fast.source, rates, seed) for keys in space.corners
        ]
        self.excerpt, self.currents = excerpt, space.values[CURRENT]
        self.points: dict[Setting, Point] = {}
        self.measure = cache(self._measure)  # as `point`, for a design that is not a candidate

    def fill(self, space: Space) -> list[Point]:
        """The points of a whole grid, with the benches run side by side."""
        values, benches = space.values, []
        for corner in self.corners:
            pairs = product(values[CURRENT], values[GAIN])
            benches += [partial(corner.amplifier, *pair) for pair in pairs]
            benches.append(partial(_measure_converters, corner, space))
        with progress(f"Measuring the {self.corners[0].level} netlists", len(benches)) as advance:
            side_by_side(lambda bench: (bench(), advance(1)), benches)
        return [self.point(setting) for setting in space.grid()]

    def point(self, setting: Setting) -> Point:
        """A design with the figures of its circuits, or the error that they gave at any corner."""
        return self.points.setdefault(setting, self.measure(setting))

    def _measure(self, setting: Setting) -> Point:
        try:
            rows = [corner.figures(setting) for corner in self.corners]
        except NanoafeError as error:
            return Point(setting, {}, {}, error)
        measures = by_corner([row[0] for row in rows])
        return Point(setting, measures, rows[measures[NOISE].argmax()][1])

    def play(self, point: Point) -> Point:
        """Add the loop's figures to a point, if there is an ECG. All designs get the same seed."""
        if self.excerpt and not point.error and "clipped" not in point.measures:
            runs = [simulate(self.excerpt, c.steady(point.setting), c.seed) for c in self.corners]
            point.measures |= by_corner(list(map(loop_figures, runs)))
            point.warnings = tuple(warning for run in runs for warning in run.warnings)
        return point


def _measure_converters(corner: Corner, space: Space) -> None:
    """In turn, since most rates share one deck and so one cached bench."""
    for bits, rate in product(space.values[BITS], space.values[RATE]):
        corner.converter(bits, rate)


def by_corner(rows: Sequence[Mapping[str, float | None]]) -> dict[str, np.ndarray]:
    """Each measure's values, from each corner's measures."""
    return {name: np.array([row[name] for row in rows], float) for name in rows[0]}


def loop_figures(run: CosimResult) -> dict[str, float | None]:
    """A run's measures of `OF_LOOP`."""
    scores = (run.score.sensitivity, run.score.precision) if run.score else (None, None)
    figures = [run.snr_db.qrs, run.snr_db.rest, *scores, run.clipped]
    return dict(zip(OF_LOOP, figures, strict=True))
