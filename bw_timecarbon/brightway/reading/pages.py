"""Which rows of an SQLite table may have changed, told from the pages of its file.

Brightway's `modified` dates cannot tell that, since SQL and bulk updates pass them by, and hashing the rows through SQL
takes ten times as long. No value is read here: the pages only say which rows to ask SQLite for again.
Their layout is that of sqlite.org/fileformat.html, which has been stable since 2004.
"""

import os
import sqlite3
import struct
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from xxhash import xxh3_64_intdigest, xxh3_128_digest

from ..._recent import Recent

LOWEST_ID, HIGHEST_ID = -(2**63), 2**63 - 1
_FILE_HEADER = 100  # bytes, among them the count of the file's changes
_BRANCH, _LEAF = 5, 13  # the first byte of a table's pages
# Any page of a table or an index starts with 2 or more. A page that holds the rest of a long row starts with the number
# of the next one, and so with less, in a file of fewer pages than this.
_LOWEST_KIND, _MOST_PAGES = 2, 2**25
_CHUNK = 2**21  # bytes that are read at once
_LEAVES = 64  # in one span

Read = Callable[[int, int], bytes]  # so many bytes, from this offset


class Span(NamedTuple):
    """The rows with the ids `first` to `last`. Spans with one digest hold the same rows. None equals no other."""

    first: int
    last: int
    digest: bytes | None


class _Chunk(NamedTuple):
    digests: Any  # of each page
    kinds: Any  # the first byte of each page


class _Pages(NamedTuple):
    """The arrays are indexed by the pages' numbers, which start at 1."""

    size: int
    digests: Any
    kinds: Any
    long_rows: bytes  # one digest for all that does not fit in the leaves, of whichever table
    chunks: dict[bytes, _Chunk]  # by the digest of their bytes
    spans: dict[str, list[Span]]  # of the tables that have been asked for


_PAGES = Recent[_Pages](room=1)
_HASHING = threading.Lock()  # a thread that asks for another table waits, and does not hash the file as well


def spans_of(connection: sqlite3.Connection, path: str, table: str) -> list[Span] | None:
    """Spans that cover all ids, or None if the file cannot tell. The connection must be within a transaction."""
    # Reading takes a lock, which keeps writers out until the transaction ends.
    schema = connection.execute("SELECT rootpage, sql FROM sqlite_master WHERE name = ?", [table]).fetchone()
    is_logged = connection.execute("PRAGMA journal_mode").fetchone()[0] == "wal"  # then writes go to another file
    if schema is None or is_logged:
        return None
    root, columns = schema
    with suppress(OSError, ValueError, IndexError, struct.error), _reading(path) as (read, status):
        header = read(_FILE_HEADER, 0)
        stamp = status.st_dev, status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns, header
        with _HASHING:
            pages = _PAGES.get(path, stamp, lambda: _hashed(read, header, status.st_size, _PAGES.latest(path)))
        if table not in pages.spans:
            shared = pages.long_rows + columns.encode()
            pages.spans[table] = [
                Span(first, last, xxh3_128_digest(pages.digests[leaves].tobytes() + shared))
                for first, last, leaves in _leaves_under(root, LOWEST_ID, HIGHEST_ID, pages, read)
            ]
        return pages.spans[table]
    return None


@contextmanager
def _reading(path: str) -> Iterator[tuple[Read, os.stat_result]]:
    """Outside Windows the file must not be opened: closing it would release all of SQLite's locks on it, also those of
    other threads. So SQLite's own descriptor is borrowed. It closes none while this process holds a lock on the file.
    """
    if os.name == "nt":
        with Path(path).open("rb", buffering=0) as file:

            def read(size: int, offset: int) -> bytes:
                file.seek(offset)
                return file.read(size)

            yield read, os.fstat(file.fileno())
        return
    status = Path(path).stat()
    descriptor = next((int(one.name) for one in Path("/dev/fd").iterdir() if _is_of(int(one.name), status)), None)
    if descriptor is None:
        raise FileNotFoundError(path)
    yield lambda size, offset: os.pread(descriptor, size, offset), status


