"""Running a script in the worker, and reading the point's results after each of its steps.

ngspice runs loops and branches itself, so it echoes a mark after each step, and we read then.
"""

import base64
import math
import re
import shutil
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from .. import messages
from ..batches import Outcome
from ..results import axis_name
from ..statements import vector
from .bench import GIVE_TOTALS
from .columns import Columns
from .commands import WRITTEN, Step
from .measured import ABOUT_MEASUREMENT, NUMBER, failure_of, read_measurement
from .script import MARK, Script
from .totals import is_outer, spelt, totals_of
from .traces import MAX_TRACES, MAX_VALUES, Traces, Vector, as_written, read_written

if TYPE_CHECKING:
    from ..simulator import Simulator

MAX_FILE_BYTES = 100_000_000
_FILES = Path("files")
_MAX_NODES = 12
_MAX_MESSAGES = 20
_PRINTED = re.compile(rf"(.+?)\s*=\s*({NUMBER})(?:,\s*({NUMBER}))?")
_DISTORTION = re.compile(rf"Fourier analysis for (.+):\n.*THD: ({NUMBER}) %")


@dataclass(frozen=True)
class Reading:
    """A script, and what is read besides the values of its own commands."""

    script: Script
    measurements: tuple[tuple[str, str, str], ...] = ()  # each .meas: its kind, name and text
    earlier: int = 0
    keep: tuple[str, ...] = ()
    keeps_plots: bool = True
    keeps_nodes: bool = False  # if the script gives nothing else


