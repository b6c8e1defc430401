"""Which entry of Brightway's arrays each stored exchange is."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ...inventory.network import BIOSPHERE, PRODUCTION, SUBSTITUTION, TECHNOSPHERE, Nodes
from .matrices import CERTAIN, Exchanges
from .stored import Edge

# For each process of Activity Browser's backend: its products, and their allocation factors.
Shares = dict[int, list[tuple[int, float]]]
_PARAMETERS = ("loc", "scale", "shape", "minimum", "maximum")
_LOGNORMAL = 2
_SAME_AMOUNT = 1e-4  # the arrays have 7 digits, and the rounding of a sum of twins lies on one of them


class Found(NamedTuple):
    """`share` of the stored exchange is allocated to the entry."""

    entry: int
    edge: Edge
    share: float


def entries_of(edges: Sequence[Edge], nodes: Nodes, exchanges: Exchanges, shares: Shares) -> Iterator[Found]:
    """The arrays keep no id and no order, only the ends, the amount and the uncertainty. Entries alike in all of
    these can stand for each other. Flows that are no greenhouse gas have no entry.
    """
    wanted = list(_allocated(edges, nodes, shares))
    cells: dict[tuple[int, int, int], list[int]] = defaultdict(list)
    near = np.flatnonzero(np.isin(exchanges.consumer, [consumer for _, consumer, _, _ in wanted]))
    near = near[np.isin(exchanges.row[near], [row for row, _, _, _ in wanted])]
    columns = near, exchanges.row[near], exchanges.consumer[near], exchanges.edge[near]
    for entry, row, consumer, kind in zip(*(column.tolist() for column in columns), strict=True):
        cells[row, consumer, _side(kind)].append(entry)
    for row, consumer, edge, share in wanted:
        sides = (TECHNOSPHERE, PRODUCTION, BIOSPHERE) if edge.kind is None else (_side(edge.kind),)
        options = [entry for side in sides for entry in cells[row, consumer, side]]
        if edge.kind is None:  # Brightway may have left it out, so a near amount is not enough
            options = [entry for entry in options if not _distance(exchanges, entry, edge.data, share)[0]]
        if options:
            entry = _nearest(exchanges, options, edge.data, share)
            cells[row, consumer, _side(exchanges.edge[entry])].remove(entry)
            yield Found(entry, edge, share)


def _allocated(edges: Sequence[Edge], nodes: Nodes, shares: Shares) -> Iterator[tuple[int, int, Edge, float]]:
    for edge in edges:
        row, process = nodes.numbers.get(edge.input, -1), nodes.numbers.get(edge.output, -1)
        if process not in shares:
            yield row, process, edge, 1.0
        elif edge.kind == PRODUCTION:
            yield row, row, edge, 1.0
        else:
            yield from ((row, product, edge, share) for product, share in shares[process])


def _side(kind: int) -> int:
    """The arrays do not tell production from substitution."""
    return PRODUCTION if kind == SUBSTITUTION else int(kind)


def _nearest(exchanges: Exchanges, options: list[int], data: Mapping[str, Any], share: float) -> int:
    return min(options, key=lambda entry: _distance(exchanges, entry, data, share)) if options[1:] else options[0]


def _distance(exchanges: Exchanges, entry: int, data: Mapping[str, Any], share: float) -> tuple[bool, float, float]:
    amount = float(data.get("amount", 0)) * share
    gap = abs(float(exchanges.amount[entry]) - amount)
    ours, theirs = _stored_uncertainty(data, share), _processed_uncertainty(exchanges, entry)
    unlike = np.abs(ours - theirs) / np.maximum(np.abs(ours) + np.abs(theirs), np.finfo(float).tiny)
    return gap > _SAME_AMOUNT * abs(amount), round(float(unlike.sum()), 5), gap


def _processed_uncertainty(exchanges: Exchanges, entry: int) -> Any:
    place = int(np.searchsorted(exchanges.uncertain, entry))
    if entry not in exchanges.uncertain[place : place + 1]:
        return np.zeros(1 + len(_PARAMETERS))
    return np.nan_to_num([exchanges.uncertainty[place][name] for name in ("uncertainty_type", *_PARAMETERS)])


def _stored_uncertainty(data: Mapping[str, Any], share: float) -> Any:
    """Allocated as Activity Browser's backend does it."""
    kind = data.get("uncertainty_type", data.get("uncertainty type")) or 0
    if kind <= CERTAIN:
        return np.zeros(1 + len(_PARAMETERS))
    values = {name: float(data.get(name) or 0) for name in _PARAMETERS}
    if kind != _LOGNORMAL:
        values = {name: value if name == "shape" else value * share for name, value in values.items()}
    elif share > 0:
        values["loc"] += math.log(share)
    return np.nan_to_num([kind, *values.values()])
