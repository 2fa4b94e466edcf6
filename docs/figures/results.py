"""Redraws the manual's plots of results: all of them, or those that are named."""

import contextlib
import os
import re
import shutil
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

from matplotlib.figure import Figure

import nanoafe as afe

HERE = Path(__file__).parent
EXAMPLES = HERE.parents[1] / "examples"


def sizing() -> Figure:
    return afe.size(
        EXAMPLES / "sweeps/common_source.cir",
        vary={"ibias": "10n:2u:log", "m1.w": "2u:200u:log"},
        minimise="ibias",
        minimum={"gain_db": 22, "bandwidth_hz": "1k"},
        over={"temp": "0,85"},
        budget=100,
    ).plot("Convergence")


def sweep() -> Figure:
    return afe.sweep(
        EXAMPLES / "sweeps/common_source.cir",
        over={"ibias": "50n:500n:40:log", "temp": "0,27,85"},
        minimum={"bandwidth_hz": "2kHz"},
    ).plot("bandwidth_hz")


def own_circuit() -> Figure:
    deck = EXAMPLES / "sweeps/common_source.cir"
    return afe.sweep(deck, over={"cl": "5p,20p,80p"}, keep=["v(out)"]).plot("v(out)")


def control_block() -> Figure:
    return afe.sweep(
        EXAMPLES / "sweeps/two_pole_loop.cir", over={"gm": "0.5m:4m:8"}, minimum={"margin_2": 30}
    ).plot("margin_2")


def public(record: str) -> Path:
    return Path(os.environ["NANOAFE_DATA"]) / record


def approx() -> Figure:
    return afe.approx(public("mitdb/100"), duration=20, search="grid", energy="switching").plot()


def verilog() -> Figure:
    return afe.approx(public("mitdb/100"), duration=20, energy="switching").plot("Waveforms")


def a2f() -> Figure:
    with tempfile.TemporaryDirectory() as folder:
        for path in public("mitdb").glob("233.*"):
            shutil.copy(path, folder)
        return afe.a2f(folder, split="beats", features=3, level="ideal").plot("Wavelets")


def mcu() -> Figure:
    return afe.mcu(channels=3, fs=256).plot()


def sampling() -> Figure:
    return afe.sample(public("emgdb/emg_healthy")).plot()


def platforms() -> Figure:
    return afe.cosim(design=afe.Design.load("stm32l4+ble")).plot("breakdown")


def report() -> Figure:
    return afe.cosim(design=afe.Design.load("low_noise")).plot("ECG")


def policies() -> Figure:
    return afe.cosim(policies=True).plot("coverage")


def pareto() -> Figure:
    grid = {"lna.current": "100n,309n,675n", "lna.gain_db": "35,43", "adc.bits": "9,10"}
    return afe.tradeoff(maximum={"noise_vrms": "5u"}, over=grid).plot("Pareto")


def adc_linearity() -> Figure:
    return afe.measure("adc").plot("Linearity")


def gmc_response() -> Figure:
    return afe.measure("gmc").plot("Frequency")


def chopper_noise() -> Figure:
    deck = EXAMPLES / "clocked/chopper.cir"
    return afe.periodic(deck, clock="8k", input="vin", output="outp,outn").plot("Noise spectra")


def own_response() -> Figure:
    design = afe.Design().set({"lna.netlist": str(EXAMPLES / "own_amplifier.cir")})
    return afe.measure("lna", design).plot("Bode plot")


def lna_noise() -> Figure:
    return afe.measure("lna", afe.Design().set({"lna.current": "100n"})).plot("Noise spectrum")


def front_end_response() -> Figure:
    return afe.measure("front_end").plot("Response")


def ambulatory_noise() -> Figure:
    return afe.measure("lna", afe.Design.load("ambulatory")).plot("Noise spectrum")


def signal_as_read() -> Figure:
    return afe.info(public("mitdb/103")).plot()


def detected_beats() -> Figure:
    return afe.cosim(public("mitdb/103"), duration=60).plot("ECG")


def waves() -> Figure:
    design = afe.Design().set({"dtw.enabled": True})
    return afe.cosim(public("mitdb/103"), design, duration=60).plot("ECG")


def library() -> Figure:
    """The tutorial draws its own picture."""
    code = re.findall(r"```python\n(.*?)```", (HERE.parent / "library.md").read_text("utf-8"), re.S)
    names = {}
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        exec(code[0], names)
    return names["figure"]


def corners() -> Figure:
    over = {"process.temperature": "0:85:5", "process.corner": "ss,tt,ff"}
    return afe.sweep("gmc", level="transistor", over=over).plot("cutoff_hz")


def gmc_map() -> Figure:
    return afe.sweep(EXAMPLES / "sweeps/gmc_map.toml").plot("cutoff_hz")


def own_adc() -> Figure:
    design = afe.Design().set({"adc.netlist": str(EXAMPLES / "own_adc.cir")})
    return afe.measure("adc", design).plot("Spectrum")


def lna_budget() -> Figure:
    return afe.measure("lna", level="transistor").plot("Noise budget")


def switching() -> Figure:
    return afe.tradeoff(
        adaptive=True,
        fixed={"decimator.rate": "1k"},
        maximum={"noise_vrms": "2.6u"},
        minimum={"input_range_v": "5m"},
        over={"lna.gain_db": [42.9], "adc.bits": [9, 10]},
    ).plot("Fair saving")


def compare() -> Figure:
    return afe.compare(public("mitdb/103")).plot("Power by block")


PLOTS: list[Callable[[], Figure]] = [
    *(sizing, sweep, own_circuit, control_block),
    *(approx, verilog, a2f, mcu, sampling, platforms),
    *(report, policies, pareto, adc_linearity, gmc_response),
    *(chopper_noise, own_response, lna_noise, signal_as_read, detected_beats, waves),
    *(library, corners, gmc_map, own_adc, lna_budget, switching, compare),
    *(front_end_response, ambulatory_noise),
]

if __name__ == "__main__":
    for plot in PLOTS:
        if plot.__name__ in sys.argv[1:] or not sys.argv[1:]:
            plot().savefig(HERE / f"{plot.__name__}.png", dpi=90)
