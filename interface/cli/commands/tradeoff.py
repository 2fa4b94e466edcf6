"""`nanoafe tradeoff`."""

import re
import sys

from nanoafe.analog.blocks import BLOCKS

from ..call import Call
from ..options import DESIGN, OUTPUT, READING, RECORDING, Texts, option, takes

_FILES = (
    "design.toml",
    "nearest.toml",
    "points.csv",
    "front.csv",
    "published.csv",
    "trials.csv",
    "savings.csv",
)
_AXIS = re.compile(rf"({'|'.join(BLOCKS)}|process|electrode|modes|controller)\.[\w.]+=")


@takes(
    RECORDING,
    option("--min MEASURE=VALUE", "A spec, as input_range_v=5m.", name="minimum", multiple=True),
    option("--max MEASURE=VALUE", "A spec, as noise_vrms=4u.", name="maximum", multiple=True),
    option("--over KEY=VALUES...", "Values to choose from, or corners.", multiple=True),
    option("--adaptive", "Choose two modes and the window's margins."),
    option(
        "--level LEVEL", "macro, transistor, or fast for the key fast.source's netlists.", "fast"
    ),
    option("--start SECONDS", "Where the ECG's figures begin."),
    option("--duration SECONDS", "The span to play; 60 if unset."),
    *DESIGN,
    *READING,
    "seed",
    *OUTPUT,
    more_axes=True,
)
def command(call: Call, recording: str | None, over: Texts) -> None:
    """Find the least power that meets your specs, on the front of noise against power."""
    axes = [*(over or []), *call.more_axes]
    if over and recording and _AXIS.match(recording):
        recording, axes = None, [*axes, recording]  # a second axis after one --over
    result = call.run_over("tradeoff", axes, _FILES, recording=recording)
    if not (result.confirmation and result.confirmation.ok):
        sys.exit(1)
