"""The exchanges of some databases as arrays, with exactly the amounts that bw2calc uses."""

import io
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any, NamedTuple

import bw2data as bd
import numpy as np
import pandas as pd
from bw2data.errors import BW2Exception
from scipy import sparse
from xxhash import xxh3_128_digest

from ..._arrays import Floats, Ints
from ..._recent import Recent
from ...errors import TimecarbonError, TimecarbonWarning, unknown
from ...inventory.network import BIOSPHERE, PRODUCTION, TECHNOSPHERE, UNCERTAINTY, Nodes
from .. import compat
from ..compat import Entries
from ..ownership import our_methods, role_of
from ..session import brightway_errors
from .documents import Documents

_FILE_BACKENDS = ("singlefile", "json")  # Brightway2's, whose nodes are not in SQLite
_FIXED_BYTES = 100_000  # counted for each file, so that the number of small ones is bounded too
_ALL = slice(None)
CERTAIN = 1  # stats_arrays' highest number for no distribution


class Exchanges(NamedTuple):
    """`row` and `edge` are the input and the kind that Brightway stores. `input` and `kind` are the network's.

    `amount` is the stored one times `sign`.
    """

    row: Ints
    edge: Ints
    input: Ints
    kind: Ints
    consumer: Ints
    amount: Floats
    sign: Floats
    uncertain: Ints
    uncertainty: Any
    faults: Mapping[int, str] = {}
    undecided: frozenset[int] = frozenset()

    def without(self, entries: list[int]) -> "Exchanges":
        kept = np.ones(len(self.row), dtype=bool)
        kept[entries] = False
        names = ("row", "edge", "input", "kind", "consumer", "amount", "sign")
        columns = {name: getattr(self, name)[kept] for name in names}
        stays = kept[self.uncertain]
        uncertain = np.cumsum(kept)[self.uncertain[stays]] - 1
        return self._replace(**columns, uncertain=uncertain, uncertainty=self.uncertainty[stays])


class _Coded(NamedTuple):
    """The entries' rows and columns are places in the lists of ids, so that each id is looked up only once."""

    entries: Entries
    row_ids: Ints
    column_ids: Ints


def _bytes_in(parts: list[_Coded]) -> int:
    return sum(getattr(array, "nbytes", 0) for part in parts for array in part.entries) + _FIXED_BYTES


_ARRAYS = Recent[list[_Coded]](room=300e6, size=_bytes_in)


def check_database(name: str) -> None:
    if not isinstance(name, str) or name not in bd.databases:
        raise unknown("database", name, bd.databases)


def linked_databases(names: Iterable[str]) -> list[str]:
    """These databases and all that they draw on, each with its arrays up to date."""
    found = list(dict.fromkeys(names))
    for name in found:
        check_database(name)
        if (backend := bd.databases[name].get("backend")) in _FILE_BACKENDS:
            raise TimecarbonError(
                f'The database "{name}" has the backend {backend}, which cannot be read. Convert it with '
                f'bw2data.backends.convert_backend("{name}", "sqlite").'
            )
        if bd.databases[name].get("dirty") or "depends" not in bd.databases[name]:
            reprocess(name)
        found += [
            other for other in bd.databases[name].get("depends", ()) if other not in found and other in bd.databases
        ]
    return found


def reprocess(name: str) -> None:
    if method := _method_of_lost_flows(name):
        _warn_of_orphans(name, method, "Processing that database, which has changed, orphans its factors")
    _process(name)


def _process(name: str) -> None:
    with brightway_errors(f'Brightway cannot process the database "{name}"'):
        compat.database(name).process()
        if bd.databases[name].pop("dirty", None):
            bd.databases.flush()


def numbered_entries(name: str, ids: "pd.Index[int]") -> list[Entries]:
    """A database's entries, with positions in `ids` in place of ids."""
    # Arrays go stale when a database that they link to is written again, and a killed process can leave half a file.
    if (numbered := _numbered(_processed(name), ids)) is None:
        with _factors_kept(name):
            _process(name)
            numbered = _numbered(_processed(name), ids)
    if numbered is None:
        raise TimecarbonError(
            f'The database "{name}" has exchanges with activities or flows that are not in the project. '
            "Relink it first."
        )
    return numbered


def _processed(name: str) -> list[_Coded] | None:
    """The file is unpacked again only if its bytes have changed."""
    try:
        path = compat.arrays_path(name)
        content = path.read_bytes()
        digest = xxh3_128_digest(content)
        return _ARRAYS.get(path, digest, lambda: list(map(_coded, compat.processed_entries(io.BytesIO(content)))))
    except (OSError, EOFError, ValueError, KeyError, zipfile.BadZipFile):
        return None


def _coded(part: Entries) -> _Coded:
    (row, row_ids), (column, column_ids) = (pd.factorize(ids.copy(), size_hint=1024) for ids in part[:2])
    has_distributions = part.uncertainty is not None and (part.uncertainty["uncertainty_type"] > CERTAIN).any()
    entries = Entries(row, column, *part[2:5], part.uncertainty if has_distributions else None)
    for array in entries:
        if isinstance(array, np.ndarray):
            array.flags.writeable = False
    return _Coded(entries, row_ids, column_ids)


