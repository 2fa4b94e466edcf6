"""The Gm-C: the time of a datasheet, and the fast model against ngspice on real beats."""

import time
from collections.abc import Iterator

import numpy as np
import wfdb
from harness import Row, best_time, data_folder, datasheet_times, print_table

from nanoafe.analog.devices.parameters import Process
from nanoafe.analog.gmc.fast import integrate, measure_gmc_model
from nanoafe.analog.gmc.parameters import GmcParameters
from nanoafe.analog.gmc.windows import simulate_windows

FS = 360
VOLTS_PER_MV = 0.15
HAAR = ((100, 2), (20, 4), (88, 16), (64, 64))  # first sample and length


def rows() -> Iterator[Row]:
    yield from datasheet_times("gmc", "transistor")
    for level in ("macro", "transistor"):
        yield from _against_ngspice(level, _beats(), _wavelets())


def _against_ngspice(level: str, windows: np.ndarray, wavelets: np.ndarray) -> Iterator[Row]:
    model = measure_gmc_model(GmcParameters(), Process(), level)
    began = time.perf_counter()
    spice = simulate_windows(GmcParameters(), Process(), level, windows, wavelets, FS)
    spice_s = time.perf_counter() - began
    difference = integrate(model, windows, wavelets, FS) - spice
    worst = float(np.max(np.sqrt(np.mean(difference**2, axis=0)) / spice.std(axis=0)))
    name = f"Fast Gm-C against {level} level, 50 beats"
    yield Row(f"{name}: rms error of the worst wavelet", f"{worst:.2%}", "2 %", worst < 0.02)
    many = np.tile(windows, (400, 1))
    fast_s = best_time(lambda: integrate(model, many, wavelets, FS)) / 400
    yield Row(f"{name}: speed", f"{spice_s / fast_s:,.0f}× faster")


def _beats() -> np.ndarray:
    record = str(data_folder() / "mitdb" / "208")
    millivolts = wfdb.rdrecord(record, sampto=15000).p_signal[:, 0]
    peaks = wfdb.rdann(record, "atr", sampfrom=200, sampto=14000).sample[:50]
    return VOLTS_PER_MV * np.array([millivolts[peak - 100 : peak + 156] for peak in peaks])


def _wavelets() -> np.ndarray:
    wavelets = np.zeros((len(HAAR), 256))
    for wavelet, (first, length) in zip(wavelets, HAAR, strict=True):
        wavelet[first : first + length] = np.repeat([1, -1], length // 2)
    return wavelets


if __name__ == "__main__":
    print_table(rows())
