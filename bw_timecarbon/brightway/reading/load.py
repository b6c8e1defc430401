"""From the current project to a Network."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any

import bw2data as bd
import numpy as np
import pandas as pd

from ...errors import TimecarbonError
from ...inventory.datasets import BASIS_KEY
from ...inventory.flows import Flow
from ...inventory.network import BIOSPHERE, KINDS, PRODUCTION, SUBSTITUTION, Key, Network, Nodes, Stored
from ...inventory.rows import AS_CO2E
from ...inventory.rules import Rules
from ...inventory.uncounted import Uncounted
from ...inventory.vintages import METADATA_KEYS
from ...profiles import Profile, pulse
from .. import compat
from ..ownership import PUBLISHED, role_of
from ..session import locked
from . import stored
from .climate_methods import uncounted_flows
from .documents import Documents, document
from .entries import Found, Shares, entries_of
from .matrices import Exchanges, exchanges_of, linked_databases, numbered_entries
from .nodes import gases_among, listing
from .parameters import placed, read_scopes
from .products import with_products
from .source import ProjectSource

_ON_PRODUCTION = TimecarbonError(
    "Its own production exchange cannot have a timing, a module or an evolution. Put that on the exchanges that buy it."
)
_PUBLISHED = "is a published result, whose timing is fixed. Use the activity that it was published from."


@dataclass(frozen=True)
class Loaded:
    network: Network
    exchanges: Exchanges
    shares: Shares
    flows: list[compat.Entries]  # all biosphere entries, also those that are no greenhouse gas, if they were asked for

    def activity(self, key: Key) -> int:
        """The node that is demanded for this activity, product or process."""
        nodes, exchanges = self.network.nodes, self.exchanges
        if key not in nodes.numbers:
            raise TimecarbonError(f'There is no activity with the code "{key[1]}" in the database "{key[0]}".')
        node = nodes.numbers[key]
        if len(products := self.shares.get(node, [(node, 1.0)])) > 1:
            names = ", ".join(f'"{nodes.product[product]}"' for product, _ in products)
            raise TimecarbonError(f"{nodes.describe(node)} has several products. Demand one of them: {names}.")
        if node in self.network.faults:
            return node  # the calculation says why it cannot be demanded
        made = exchanges.consumer[(exchanges.row == products[0][0]) & (exchanges.kind == PRODUCTION)]
        if not len(made) and not (exchanges.consumer == products[0][0]).any():
            raise TimecarbonError(
                f"{nodes.describe(node)} makes nothing, so it cannot be demanded. Demand an activity that has a "
                "production exchange, or one of the products of a multifunctional process."
            )
        return int(made[0]) if len(made) else products[0][0]


def load(
    databases: Iterable[str], rules: Sequence[Rules] = (), *, written_too: bool = True, as_stock: bool = False
) -> Loaded:
    """These databases and all that they draw on. `rules` may declare flows.

    The exchanges that an export added repeat carbon models, and are left out. `as_stock` keeps them, and all flows.
    """
    documents, flows = Documents.current(), dict[int, Flow]()

    def keep(used: list[int]) -> Iterable[int]:
        flows.update(gases_among(documents, listed, used, rules))
        return flows

    with locked(), ThreadPoolExecutor(1) as pool:
        names = linked_databases(databases)
        scopes = read_scopes()
        scan = pool.submit(stored.telling_rows, documents, names, scopes.formulas)
        listed = listing(documents, names)
        nodes, ids, shares = listed[:3]
        filled = set(nodes.database)
        parts = [part for name in names if name in filled for part in numbered_entries(name, ids)]
        activities = {key: document(blob) for key, blob in listed.marked.items()}
        exchanges = exchanges_of(parts, nodes, keep)
        uncounted = Uncounted() if as_stock else uncounted_flows(parts, nodes, ids, flows, rules)
        if not scan.done():
            stored.telling_ids(documents, backwards=True)  # this thread takes on the other end of the table
        edges = stored.known_edges(scan.result(), written_too=written_too)
    copies = [edge for edge in edges if stored.ADDED in edge.marks]
    edges = [edge for edge in edges if stored.ADDED not in edge.marks]
    if copies and not as_stock:
        exchanges = exchanges.without([found.entry for found in entries_of(copies, nodes, exchanges, shares)])
    located = list(entries_of(edges, nodes, exchanges, shares))
    exchanges = _with_stored_kinds(exchanges, located, nodes)
    _name_separate_products(nodes, exchanges)
    marks = _exchange_marks(located, exchanges)
    in_co2e = _activity_marks(activities, nodes, exchanges, shares, marks, written_too)
    published = nodes.in_databases(name for name in names if role_of(name) == PUBLISHED)
    faults = {**exchanges.faults, **_lost_marks(edges, located, nodes, flows, shares)}
    network = Network(
        nodes=nodes,
        consumer=exchanges.consumer,
        input=exchanges.input,
        amount=exchanges.amount,
        kind=exchanges.kind,
        flows=flows,
        stored=dict(marks),
        in_co2e=in_co2e,
        uncertain=exchanges.uncertain,
        uncertainty=exchanges.uncertainty,
        faults=faults | dict.fromkeys(np.flatnonzero(published).tolist(), _PUBLISHED),
        undecided=exchanges.undecided,
        parameters=placed(scopes, located, nodes, exchanges, shares),
        metadata={name: {key: bd.databases[name].get(key) for key in METADATA_KEYS} for name in names},
        uncounted=uncounted,
        source=ProjectSource.current(parts, edges, shares),
    )
    return Loaded(network, exchanges, shares, [part for part in parts if part.biosphere and as_stock])


def named_nodes(documents: Documents, databases: Sequence[str]) -> tuple[Nodes, "pd.Index[int]", Shares]:
    """The nodes in the order of their ids, those ids, and the products of processes."""
    return listing(documents, databases)[:3]


def _name_separate_products(nodes: Nodes, exchanges: Exchanges) -> None:
    apart = (exchanges.kind == PRODUCTION) & (exchanges.row != exchanges.consumer)
    for product, activity in zip(exchanges.row[apart].tolist(), exchanges.consumer[apart].tolist(), strict=True):
        nodes.product[activity] = nodes.product[activity] or nodes.name[product]
    nodes.matches.clear()


def _with_stored_kinds(exchanges: Exchanges, located: list[Found], nodes: Nodes) -> Exchanges:
    edge = exchanges.edge.copy()
    edge[[found.entry for found in located if found.edge.kind == SUBSTITUTION]] = SUBSTITUTION
    functional = np.zeros(len(edge), dtype=bool)
    functional[[found.entry for found in located if found.edge.is_functional]] = True
    return with_products(exchanges._replace(edge=edge), functional, nodes)


def _exchange_marks(located: list[Found], exchanges: Exchanges) -> dict[str, dict[int, Stored]]:
    marks: dict[str, dict[int, Stored]] = defaultdict(dict)
    for entry, edge, _ in located:
        for mark, value in edge.marks.items():
            if exchanges.kind[entry] != PRODUCTION or mark in ("model", "add"):
                marks[mark][entry] = value
            elif not (isinstance(value, str | Profile) and str(value) in (str(pulse(at=0)), "table({0: 1})")):
                marks[mark][entry] = _ON_PRODUCTION
    return marks


def _lost_marks(
    edges: list[stored.Edge], located: list[Found], nodes: Nodes, flows: dict[int, Flow], shares: Shares
) -> dict[int, str]:
    """The activities with a mark that matters on an exchange that has no entry."""
    faults: dict[int, str] = {}
    has_entry = {found.edge.id for found in located}
    for edge in edges:
        source, process = nodes.numbers.get(edge.input), nodes.numbers.get(edge.output)
        if edge.id in has_entry or source is None or process is None:
            continue
        if edge.kind == BIOSPHERE and edge.marks.keys() & {"model", "add"} and source not in flows:
            why = (
                f"has a carbon model on its exchange of {nodes.describe(source)}, which is neither a product nor "
                "a greenhouse gas. Put the model on the activity itself, per unit of its product."
            )
        elif edge.marks and _has_unusual_type(edge) and not _is_other_flow(source, nodes, flows):
            why = (
                f'has timed its exchange of {nodes.describe(source)}, whose type "{edge.data.get("type")}" Brightway '
                "leaves out of its matrices. Correct the type, or add it to bw2data.labels and process the database."
            )
        else:
            continue
        faults |= {product: why for product, _ in shares.get(process, [(process, 1.0)])}
    return faults


def _has_unusual_type(edge: stored.Edge) -> bool:
    return edge.data.get("type") not in KINDS


def _is_other_flow(node: int, nodes: Nodes, flows: dict[int, Flow]) -> bool:
    return node not in flows and nodes.details([node])[0].get("type") in ("emission", "natural resource")


def _activity_marks(
    activities: dict[Key, dict[str, Any]],
    nodes: Nodes,
    exchanges: Exchanges,
    shares: Shares,
    marks: dict[str, dict[int, Stored]],
    written_too: bool,
) -> np.ndarray:
    """Put each activity's models on its production exchanges. Returns which activities are given in CO2e."""
    in_co2e, production = np.zeros(len(nodes), dtype=bool), defaultdict(set)
    for entry in np.flatnonzero(exchanges.kind == PRODUCTION).tolist() if activities else ():
        production[int(exchanges.consumer[entry])].add(entry)
        production[int(exchanges.row[entry])].add(entry)
    for key, data in activities.items():
        products = [product for product, _ in shares.get(nodes.numbers[key], [(nodes.numbers[key], 1.0)])]
        in_co2e[products] = data.get(BASIS_KEY) == AS_CO2E
        given = stored.marks_in(data, written_too=written_too)
        for mark in given.keys() & {"model", "add"}:
            ambiguous = TimecarbonError("Its process has several products, so a model must be put on one of those.")
            for entry in (entry for product in products for entry in production[product]):
                marks[mark][entry] = given[mark] if len(products) == 1 else ambiguous
    return in_co2e
