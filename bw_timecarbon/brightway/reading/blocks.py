"""Reads a table in blocks of rows, and again only those blocks whose bytes have changed."""

import sqlite3
from collections.abc import Callable, Iterator, Sequence
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np

from ..._recent import Recent
from .documents import Documents
from .pages import HIGHEST_ID, LOWEST_ID, Span, spans_of

T = TypeVar("T")
_ROWS = 1024  # in a block, where the pages of the file cannot be used


class Block(NamedTuple):
    """The rows with the ids `first` to `last`."""

    connection: sqlite3.Connection
    table: str
    first: int
    last: int

    def select(self, columns: str, condition: str = "1", values: Sequence[object] = ()) -> list[Any]:
        query = f"SELECT {columns} FROM {self.table} NOT INDEXED WHERE ({condition}) AND rowid BETWEEN ? AND ?"
        return self.connection.execute(query, [*values, self.first, self.last]).fetchall()

    def joined(self, *columns: str) -> list[bytes]:
        """For each column, its values one after the other."""
        if _joins_bytes(self.connection):
            (row,) = self.select(", ".join(f"CAST(group_concat({column}, ' ') AS BLOB)" for column in columns))
            return [values or b"" for values in row]
        return [b" ".join(value for (value,) in self.select(f"CAST({column} AS BLOB)")) for column in columns]


def words_among(words: Sequence[str], data: bytes) -> list[str]:
    """Those that the data holds. Each must have four letters or more."""
    # NumPy rules a word out by its first four bytes three times as fast as `in` does, and SQLite is slower still.
    fours = np.ndarray(max(len(data) - 3, 0), np.uint32, data, strides=1).copy()  # one starts at each byte
    starts = {word[:4] for word in words}
    present = {start for start in starts if (fours == np.frombuffer(start.encode(), np.uint32, 1)).any()}
    return [word for word in words if word[:4] in present and word.encode() in data]


def _joins_bytes(connection: sqlite3.Connection) -> bool:
    """Older versions of SQLite cut what they join at its first zero byte."""
    return bool(connection.execute("SELECT CAST(group_concat(x'410042') AS BLOB) = x'410042'").fetchone()[0])


class Scan(Generic[T]):
    """An answer for each block of a table."""

    def __init__(self, table: str) -> None:
        self._table = table
        self._answers = Recent[dict[bytes, Sequence[T]]](room=1)  # by the digest of their block

    def __call__(
        self, documents: Documents, question: object, read: Callable[[Block], Sequence[T]], *, backwards: bool = False
    ) -> list[T]:
        """The answers of `read`, in the order of the ids. `question` holds all that they depend on but the rows.

        Threads share each answer at once. So two halve the work, if one of them goes `backwards`.
        """
        known = self._answers.get(documents.path, question, dict)
        answers: dict[Span, Sequence[T]] = {}
        with documents.connected() as connection:
            connection.execute("BEGIN")  # no writer may come between a digest and its answer
            spans = spans_of(connection, documents.path, self._table) or list(self._counted(connection))
            for span in reversed(spans) if backwards else spans:
                block = Block(connection, self._table, span.first, span.last)
                answers[span] = known[span.digest] if span.digest in known else read(block)
                if span.digest:
                    known[span.digest] = answers[span]
        self._answers.put(documents.path, {span.digest: answers[span] for span in spans if span.digest}, question)
        return [item for span in spans for item in answers[span]]

    def forget(self) -> None:
        self._answers.clear()

    def _counted(self, connection: sqlite3.Connection) -> Iterator[Span]:
        query = f"SELECT rowid FROM {self._table} WHERE rowid >= ? ORDER BY rowid LIMIT 1 OFFSET {_ROWS}"
        first = LOWEST_ID
        while following := connection.execute(query, [first]).fetchone():
            yield Span(first, following[0] - 1, None)
            first = following[0]
        yield Span(first, HIGHEST_ID, None)
