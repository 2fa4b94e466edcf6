"""The noise of the codes in a band, referred to the body, by where it comes from."""

import numpy as np

from ..band import Band
from ..lna.noise import band_power, between
from .chain import SignalChain
from .response import PARTS, Response

_ALIAS_POINTS = 40


def analog_powers(response: Response, band: Band) -> dict[str, float]:
    """The V² in the band of each part before the ADC."""
    return {
        part: band_power(response.frequency, density, band)
        for part, density in zip(PARTS, response.densities, strict=True)
    }


def noise_powers(chain: SignalChain, response: Response, band: Band) -> dict[str, float]:
    """The same with what sampling adds. The ADC's own noise is referred by the gain at 10 Hz."""
    rate = chain.adc.sample_rate
    top = max(min(band.high, rate / 2), band.low)
    seen = np.linspace(band.low, top, _ALIAS_POINTS)
    multiples = rate * np.arange(1, response.frequency[-1] // rate + 2)[:, None]
    images = np.vstack([multiples - seen, multiples + seen])
    folded = between(images, response.frequency, response.densities.sum(axis=0))
    folded *= (response.magnitude(images) / response.magnitude(seen)) ** 2 * (images > band.high)
    of_adc = (top - band.low) / (rate / 2) / response.gain**2
    return analog_powers(response, band) | {
        "aliasing": float(np.trapezoid(folded.sum(axis=0), seen)),
        "quantisation": chain.converter.lsb_v**2 / 12 * of_adc,
        "comparator": chain.adc_noise_vrms**2 * of_adc,
    }


def sampled_power(response: Response) -> float:
    """The V² of the noise that the ADC is given, at every frequency from the default band's."""
    frequency = np.geomspace(Band().low, response.frequency[-1], 1000)
    density = between(frequency, response.frequency, response.densities.sum(axis=0))
    return float(np.trapezoid(density * response.magnitude(frequency) ** 2, frequency))
