"""The power and data rate of an A2F node on an ECG recording, for comparing architectures."""

from dataclasses import dataclass
from os import PathLike

import numpy as np

from ....common.errors import InputError
from ....digital.features import energy
from ....digital.features.energy import Energy
from ....digital.features.wavelets import Wavelet
from ....recordings.recording import Recording
from ...design import Design
from .beats import FS_HZ, detected_beats
from .classify import Incoming, choose
from .energy import window_energies

# The paper's optimised converter: 8 features into 10 neurons, and 89.4 % of 39.6 µJ to acquire the
# 10 s / 0.711 s windows of its figure 17.
_PUBLISHED_FEATURES = 8
_PUBLISHED_WEIGHTS = 8 * 10 + 10
_PUBLISHED_ACQUISITION_J = 0.894 * 39.6e-6 * 256 / FS_HZ / 10


@dataclass(frozen=True)
class NodeSpending:
    """What a node spends each second, so each `Energy` is in watts and bits a second.

    The QRS detector that places the windows, and the front end that feeds it, are not included.
    """

    features_sent: Energy
    class_sent: Energy


def node_power(
    recording: Recording,
    design: Design,
    converter: str | PathLike[str] | None = None,
    span_s: tuple[float, float] | None = None,
) -> NodeSpending:
    """A window for each beat that our detector finds, through a saved converter or the paper's."""
    start_s, end_s = span_s or (0.0, recording.duration_s)
    if converter is None:
        beats_s, energies = detected_beats(recording, design).time_s, _published(design)
    else:
        saved, windows, _ = choose(Incoming(source=recording, design=design), [converter])
        if not saved.on_beats:
            raise InputError(
                f"{str(converter)!r} does not classify heartbeats. Give one that does."
            )
        beats_s, energies = windows.time_s, window_energies(saved, design)
    rate = np.count_nonzero((beats_s >= start_s) & (beats_s < end_s)) / (end_s - start_s)
    return NodeSpending(energies[0].times(rate), energies[1].times(rate))


def _published(design: Design) -> tuple[Energy, Energy]:
    """The paper gives only its total, which is shared out as if no two wavelets overlapped."""
    a2f, radio = design.a2f, design.radio
    whole = [Wavelet("haar", 2, 256, 0)]
    share = _PUBLISHED_ACQUISITION_J / energy.extraction(whole, FS_HZ, type(a2f)()).total
    extracted = energy.extraction(whole, FS_HZ, a2f).times(share)
    return (
        extracted.sending(_PUBLISHED_FEATURES * a2f.bits, radio),
        energy.sending_class(extracted, _PUBLISHED_WEIGHTS, 2, a2f, radio),
    )
