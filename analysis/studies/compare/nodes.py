"""One architecture on one recording: its power by block, and what it keeps of the signal."""

import math
from dataclasses import dataclass
from os import PathLike

from ....digital.approximate.node import ARITHMETIC, COUNTS_CELLS
from ....digital.battery import battery_days
from ....digital.mcu.platform import load_platform
from ....digital.mcu.strategies import Workload, chosen_plan
from ....digital.parameters import captured_waves
from ....digital.radio import radio_power
from ....recordings.excerpt import Excerpt
from ...result import details
from ..a2f.node_power import node_power
from ..approx.signals import switching_power
from ..cosim.accounts import ShapeError, Snr
from ..cosim.fair import with_fair_saving
from ..cosim.result import coverage
from ..cosim.run import simulate
from .architectures import Architecture, Payload

# A beat goes out as a 15-bit interval and its anomaly flag, and the FIFO's words are as wide.
WORD_BITS = 16
# A node that loses more than this at the QRS, against the always-on one, has not kept the waveform.
SNR_MARGIN_DB = 3.0
BLOCKS = {"mcu": "MCU", "radio": "radio", "front_end": "front end", "processing": "processing"}


@dataclass(frozen=True)
class Blocks:
    """Mean powers in watts."""

    front_end: float  # LNA, ADC and their control logic
    processing: float  # a detector whose beats the node uses, and A2F's extractors and classifier
    mcu: float
    radio: float
    total: float


@dataclass(frozen=True)
class Node:
    """What an architecture costs and keeps. SNR applies only if samples are sent."""

    name: str
    label: str
    sends: Payload
    power_w: Blocks
    dominant: str
    battery_days: float
    data_rate_bps: float
    fair_saving: float
    fixed_power_w: float
    afe_saving: float
    coverage: float | None
    sensitivity: float | None
    precision: float | None
    snr_db: Snr | None
    shape_error: ShapeError | None

    @property
    def kept_db(self) -> float | None:
        """At the QRS, the signal over its noise and its change of shape together."""
        if self.snr_db is None or self.snr_db.qrs is None or self.shape_error is None:
            return None
        return -10 * math.log10(10 ** (-self.snr_db.qrs / 10) + (self.shape_error.qrs or 0) ** 2)


def evaluate(
    architecture: Architecture, excerpt: Excerpt, seed: int, converter: str | PathLike[str] | None
) -> tuple[Node, tuple[str, ...]]:
    """Run an architecture's loop, and charge the MCU and the radio for what it sends.

    The loop's warnings come back too.
    """
    design, sends = architecture.design, architecture.sends
    loop = with_fair_saving(simulate(excerpt, design, seed))
    accounts = details(loop).accounts
    # A node that only streams leaves detection to the receiver.
    detects = sends != "samples" or bool(captured_waves(design.controller))
    processing_w = accounts.blocks_w["detection"] if detects else 0.0
    if design.approx.enabled:  # the loop counts cells
        processing_w += switching_power(excerpt, design.approx) - accounts.logic_w[ARITHMETIC]
    if sends == "samples":
        rate_bps, mcu_w = loop.data_rate_bps, loop.power_w.mcu
    else:
        if sends == "beats":
            rate_bps = WORD_BITS * loop.beats / (excerpt.end_s - excerpt.start_s)
        else:
            a2f = node_power(excerpt.recording, design, converter, (excerpt.start_s, excerpt.end_s))
            each_second = a2f.features_sent if sends == "features" else a2f.class_sent
            processing_w += each_second.acquisition + each_second.classifier
            rate_bps = each_second.bits
        words = rate_bps / WORD_BITS
        mcu_w = chosen_plan(load_platform(design.mcu), Workload(words, words)).mean_power_w
    watts = {
        "front_end": accounts.afe_w,
        "processing": processing_w,
        "mcu": mcu_w,
        "radio": radio_power(design.radio, rate_bps),
    }
    blocks = Blocks(**watts, total=sum(watts.values()))
    node = Node(
        name=architecture.name,
        label=architecture.label,
        sends=sends,
        power_w=blocks,
        dominant=max(watts, key=lambda block: watts[block]),
        battery_days=battery_days(design.battery, blocks.total),
        data_rate_bps=rate_bps,
        fair_saving=loop.fair_saving,
        fixed_power_w=loop.fixed_power_w,
        afe_saving=loop.afe_saving,
        coverage=coverage(loop),
        sensitivity=loop.score.sensitivity if loop.score else None,
        precision=loop.score.precision if loop.score else None,
        snr_db=loop.snr_db if sends == "samples" else None,
        shape_error=loop.shape_error if sends == "samples" else None,
    )
    return node, tuple(text for text in loop.warnings if not text.startswith(COUNTS_CELLS))
