"""The marks that are stored on exchanges and activities."""

import json
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice
from typing import Any, NamedTuple

import bw2data as bd

from ..._recent import Recent
from ...errors import TimecarbonError, TimecarbonWarning, check_format, shorten
from ...formats.temporal import blank, fingerprint, stored_evolution, stored_timing
from ...inventory import texts
from ...inventory.datasets import KEYS
from ...inventory.network import PRODUCTION, SUBSTITUTION, TECHNOSPHERE, Key, Stored
from .. import compat
from .blocks import Block, Scan, words_among
from .documents import Documents, among, document, holding

UNDO_KEY = "timecarbon_undo"
UNDO_FORMAT = 1
# The parts of that record: what rules wrote, fingerprints of what an export wrote, and that an export added the row.
WROTE, EXPORTED, ADDED = "wrote", "exported", "added"
EXPORT_KEY = "timecarbon_export"  # in a database's metadata: how it was exported
# An SQL condition: the word is there, and not as a pickled key whose value is False.
FUNCTIONAL = "(instr(data, CAST('functional' AS BLOB)) AND NOT instr(data, x'{}'))".format(b"functional\x94\x89".hex())
# Parts of our keys and other packages', without the first letter where a heading would have a capital.
# "temporal" alone would also find the pedigree of most of ecoinvent's exchanges.
_TELLING_WORDS = ("iming", "odule", "volution", "arbon_", "poral_d", "poral d")
_EDGES_KEPT = 30_000
_FOREIGN = {"timing": stored_timing, "evolution": stored_evolution}


class Edge(NamedTuple):
    """A stored exchange. Its `kind` is None if Brightway does not know its type now."""

    id: int
    input: Key
    output: Key
    kind: int | None
    data: Mapping[str, Any]
    marks: dict[str, Stored]

    @property
    def is_functional(self) -> bool:
        return bool(self.data.get("functional")) and self.kind in (PRODUCTION, TECHNOSPHERE)


_TELLING = Scan[int]("exchangedataset")
_EDGES = Recent[dict[Any, Edge]](room=2)


def telling_ids(documents: Documents, *, backwards: bool = False) -> list[int]:
    """The few exchanges of the project that may say more than Brightway's arrays do."""
    substitutions = [name for name, kind in compat.edge_kinds().items() if kind == SUBSTITUTION]

    def read(block: Block) -> list[int]:
        # SQLite is slow to find a word, so it looks only for those that are there.
        all_data, all_types = block.joined("data", "type")
        present = words_among([*_TELLING_WORDS, "functional"], all_data)
        words, has_functional = [word for word in present if word in _TELLING_WORDS], "functional" in present
        types = [name for name in substitutions if name.encode() in all_types]
        if not (present or types):
            return []
        has_word, values = holding(words)
        condition = f"{has_word} OR {among('type', types)} OR {FUNCTIONAL if has_functional else 0}"
        return [number for (number,) in block.select("id", condition, [*values, *types])]

    return _TELLING(documents, substitutions, read, backwards=backwards)


def telling_rows(documents: Documents, databases: Sequence[str], ids: Iterable[int] = ()) -> list[Any]:
    """Those of these databases, and the exchanges with these ids."""
    numbers = ", ".join(str(int(number)) for number in (*telling_ids(documents), *ids))
    query = (
        "SELECT id, input_database, input_code, output_database, output_code, type, data "
        f"FROM exchangedataset NOT INDEXED WHERE id IN ({numbers}) AND {among('output_database', databases)}"
    )
    return documents.rows(query, databases)


def known_edges(rows: Sequence[Any], *, written_too: bool) -> list[Edge]:
    """As `edges_in`, but a row that the last call had too is not read again. Its edge is shared."""
    name = written_too, frozenset(compat.edge_kinds().items())
    before = _EDGES.latest(name) or {}
    new = [row for row in rows if row not in before]
    read = dict(zip(new, edges_in(new, written_too=written_too), strict=True))
    edges = {row: read.get(row) or before[row] for row in rows}
    # A row that could not be unpickled has no data. The package that it needs may be installed by the next call.
    _EDGES.put(name, {row: edge for row, edge in islice(edges.items(), _EDGES_KEPT) if edge.data})
    return list(edges.values())


