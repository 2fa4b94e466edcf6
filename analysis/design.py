"""The design: one frozen value that describes the whole node."""

import json
from collections.abc import Mapping
from functools import reduce
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import tomli_w
from pydantic import Field, create_model, field_serializer, model_validator

from ..analog.adc.parameters import MAX_BITS, MAX_SAMPLE_RATE, MIN_BITS, MIN_SAMPLE_RATE
from ..analog.band import Band
from ..analog.blocks import BLOCKS, block_class
from ..analog.devices.parameters import Process
from ..analog.devices.sizes import Sizes
from ..analog.lna.parameters import (
    MAX_CURRENT,
    MAX_GAIN_DB,
    MIN_CURRENT,
    MIN_GAIN_DB,
    Electrode,
    topology_of,
)
from ..common.errors import InputError, suggests_keywords
from ..common.parameters import (
    Amperes,
    Count,
    Decibels,
    FileMark,
    Hertz,
    Parameters,
    SpiceLevel,
    fields_of,
    flatten,
    marks_of,
)
from ..common.text import check_format, read_text, read_toml
from ..digital.approximate.parameters import Approx
from ..digital.battery import Battery
from ..digital.control.predictor import LmsPredictor
from ..digital.decimator import Decimator
from ..digital.features.parameters import A2f
from ..digital.mcu.block import BurstMcu
from ..digital.parameters import Controller, Detector, Dtw
from ..digital.radio import Radio
from ..digital.sampling.parameters import Sampler
from .output import write_file
from .presets import PRESETS, is_preset

FORMAT = 1


class Mode(Parameters):
    """One setting of the front end that the controller can choose."""

    current: Amperes = Field(
        default=MAX_CURRENT,
        description="Tail current, to the nearest step; the chopper has 100 to 675 nA",
    )
    gain_db: Decibels | None = Field(
        default=None, ge=MIN_GAIN_DB, le=MAX_GAIN_DB, description="Gain; unset, `lna.gain_db`"
    )
    bits: Count | None = Field(
        default=None, ge=MIN_BITS, le=MAX_BITS, description="Resolution; unset, `adc.bits`"
    )
    sample_rate: Hertz | None = Field(
        default=None,
        ge=MIN_SAMPLE_RATE,
        le=MAX_SAMPLE_RATE,
        description="Conversions a second; unset, `adc.sample_rate`",
    )


class LowMode(Mode):
    """The mode between beats, which differs only in its default current."""

    current: Amperes = Field(
        default=MIN_CURRENT,
        description=Mode.model_fields["current"].description,
    )


class Modes(Parameters):
    """The two modes that the built-in policies switch between."""

    low: LowMode = LowMode()
    high: Mode = Mode()


class Fast(Parameters):
    """The fast level."""

    source: SpiceLevel = Field(default="macro", description="The netlists it is measured from")


if TYPE_CHECKING:
    from ..analog.adc.block import SarAdc
    from ..analog.front_end.block import FrontEnd
    from ..analog.gmc.block import GmcIntegrator
    from ..analog.lna.block import ChopperLna

    class _Blocks(Parameters):
        lna: ChopperLna = ChopperLna()
        adc: SarAdc = SarAdc()
        gmc: GmcIntegrator = GmcIntegrator()
        front_end: FrontEnd = FrontEnd()

else:
    _fields = {name: (block_class(name), block_class(name)()) for name in BLOCKS}
    _Blocks = create_model("_Blocks", __base__=Parameters, **_fields)


