"""The options that commands share. A command declares its own, and names those that it shares."""

import inspect
import math
import re
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from click import Argument, Command, Option, Parameter, get_current_context

from nanoafe.analog.blocks import BLOCKS

from .call import Call

Texts = list[str] | None
_INTERRUPTED = 130

DESIGN = ("design", "sets")
SPAN = ("start", "duration")
READING = ("channel", "fs", "unit", "annotations")
CLOCKED = ("clock", "input", "output", "band", "sample_at")
RUNNING = ("add", "compat", "osdi", "time_limit", "jobs", "scheduler")
OUTPUT = ("out", "as_json")


def whole_number(least: float = -math.inf) -> Callable[[str | int], int]:
    """The type of an option that takes an integer, which a script may have written as `8.0`."""

    def read(value: str | int) -> int:
        try:
            number = int(re.sub(r"\.0+$", "", str(value)))
        except ValueError:
            raise ValueError(f"{value!r} is not a whole number.") from None
        if number < least:
            raise ValueError(f"{number} is less than {least}.")
        return number

    return read


def option(usage: str, text: str, default: Any = None, name: str = "", **how: Any) -> Option:
    """An option as `--help` shows it: its flag with any placeholder, then what it does."""
    flag, _, placeholder = usage.partition(" ")
    if default is not None:
        how |= {"default": default, "show_default": True}
    how |= {"metavar": placeholder} if placeholder else {"is_flag": True}
    return Option([flag, name] if name else [flag], help=text, **how)


BLOCK = Argument(["block"], help=" or ".join(", ".join(BLOCKS).rsplit(", ", 1)) + ".")
BLOCK_LEVEL = option("--level LEVEL", "macro or transistor.", "macro")
RECORDING = Argument(
    ["recording"], required=False, help="A file or WFDB record; without one, a synthetic ECG."
)

_SHARED = (
    option("--design FILE|PRESET", "The design to start from."),
    option("--set KEY=VALUE", "Change one key; repeats.", name="sets", multiple=True),
    option("--start SECONDS", "Where results begin; earlier only warms up.", "0"),
    option("--duration SECONDS", "The span that results cover."),
    option("--channel NAME|INDEX", "The signal to read, from 0."),
    option("--fs HZ", "The sample rate, if the file gives none."),
    option("--unit UNIT", "A unit (mV), the size of one count (2.9uV), or auto."),
    option("--annotations NAME", "The reference beats: a WFDB annotator (qrs) or an EDF+ text."),
    option("--clock HZ|PARAM", "Measure a netlist as `periodic` does, at this clock."),
    option("--input SOURCE", "With --clock, the source of the signal."),
    option("--output NODE[,NODE]", "With --clock, the output."),
    option("--band LO:HI", "A clocked netlist's noise band; 0.5:250 if unset."),
    option("--sample-at SECONDS", "Add the noise of a sample taken then."),
    option("--seed N", "Seeds all noise and mismatch.", 0, type=whole_number(0)),
    option("--add LINE", "Add an analysis or a .meas to a netlist; repeats.", multiple=True),
    option(
        "--compat MODE", "A netlist's dialect, such as hsa or psa; by default its .spiceinit's."
    ),
    option("--osdi FILE", "Load a compiled Verilog-A model you trust; repeats.", multiple=True),
    option("--time-limit SECONDS", "For one point: 600, or 3600 for a design."),
    option("--jobs N", "Worker processes; by default one for each core.", type=whole_number(1)),
    option("--scheduler ADDRESS", "Run on this Dask scheduler."),
    option("--out DIR", "Write the report, JSON and tables here.", type=Path),
    option("--json", "Print one JSON object.", name="as_json"),
)


def takes(
    *parameters: Parameter | str, more_axes: bool = False
) -> Callable[[Callable[..., None]], Command]:
    """Make a command of a function, with its own parameters and the shared ones that it names.

    The function is given the whole `Call`, then any values that its signature asks for.
    With `more_axes`, several axes may follow one `--over`.
    """
    shared = {each.name: each for each in _SHARED}

    def decorate(function: Callable[..., None]) -> Command:
        _, *asked = inspect.signature(function).parameters

        def called(**given: Any) -> None:
            given = {k: list(v) or None if isinstance(v, tuple) else v for k, v in given.items()}
            try:
                function(Call(given, get_current_context().args), *(given[x] for x in asked))
            except KeyboardInterrupt:  # click would exit with 1, which means a missed spec
                sys.exit(_INTERRUPTED)

        return Command(
            None,
            {"allow_extra_args": more_axes},
            called,
            [shared[each] if isinstance(each, str) else each for each in parameters],
            function.__doc__,
            short_help=str(function.__doc__).partition(".")[0] + ".",
        )

    return decorate
