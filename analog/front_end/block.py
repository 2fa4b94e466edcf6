"""The front end as users hold it. Its benches are loaded when first needed."""

from collections.abc import Collection
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...common.arrays import checked_array, checked_rate, warn_of_millivolts
from ...common.errors import InputError, suggests_keywords
from ...common.keys import KeysRead
from ..adc.block import SarAdc
from ..band import Band
from ..block import Block, conditions, given, netlists_behind
from ..devices.parameters import Process
from ..lna.block import ChopperLna
from ..lna.parameters import Electrode, is_published, topology_of
from ..lna.user_amplifier import ignored_keys
from ..spice import Deck
from .chain import SignalChain
from .export import exported_deck
from .figures import FrontEndFigures, measure_figures
from .parameters import NO_BUFFER, FrontEndParameters


class FrontEnd(FrontEndParameters, Block):
    """The electrodes, the LNA, a buffer, an anti-alias filter and the ADC, as one circuit.

    Its own keys are those of the body and of what lies between the LNA and the ADC. Its methods
    take the other parts. Each value is a number in SI units, or text such as ``"20n"``.

    Parameters
    ----------
    buffer_current : float or str, default 0
        All that the ADC's buffer draws at 27 °C, from 2 nA. The published chip has none.
    filter_resistance, filter_capacitance : float or str, default 0
        The anti-alias filter at each input of the ADC, whose array adds to the capacitor.
    imbalance : float, default 0.5
        The share by which one electrode's impedance exceeds the other's, for the CMRR.
    common_mains : float or str, default 10 mV
        The peak of the mains on both electrodes at once.

    Notes
    -----
    `subcircuit` gives the buffer alone, with the pins ``inp inn outp outn vdd``.

    Examples
    --------
    >>> afe.Design(front_end=afe.FrontEnd(buffer_current="20n")).front_end.buffer_current
    2e-08
    """

    neighbours: ClassVar = ("lna", "adc", "electrode", "band")
    measures_on_demand: ClassVar = True

    if TYPE_CHECKING:

        def __init__(self, **keys: Any) -> None: ...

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
        lna: ChopperLna | None = None,
        adc: SarAdc | None = None,
        electrode: Electrode | None = None,
    ) -> NDArray[np.int64]:
        """Turn the body's signal into codes, with the electrodes' offset, mains and noise.

        Parameters
        ----------
        volts : array_like, shape (n,)
            The signal between the electrodes, in volts.
        fs : float or str
            Its sample rate in Hz, which is at least the ADC's.
        level : {"fast", "macro", "transistor"}
            A model that ngspice measured, or one transient of the whole netlist.
        process : Process, optional
            The devices, corner and temperature; by default the typical ones of generic65.
        seed : int
            Draws the noise and the chip's mismatch.
        source : {"macro", "transistor"}
            The netlists that the fast level is measured from.
        lna, adc, electrode : ChopperLna, SarAdc, Electrode, optional
            The other parts; by default, the published ones on gel.

        Returns
        -------
        ndarray of int, shape (ceil(n * sample_rate / fs),)
            Codes from 0 to ``2**bits - 1``. Code k is taken at ``k / sample_rate`` seconds.

        Examples
        --------
        >>> afe.FrontEnd().simulate(np.zeros(8), fs=2000, adc=afe.SarAdc(bits=5))
        array([15, 15, 15, 15])
        """
        from .playback import convert

        signal = checked_array(volts, "volts")
        least = (given("adc", adc, SarAdc) or SarAdc()).sample_rate
        rate = checked_rate(fs, least, "the ADC's sample_rate. Resample the input first")
        chip = conditions(netlists_behind(level, source, len(signal) / rate), process, seed)
        warn_of_millivolts(signal, rate, "volts")
        return convert(self._chain(chip, lna, adc, electrode), signal, rate, level != "fast")

    @suggests_keywords
    def measure(
        self,
        *,
        level: str = "macro",
        process: Process | None = None,
        seed: int = 0,
        full: bool = False,
        only: Collection[str] | None = None,
        lna: ChopperLna | None = None,
        adc: SarAdc | None = None,
        electrode: Electrode | None = None,
        band: Band | None = None,
    ) -> FrontEndFigures:
        """Measure the front end in ngspice, or take its figures from the cache.

        Parameters
        ----------
        level : {"macro", "transistor"}
            The netlists to use.
        process : Process, optional
            The devices, corner and temperature; by default the typical ones of generic65.
        seed : int
            Draws the chip's mismatch.
        full : bool
            Runs every bench, whatever `only` names.
        only : collection of str, optional
            The figures that are wanted. Benches that none of them needs are skipped.
        lna, adc, electrode : ChopperLna, SarAdc, Electrode, optional
            The other parts; by default, the published ones on gel.
        band : Band, optional
            The band of the noise figures; by default, 0.5 to 250 Hz.

        Returns
        -------
        FrontEndFigures
            The figures of `FrontEndDatasheet`, without its report.

        Examples
        --------
        >>> round(afe.FrontEnd().measure(only=["gain_db"]).gain_db)
        35
        """
        if isinstance(only, str) or not isinstance(only, Collection | None):
            raise InputError(f"only is a list of figures, such as ['gain_db'], not {only!r}.")
        chain = self._chain(conditions(level, process, seed), lna, adc, electrode)
        return measure_figures(chain, given("band", band, Band) or Band(), None if full else only)

    def _chain(
        self,
        chip: tuple[Process, str, int],
        lna: ChopperLna | None = None,
        adc: SarAdc | None = None,
        electrode: Electrode | None = None,
    ) -> SignalChain:
        amplifier, converter = given("lna", lna, ChopperLna), given("adc", adc, SarAdc) or SarAdc()
        if converter.netlist_file:
            raise InputError(
                "The whole front end is built round the SAR's array, so it cannot take "
                "adc.netlist. Unset that, or use `measure adc` and `cosim`."
            )
        contacts = given("electrode", electrode, Electrode) or Electrode()
        return SignalChain(self, amplifier or ChopperLna(), converter, contacts, *chip)

    def _netlist(self, process: Process, level: str, seed: int, **neighbours: Any) -> str:
        parts = map(neighbours.get, ("lna", "adc", "electrode"))
        return exported_deck(self._chain((process, level, seed), *parts))

    def _bench(self, process: Process, level: str, seed: int) -> tuple[Deck, str]:
        return self._chain((process, level, seed)).deck("rest"), "buffer"

    def _keys_read(self, level: str, **neighbours: Any) -> KeysRead:
        lna = neighbours.get("lna", ChopperLna())
        in_loop = "The benches have no differential mains and always count noise: it acts in cosim."
        instead = {
            **dict.fromkeys(("lna.noise", "electrode.mains"), in_loop),
            "modes": "Set lna.current, lna.gain_db, adc.bits or adc.sample_rate.",
            "fast.source": "Choose the netlists with --level.",
        }
        if not self.buffer_current:
            instead["sizes.front_end"] = NO_BUFFER
        if level == "macro":
            hint = "The macro netlists have no devices: add --level transistor."
            devices = ["sizes.front_end", "sizes.adc"]
            devices += ["sizes.lna", "process.name", "process.corner"] if is_published(lna) else []
            instead |= dict.fromkeys(devices, hint)
        else:
            instead["adc.comparator_noise"] = "In transistors it is measured: use --level macro."
        of_lna = {key: why for key, why in ignored_keys(lna).items() if not key.startswith("proc")}
        used = ["front_end", "lna", "adc", "electrode", "process", "band"]
        used += [f"sizes.{block}" for block in ("front_end", topology_of(lna).folder, "adc")]
        return KeysRead(f"The front end at {level} level", used, instead | of_lna)