class Readout:
    """One run of a script on the loaded circuit."""

    def __init__(self, simulator: "Simulator", reading: Reading) -> None:
        self._simulator, self._reading = simulator, reading
        self._columns, self._traces = Columns(reading.earlier), Traces()
        self._errors: list[str] = []
        self._warnings: list[str] = []
        self._known: list[str] = []
        self._epoch = 0  # counts the changes of the current result
        self._unmeasured = {name for _, name, _ in reading.measurements}
        self._assigned: set[str] = set()
        self._along: Vector | None = None
        self._is_over = self._saw_table = self._has_files = self.has_failed = False
        self.was_quiet = True  # until an analysis complains of anything

    def run(self) -> Outcome:
        """A failed measurement is NaN. After a failed analysis, nothing more is read."""
        simulator, script = self._simulator, self._reading.script
        simulator.on_mark = MARK, self._hear
        try:
            for index, step in enumerate(script.steps):
                if self._is_over or simulator.has_exited:
                    break
                if self._is_needed(index, step):
                    self._give(index, step, index in script.nested)
        finally:
            simulator.on_mark = None
        return self._outcome()

    def _is_needed(self, index: int, step: Step) -> bool:
        if step.kind in ("plot", "axis"):
            return self._reading.keeps_plots
        return step.kind != "table" or self._saw_table or index in self._reading.script.nested

    def _give(self, index: int, step: Step, is_nested: bool) -> None:
        simulator = self._simulator
        simulator.command(step.command or "*")
        if is_nested or "$" in step.label:
            simulator.api.ngSpice_Command(f"echo {MARK} {index} {step.label}".encode())
        else:
            self._read(step, step.label)

    def _hear(self, mark: str) -> None:
        index, _, label = mark.strip().partition(" ")
        if index.isdigit() and int(index) < len(self._reading.script.steps):
            self._read(self._reading.script.steps[int(index)], label)

    def _read(self, step: Step, label: str) -> None:
        """Hand what ngspice said to the method that is named after the step's kind."""
        simulator = self._simulator
        printed, heard = simulator.printed[:], simulator.complaints[:]
        if not self._is_over:
            getattr(self, f"_{step.kind}")(step, label, printed, heard)
        elif step.kind in ("plot", "axis", "table", "file"):  # a loop runs on after a failure
            _taken()
        simulator.printed.clear()
        simulator.complaints.clear()

    def _other(self, step: Step, _label: str, _printed: list[str], heard: list[str]) -> None:
        if heard and (told := messages.warnings(heard)):
            _note(self._warnings, f"At {step.quote!r}, {told[0]}" if step.quote else told[0])

    def _quit(self, *_: object) -> None:
        self._is_over = True

    def _plots(self, step: Step, label: str, printed: list[str], heard: list[str]) -> None:
        self._known = self._simulator.plot_list()
        self._epoch += 1
        self._other(step, label, printed, heard)

    def _analysis(self, step: Step, _label: str, printed: list[str], heard: list[str]) -> None:
        simulator, reading = self._simulator, self._reading
        self.was_quiet &= not heard
        if heard and (cause := failure_of(heard, may_pause=reading.script.has("stop"))):
            _note(self._errors, cause if step.command == "run" else f"At {step.quote!r}: {cause}")
            self._columns.failed()
            self._is_over = self.has_failed = True
            return
        if others := [line for line in heard if not ABOUT_MEASUREMENT.search(line)]:
            for warning in messages.warnings_with_floating(others):
                _note(self._warnings, warning)
        before, self._known = set(self._known), simulator.plot_list()
        self._epoch += 1
        self._columns.analysed({})
        for plot in (plot for plot in self._known if plot not in before):
            if (kind := _kind_of(plot)) in GIVE_TOTALS:
                self._columns.analysed(totals_of(kind, simulator.read_plot(plot)))
            if reading.keep and kind not in ("op", "tf"):
                self._keep(plot, reading.keep)
        if reading.measurements and self._known:
            self._read_statements(_kind_of(self._known[-1]), printed, heard)

    def _read_statements(self, kind: str, printed: list[str], heard: list[str]) -> None:
        failed: list[str] = []
        for _, name, text in (m for m in self._reading.measurements if m[0] == kind):
            value, cause = read_measurement(self._simulator, name, text, printed, heard)
            if needed := failed and [x for x in re.findall(r"[\w.]+", text)[3:] if x in failed]:
                value, cause = math.nan, f"it needs {needed[0]}"
            failed += [name] if cause else []
            self._measured(f".meas {name}", name, value, cause)
            self._unmeasured.discard(name)

    def _meas(self, step: Step, name: str, printed: list[str], heard: list[str]) -> None:
        value, cause = read_measurement(self._simulator, name, step.command, printed, heard)
        self._measured(f"meas {name}", name, value, cause)

    def _measured(self, what: str, name: str, value: float, cause: str) -> None:
        self._columns.measured(name, value)
        if cause:
            _note(self._errors, f"{what} failed: {cause}.")

    def _let(self, step: Step, name: str, _printed: list[str], heard: list[str]) -> None:
        if heard and (cause := messages.failure(heard)):
            self._columns.assigned(name, math.nan)
            _note(self._errors, f"{step.quote!r} failed: {cause}.")
            return
        self._assigned.add(name)
        values = self._simulator.read_vector("", name, longest=1)
        self._columns.assigned(name, None if values is None else complex(values[0]))
        if name in self._reading.keep:
            self._keep(self._simulator.current_plot(), (name,))

    def _print(self, step: Step, _label: str, printed: list[str], heard: list[str]) -> None:
        self._saw_table = any(line.startswith("Index") or "= (" in line for line in printed[:8])
        for match in filter(None, map(_PRINTED.fullmatch, () if self._saw_table else printed)):
            self._columns.printed(match[1], complex(float(match[2]), float(match[3] or 0)))
        if heard and (not printed or messages.failure(heard)):
            asked = step.command.partition(" ")[2]
            given = {line.partition("=")[0].strip() for line in printed}
            for name in {asked, *asked.split()} - given if not self._saw_table else ():
                self._columns.not_printed(name)
            _note(self._errors, f"{step.quote!r} failed: {heard[0].rstrip('.')}.")

    def _echo(self, step: Step, name: str, printed: list[str], heard: list[str]) -> None:
        if heard:
            self._columns.not_printed(name)
            self._other(step, name, printed, heard)
        elif match := _PRINTED.fullmatch("".join(printed)):
            self._columns.printed(name, float(match[2]))

    def _fourier(self, step: Step, label: str, printed: list[str], heard: list[str]) -> None:
        for name, percent in _DISTORTION.findall("\n".join(printed)):
            self._columns.measured(f"thd_percent({name})", float(percent))
        self._other(step, label, printed, heard)

    def _plot(self, step: Step, label: str, printed: list[str], heard: list[str]) -> None:
        """The vectors of a plot, of its `vs`, or of a `print` that gave a table."""
        data, along, self._along = _taken(), self._along, None
        if step.kind == "table" and not self._saw_table:
            return
        self._other(step, label, printed, heard)
        for place, (kind, written) in enumerate(read_written(data)):
            vectors = [(as_written(name, self._assigned), values) for name, values in written]
            if step.kind == "axis":
                self._along = vectors[-1]
                continue
            scale = vectors[0] if vectors[1:] else None
            for name, values in vectors[1:] or vectors:
                if len(values) == 1 and step.kind == "table":
                    self._columns.printed(name, complex(values[0]))
                elif len(values) > 1 and self._reading.keeps_plots:
                    self._traces.add((self._epoch, place), kind, along or scale, (name, values))

    _axis = _table = _plot

    def _file(self, step: Step, label: str, printed: list[str], heard: list[str]) -> None:
        self._other(step, label, printed, heard)
        appends, _, name = label.partition(" ")
        if (written := Path(WRITTEN)).exists():
            self._has_files = True
            _FILES.mkdir(exist_ok=True)
            name = re.sub(r"[^\w.+\-]", "_", name.rpartition("/")[2]).lstrip(".")[-100:] or "file"
            with (
                written.open("rb") as new,
                (_FILES / name).open("wa"[appends == "1"] + "b") as file,
            ):
                shutil.copyfileobj(new, file)
            written.unlink()

    def _keep(self, plot: str, names: tuple[str, ...]) -> None:
        vectors = self._simulator.read_plot(plot)
        if axis := axis_name(vectors):
            for name in (name for name in names if vector(name) in vectors):
                along, trace = (axis, vectors[axis]), (name, vectors[vector(name)])
                self._traces.add((self._epoch, 0), _kind_of(plot), along, trace)

    def _keep_nodes(self) -> None:
        for plot in self._simulator.plot_list():
            self._epoch += 1
            names = self._simulator.vector_list(plot)
            axis = axis_name(dict.fromkeys(names, np.empty(0)))
            outer = [vector(name) for name in names if name != axis and is_outer(name)]
            nodes = sorted(outer, key=lambda name: ("#" in name, "out" not in name, name))
            self._keep(plot, tuple(map(spelt, nodes[:_MAX_NODES])))
        if self._traces:
            self._warnings.append(
                f"The deck measures and plots nothing, so up to {_MAX_NODES} of its waveforms are "
                "kept. Choose with --keep 'v(out)', or measure with --add '.meas ...'."
            )

    def _outcome(self) -> Outcome:
        reading = self._reading
        for name in sorted(self._unmeasured) if not self.has_failed else ():
            cause = "ngspice takes a deck's .meas only after the last analysis of a run"
            self._measured(f".meas {name}", name, math.nan, cause)
        if reading.keeps_nodes and not (self._columns or self._traces or self.has_failed):
            self._keep_nodes()
        if self._traces.is_full:
            self._warnings.append(
                f"A point keeps its first {MAX_TRACES} waveforms, up to {MAX_VALUES:,} values."
            )
        files = self._files() if self._has_files else {}
        values = self._columns.named()
        return Outcome(
            values=values,
            is_unasked=bool(values and self._traces and not reading.keep),
            error=" ".join(self._errors),
            warnings=self._warnings + self._columns.warnings,
            waveforms=self._traces.named(),
            files=files,
        )

    def _files(self) -> dict[str, str]:
        files, room = {}, MAX_FILE_BYTES
        for path in sorted(_FILES.iterdir()):
            if (size := path.stat().st_size) <= room:
                files[path.name] = base64.b64encode(path.read_bytes()).decode()
                room -= size
            else:
                limit = f"{MAX_FILE_BYTES / 1e6:g} MB"
                _note(
                    self._warnings, f"{path.name} is not kept: a point may keep {limit} of files."
                )
        shutil.rmtree(_FILES)
        return files


def _kind_of(plot: str) -> str:
    return plot.rstrip("0123456789")


def _taken() -> bytes:
    try:
        data = Path(WRITTEN).read_bytes()
    except FileNotFoundError:
        return b""
    Path(WRITTEN).unlink()
    return data


def _note(told: list[str], message: str) -> None:
    if message not in told and len(told) < _MAX_MESSAGES:
        told.append(message)
