"""The control logic and the SAR's register as gates, and the design keys that follow."""

from pathlib import Path

import numpy as np

from nanoafe import LmsPredictor, Recording
from nanoafe.digital.detection.filters import RATE

from .cells import FEATURE_M, SUPPLY_V, Cell
from .flow import Power, timed_power

# Every width shrinks with the feature size, and capacitance and leakage current with it.
_SHRINK, _SUPPLY_RATIO = 65e-9 / FEATURE_M, 0.8 / SUPPLY_V
ENERGY_SCALE, LEAKAGE_SCALE = _SHRINK * _SUPPLY_RATIO**2, _SHRINK * _SUPPLY_RATIO

_HERE = Path(__file__).parent
_BEATS, _OPERATIONS, _CODES = 100, 1000, 4000
_WORDS, _RATIO = 100, 8  # as in controller.v and decimator.v
_CONVERSIONS, _SAR_BITS = 400, 12  # as in sar.v
_RESET = 1 << 19
_LMS_MARGIN = 2  # samples from the floating-point predictor
_CLOCK_S = 3e-6  # of the testbench

Cells = dict[str, Cell]
Rows = list[tuple[int, int, int]]


def logic_keys(
    record: Recording, cells: Cells, energy_scale: float = 1.0, leakage_scale: float = 1.0
) -> dict[str, float]:
    """The keys of `digital/synthesised.py` in these cells, from a record's beats and samples."""
    assert record.annotations
    intervals = np.rint(np.diff(record.annotations.time_s[1:]) * RATE).astype(int)[:_BEATS]
    lms, sar = _predictor(intervals, cells), _register(record, cells)
    keys = {
        "predictor.power": lms.energy_j * energy_scale * RATE / intervals[1:].sum()
        + lms.leakage_w * leakage_scale,
        "adc.logic_energy": sar.energy_j * energy_scale / (_SAR_BITS * (_CONVERSIONS - 1)),
        "adc.logic_leakage": sar.leakage_w * leakage_scale,
    }
    dump = _decimator(record, cells)
    blocks = {
        "controller": (_controller(intervals, cells), _OPERATIONS, 10 * _WORDS),
        "decimator": (dump, _CODES * (1 + 1 / _RATIO), dump.registers),
    }
    for name, (gates, operations, bits) in blocks.items():
        keys[f"{name}.operation_energy"] = gates.energy_j * energy_scale / operations
        keys[f"{name}.bit_leakage"] = gates.leakage_w * leakage_scale / bits
    return keys


def _register(record: Recording, cells: Cells) -> Power:
    """The SAR's, on the ECG over a quarter of its range. The testbench is its comparator."""
    volts, half = record.signal_v[:_CONVERSIONS], 2 ** (_SAR_BITS - 1)
    codes = np.rint(half + half / 2 * (volts - np.median(volts)) / np.ptp(volts)).astype(int)
    ports = ".start(first), .above(got <= given[15:0]), .done(done), .code"
    rows = [(code, code, 0) for code in codes]
    return _played("sar", ports, _SAR_BITS, rows, 1 + _SAR_BITS, cells)


def _predictor(intervals: np.ndarray, cells: Cells) -> Power:
    guesses = np.rint(LmsPredictor().predict(intervals / RATE)[1:] * RATE).astype(int)
    rows = [(given, guess, _LMS_MARGIN) for given, guess in zip(intervals, guesses, strict=False)]
    rows[0] = (_RESET | intervals[0], guesses[0], 0)
    ports = ".reset(given[19]), .load(first), .interval(given[9:0]), .done(done), .prediction"
    return _played("lms", ports, 10, rows, 1, cells)


def _controller(intervals: np.ndarray, cells: Cells) -> Power:
    """Fill the words with intervals, then do operations at random, going through them in turn."""
    words = np.resize(intervals, _WORDS).tolist()
    rows = [
        (operation << 17 | at << 10 | word, word, 0)
        for at, word in enumerate(words)
        for operation in (0, 1)
    ]
    result = words[-1]
    for step, operation in enumerate(np.random.default_rng(0).integers(6, size=_OPERATIONS)):
        at, given = step % _WORDS, intervals[step % len(intervals)]
        word = words[at]
        added, blended = (result + word) % 1024, (result + word) // 2
        result = (given, result, added, abs(word - result), min(word, result), blended)[operation]
        words[at] = result if operation == 1 else word
        rows.append((operation << 17 | at << 10 | given, result, 0))
    ports = ".operation(given[19:17]), .address(given[16:10]), .given(given[9:0]), .result"
    return _played("controller", ports, 10, rows, 2 * _WORDS, cells)


def _decimator(record: Recording, cells: Cells) -> Power:
    """The ECG over half the range of 9 bits, with one step of noise."""
    volts = record.signal_v[:_CODES]
    noise = np.random.default_rng(0).normal(size=_CODES)
    codes = np.rint(256 + 256 * (volts - np.median(volts)) / np.ptp(volts) + noise).astype(int)
    codes = np.clip(codes, 0, 511)
    words = np.repeat([0, *codes.reshape(-1, _RATIO).sum(axis=1)], _RATIO)[1:]
    rows = [(_RESET, 0, 0), *((code, word, 0) for code, word in zip(codes, words, strict=False))]
    return _played("decimator", ".reset(given[19]), .code(given[8:0]), .word", 12, rows, 1, cells)


def _played(name: str, ports: str, width: int, rows: Rows, setting_up: int, cells: Cells) -> Power:
    """A block's power, glitches included, after the first rows. Its output is the last port."""
    instance = f"{name} dut (.clk(clk), {ports}(got[{width - 1}:0])); assign got[15:{width}] = 0;"
    bench = {
        "testbench.v": f"`define DUT {instance}\n{(_HERE / 'testbench.v').read_text()}",
        "rows.hex": "".join("{:x} {:x} {:x}\n".format(*row) for row in rows),
    }
    return timed_power((_HERE / f"{name}.v").read_text(), bench, setting_up * _CLOCK_S, cells)
