"""`nanoafe approx`."""

from click import Argument

from ..call import Call
from ..options import DESIGN, OUTPUT, READING, SPAN, option, takes, whole_number


@takes(
    Argument(["recording"], help="Files or WFDB records; without one, a synthetic ECG.", nargs=-1),
    option("--search NAME", "xbiosip, grid, processing, combined, pareto or none.", "xbiosip"),
    option(
        "--energy MODEL", "cells counts them; switching takes their toggles and leakage.", "cells"
    ),
    option("--test RECORDING", "Only score the choice on this one; repeats.", multiple=True),
    option("--min-psnr DB", "Least PSNR after the high-pass, or none.", "15"),
    option("--min-ssim 0..1", "Least SSIM after the high-pass."),
    option("--min-accuracy 0..1", "Least peak accuracy; 1 loses no beat.", "1"),
    option("--stages NAME,...|all", "The stages that xbiosip or pareto varies."),
    option("--adders NAME,...|all", "The adders that they may use."),
    option("--multipliers NAME,...|all", "And the multipliers."),
    option("--budget N", "The most designs that pareto tries (600).", type=whole_number()),
    *DESIGN,
    *SPAN,
    *READING,
    "seed",
    *OUTPUT,
)
def command(
    call: Call, search: str, stages: str | None, adders: str | None, multipliers: str | None
) -> None:
    """Approximate the QRS detector's arithmetic: the energy saved and the beats lost."""
    from nanoafe.analysis.studies.approx.options import keys_read

    call.run("approx", keys_read(search, stages, adders, multipliers))
