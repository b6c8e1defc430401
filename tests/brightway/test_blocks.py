"""A scan that keeps its answers always equals a plain query. The files have small pages, so their trees are deep."""

import random
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest
from hypothesis import given
from hypothesis import strategies as st

from bw_timecarbon.brightway.reading import blocks, pages
from bw_timecarbon.brightway.reading.documents import Documents

SIZES = (0, 3, 40, 40, 40, 200, 470, 600, 3000)  # a page of 512 bytes holds the last two only in part


class Table:
    """It counts the rows that its scan reads."""

    def __init__(self, path, *pragmas):
        self.documents, self._scan, self.rows_read = Documents(str(path)), blocks.Scan("rows"), 0
        self.connection = sqlite3.connect(path, isolation_level=None)
        for pragma in ("page_size = 512", "synchronous = OFF", *pragmas):
            self.run(f"PRAGMA {pragma}")
        self.run("CREATE TABLE rows (id INTEGER PRIMARY KEY, data BLOB, kind TEXT)")
        self.run("CREATE INDEX kinds ON rows (kind)")
        self.run("CREATE TABLE others (id INTEGER PRIMARY KEY, data BLOB)")

    def run(self, query, *values):
        return self.connection.execute(query, values).fetchall()

    def put(self, rows):
        self.run("BEGIN")
        self.connection.executemany("REPLACE INTO rows VALUES (?, ?, ?)", rows)
        self.run("COMMIT")

    def _read(self, block):
        rows = block.select("id, data, kind")
        assert block.joined("data") == [b" ".join(data for _, data, _ in rows)]
        self.rows_read += len(rows)
        return rows

    def scan(self, **options):
        return self._scan(self.documents, "all", self._read, **options)

    def check(self):
        self.rows_read = 0
        assert self.scan() == self.run("SELECT id, data, kind FROM rows ORDER BY id")


@pytest.fixture
def make(tmp_path):
    tables = []
    yield lambda *pragmas: tables.append(Table(tmp_path / "rows.db", *pragmas)) or tables[-1]
    for table in tables:
        table.connection.close()


def any_id(rng):
    """SQLite stores an id in one to nine bytes."""
    return rng.choice([-1, 1, 1, 1]) * rng.getrandbits(rng.choice([6, 13, 30, 56, 57, 63]))


def edit_at_random(table, rng):
    def new_rows(count):
        return [(any_id(rng), rng.randbytes(rng.choice(SIZES)), rng.choice("ab")) for _ in range(count)]

    def change_a_byte():
        """In place, so that for a long row no page of the tree changes."""
        with table.connection.blobopen("rows", "data", rng.choice(filled)) as blob:
            place = rng.randrange(len(blob))
            blob[place] ^= 1 << rng.randrange(8)

    def roll_back():
        for query in ("BEGIN", "DELETE FROM rows", "ROLLBACK"):
            table.run(query)

    filled = [number for (number,) in table.run("SELECT id FROM rows WHERE length(data) ORDER BY id")]
    if len(filled) < 200:
        return table.put(new_rows(1500))
    first = rng.randrange(len(filled) - 60)
    edits = [
        change_a_byte,
        change_a_byte,
        roll_back,
        lambda: table.put(new_rows(rng.choice([1, 1, 50]))),
        lambda: table.run(
            "DELETE FROM rows WHERE id BETWEEN ? AND ?", filled[first], filled[first + rng.choice([0, 59])]
        ),
        lambda: table.run("UPDATE rows SET kind = kind || 'c' WHERE id = ?", filled[first]),
        lambda: table.run("UPDATE OR REPLACE rows SET id = ? WHERE id = ?", any_id(rng), filled[first]),
        lambda: table.run("INSERT INTO others (data) VALUES (?)", rng.randbytes(rng.choice(SIZES))),
        lambda: table.run(rng.choice(["VACUUM", "REINDEX", "DELETE FROM others"])),
    ]
    return rng.choice(edits)()


