"""Which product is each process's own, by the rule that Brightway itself uses for its reference flags."""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from ..._arrays import Bools, Ints
from ...inventory.network import BIOSPHERE, PRODUCTION, SUBSTITUTION, TECHNOSPHERE, Nodes
from .matrices import Exchanges

_NONE = -1


class _Outputs(NamedTuple):
    """The few exchanges that can be a process's own product. All others are plain purchases and emissions."""

    row: Ints
    consumer: Ints
    edge: Ints
    functional: Bools


def with_products(exchanges: Exchanges, functional: Bools, nodes: Nodes) -> Exchanges:
    """The exchanges as the network has them: each activity stands for its own product, and makes only that."""
    chosen = np.flatnonzero((exchanges.edge == PRODUCTION) | (exchanges.edge == SUBSTITUTION) | functional)
    outputs = _Outputs(exchanges.row[chosen], exchanges.consumer[chosen], exchanges.edge[chosen], functional[chosen])
    row, consumer, edge, _ = outputs
    declared = _declared(outputs, len(nodes))
    own = np.full(len(nodes), _NONE)
    own[consumer[declared]] = row[declared]
    settled = own != _NONE
    for fitting in (edge == PRODUCTION, (edge == PRODUCTION) | (edge == SUBSTITUTION)):
        _give_unclaimed(own, row[fitting], consumer[fitting])
    is_own = (own[consumer] == row) & (edge == PRODUCTION) | declared
    has_own_edge = _any_in(consumer[is_own], len(nodes))
    is_own |= (own[consumer] == row) & (edge == SUBSTITUTION) & ~has_own_edge[consumer]

    maker = np.arange(len(nodes))
    processes = np.flatnonzero(own != _NONE)
    maker[own[processes]] = processes
    source = np.where(exchanges.edge == BIOSPHERE, exchanges.row, maker[exchanges.row])
    source[chosen[is_own]] = consumer[is_own]
    # A function that is an input, and the waste that goes to it, take the negative signs that ecoinvent gives them.
    takes_function = is_own & (edge == TECHNOSPHERE)
    is_waste = (edge == PRODUCTION) & ~is_own & _any_in(consumer[takes_function], len(nodes))[source[chosen]]
    kind, sign = exchanges.edge.copy(), np.ones(len(source))
    kind[chosen] = np.select([is_own, is_waste, edge == PRODUCTION], [PRODUCTION, TECHNOSPHERE, SUBSTITUTION], edge)
    sign[chosen[takes_function | is_waste]] = -1.0
    uncertainty = exchanges.uncertainty.copy()
    uncertainty["sign"] = sign[exchanges.uncertain]
    return exchanges._replace(
        input=source,
        kind=kind,
        amount=exchanges.amount * sign,
        sign=sign,
        uncertainty=uncertainty,
        faults=_faults(outputs, own, maker, nodes),
        undecided=_undecided(outputs, own, settled),
    )


def _any_in(members: Ints, size: int) -> Bools:
    return np.bincount(members, minlength=size) > 0


def _declared(outputs: _Outputs, size: int) -> Bools:
    """The functional edges of a process, or else its production. Of several products, it is the process itself."""
    row, consumer, edge, functional = outputs
    chosen = np.where(_any_in(consumer[functional], size)[consumer], functional, edge == PRODUCTION)
    one_product = np.full(size, _NONE)
    one_product[consumer[chosen]] = row[chosen]
    has_several = _any_in(consumer[chosen & (row != one_product[consumer])], size)
    return np.asarray(chosen & (~has_several[consumer] | (row == consumer)))


def _give_unclaimed(own: Ints, product: Ints, process: Ints) -> None:
    """Pair the processes that declare no product with the products that no other process has."""
    free = (own[process] == _NONE) & ~np.isin(product, own)
    if free.any():
        graph = sparse.csr_matrix((np.ones(free.sum()), (process[free], product[free])), shape=(len(own),) * 2)
        matched = csgraph.maximum_bipartite_matching(graph, perm_type="column")
        own[matched >= 0] = matched[matched >= 0]


def _undecided(outputs: _Outputs, own: Ints, settled: Bools) -> frozenset[int]:
    """The processes that could swap their products. No total depends on that, but what counts per unit does."""
    open_edges = (outputs.edge == PRODUCTION) & ~settled[outputs.consumer]
    if not open_edges.any():
        return frozenset()
    maker = {product: process for process, product in enumerate(own.tolist()) if product != _NONE}
    ends = zip(outputs.consumer[open_edges].tolist(), outputs.row[open_edges].tolist(), strict=True)
    processes, others = zip(*((process, maker.get(product, process)) for process, product in ends), strict=True)
    graph = sparse.csr_matrix((np.ones(len(others)), (processes, others)), shape=(len(own),) * 2)
    _, circle = csgraph.connected_components(graph, connection="strong")
    return frozenset(np.flatnonzero(np.bincount(circle)[circle] > 1).tolist())


def _faults(outputs: _Outputs, own: Ints, maker: Ints, nodes: Nodes) -> dict[int, str]:
    """Where the matrix is not square."""
    offered = outputs.functional | (outputs.edge == PRODUCTION)
    row, consumer = outputs.row[offered], outputs.consumer[offered]
    faults = {}
    is_spare = (own[consumer] == _NONE) | (maker[own[consumer]] != consumer)
    for product, process in zip(row[is_spare].tolist(), consumer[is_spare].tolist(), strict=True):
        if maker[product] != process:
            faults[int(maker[product])] = (
                f"is also made by {nodes.describe(process)}, which has no product of its own, so the matrix is not "
                "square. Give that activity a production exchange of its own."
            )
    is_left_over = ~np.isin(row, own)
    for product, process in zip(row[is_left_over].tolist(), consumer[is_left_over].tolist(), strict=True):
        advice = "Allocate it, or add an activity that makes that product alone."
        faults[process] = f"is not allocated: beside its own product it has {nodes.describe(product)}. {advice}"
        faults[product] = f"is one of several products of {nodes.describe(process)}, which is not allocated. {advice}"
    return faults
