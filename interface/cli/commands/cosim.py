"""`nanoafe cosim`."""

import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager

from nanoafe.common.errors import InputError, NanoafeError

from ..call import Call
from ..options import DESIGN, OUTPUT, READING, RECORDING, SPAN, option, takes


@takes(
    RECORDING,
    option("--level LEVEL", "fast, macro or transistor.", "fast"),
    option("--controller FILE.py[:CLASS]", "Your own controller."),
    option("--spice SECONDS", "Hand the end of a fast run to ngspice."),
    option("--policies", "Also run every policy, for saving against coverage."),
    option("--samples", "Write samples.npz in --out too."),
    *DESIGN,
    *SPAN,
    *READING,
    "seed",
    *OUTPUT,
)
def command(call: Call, level: str, controller: str | None, samples: bool) -> None:
    """Close the loop on an ECG: front end, detector, controller, MCU."""
    from nanoafe.analysis.studies.cosim.keys import keys_read
    from nanoafe.analysis.studies.cosim.user_controller import load_controller

    reads = keys_read(call.design, level)
    if samples and call.out is None:
        raise InputError("--samples writes samples.npz. Name its folder with --out.")
    with _showing_users_tracebacks():
        loaded = None if controller is None else load_controller(controller)
        call.run("cosim", reads, controller=loaded)


@contextmanager
def _showing_users_tracebacks() -> Iterator[None]:
    """An exception in a user's controller is bad input, but they need their own frames of it."""
    from nanoafe.analysis.studies.cosim import user_controller

    try:
        yield
    except NanoafeError:
        raise
    except Exception as error:
        frames = [frame for frame, _ in traceback.walk_tb(error.__traceback__)]
        calls = [at for at, frame in enumerate(frames) if frame.f_globals is vars(user_controller)]
        if not calls:
            raise
        traceback.print_exception(error, limit=calls[-1] + 1 - len(frames))
        sys.exit(InputError.exit_code)
