"""Reads the documents of nodes and exchanges straight from a project's SQLite file."""

import io
import pickle
import sqlite3
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from typing import Any

from ...errors import TimecarbonError
from ...formats.temporal import Foreign
from ...inventory.network import Key
from .. import compat

_TEMPORAL_PACKAGES = ("bw_temporalis", "bw2temporalis")
_WAIT = 120  # seconds, for another process that is writing
_KEYS_AT_ONCE = 900  # older versions of SQLite take 999 values in a query


class _Unpickler(pickle.Unpickler):
    """For the project's own rows. It needs neither temporal package to read their objects."""

    def find_class(self, module: str, name: str) -> Any:
        if module.partition(".")[0] in _TEMPORAL_PACKAGES:
            return type(name, (Foreign,), {})
        return super().find_class(module, name)


def document(blob: bytes) -> dict[str, Any]:
    try:
        loaded: dict[str, Any] = _Unpickler(io.BytesIO(blob)).load()
    except (ImportError, AttributeError) as error:
        raise TimecarbonError(f"It holds an object of a package that is not installed: {error}.") from None
    return loaded


def holding(words: Sequence[str]) -> tuple[str, list[bytes]]:
    """An SQL condition, and its values, for the rows whose stored bytes hold one of these words."""
    condition = " OR ".join(["instr(data, ?)"] * len(words)) or "0"
    return f"({condition})", [word.encode() for word in words]


def among(column: str, values: Sequence[object]) -> str:
    return f"{column} IN ({', '.join('?' * len(values))})"


@dataclass(frozen=True)
class Documents:
    """Bound to one project's file, whichever project is current later, and usable from any thread."""

    path: str

    @classmethod
    def current(cls) -> "Documents":
        return cls(str(compat.lci.db.database))

    def rows(self, query: str, values: Sequence[object] = ()) -> list[Any]:
        return self.each(query, [values])[0]

    def each(self, query: str, values: Sequence[Sequence[object]]) -> list[list[Any]]:
        """Not lazy: an error's traceback would keep the file open, and Windows could not delete the project."""
        with self.connected() as connection:
            return [connection.execute(query, one).fetchall() for one in values]

    @contextmanager
    def connected(self) -> Iterator[sqlite3.Connection]:
        try:
            with closing(sqlite3.connect(self.path, timeout=_WAIT)) as connection:
                connection.execute("PRAGMA query_only = ON")
                yield connection
        except (sqlite3.Error, OSError) as error:
            raise TimecarbonError(f"{self.path}: cannot read the project's inventory: {error}.") from None

    def __call__(self, keys: Sequence[Key]) -> list[dict[str, Any]]:
        """The documents of these nodes. One that is gone is empty."""
        codes = defaultdict(list)
        for database, code in keys:
            codes[database].append(code)
        blobs: dict[Key, bytes] = {}
        with self.connected() as connection:
            for database, own in codes.items():
                for start in range(0, len(own), _KEYS_AT_ONCE):
                    some = own[start : start + _KEYS_AT_ONCE]
                    query = f"SELECT code, data FROM activitydataset WHERE database = ? AND {among('code', some)}"
                    blobs |= {(database, code): blob for code, blob in connection.execute(query, [database, *some])}
        return [document(blobs[key]) if key in blobs else {} for key in keys]
