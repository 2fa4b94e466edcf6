"""The one ngspice of a worker process. Only workers make a `Simulator`.

PySpice loads the library and declares its interface. Its callbacks and result wrappers are
replaced: they raise on harmless notes, and cost more than a small circuit's whole run.
"""

import re
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from PySpice.Spice.NgSpice.Shared import NgSpiceShared, ffi

from ...common.errors import SimulatorError
from . import messages
from .statements import vector

Plot = dict[str, np.ndarray]
_MAX_MESSAGES = 2000


class Simulator(NgSpiceShared):
    """Runs commands, and turns what ngspice prints into errors and warnings."""

    def __init__(self, library: str, streaming: bool) -> None:
        self.printed: list[str] = []
        self.complaints: list[str] = []
        self.has_exited = False
        self.is_loaded = False
        self.sweeping: object = None  # the deck that a sweep left ready to be altered
        self.has_run_fourier = False
        self.on_mark: tuple[str, Callable[[str], None]] | None = None  # a word, and who hears of it
        self.tidy_up: Callable[[], None] | None = None  # undoes what the last deck left behind
        self.on_point: Callable[[Any, int], None] = lambda values, count: None
        self.on_error: Callable[[Exception], None] = lambda error: None
        self._library = library
        super().__init__(send_data=streaming)
        self.api: Any = self._ngspice_shared
        self.command("version -s")
        found = re.search(r"ngspice-(\S+)", " ".join(self.printed))
        self.version = found[1] if found else "unknown"

    @property
    def library_path(self) -> str:
        return self._library

    def _init_ngspice(self, send_data: bool) -> None:
        # Held here, since ngspice keeps only their addresses. A null callback is never called,
        # which spares every point of every analysis a trip into Python.
        self._callbacks = (
            ffi.callback("SendChar", self._hear),
            ffi.NULL,
            ffi.callback("ControlledExit", self._note_exit),
            ffi.callback("SendData", self._pass_point) if send_data else ffi.NULL,
            ffi.callback("SendInitData", lambda *_: 0) if send_data else ffi.NULL,
            ffi.NULL,
        )
        api: Any = self._ngspice_shared
        api.ngSpice_Init(*self._callbacks, ffi.NULL)

    def _hear(self, text: Any, _id: int, _user: Any) -> int:
        line = text_of(text)
        if self.on_mark and self.on_mark[0] in line:
            try:
                self.on_mark[1](line.partition(self.on_mark[0])[2])
            except Exception as error:  # raised through C, it would be printed and forgotten
                self.on_error(error)
            return 0
        heard = self.complaints if line.startswith("stderr") else self.printed
        heard.append(line[len("stderr ") :].strip())
        if len(heard) > _MAX_MESSAGES:  # the cause is near one end or the other
            del heard[_MAX_MESSAGES // 4 : -_MAX_MESSAGES // 4]
        return 0

    def _note_exit(self, *_: Any) -> int:
        self.has_exited = True
        return 0

    def _pass_point(self, values: Any, count: int, _id: int, _user: Any) -> int:
        try:
            self.on_point(values.vecsa, count)
        except Exception as error:  # raised through C, it would be printed and forgotten
            self.on_error(error)
        return 0

    def command(self, text: str) -> None:
        """Run one command, forgetting what earlier ones printed."""
        self.printed.clear()
        self.complaints.clear()
        self.api.ngSpice_Command(text.encode())

    def forget_commands(self) -> None:
        """Drop the commands that ngspice keeps for `goto`, and any loop that is still open."""
        self.api.ngSpice_Command(ffi.NULL)

    def unload(self) -> None:
        """Drop the circuit and all results, so that none can pass for the next one's."""
        self.command("destroy all")
        if self.is_loaded:
            self.command("remcirc")
        self.is_loaded, self.sweeping = False, None
        if tidy_up := self.tidy_up:
            self.tidy_up = None
            tidy_up()

    def load(self, lines: list[str]) -> list[str]:
        """Replace the circuit."""
        self.unload()
        self.printed.clear()
        self.complaints.clear()
        texts = [ffi.new("char[]", line.encode(errors="replace")) for line in lines]
        self.is_loaded = True
        self.api.ngSpice_Circ(ffi.new("char*[]", [*texts, ffi.NULL]))
        return self.check_loaded()

    def check_loaded(self) -> list[str]:
        """The warnings of the parse that has just ended, if it ended well."""
        heard = self.complaints + self.printed
        if cause := messages.failure(heard) or (self.has_exited and " ".join(heard[-3:])):
            raise messages.LoadError(cause)
        return messages.warnings(self.complaints)

    def analyse(self, command: str) -> list[str]:
        """Run an analysis, and give its warnings."""
        self.command(command)
        return self.check_finished(self.complaints)

    def check_finished(self, heard: list[str]) -> list[str]:
        """The warnings among an analysis's complaints, if none of them is a failure."""
        if not heard and not self.has_exited:
            return []
        if cause := messages.floating_node(heard):
            raise SimulatorError(cause)
        if (cause := messages.failure(heard)) or self.has_exited:
            raise SimulatorError(messages.unfinished(cause or "it gave up"))
        return messages.warnings(heard)

    def plot_list(self) -> list[str]:
        """The results that ngspice holds, oldest first."""
        return [name for name in _texts(self.api.ngSpice_AllPlots()) if name != "const"][::-1]

    def current_plot(self) -> str:
        """The result that commands read."""
        return text_of(self.api.ngSpice_CurPlot())

    def vector_list(self, plot: str) -> list[str]:
        """The names in one result."""
        return list(_texts(self.api.ngSpice_AllVecs(plot.encode())))

    def read_vector(self, plot: str, name: str, longest: int = 2**62) -> np.ndarray | None:
        """A copy of one vector, if it holds anything. Without a plot, the one that commands see."""
        info = self.api.ngGet_Vec_Info((f"{plot}.{name}" if plot else name).encode())
        if not info or not 0 < info.v_length <= longest:
            return None
        data, kind = (info.v_realdata, float) if info.v_realdata else (info.v_compdata, complex)
        size = info.v_length * np.dtype(kind).itemsize
        memory: Any = ffi.buffer(data, size)
        return np.frombuffer(memory, kind).copy()

    def read_plot(self, plot: str) -> Plot:
        """Every vector of one result."""
        found = ((name, self.read_vector(plot, name)) for name in self.vector_list(plot))
        return {vector(name): values for name, values in found if values is not None}

    def names_in(self, values: Any, count: int) -> list[str]:
        """The vectors of a streamed point."""
        return [vector(text_of(values[index].name)) for index in range(count)]

    def feed_sources(self, callback_address: int, table_address: int) -> None:
        """Have compiled code answer for every `external` source."""
        callback = ffi.cast("GetVSRCData *", callback_address)
        self._ident = ffi.new("int *")
        table = ffi.cast("void *", table_address)
        self.api.ngSpice_Init_Sync(callback, callback, ffi.NULL, self._ident, table)


def text_of(pointer: Any) -> str:
    """A C string."""
    return ffi.string(pointer).decode(errors="replace")  # pyright: ignore


def _texts(array: Any) -> Iterator[str]:
    index = 0
    while array and array[index]:
        yield text_of(array[index])
        index += 1