def edges_in(rows: Sequence[Any], *, written_too: bool) -> Iterator[Edge]:
    kinds = compat.edge_kinds()
    for number, *ends, kind, blob in rows:
        data: dict[str, Any] = {}
        try:
            data = document(blob)
            marks: dict[str, Stored] = {ADDED: ""} if added_by_export(data) else marks_in(data, written_too=written_too)
        except TimecarbonError as error:
            marks = {"timing": error}
        yield Edge(number, (ends[0], ends[1]), (ends[2], ends[3]), kinds.get(kind), data, marks)


def marks_in(data: Mapping[str, Any], *, written_too: bool = True) -> dict[str, Stored]:
    """Our keys win over another package's. Exported values never count, and those of rules only if `written_too`."""
    marks: dict[str, Stored] = {}
    written = {} if written_too else written_by_rules(data)
    for mark, key in KEYS.items():
        value = data.get(key)
        try:
            if blank(value):
                _check_heading(mark, data)
                value = _FOREIGN[mark](without_export(data)) if mark in _FOREIGN else None
            elif not isinstance(value, str):
                raise _not_text(key, value)
        except TimecarbonError as error:
            value = error
        if value is not None and value != written.get(key):
            marks[mark] = value
    return marks


def _check_heading(mark: str, data: Mapping[str, Any]) -> None:
    """A spreadsheet's column "Timing" must not be passed over. One that holds something else is not meant for us."""
    heading = KEYS[mark].capitalize()
    if not isinstance(data.get(heading), str):
        return
    try:
        texts.read(mark, data[heading], {})
    except TimecarbonError:
        return
    raise TimecarbonError(f'It has a "{heading}". Name that column or key "{KEYS[mark]}", in lower case.')


def _not_text(key: str, value: object) -> TimecarbonError:
    """bw2io makes a number of a cell that looks like one, and splits a cell at "::"."""
    typed = f'"{shorten("::".join(map(str, value)))}"' if isinstance(value, tuple) else shorten(repr(value))
    year = f"{value:g}" if isinstance(value, float) else value if isinstance(value, int) else 60
    example = f", such as pulse(at={year})" if key == KEYS["timing"] else ""
    return TimecarbonError(f'Its "{key}" must be text{example}, not {typed}.')


def undo_record(data: Mapping[str, Any]) -> dict[str, dict[str, str]]:
    """The parts of the record of what this package put in a document."""
    if blank(data.get(UNDO_KEY)):
        return {}
    try:
        record = json.loads(data[UNDO_KEY])
        check_format(f'The record "{UNDO_KEY}"', record["format"], UNDO_FORMAT)
        return {part: dict(record[part]) for part in (WROTE, EXPORTED, ADDED) if part in record}
    except (TypeError, ValueError, KeyError):
        raise TimecarbonError(f'Its "{UNDO_KEY}" has been edited, and cannot be read. Delete that key.') from None


def with_record(data: Mapping[str, Any], part: str, content: Mapping[str, str | None]) -> dict[str, Any]:
    """The document with one part of its record replaced. An empty part goes, and so does an empty record."""
    record = {name: value for name, value in {**undo_record(data), part: content}.items() if value}
    rest = {key: value for key, value in data.items() if key != UNDO_KEY}
    return {**rest, UNDO_KEY: json.dumps({"format": UNDO_FORMAT, **record}, sort_keys=True)} if record else rest


def written_by_rules(data: Mapping[str, Any]) -> dict[str, str]:
    """The keys and values that `write_rules` put in a document."""
    return undo_record(data).get(WROTE, {})


def added_by_export(data: Mapping[str, Any]) -> bool:
    return ADDED in undo_record(data)


def without_export(data: Mapping[str, Any]) -> Mapping[str, Any]:
    """The document without what `export_timing` put in it. A value that a user has changed since is the user's."""
    if not (exported := undo_record(data).get(EXPORTED)):
        return data
    kept = {
        key: value for key, value in data.items() if key not in exported or exported[key] != fingerprint(key, value)
    }
    return with_record(kept, EXPORTED, {})


def warn_of_export(databases: Iterable[str]) -> None:
    """To be called after a change of their timing."""
    for name in databases:
        if EXPORT_KEY in bd.databases.get(name, ()):
            message = f'Other packages still see the timing that was exported to "{name}". Export it again.'
            warnings.warn(message, TimecarbonWarning, stacklevel=3)
