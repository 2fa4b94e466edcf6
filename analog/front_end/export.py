"""The whole netlist as one deck that prints its gain and power in plain ngspice."""

from ..spice import NETLISTS
from .chain import SignalChain
from .codes import RESTING, choose_tones, read_at_s, tones_deck
from .response import measure_response
from .swing import measure_swing


def exported_deck(chain: SignalChain) -> str:
    """The transient of the datasheet's two tones, and the script that reads its codes."""
    response = measure_response(chain)
    tones = choose_tones(chain, response, measure_swing(chain, response).range_v)
    figures = (NETLISTS / "front_end/figures.cir").read_text(encoding="utf-8")
    settings, control, script = figures.partition(".control")
    values = {
        "sample_rate": tones.rate,
        "resting": RESTING,
        "skipped": tones.skipped,
        "counted": tones.count,
        "code_stands": read_at_s(chain),
        "code_step": chain.converter.lsb_v,
    }
    deck = tones_deck(chain, tones).followed_by(settings).with_params(values)
    return deck.text(tones.transient, control + script)
