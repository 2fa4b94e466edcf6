"""The ADC as users hold it. Its benches and kernels are loaded when first needed."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...common.arrays import checked_array, checked_rate
from ...common.errors import InputError, suggests_keywords
from ...common.keys import KeysRead
from ..block import Block, conditions, netlists_behind
from ..devices.parameters import Process
from ..netlist_key import NameAndMethod
from ..spice import Deck
from .circuit import OWN_SUBCIRCUIT, build_circuit
from .export import exported_deck
from .figures import ONLY_TRANSISTORS, AdcFigures, measure_figures
from .own import ignored_keys, own_deck
from .parameters import AdcParameters
from .playback import digitise


class SarAdc(AdcParameters, Block):
    """The differential SAR ADC of Mondal et al., whose range is plus and minus its supply.

    The paper gives no component values: the defaults are fitted to its power and ENOB. Each value
    is a number in SI units, or text such as ``"1k"``.

    Parameters
    ----------
    bits : int, default 9
        The resolution, from 5 to 12. The published chip has 9.
    sample_rate : float or str, default 1 kHz
        Conversions a second, from 100 to 10,000.
    unit_capacitance : float or str, default 48 fF
        The smallest capacitor of the array.
    capacitor_mismatch : float, default 0.02
        The relative standard deviation of a 50 fF capacitor.
    comparator_noise : float or str, default 0.42 mV
        The rms noise of the macro comparator. The transistor one's is measured.
    logic_energy, logic_leakage : float or str, default 0
        What the SAR's register takes for each bit that it decides, and what it leaks. With either,
        the logic is on the chip: its drivers and the mid-supply divider draw from the supply too.
    netlist : str, optional
        A SPICE file whose subcircuit ``converter`` takes the place of the built-in one. Read
        it back as ``netlist_file``, since `netlist` is also a method.

    Notes
    -----
    The pins of `subcircuit` are ``inp inn above decision code cm vdd``. Join ``decision`` to
    ``above``, the comparator's output, and hold ``cm`` at half the supply. In a transient, ``code``
    holds each result at 1 V a step, 3 µs before the end of each period of `sample_rate`.

    Examples
    --------
    >>> afe.SarAdc(bits=8, sample_rate="2k").sample_rate
    2000.0
    """

    if TYPE_CHECKING:

        def __init__(self, **keys: Any) -> None: ...

    else:
        netlist = NameAndMethod(Block.netlist)

    @suggests_keywords
    def simulate(
        self,
        volts: ArrayLike,
        fs: float | str,
        *,
        level: str = "fast",
        process: Process | None = None,
        seed: int = 0,
        source: str = "macro",
    ) -> NDArray[np.int64]:
        """Sample and convert a signal, with the chip's noise, offset and mismatch.

        Nothing filters the input, so what lies above half of `sample_rate` is aliased. Between
        its samples, the input is a cubic spline.

        Parameters
        ----------
        volts : array_like, shape (n,)
            The differential input, in volts.
        fs : float or str
            Its sample rate in Hz, which is at least `sample_rate`.
        level : {"fast", "macro", "transistor"}
            A model that ngspice measured, or ngspice itself, which converts a few samples a second.
        process : Process, optional
            The devices, corner and temperature; by default the typical ones of generic65.
        seed : int
            Draws the noise and the chip's mismatch.
        source : {"macro", "transistor"}
            The netlists that the fast level is measured from.

        Returns
        -------
        ndarray of int, shape (ceil(n * sample_rate / fs),)
            Codes from 0 to ``2**bits - 1``. Code k is taken at ``k / sample_rate`` seconds.

        Examples
        --------
        >>> afe.SarAdc(bits=5).simulate([0.0, 0.0, 0.1, 0.1, -0.4, -0.4], fs=2000)
        array([15, 17,  7])
        """
        signal = checked_array(volts, "volts")
        rate = checked_rate(fs, self.sample_rate, "the ADC's sample_rate. Resample the input first")
        chip = conditions(netlists_behind(level, source, len(signal) / rate), process, seed)
        return digitise(build_circuit(self, *chip), signal, rate, in_spice=level != "fast")

    @suggests_keywords
    def to_volts(self, codes: ArrayLike, *, process: Process | None = None) -> NDArray[np.float64]:
        """The nominal input of each code. 0 V is the code just below half scale.

        Parameters
        ----------
        codes : array_like of int, shape (n,)
            As `simulate` gives them.
        process : Process, optional
            The one that `simulate` was given, since its supply sets the range.

        Returns
        -------
        ndarray, shape (n,)
            Volts at the ADC's input.

        Examples
        --------
        >>> afe.SarAdc(bits=5).to_volts([15, 17, 7])
        array([ 0. ,  0.1, -0.4])
        """
        values_v = build_circuit(self, *conditions("macro", process, 0)).values_v
        given = checked_array([codes] if isinstance(codes, int) else codes, "codes")
        if (wrong := (given % 1 != 0) | (given < 0) | (given >= len(values_v))).any():
            top, first = len(values_v) - 1, given[wrong][0]
            raise InputError(f"codes must be whole numbers from 0 to {top}, not {first:g}.")
        return values_v[given.astype(int)]

    @suggests_keywords
    def measure(
        self,
        *,
        level: str = "macro",
        process: Process | None = None,
        seed: int = 0,
        full: bool = False,
    ) -> AdcFigures:
        """Measure the converter in ngspice, or take its figures from the cache.

        Parameters
        ----------
        level : {"macro", "transistor"}
            The netlists to use.
        process : Process, optional
            The devices, corner and temperature; by default the typical ones of generic65.
        seed : int
            Draws the chip's mismatch.
        full : bool
            Adds whole conversions of a sine, as a check on the figures.

        Returns
        -------
        AdcFigures
            The figures of `AdcDatasheet`, without its report.

        Examples
        --------
        >>> round(afe.SarAdc().measure().enob, 1)
        8.8
        """
        return measure_figures(self, *conditions(level, process, seed), full)

    def _netlist(self, process: Process, level: str, seed: int) -> str:
        return exported_deck(build_circuit(self, process, level, seed))

    def _bench(self, process: Process, level: str, seed: int) -> tuple[Deck, str]:
        circuit = build_circuit(self, process, level, seed)
        if circuit.own:
            return own_deck(circuit, circuit.own), OWN_SUBCIRCUIT
        return replace(circuit, period_s=1 / self.sample_rate).deck(), "sar_adc"

    def _keys_read(self, level: str) -> KeysRead:
        instead = {
            f"modes.{mode}.{name}": f"Set adc.{name}."
            for mode in ("low", "high")
            for name in ("bits", "sample_rate")
        }
        instead["fast.source"] = "Choose the netlists with --level."
        if self.netlist_file:
            instead |= ignored_keys(self)
        elif level == "macro":
            instead |= {
                "process.corner": ONLY_TRANSISTORS,
                "sizes": ONLY_TRANSISTORS,
                "process.mismatch": f"{ONLY_TRANSISTORS} The capacitors always have mismatch.",
            }
        else:
            instead["adc.comparator_noise"] = "In transistors it is measured: use --level macro."
        return KeysRead(f"The {level} ADC", ["adc", "process", "sizes.adc"], instead)