def _is_of(descriptor: int, file: os.stat_result) -> bool:
    try:
        return os.path.samestat(os.fstat(descriptor), file)
    except OSError:  # it was closed since the listing
        return False


def _hashed(read: Read, header: bytes, length: int, before: _Pages | None) -> _Pages:
    (size,) = struct.unpack_from(">H", header, 16)
    size = 2**16 if size == 1 else size
    if not size or length // size >= _MOST_PAGES:
        raise ValueError("too many pages")
    known = before.chunks if before and before.size == size else {}
    chunks, in_order = {}, [_Chunk(np.zeros(1, np.uint64), np.full(1, _LOWEST_KIND, np.uint8))]  # there is no page 0
    for offset in range(0, length, _CHUNK):
        content = read(_CHUNK, offset)
        if len(content) != min(_CHUNK, length - offset):
            raise ValueError("a short read")
        digest = xxh3_128_digest(content)
        chunks[digest] = known.get(digest) or _split(content, size)
        in_order.append(chunks[digest])
    digests, kinds = map(np.concatenate, zip(*in_order, strict=True))
    overflows = kinds < _LOWEST_KIND
    overflows[list(_free_pages(read, header, size))] = False
    long_rows = xxh3_128_digest(np.flatnonzero(overflows).tobytes() + digests[overflows].tobytes())
    return _Pages(size, digests, kinds, long_rows, chunks, {})


def _split(content: bytes, size: int) -> _Chunk:
    digests = [xxh3_64_intdigest(content[start : start + size]) for start in range(0, len(content), size)]
    return _Chunk(np.array(digests, np.uint64), np.frombuffer(content[::size], np.uint8))


def _free_pages(read: Read, header: bytes, size: int) -> Iterator[int]:
    """They are listed in a chain of pages, which are free themselves."""
    number, left = struct.unpack_from(">II", header, 32)
    while number and left > 0:
        page = read(size, (number - 1) * size)
        following, count = struct.unpack_from(">II", page)
        yield from (number, *struct.unpack_from(f">{count}I", page, 8))
        number, left = following, left - 1 - count


def _leaves_under(number: int, first: int, last: int, pages: _Pages, read: Read) -> Iterator[tuple[int, int, Any]]:
    """Runs of neighbouring leaves, each with the first and the last id that it can hold."""
    if pages.kinds[number] == _LEAF:
        yield first, last, [number]
        return
    if pages.kinds[number] != _BRANCH:
        raise ValueError("no page of a table")
    page = read(pages.size, (number - 1) * pages.size)
    # Each cell has a child's number, and then the highest id in that child. The last child has no cell.
    count, last_child = struct.unpack_from(">H3xI", page, 3)
    cells = np.frombuffer(page, ">u2", count, 12)
    numbers = np.frombuffer(page, np.uint8)[cells[:, None] + np.arange(4)]
    children = np.append(numbers.view(">u4"), last_child)
    has_leaves = (pages.kinds[children] == _LEAF).all()
    step = _LEAVES if has_leaves else 1
    for start in range(0, len(children), step):
        stop = start + step
        end = _id_at(page, int(cells[stop - 1]) + 4) if stop <= count else last
        if has_leaves:
            yield first, end, children[start:stop]
        else:
            yield from _leaves_under(int(children[start]), first, end, pages, read)
        first = end + 1


def _id_at(page: bytes, offset: int) -> int:
    """Each of the first eight bytes has seven bits of it, and one that says whether more follow. A ninth has eight."""
    value = 0
    for byte in page[offset : offset + 8]:
        value = value << 7 | byte & 0x7F
        if byte < 0x80:
            return value
    value = value << 8 | page[offset + 8]
    return value if value <= HIGHEST_ID else value - 2**64