class Design(_Blocks):
    """The whole node, as one frozen value. ``Design()`` is the published front end.

    Each group may also be given as a mapping of its keys. docs/keys.md lists every key.

    Parameters
    ----------
    lna, adc, gmc : ChopperLna, SarAdc, GmcIntegrator
        The analog blocks.
    front_end : FrontEnd
        What joins them: the body, and the ADC's buffer and filter.
    electrode, process : Electrode, Process
        The skin contacts, and the devices with their corner and temperature.
    sizes : mapping
        The sizes that differ from the process's own, by block. ``process`` carries them too.
    band : Band
        The band in which noise is counted.
    fast : mapping
        Its ``source`` names the netlists that the fast level is measured from.
    modes : mapping
        The current, gain, resolution and rate of the modes ``low`` and ``high``.
    decimator : mapping
        The filter after an oversampling ADC, if its ``rate`` is set.
    detector, controller, dtw : mapping
        The QRS detector, the logic that chooses the mode, and the delineator.
    predictor, mcu : LmsPredictor, BurstMcu
        The predictor of the next beat, and the MCU that drains the buffer.
    sampler, a2f, approx : mapping
        Adaptive sampling, analog-to-feature conversion and approximate arithmetic.
    radio, battery : mapping
        The link and the cell.

    Examples
    --------
    >>> design = afe.Design(lna=afe.ChopperLna(gain_db=40), modes={"low": {"bits": 7}})
    >>> design.lna.gain_db, design.modes.low.bits
    (40.0, 7)
    """

    electrode: Electrode = Electrode()
    process: Process = Process()
    sizes: Sizes = Sizes()
    band: Band = Band()
    fast: Fast = Fast()
    modes: Modes = Modes()
    decimator: Decimator = Decimator()
    detector: Detector = Detector()
    predictor: LmsPredictor = LmsPredictor()
    controller: Controller = Controller()
    dtw: Dtw = Dtw()
    sampler: Sampler = Sampler()
    a2f: A2f = A2f()
    approx: Approx = Approx()
    mcu: BurstMcu = BurstMcu()
    radio: Radio = Radio()
    battery: Battery = Battery()

    if TYPE_CHECKING:

        def __init__(self, **groups: Any) -> None: ...

    @model_validator(mode="after")
    def _hand_sizes_down(self) -> Self:
        """The process takes the sizes to every block."""
        if self.sizes != self.process.sizes:
            process = self.process.set({"sizes": self.sizes.model_dump()})
            vars(self).update(process=process, sizes=process.sizes)
        return self

    @model_validator(mode="after")
    def _modes_within_the_topology(self) -> Self:
        for name, mode in self.modes:
            topology_of(self.lna).require(f"modes.{name}", mode.current, mode.gain_db)
        return self

    @field_serializer("process", mode="wrap")
    def _without_sizes(self, process: Process, dump: Any) -> dict[str, Any]:
        return {key: value for key, value in dump(process).items() if key != "sizes"}

    @staticmethod
    @suggests_keywords
    def load(source: str | PathLike[str]) -> "Design":
        """Open a stored design.

        Parameters
        ----------
        source : str or path
            A preset's name, a TOML file, or an earlier run's ``result.json``. Presets can be
            joined, as in ``"stm32l4+ble"``.

        Returns
        -------
        Design

        Examples
        --------
        >>> afe.Design.load("high_gain").lna.gain_db
        43.0
        """
        if isinstance(source, str) and is_preset(source):
            return reduce(Design.set, (PRESETS[name] for name in source.split("+")), Design())
        path = Path(source)
        if not path.exists():
            raise InputError(
                f"{str(path)!r} is neither a design file nor a preset ({', '.join(PRESETS)})."
            )
        tables = _stored_design(path) if path.suffix.lower() == ".json" else read_toml(path, FORMAT)
        try:
            return Design().set(files_beside(path, tables))
        except InputError as error:
            raise InputError(f"In {str(path)!r}: {error}") from None

    @suggests_keywords
    def save(self, path: str | PathLike[str]) -> Path:
        """Write every value to a TOML file, for `load` and ``--design``.

        Parameters
        ----------
        path : str or path
            A new file. One that exists with other contents is never replaced.

        Returns
        -------
        pathlib.Path

        Examples
        --------
        >>> afe.Design.load(afe.Design().save("node.toml")) == afe.Design()
        True
        """
        return write_file(Path(path), design_toml(self).encode())


def checked_design(design: object) -> Design:
    """A study's argument `design`; without one, the published front end."""
    if not isinstance(design, Design | None):
        raise InputError(
            f"design must be a Design, not a {type(design).__name__}. Make one as in "
            "Design(lna=lna), Design().set({...}) or Design.load(name)."
        )
    return design or Design()


def design_toml(design: Design) -> str:
    """A design file's text. It names files in full, so that it opens from any folder."""
    resolved = design.set(files_beside(Path.cwd() / "design.toml", design.model_dump()))
    return tomli_w.dumps({"format": FORMAT, **resolved.model_dump(mode="json", exclude_none=True)})


def files_beside(path: Path, tables: Mapping[str, Any]) -> dict[str, Any]:
    """Dotted keys and values, with the files that they name looked for beside `path`."""
    fields = dict(fields_of(Design))
    values = dict(flatten(tables))
    for key, value in values.items():
        if key in fields and FileMark() in marks_of(fields[key]) and isinstance(value, str):
            file = path.parent / value.replace("\\", "/")
            if file.is_file():
                values[key] = str(file.resolve())
    return values


def _stored_design(path: Path) -> dict[str, Any]:
    text = read_text(path)
    try:
        result = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{str(path)!r} is not valid JSON: {error}.") from None
    if not isinstance(result, dict) or not isinstance(result.get("design"), dict):
        raise InputError(f"{str(path)!r} holds no design. Give a TOML design or a result.json.")
    check_format(path, result.get("format"), FORMAT)
    return result["design"]
