"""A Verilog-A model that was compiled for ngspice's OSDI interface.

It is native code, so it is loaded only when the user names it, never because a deck does.
"""

import hashlib
from dataclasses import dataclass, field
from multiprocessing.connection import Connection
from pathlib import Path
from typing import TYPE_CHECKING

from ...common.errors import InputError, SimulatorError
from .deck import Deck

if TYPE_CHECKING:
    from .simulator import Simulator

_MAX_BYTES = 256 * 2**20


@dataclass(frozen=True)
class CompiledModel:
    """A file's content, which travels with the work. Two are equal if their contents are."""

    digest: str
    name: str = field(compare=False)
    content: bytes = field(compare=False, repr=False)

    @staticmethod
    def read(path: Path) -> "CompiledModel":
        """The model in an `.osdi` file."""
        if path.suffix.lower() in (".va", ".vams"):
            raise InputError(
                f"{str(path)!r} is Verilog-A source. Compile it with OpenVAF, "
                "and give the .osdi file."
            )
        try:
            if not path.is_file() or path.stat().st_size > _MAX_BYTES:
                raise InputError(
                    f"--osdi needs a file of at most {_MAX_BYTES // 2**20} MiB, "
                    f"which {str(path)!r} is not."
                )
            content = path.read_bytes()
        except OSError as error:
            raise InputError(f"Cannot read {str(path)!r}: {error.strerror}.") from None
        return CompiledModel(hashlib.sha256(content).hexdigest(), path.name, content)

    def load(self, simulator: "Simulator", _pipe: Connection) -> None:
        """A worker's job. ngspice cannot unload a model, so the worker has it for life."""
        copy = Path(f"{self.digest}.osdi")  # a name of our own, which is safe in a command
        copy.write_bytes(self.content)
        simulator.command(f"osdi ./{copy}")
        copy.unlink()
        heard = " ".join(simulator.complaints + simulator.printed)
        if "no such command" in heard:
            raise SimulatorError(
                f"This ngspice {simulator.version} was built without OSDI, so it cannot load "
                f"{self.name!r}. Set NGSPICE_LIBRARY_PATH to one that has it, such as Debian's 46."
            )
        if "error" in heard.lower():
            cause = heard.replace(f"./{copy}", self.name)[:300]
            raise InputError(
                f"ngspice {simulator.version} cannot load {self.name!r}: {cause} "
                "Compile the model with OpenVAF on this kind of machine."
            )


def model_hints(deck: Deck) -> list[str]:
    """What to tell a user who named no model, if the deck has one of their `N` elements."""
    names = [line.keyword for line in deck.statements if line.keyword.startswith("n")]
    hint = "is a Verilog-A device. Name its compiled model with --osdi FILE."
    return [f"{name} {hint}" for name in names[:1]]
