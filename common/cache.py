"""Results kept between runs, in one SQLite file that several runs may share.

The cache only ever saves time: when it is damaged, locked or on a full disk, the work is redone.
"""

import hashlib
import json
import os
import sqlite3
import time
import zlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import asdict
from functools import cache
from pathlib import Path
from typing import Any, Literal, TypeVar

import platformdirs

from .units import bytes_from_environment

Record = TypeVar("Record")

_FILE = "results-v1.sqlite"
_CREATE = "CREATE TABLE IF NOT EXISTS results (key PRIMARY KEY, value, crc, used)"
_DEFAULT_LIMIT_BYTES = 1e9
_KEYS_PER_QUERY = 500
_WAIT_S = 5.0  # for another run's lock
_FRESH_S = 3600  # an entry's time of use is renewed no more often
# Our statements are fixed, so a plain error means that the table is no longer as we made it.
_DAMAGED = (sqlite3.SQLITE_ERROR, sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB)

# The folders and acts whose last try failed, as behind a suspended run. They try without waiting.
_blocked: set[tuple[Path, str]] = set()


def cache_folder() -> Path:
    """`NANOAFE_CACHE`, or the user's cache folder."""
    return Path(os.environ.get("NANOAFE_CACHE") or platformdirs.user_cache_dir("nanoafe"))


def cache_key(*parts: object) -> str:
    """A hash of everything that affects a result: text, numbers, arrays and parameters."""
    return hashlib.sha256(json.dumps(parts, sort_keys=True, default=_plain).encode()).hexdigest()


@cache
def source_hash(*sources: Path) -> str:
    """A hash of Python files and folders, so that a key follows the code behind its result."""
    files = [file for path in sources for file in sorted(path.rglob("*.py")) or [path]]
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()


def cached(key: str, compute: Callable[[], Any]) -> Any:
    """The value stored under a key, computed if need be. It comes back as JSON gives it."""
    if key in (found := fetch([key])):
        return found[key]
    value = compute()
    store({key: value})
    return json.loads(_encode(value))


def cached_record(kind: type[Record], key: str, compute: Callable[[], Any]) -> Record:
    """The same for a dataclass of numbers and arrays. Each kind of record has keys of its own."""
    import numpy as np

    fields = cached(cache_key(kind.__name__, key), lambda: asdict(compute()))
    return kind(**{name: np.array(x) if isinstance(x, list) else x for name, x in fields.items()})


def fetch(keys: Sequence[str]) -> dict[str, Any]:
    """The values of those keys that the cache holds undamaged. It waits for no write lock."""
    found, stale, now = {}, [], time.time()
    with _tolerant(), _database("read") as database:
        for first in range(0, len(keys), _KEYS_PER_QUERY):
            batch = list(keys[first : first + _KEYS_PER_QUERY])
            among = f"key IN ({','.join('?' * len(batch))})"
            # The key is read from the row itself: a damaged index may point at another's value.
            places = f"SELECT rowid FROM results WHERE {among}"
            query = f"SELECT key, value, crc, used < ? FROM results WHERE rowid IN ({places})"
            for key, value, crc, is_stale in database.execute(query, [now - _FRESH_S, *batch]):
                if key in batch and isinstance(value, bytes) and zlib.crc32(value) == crc:
                    found[key] = json.loads(value)
                    stale += [(now, key)] if is_stale else []
    if stale:
        with _tolerant(), _database("renew") as database:
            database.executemany("UPDATE results SET used = ? WHERE key = ?", stale)
    return found


def store(values: Mapping[str, Any]) -> None:
    """Keep values, dropping the least recently used ones past `NANOAFE_CACHE_BYTES`."""
    limit = bytes_from_environment("NANOAFE_CACHE_BYTES", _DEFAULT_LIMIT_BYTES)
    encoded = ((key, _encode(value)) for key, value in values.items())
    rows = [(key, value, zlib.crc32(value), time.time()) for key, value in encoded]
    with _tolerant(), _database("write") as database:
        database.executemany("INSERT OR REPLACE INTO results VALUES (?, ?, ?, ?)", rows)
        while _bytes_in_use(database) > limit:
            dropped = database.execute(
                "DELETE FROM results WHERE rowid IN (SELECT rowid FROM results ORDER BY used "
                "LIMIT (SELECT 1 + COUNT(*) / 10 FROM results))"
            )
            if not dropped.rowcount:
                break


def _plain(value: Any) -> Any:
    if hasattr(value, "model_dump"):
        return value.model_dump(mode="json")
    if hasattr(value, "tolist"):
        return value.tolist()
    raise TypeError(f"A {type(value).__name__} cannot be cached.")


_ENCODER = json.JSONEncoder(default=_plain)


def _encode(value: Any) -> bytes:
    return _ENCODER.encode(value).encode()


def _bytes_in_use(database: sqlite3.Connection) -> int:
    pages, free, size = (
        database.execute(f"PRAGMA {name}").fetchone()[0]
        for name in ("page_count", "freelist_count", "page_size")
    )
    return (pages - free) * size


@contextmanager
def _database(act: Literal["read", "write", "renew"]) -> Iterator[sqlite3.Connection]:
    folder = cache_folder()
    folder.mkdir(parents=True, exist_ok=True)
    timeout = 0 if act == "renew" or (folder, act) in _blocked else _WAIT_S
    try:
        # Not a write-ahead log, whose shared memory fails between the machines of an NFS mount.
        with closing(sqlite3.connect(folder / _FILE, timeout=timeout)) as database, database:
            # The journal alone survives a killed process; checksums catch what a power cut does.
            database.execute("PRAGMA synchronous = OFF")
            database.execute(_CREATE)
            yield database
    except sqlite3.OperationalError:
        _blocked.add((folder, act))
        raise
    _blocked.discard((folder, act))


@contextmanager
def _tolerant() -> Iterator[None]:
    try:
        yield
    except (sqlite3.Error, OSError, UnicodeDecodeError) as error:
        code = getattr(error, "sqlite_errorcode", sqlite3.SQLITE_CORRUPT) & 0xFF
        if code in _DAMAGED and not isinstance(error, OSError):
            with suppress(OSError):
                (cache_folder() / _FILE).unlink()
