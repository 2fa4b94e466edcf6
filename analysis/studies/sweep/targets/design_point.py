"""One point of a design's sweep, as a worker process runs it."""

import math
import numbers
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .....analog.spice.batches import Outcome
from .....analog.spice.threads import one_at_a_time
from .....common.errors import InputError, NanoafeError
from .....common.keys import flatten
from .....recordings.recording import Recording
from ....design import Design
from ....result import Result
from ...measure.run import datasheet
from .files import Packed

# What describes a run, rather than the circuit; a timing would also differ from run to run.
_NOT_MEASURES = ("format", "design", "seed", "versions", "timing", "recording")


@dataclass(frozen=True)
class DesignPoint:
    """A call of `measure` or `cosim`, with all that it reads."""

    target: str
    design: dict[str, Any]
    changes: dict[str, Any]
    files: dict[str, Packed]
    recording: Recording | None
    options: dict[str, Any]

    def outcome(self) -> Outcome:
        """The result's numbers under their dotted JSON keys, or the cause of its failure."""
        with tempfile.TemporaryDirectory(dir=Path.cwd()) as folder, one_at_a_time():
            copies = {key: packed.unpack(Path(folder, key)) for key, packed in self.files.items()}
            try:
                result = self._run({key: str(copy) for key, copy in copies.items()})
            except NanoafeError as error:
                cause = self._with_originals(str(error), copies)
                is_input = isinstance(error, InputError)
                return Outcome(error=cause, repeats=False, is_bad_input=is_input)
        values = {
            key: math.nan if value is None else float(value)
            for key, value in flatten(result.to_dict())
            if key.partition(".")[0] not in _NOT_MEASURES and isinstance(value, numbers.Real | None)
        }
        return Outcome(values, warnings=[self._with_originals(w, copies) for w in result.warnings])

    def _run(self, files: dict[str, str]) -> Result:
        design = Design(**self.design).set(self.changes | files)
        if self.target != "cosim":
            return datasheet(self.target, design, **self.options)
        from .....recordings.excerpt import open_excerpt
        from ...cosim.fair import with_fair_saving
        from ...cosim.run import with_wave_error

        options = dict(self.options)
        level, is_full = options.pop("level"), options.pop("full")
        excerpt = open_excerpt(self.recording, **options)
        result = with_wave_error(excerpt, design, options["seed"], level)
        return with_fair_saving(result) if is_full else result

    def _with_originals(self, text: str, copies: dict[str, Path]) -> str:
        for key, copy in copies.items():
            text = self.files[key].with_original(text, copy)
        return text
