"""A design as the target: through a block's benches, or through the closed loop."""

import hashlib
import pickle
from collections.abc import Callable, Sequence
from dataclasses import fields, replace
from functools import cache, partial
from os import PathLike
from pathlib import Path
from typing import Any, get_type_hints

from ..... import analog, analysis, common, digital, recordings
from .....analog.devices.process_file import SHIPPED
from .....analog.spice import NETLISTS
from .....analog.spice.batches import run_calls
from .....common.cache import cache_key, source_hash
from .....common.errors import InputError, unknown
from .....common.keys import KeysRead
from .....common.parameters import FileMark, fields_of, marks_of
from .....common.text import with_home
from .....recordings.recording import Recording
from ....design import Design, checked_design, design_toml
from ....measures import Measure, measure_named
from ...cosim import keys as loop_keys
from ...measure.run import block_of, keys_read
from ..axes import SEED, Axis, read_number
from ..design_axes import design_axis, value_in
from ..study import PLAYING, READING, RECORDING, Study, recording_names
from .base import Point, Task
from .design_point import DesignPoint
from .files import Packed, pack

_TIME_LIMIT_S = 3600.0
_MISMATCH = "process.mismatch"


class DesignTarget:
    """A block or `cosim`, whose keys are the design's."""

    level: str | None
    design: Design | None
    largest_batch = 1

    def __init__(self, study: Study) -> None:
        self.name, self._study = study.target, study
        is_loop = study.target == "cosim"
        self.level = study.level or ("fast" if is_loop else "macro")
        unused = () if is_loop else PLAYING
        study.refuse(("keep", "add", "compat", "osdi", *unused), study.target)
        self._time_limit_s = study.time_limit_s(_TIME_LIMIT_S)
        self._recordings: dict[str | None, tuple[Recording, str]] = {}
        self._packed: dict[tuple[str, str], Packed] = {}
        self.warnings: list[str] = []

        self._base = checked_design(study.design).set(study.fixed)
        self.axes = [self._axis(key, values) for key, values in study.over.items()]
        keys = [key for key in (*study.over, *study.fixed) if key != RECORDING]
        for key in keys:
            if refusal := self._refusal(key):
                raise refusal
        if study.monte_carlo and _MISMATCH not in keys and self._refusal(_MISMATCH) is None:
            self._base = self._base.set({_MISMATCH: True})
        self.design = self._base
        if study.recording is not None and RECORDING not in study.over:
            self._read(None, study.recording)
        if not self._recordings:
            study.refuse(READING, "the synthetic ECG")
        self._pack_files()
        self._hash = cache_key(self.name, self.level, self._base, self._options())

    def _axis(self, key: str, values: Any) -> Axis:
        if key == RECORDING and self.name == "cosim":
            sources = recording_names(values)
            names = tuple(_name_of(source, index) for index, source in enumerate(sources))
            for name, source in zip(names, sources, strict=True):
                self._read(name, source)
            return Axis(key, names)
        return design_axis(self._base, key, values)

    def _refusal(self, key: str) -> InputError | None:
        """Why the target would ignore a key, unless some value of some axis brings it into use."""
        from_axes = (
            self._base.set({axis.key: value})
            for axis in self.axes
            if axis.key != RECORDING
            for value in (axis.values if not axis.is_numeric else (axis.values[0], axis.values[-1]))
        )
        refusals = []
        for design in (self._base, *from_axes):
            try:
                self._keys_read(design).check([key])
                return None
            except InputError as error:
                refusals.append(error)
        return refusals[0]

    def _keys_read(self, design: Design) -> KeysRead:
        if self.name == "cosim":
            return loop_keys.keys_read(design, str(self.level))
        return keys_read(self.name, design, str(self.level))

    def _read(self, name: str | None, source: Any) -> None:
        from .....recordings.read import read_recording

        recording = read_recording(source, **{key: getattr(self._study, key) for key in READING})
        digest = hashlib.sha256(recording.signal_v.tobytes())
        digest.update(pickle.dumps(replace(recording, signal_v=recording.signal_v[:0], name="")))
        self._recordings[name] = recording, digest.hexdigest()

    def _pack_files(self) -> None:
        swept = {axis.key: axis.values for axis in self.axes}
        for key, field in fields_of(Design):
            if FileMark() in marks_of(field):
                for name in swept.get(key, [value_in(self._base, key)]):
                    path = Path(with_home(name or "")).absolute()
                    if name and name not in SHIPPED and path.is_file():
                        self._packed[key, name] = pack(key, path)

    def _files(self, point: Point) -> dict[str, Packed]:
        return {
            key: packed
            for (key, name), packed in self._packed.items()
            if point.get(key, name) == name
        }

    def _options(self) -> dict[str, Any]:
        if self.name != "cosim":
            return {"level": self.level, "full": bool(self._study.full), **self._only()}
        times = {name: getattr(self._study, name) for name in ("start", "duration")}
        span = {name: read_number(name, v, "s")[0] for name, v in times.items() if v is not None}
        specs = (*self._study.minimum, *self._study.maximum)
        is_full = self._study.full or any(name.lower().startswith(loop_keys.FAIR) for name in specs)
        return {"level": self.level, "full": is_full, **span}

    def _only(self) -> dict[str, list[str]]:
        """The figures that the specs and the objective name, for a block that can skip the rest."""
        study = self._study
        named = [*study.minimum, *study.maximum, *filter(None, (study.minimise, study.maximise))]
        if study.full or not named or not block_of(self._base, self.name).measures_on_demand:
            return {}
        return {"only": sorted({name.lower() for name in named}.intersection(self._known()))}

    @staticmethod
    @cache
    def code_hash() -> str:
        packages = (analog, analysis, common, digital, recordings)
        folders = [Path(package.__path__[0]) for package in packages]
        files = (*NETLISTS.rglob("*"), *folders[0].rglob("*"))  # a block may keep its own
        netlists = sorted(p for p in files if p.suffix in (".cir", ".lib", ".toml"))
        return cache_key(source_hash(*folders), [path.read_text("utf-8") for path in netlists])

    def trial(self) -> Callable[[], list[str]]:
        return list

    def identity(self, point: Point) -> str:
        recording = self._recordings.get(point.get(RECORDING))
        files = {key: packed.digest for key, packed in self._files(point).items()}
        values = {SEED: self._study.seed, **point, RECORDING: recording and recording[1]}
        return cache_key(self._hash, values, files)

    def task(self, points: Sequence[Point]) -> Task:
        return partial(run_calls, [self._point(x).outcome for x in points], self._time_limit_s)

    def _point(self, point: Point) -> DesignPoint:
        recording = self._recordings.get(point.get(RECORDING))
        return DesignPoint(
            target=self.name,
            design=self._base.model_dump(mode="json"),
            changes={key: value for key, value in point.items() if key not in (SEED, RECORDING)},
            files=self._files(point),
            recording=recording and recording[0],
            options={**self._options(), SEED: point.get(SEED, self._study.seed)},
        )

    def measure(self, name: str) -> Measure:
        return measure_named(name)

    def check_measures(self, names: Sequence[str]) -> None:
        known = self._known()
        for name in names:
            if name.partition(".")[0] not in known:
                raise unknown("measure", name, known)

    def _known(self) -> list[str]:
        if self.name == "cosim":
            from ...cosim.result import CosimResult

            figures = CosimResult
        else:
            figures = get_type_hints(block_of(self._base, self.name).measure)["return"]
        return [field.name for field in fields(figures) if field.name[0] != "_"]

    def written(self, values: Point) -> dict[str, str]:
        return {"sized.toml": design_toml(self._base.set(values))}


def _name_of(source: Any, index: int) -> str:
    if isinstance(source, str | PathLike):
        return str(source).strip()
    return f"{index}: {source.name}" if isinstance(source, Recording) else str(index)
