"""What the analysis finds, and the plain figures that follow from it."""

from dataclasses import dataclass

import numpy as np

from .request import Request

FIGURES = (
    *("gain_db", "input_noise_vrms", "output_noise_vrms", "sampled_noise_vrms"),
    *("ripple_vpp", "offset_v", "step_error"),
)


@dataclass(frozen=True, eq=False)
class Spectra:
    """Densities at the output in V²/Hz, with a row for each device."""

    frequency: np.ndarray
    gain: np.ndarray  # complex
    devices: list[str]
    thermal: np.ndarray  # and shot noise
    flicker: np.ndarray

    @property
    def gain_db(self) -> np.ndarray:
        """The gain's size."""
        return 20 * np.log10(np.maximum(np.abs(self.gain), 1e-50))

    @property
    def output(self) -> np.ndarray:
        """The whole density at the output."""
        return np.sum(self.thermal + self.flicker, axis=0)

    @property
    def input(self) -> np.ndarray:
        """The same, referred to the input."""
        return self.referred(self.output)

    def referred(self, density: np.ndarray) -> np.ndarray:
        """A density at the output, referred to the input."""
        return density / np.maximum(np.abs(self.gain) ** 2, 1e-100)

    def power(self, density: np.ndarray, low: float, high: float) -> np.ndarray:
        """The integral of each row over a band, as a power of the frequency between the points."""
        inside = (self.frequency >= low * (1 - 1e-9)) & (self.frequency <= high * (1 + 1e-9))
        frequency = self.frequency[inside]
        logs = np.log(np.maximum(density[..., inside] * frequency, 1e-300))
        rise = np.maximum(np.abs(np.diff(logs)), 1e-9)
        means = np.exp(np.maximum(logs[..., 1:], logs[..., :-1])) * -np.expm1(-rise) / rise
        return means @ np.diff(np.log(frequency))


@dataclass(frozen=True, eq=False)
class Solution:
    """A circuit's steady state and spectra. `held` is None without an operating point."""

    request: Request
    time: np.ndarray  # the deck's, over one period from 0
    waveform: np.ndarray  # of the output
    offset_v: float
    clocked: Spectra
    sampled: Spectra | None
    held: Spectra | None = None
    held_at_s: float = 0.0
    steps: int = 0
    error: float | None = None  # the largest change of a figure when the steps were last halved
    steered: tuple[str, ...] = ()  # the elements whose edges signal or noise could shift
    warnings: tuple[str, ...] = ()

    def input_powers(self) -> np.ndarray:
        """Each device's thermal power in the band, and each one's flicker power, at the input."""
        spectra = self.clocked
        densities = spectra.referred(np.array([spectra.thermal, spectra.flicker]))
        return spectra.power(densities, *self.request.band_hz)

    def sampled_powers(self) -> np.ndarray:
        """The same in one sample of the output. Flicker noise counts from the band's low edge."""
        if self.sampled is None:
            return np.zeros((2, 0))
        spectra, nyquist = self.sampled, self.request.clock_hz / 2
        below = spectra.frequency[0] * spectra.thermal[:, 0]
        thermal = below + spectra.power(spectra.thermal, 0, nyquist)
        lowest = min(self.request.band_hz[0], nyquist)
        return np.array([thermal, spectra.power(spectra.flicker, lowest, nyquist)])

    def figures(self) -> dict[str, float | None]:
        """The plain figures, by their JSON keys."""
        spectra, band, sampled = self.clocked, self.request.band_hz, self.sampled_powers()
        values = (
            float(20 * np.log10(np.abs(self.gains_in_band()).max())),
            float(np.sqrt(self.input_powers().sum())),
            float(np.sqrt(spectra.power(spectra.output, *band))),
            self.sampled and float(np.sqrt(sampled.sum())),
            float(np.ptp(self.waveform)),
            self.offset_v,
            self.error,
        )
        return dict(zip(FIGURES, values, strict=True))

    def gains_in_band(self) -> np.ndarray:
        """The complex gain at the band's frequencies."""
        low, high = self.request.band_hz
        frequency = self.clocked.frequency
        return self.clocked.gain[(frequency >= low * (1 - 1e-9)) & (frequency <= high * (1 + 1e-9))]
