"""`nanoafe a2f`."""

from click import Argument

from ..call import Call
from ..options import DESIGN, OUTPUT, READING, SPAN, Texts, option, takes, whole_number

_DATA = "MIT-BIH, UCI-HAR, or an .npz or .csv of labelled windows; with --converter, a recording."


@takes(
    Argument(["data"], help=_DATA),
    option("--split NAME", "beats, records, ds1-ds2 or published; by default by patient."),
    option("--search NAME", "basic, adapted (the default) or optimised."),
    option(
        "--extractors N", "The most that may run at once: 3 for beats, else 8.", type=whole_number()
    ),
    option("--features N", "How many to choose: 8 for beats, else 16.", type=whole_number()),
    option("--wavelets FAMILY", "haar (the default) or gabor."),
    option("--no-timing", "Wavelets only, as in the paper: no RR features."),
    option("--detected", "Train and test on beats that our QRS detector places."),
    option("--against CLASS", "Tell this one class from all the others."),
    option(
        "--converter FILE",
        "Classify with a saved converter; repeat it to fill the bank.",
        multiple=True,
    ),
    option("--level LEVEL", "ideal, fast, macro or transistor.", "fast"),
    option(
        "--windows N",
        "Windows to run in ngspice at macro and transistor level: 50.",
        type=whole_number(),
    ),
    *DESIGN,
    *SPAN,
    *READING,
    "seed",
    *OUTPUT,
)
def command(call: Call, search: str | None, no_timing: bool, converter: Texts, level: str) -> None:
    """Train an analog-to-feature converter with the Gm-C in the loop, or apply saved ones."""
    from nanoafe.analysis.studies.a2f.converter import FILE_NAME
    from nanoafe.analysis.studies.a2f.keys import keys_read

    del call.keywords["no_timing"]
    reads = keys_read(call.design, level, search, bool(converter))
    call.run("a2f", reads, (FILE_NAME, "predictions.csv"), timing=not no_timing)
