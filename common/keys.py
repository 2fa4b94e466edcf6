"""Dotted keys, and which of a design's keys a study reads. One that it would ignore is refused."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from .errors import InputError

_LONGEST_KEY = 200  # characters; it keeps absurd nesting from exhausting the stack


@dataclass(frozen=True)
class KeysRead:
    """`used` and `instead` hold keys or groups. `instead` wins, and says what to do instead."""

    reader: str
    used: Sequence[str]
    instead: Mapping[str, str] = field(default_factory=dict)

    def check(self, keys: Iterable[str]) -> None:
        """Refuse the first of these keys that the reader would ignore."""
        for key in keys:
            hints = [hint for name, hint in self.instead.items() if _within(key, name)]
            if hints or not any(_within(key, name) for name in self.used):
                hint = hints[0] if hints else f"It reads the keys of: {', '.join(self.used)}."
                raise InputError(f"{self.reader} would ignore {key}. {hint}")


def flatten(values: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """The leaves of nested tables, under their dotted keys."""
    for name, value in values.items():
        if isinstance(value, Mapping) and len(prefix) < _LONGEST_KEY:
            yield from flatten(value, f"{prefix}{name}.")
        else:
            yield f"{prefix}{name}", value


def _within(key: str, group: str) -> bool:
    return key == group or key.startswith(f"{group}.")
