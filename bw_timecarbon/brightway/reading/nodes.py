"""The activities, products and flows of some databases."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import partial
from itertools import chain, groupby
from operator import itemgetter
from typing import Any, NamedTuple

import bw2data as bd
import numpy as np
import pandas as pd

from ..._recent import Recent
from ...errors import TimecarbonError
from ...inventory.flows import Flow
from ...inventory.matching import recognised_flows
from ...inventory.network import Key, Nodes
from ...inventory.rules import Rules
from .. import compat
from .blocks import Block, Scan
from .documents import Documents, among, document, holding
from .entries import Shares

_COLUMNS = ("database", "code", "coalesce(name, '')", "coalesce(product, '')", "coalesce(location, '')")


class _Product(NamedTuple):
    """One of Activity Browser's backend."""

    process: tuple[str, ...]
    allocation: float
    name: str | None


class _Rows(NamedTuple):
    """Neighbouring rows of one database. `marked` has the stored documents that may hold a key of ours."""

    database: str
    columns: list[tuple[Any, ...]]  # the ids, and then _COLUMNS
    marked: dict[Key, bytes]
    products: dict[Key, _Product | str]  # a text says why one cannot be read


class Listing(NamedTuple):
    """The nodes in the order of their rows. Brightway's matrices know them by `ids`, and its table by `row_ids`."""

    nodes: Nodes
    ids: "pd.Index[int]"
    shares: Shares
    row_ids: list[int]
    marked: dict[Key, bytes]


_TABLE = Scan[_Rows]("activitydataset")
_GASES = Recent[tuple[list[dict[str, Any]], dict[int, Flow]]](room=4)


def listing(documents: Documents, databases: Sequence[str]) -> Listing:
    """Its lists are new each time, so a caller may change them."""
    functional = sorted(name for name in bd.databases if bd.databases[name].get("backend") == "functional_sqlite")
    wanted = set(databases)
    runs = [run for run in _TABLE(documents, functional, partial(_read, functional)) if run.database in wanted]
    row_ids, database, code, name, product, location = (
        list(chain.from_iterable(run.columns[number] for run in runs)) for number in range(1 + len(_COLUMNS))
    )
    nodes = Nodes(database, code, name, product, location, documents)
    ids = compat.matrix_ids(row_ids, zip(database, code, strict=True))
    unique: Any = np.where(ids < 0, ~np.arange(len(ids)), ids)
    marked = {key: blob for run in runs for key, blob in run.marked.items()}
    products = {key: found for run in runs for key, found in run.products.items()}
    return Listing(nodes, pd.Index(unique), _name_products(nodes, products), row_ids, marked)


def _read(functional: list[str], block: Block) -> list[_Rows]:
    def blobs(condition: str, values: Sequence[object]) -> dict[Key, bytes]:
        rows = block.select("database, code, data", condition, values)
        return {(database, code): blob for database, code, blob in rows}

    marked = blobs(*holding(["carbon_"])) if b"carbon_" in block.joined("data")[0] else {}
    is_product = f"{among('database', functional)} AND instr(data, ?)"
    of_process = blobs(is_product, [*functional, b"processor"]) if functional else {}
    runs = []
    for database, rows in groupby(block.select(", ".join(["id", *_COLUMNS])), key=itemgetter(1)):
        columns = list(zip(*rows, strict=True))
        keys = [(database, code) for code in columns[2]] if marked or of_process else []
        own_marked = {key: marked[key] for key in keys if key in marked}
        products = {key: _product(of_process[key]) for key in keys if key in of_process}
        runs.append(_Rows(database, columns, own_marked, products))
    return runs


def _product(blob: bytes) -> _Product | str:
    try:
        data = document(blob)
    except TimecarbonError as error:  # it counts only if that database is needed
        return str(error)
    factor = data.get("allocation_factor")
    return _Product(tuple(data.get("processor") or ()), 1.0 if factor is None else factor, data.get("product"))


def _name_products(nodes: Nodes, products: dict[Key, _Product | str]) -> Shares:
    """Give each product of Activity Browser's backend the name and the location of its process."""
    shares = defaultdict(list)
    for key, found in products.items():
        numbers: Mapping[Any, int] = nodes.numbers
        node = numbers[key]
        if isinstance(found, str):
            _TABLE.forget()  # the package that it needs may be installed by the next call
            raise TimecarbonError(f"{nodes.describe(node)}: {found}")
        if (process := numbers.get(found.process)) is not None:
            shares[process].append((node, found.allocation))
            nodes.product[node] = found.name or nodes.product[node] or nodes.name[node]
            nodes.name[node], nodes.location[node] = nodes.name[process], nodes.location[process]
    return dict(shares)


def gases_among(documents: Documents, listed: Listing, used: list[int], rules: Sequence[Rules]) -> dict[int, Flow]:
    """As `recognised_flows`. The flows are recognised again only if one of them, or a declaration, has changed."""
    nodes, row_ids = listed.nodes, [listed.row_ids[node] for node in used]
    by_id = dict(documents.rows(f"SELECT id, data FROM activitydataset WHERE id IN ({', '.join(map(str, row_ids))})"))
    blobs = [by_id.get(number) for number in row_ids]

    def read() -> tuple[list[dict[str, Any]], dict[int, Flow]]:
        details = [document(blob) if blob else {} for blob in blobs]
        nodes.documents.update(zip(used, details, strict=True))
        flows = recognised_flows(nodes, used, rules)
        return details, {place: flows[node] for place, node in enumerate(used) if node in flows}

    declarations = [rule for file in rules for rule in file.flow]
    columns = nodes.database, nodes.code, nodes.name, nodes.product, nodes.location
    version = blobs, [[column[node] for node in used] for column in columns], declarations
    details, flows = _GASES.get((len(used), len(declarations)), version, read)
    nodes.documents.update(zip(used, details, strict=True))
    return {used[place]: flow for place, flow in flows.items()}
