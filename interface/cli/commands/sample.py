"""`nanoafe sample`."""

from click import Argument

from ..call import Call
from ..options import DESIGN, OUTPUT, READING, SPAN, option, takes


@takes(
    Argument(["recording"], help="A file or WFDB record."),
    option("--divide N,N...", "The full rate over each quiet rate.", "2,4,8"),
    option(
        "--hardware PRESET",
        "esp32 (the paper's ADC and Wi-Fi) or sar (the design's ADC and BLE).",
        "esp32",
    ),
    *DESIGN,
    *SPAN,
    *READING,
    "seed",
    *OUTPUT,
)
def command(call: Call, hardware: str) -> None:
    """Sample spikes at the full rate and the rest more slowly: the saving and the loss."""
    from nanoafe.analysis.studies.sample.run import keys_read

    call.run("sample", keys_read(call.design, hardware))