@pytest.mark.parametrize(
    "pragma",
    ["secure_delete = ON", "secure_delete = OFF", "auto_vacuum = FULL", "page_size = 65536", "journal_mode = WAL"],
)
def test_a_scan_equals_a_query_after_any_edits(make, monkeypatch, pragma):
    monkeypatch.setattr(pages, "_CHUNK", 2**16)
    monkeypatch.setattr(pages, "_LEAVES", 3)
    monkeypatch.setattr(blocks, "_ROWS", 100)
    table, rng = make(pragma), random.Random(pragma)
    for _ in range(60):
        table.check()
        edit_at_random(table, rng)
    table.run("DELETE FROM rows")
    table.check()


@pytest.fixture
def large(make):
    table = make()
    table.put((number * 2**50, b"\0" * 60, "a") for number in range(-3000, 3000))
    table.put([(1, b"long" * 1000, "a")])
    table.check()
    assert table.rows_read == 6001
    return table


@pytest.mark.parametrize(
    "edit",
    [
        "UPDATE rows SET kind = 'b' WHERE id = 0",
        "INSERT INTO rows VALUES (5, x'01', 'b')",
        "DELETE FROM rows WHERE id BETWEEN 2 AND 100 << 50",
    ],
)
def test_only_the_rows_near_an_edit_are_read_again(large, edit):
    large.check()
    assert large.rows_read == 0
    large.run(edit)
    large.check()
    assert 0 < large.rows_read < 600


def test_a_write_to_another_table_has_no_row_read_again(large):
    large.run("INSERT INTO others (data) VALUES (x'01')")
    large.check()
    assert large.rows_read == 0


def test_two_scans_from_either_end_share_their_answers(make):
    table = make()
    table.put((number, b"x" * 60, "a") for number in range(6000))
    read, from_the_end, read_by_both = table._read, [], []

    def pausing_halfway(block):
        if block.first > 3000 and not from_the_end:
            table._read = read
            from_the_end.extend(table.scan(backwards=True))
            read_by_both.extend(block.select("id"))
        return read(block)

    table._read = pausing_halfway
    assert table.scan() == from_the_end == table.run("SELECT * FROM rows")
    assert table.rows_read == 6000 + len(read_by_both)


def test_columns_that_swap_their_names(make):
    table = make()
    table.put([(1, b"one", b"two")])
    table.check()
    for old, new in (("data", "spare"), ("kind", "data"), ("spare", "kind")):
        table.run(f"ALTER TABLE rows RENAME COLUMN {old} TO {new}")
    table.check()


def test_all_is_read_where_the_pages_cannot_be(large, monkeypatch):
    def refuse(_):
        raise PermissionError

    monkeypatch.setattr(pages, "_reading", refuse)
    large.run("UPDATE rows SET kind = 'b' WHERE id = 0")
    large.check()
    assert large.rows_read == 6001


def test_an_old_sqlite_that_cannot_join_zero_bytes(large, monkeypatch):
    monkeypatch.setattr(blocks, "_joins_bytes", lambda _: False)
    large.run("UPDATE rows SET data = x'410042' WHERE id = 0")
    large.check()
    assert large.rows_read


def test_a_scan_leaves_the_lock_of_an_open_transaction_in_place(large):
    other_writer = "import sqlite3, sys; sqlite3.connect(sys.argv[1], timeout=0).execute('BEGIN IMMEDIATE')"
    with closing(sqlite3.connect(large.documents.path, isolation_level=None)) as writer:
        large.run("UPDATE rows SET kind = 'b' WHERE id = 0")
        writer.execute("BEGIN IMMEDIATE")
        large.check()
        tried = subprocess.run([sys.executable, "-c", other_writer, large.documents.path], capture_output=True)
    assert 0 < large.rows_read < 600
    assert b"database is locked" in tried.stderr


@given(st.text("abx", max_size=12))
def test_a_word_is_found_wherever_it_stands(text):
    words = ["abab", "aaxba", "aaxbb", "xxxx"]
    assert blocks.words_among(words, text.encode()) == [word for word in words if word in text]
    for word in words:
        assert word in blocks.words_among(words, (text + word).encode())