def _numbered(parts: list[_Coded] | None, ids: "pd.Index[int]") -> list[Entries] | None:
    if parts is None:
        return None
    numbered = []
    for entries, row_ids, column_ids in parts:
        rows, columns = _positions(ids, row_ids), _positions(ids, column_ids)
        if (rows < 0).any() or (columns < 0).any():
            return None
        numbered.append(entries._replace(row=rows[entries.row], column=columns[entries.column]))
    return numbered


def _method_of_lost_flows(name: str) -> str | None:
    """One of the user's that knows this database's flows by the ids that they had before they were written again."""
    if compat.BRIGHTWAY2 or role_of(name):  # ids stay in the first, and our own databases have our own methods
        return None
    emitted = {flow for part in _processed(name) or () if part.entries.biosphere for flow in part.row_ids.tolist()}
    lost = emitted - _existing(emitted)
    for method in sorted(set(bd.methods) - our_methods().keys()) if lost else ():
        with suppress(OSError, BW2Exception):  # a method that was never written
            if any(factor[0] in lost for factor in bd.Method(method).load() if isinstance(factor[0], int)):
                return ", ".join(method)
    return None


def _existing(ids: Iterable[int]) -> set[int]:
    query = f"SELECT id FROM activitydataset WHERE id IN ({', '.join(map(str, ids))})"
    return {number for (number,) in Documents.current().rows(query)}


def _warn_of_orphans(name: str, method: str, effect: str) -> None:
    warnings.warn(
        f'The flows that "{name}" emits were written again, and the method "{method}" still has their former ids. '
        f"{effect}, which makes its scores wrong. Write or import your methods again.",
        TimecarbonWarning,
        stacklevel=2,
    )


@contextmanager
def _factors_kept(name: str) -> Iterator[None]:
    """Put the stale arrays back afterwards, if the user's methods work only with those."""
    method = _method_of_lost_flows(name)
    if not method:
        yield
        return
    _warn_of_orphans(name, method, "That database is left as it is, since processing it would orphan its factors")
    path = compat.arrays_path(name)
    stale = path.read_bytes()
    try:
        yield
    finally:
        path.write_bytes(stale)


def _positions(ids: "pd.Index[int]", wanted: Ints) -> Ints:
    return np.asarray(ids.get_indexer(pd.Index(np.ascontiguousarray(wanted, dtype=np.int64))), dtype=np.int64)


def exchanges_of(parts: list[Entries], nodes: Nodes, keep: Callable[[list[int]], Iterable[int]]) -> Exchanges:
    """`keep` chooses among the elementary flows in use. All that is not consumed counts as production so far."""
    flows = np.zeros(len(nodes), dtype=bool)
    for part in parts:
        if part.biosphere:
            flows[part.row] = True
    kept = np.zeros(len(nodes), dtype=bool)
    kept[list(keep(np.flatnonzero(flows).tolist()))] = True
    columns = [_columns(part, np.flatnonzero(kept[part.row]) if part.biosphere else _ALL, len(nodes)) for part in parts]
    empty = (*[np.zeros(0, dtype=np.int64)] * 4, np.zeros(0, dtype=bool), np.zeros(0, dtype=UNCERTAINTY))
    row, consumer, amount, kind, uncertain, uncertainty = map(np.concatenate, zip(empty, *columns, strict=True))
    sign = np.ones(len(row))
    return Exchanges(
        row, kind, row, kind, consumer, amount.astype(float, copy=False), sign, np.flatnonzero(uncertain), uncertainty
    )


def _columns(part: Entries, kept: Ints | slice, size: int) -> tuple[Any, ...]:
    row, column, consumed = part.row[kept], part.column[kept], part.consumed[kept]
    signed = _as_summed(row, column, np.where(consumed, -part.amount[kept], part.amount[kept]), size)
    kind = np.full(len(row), BIOSPHERE) if part.biosphere else np.where(consumed, TECHNOSPHERE, PRODUCTION)
    uncertain, uncertainty = np.zeros(len(row), dtype=bool), np.zeros(0, dtype=UNCERTAINTY)
    if part.uncertainty is not None:
        uncertain = part.uncertainty["uncertainty_type"][kept] > CERTAIN
        uncertainty = np.ones(np.count_nonzero(uncertain), dtype=UNCERTAINTY)
        uncertainty[compat.UNCERTAINTY_FIELDS] = part.uncertainty[kept][uncertain][compat.UNCERTAINTY_FIELDS]
    return row, column, np.where(kind == TECHNOSPHERE, -signed, signed), kind, uncertain, uncertainty


def _as_summed(row: Ints, column: Ints, stored: Floats, size: int) -> Floats:
    """The amounts, with the rounding of each cell's sum put on its largest entry."""
    amount = stored.astype(float)
    if compat.sums_in_stored_precision():
        cells = sparse.coo_matrix((stored, (row, column)), shape=(size, size)).tocsr()
        if cells.nnz < len(stored):
            cell = row * size + column
            order = np.lexsort((-np.abs(amount), cell))
            first = np.flatnonzero(np.diff(cell[order], prepend=-1))
            amount[order[first]] += cells.data - np.add.reduceat(amount[order], first)
    return amount
