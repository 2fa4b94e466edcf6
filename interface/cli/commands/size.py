"""`nanoafe size`."""

import sys

from click import Argument

from nanoafe.analog.blocks import BLOCKS

from ..call import Call, assignments
from ..options import CLOCKED, DESIGN, OUTPUT, RUNNING, Texts, option, takes, whole_number


@takes(
    Argument(["target"], help=f"{', '.join(BLOCKS)}, a netlist or a study .toml."),
    option("--vary KEY=LOW:HIGH[:log]", "A variable and its bounds; repeats.", multiple=True),
    option("--minimise MEASURE", "Make this measure or key least."),
    option("--maximise MEASURE", "Make this measure or key greatest."),
    option(
        "--min MEASURE=VALUE", "A spec for every corner; repeats.", name="minimum", multiple=True
    ),
    option(
        "--max MEASURE=VALUE", "A spec for every corner; repeats.", name="maximum", multiple=True
    ),
    option("--over KEY=VALUES...", "Corners: a,b,c or a:b:n or a:b:n:log.", multiple=True),
    option("--budget N", "The most designs to try; 400 if unset.", type=whole_number()),
    option("--level LEVEL", "A block's netlists: macro or transistor."),
    option("--full", "Add a block's slow benches."),
    option("--seed N", "Seeds the search and any mismatch; 0 if unset.", type=whole_number(0)),
    *DESIGN,
    *CLOCKED,
    *RUNNING,
    *OUTPUT,
    more_axes=True,
)
def command(call: Call, vary: Texts, over: Texts, full: bool) -> None:
    """Size a block or your own netlist against specs. Exit 1 if no design meets them."""
    ranges = [text for text in call.more_axes if not over or text.count(":") == 1 or _is_log(text)]
    corners = [*(over or []), *(text for text in call.more_axes if text not in ranges)]
    varied = assignments("--vary", [*(vary or []), *ranges], once=True)
    files = ("points.csv", "corners.csv")
    if call.run_over("size", corners, files, vary=varied, full=full or None).best is None:
        sys.exit(1)


def _is_log(text: str) -> bool:
    """Whether a word after `--vary A=... ` or `--over A=...` is a range, not an axis."""
    return text.count(":") == 2 and text.lower().endswith(":log")
