"""Solves (I - M) x = b for a supply network, without a general sparse factorisation.

Nearly every loop of an inventory runs through a few hubs, such as power and transport. Without them the matrix is
triangular. What is left is a small system on the hubs alone (a Schur complement).

The factors of a database's great loop are kept, since they serve every demand and outlast any edit of the foreground.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph, linalg
from xxhash import xxh3_128_digest

from .._arrays import Bools, Floats, Ints
from .._recent import Recent
from ..errors import TimecarbonError

_BLOCK_CELLS = 1_500_000
_CACHED_CELLS = 250_000  # few enough for a processor's cache
_SMALL_PIVOT = 1e-3
# Amounts are stored to 7 digits, so a loop that multiplies its demand by more than this is as good as closed.
_MAX_AMPLIFICATION = 3e6
_RESIDUAL = 1e-12
_MAX_RESIDUAL = 1e-10
_REFINEMENTS = 4
_WORTH_KEEPING = 200  # activities in one loop


class Unsolvable(TimecarbonError):
    """A loop has no solution. The caller knows the names of the `activities` in it."""

    def __init__(self, problem: str, activities: Ints) -> None:
        super().__init__(problem, activities)
        self.problem, self.activities = problem, activities


_SINGULAR = (
    "The technosphere matrix is singular: the loop through {} uses up all that it makes. Check those amounts and units."
)


def blocks(columns: int, rows: int, cells: int = _BLOCK_CELLS) -> Iterator[slice]:
    """Slices of the columns, narrow enough to hold as dense arrays."""
    width = max(cells // max(rows, 1), 1)
    return (slice(first, first + width) for first in range(0, columns, width))


class Solver:
    """`uses[i, j]` is the amount of product i that one unit of product j needs. Errors name rows by `labels`."""

    def __init__(self, uses: Any, labels: Ints) -> None:
        uses = sparse.csr_matrix(uses)
        is_shared = _behind_largest_loop(uses)
        self._own, self._shared = np.flatnonzero(~is_shared), np.flatnonzero(is_shared)
        self._own_labels, self._shared_labels = labels[self._own], labels[self._shared]
        supplied = uses[self._shared]
        self._shared_for_own = supplied[:, self._own]
        with _labelled(self._own_labels):
            self._own_factors = _Factors(uses[self._own][:, self._own] if is_shared.any() else uses)
        with _labelled(self._shared_labels):
            self._shared_factors = _kept_factors(supplied[:, self._shared]) if is_shared.any() else None

    def solve(self, demand: Floats, *, transposed: bool = False) -> Floats:
        """One solution for each column, refined until each row's residual is negligible beside its own terms."""
        own, shared = demand[self._own], demand[self._shared]
        if transposed:
            shared = self._solve_shared(shared, transposed)
            own = self._solve_own(own + self._shared_for_own.T @ shared, transposed)
        else:
            own = self._solve_own(own, transposed)
            shared = self._solve_shared(shared + self._shared_for_own @ own, transposed)
        solution = np.empty(demand.shape)
        solution[self._own], solution[self._shared] = own, shared
        return solution

    def _solve_own(self, demand: Floats, transposed: bool) -> Floats:
        with _labelled(self._own_labels):
            return self._own_factors.solve(demand, transposed)

    def _solve_shared(self, demand: Floats, transposed: bool) -> Floats:
        factors = self._shared_factors
        if factors is None:
            return demand
        with _labelled(self._shared_labels):
            if not transposed:
                return factors.solve(demand, transposed)
            # What a unit of each activity emits is the same question for every demand.
            return _PER_UNIT.get(digest_of(demand), factors.identity, lambda: factors.solve(demand, transposed))


def _behind_largest_loop(uses: Any) -> Bools:
    """The largest loop and all that it needs. Every demand that reaches it has this part of the matrix in common."""
    behind = np.zeros(uses.shape[0], dtype=bool)
    if uses.shape[0] >= _WORTH_KEEPING:
        _, component = csgraph.connected_components(uses, connection="strong")
        sizes = np.bincount(component)
        if sizes.max() >= _WORTH_KEEPING:
            member = int(np.argmax(component == sizes.argmax()))
            behind[csgraph.breadth_first_order(uses.T, member, return_predecessors=False)] = True
    return behind


def _kept_factors(uses: Any) -> "_Factors":
    """They are found by the matrix's own numbers, so no edit can make them stale."""
    return _FACTORS.get(digest_of(uses.indptr, uses.indices, uses.data), uses.shape, lambda: _Factors(uses))


def digest_of(*arrays: Any) -> tuple[object, ...]:
    return tuple((array.shape, array.dtype, xxh3_128_digest(array.ravel().data)) for array in arrays)


@contextmanager
def _labelled(labels: Ints) -> Iterator[None]:
    try:
        yield
    except Unsolvable as error:
        raise Unsolvable(error.problem, labels[error.activities]) from None


class _Factors:
    """Of I - `uses`. They do not change once made, so solvers in any thread may share them."""

    def __init__(self, uses: Any) -> None:
        self.identity = object()  # stands for them where they must not be kept alive
        if not uses.shape[0]:
            return
        hubs = _hubs(uses)
        rest = np.flatnonzero(~hubs)
        self._rest = rest[_suppliers_last(uses[rest][:, rest])]
        self._hubs = np.flatnonzero(hubs)
        self._matrix = (sparse.identity(uses.shape[0], format="csr") - uses).tocsr()
        upper, lower = self._matrix[self._rest], self._matrix[self._hubs]
        self._rest_by_hubs, self._hubs_by_rest = upper[:, self._hubs].tocsc(), lower[:, self._rest]
        self._triangle = _factorised(upper[:, self._rest], "NATURAL", relax=1, panel_size=1)
        self._core = self._factorised_core(lower[:, self._hubs])

    def solve(self, demand: Floats, transposed: bool) -> Floats:
        if not demand.size:
            return demand
        matrix = self._matrix.T if transposed else self._matrix
        solution = self._substitute(demand, transposed)
        for attempt in range(_REFINEMENTS + 1):
            residual = demand - matrix @ solution
            error = np.abs(residual) / (abs(matrix) @ np.abs(solution) + np.abs(demand) + 1e-280)
            if (error <= (_RESIDUAL if attempt < _REFINEMENTS else _MAX_RESIDUAL)).all():
                return solution
            solution = solution + self._substitute(residual, transposed)
        raise Unsolvable(_SINGULAR, np.argsort(-np.nan_to_num(error, nan=np.inf).max(axis=1))[:3])

    def _substitute(self, demand: Floats, transposed: bool) -> Floats:
        across, back = self._hubs_by_rest, self._rest_by_hubs
        if transposed:
            across, back = back.T, across.T
        solution = np.empty(demand.shape)
        rest = _solved(self._triangle, demand[self._rest], transposed)
        if len(self._hubs):
            solution[self._hubs] = hubs = _solved(self._core, demand[self._hubs] - across @ rest, transposed)
            rest -= _solved(self._triangle, back @ hubs, transposed)
        solution[self._rest] = rest
        return solution

    def _factorised_core(self, among_hubs: Any) -> Any:
        if not len(self._hubs):
            return None
        supplied = np.flatnonzero(self._hubs_by_rest.getnnz(axis=0))
        across, through_rest = self._hubs_by_rest[:, supplied], []
        for block in blocks(len(self._hubs), len(self._rest), _CACHED_CELLS):
            solved = _solved(self._triangle, self._rest_by_hubs[:, block].toarray(order="F"))  # as SuperLU has it
            through_rest.append(sparse.csc_matrix(across @ solved[supplied]))
        core = (among_hubs - sparse.hstack(through_rest)).tocsc()
        # Pivots on the diagonal do not depend on the units of the products, and keep true zeros exact.
        try:
            factors = _factorised(core, "MMD_AT_PLUS_A")
            if np.abs(factors.U.diagonal()).min() > _SMALL_PIVOT and (factors.perm_r == factors.perm_c).all():
                return factors
        except RuntimeError:
            pass
        try:
            amplification = np.abs(np.linalg.inv(core.toarray() + 1e-10 * np.eye(len(self._hubs))).diagonal())
            if (amplification < _MAX_AMPLIFICATION).all():
                return linalg.splu(core)
        except (RuntimeError, np.linalg.LinAlgError):
            amplification = np.ones(len(self._hubs))
        raise Unsolvable(_SINGULAR, loop_around(self._matrix, self._hubs[np.argmax(amplification)]))


_FACTORS = Recent[_Factors](room=3)
_PER_UNIT = Recent[Floats](room=2 * _BLOCK_CELLS, size=lambda solution: max(solution.size, _CACHED_CELLS))


def loop_around(graph: Any, node: int) -> Ints:
    """The nodes that share a loop with this one, the nearest first."""
    graph = sparse.csr_matrix(graph != 0)
    _, component = csgraph.connected_components(graph, connection="strong")
    nearest = csgraph.breadth_first_order(graph, node, return_predecessors=False)
    return np.asarray(nearest[component[nearest] == component[node]], dtype=np.int64)


def _factorised(matrix: Any, ordering: str, **tuning: int) -> Any:
    if not matrix.shape[0]:
        return None
    options = {"SymmetricMode": True, "Equil": False}
    return linalg.splu(matrix.tocsc(), permc_spec=ordering, diag_pivot_thresh=0, options=options, **tuning)


def _solved(factors: Any, demand: Floats, transposed: bool = False) -> Floats:
    return np.asarray(factors.solve(demand, trans="T" if transposed else "N")) if demand.size else demand.copy()


def _hubs(uses: Any) -> Bools:
    """A small set of nodes that breaks every loop, chosen greedily by the number of paths through each."""
    size, entries = uses.shape[0], uses.tocoo()
    rows, columns = entries.row, entries.col
    hubs = np.zeros(size, dtype=bool)
    hubs[rows[rows == columns]] = True
    batch = max(size // 500, 1)
    while True:
        kept = ~(hubs[rows] | hubs[columns])
        rows, columns = rows[kept], columns[kept]
        graph = sparse.csr_matrix((np.ones(len(rows)), (rows, columns)), shape=uses.shape)
        _, component = csgraph.connected_components(graph, connection="strong")
        looped = component[rows] == component[columns]
        rows, columns = rows[looped], columns[looped]
        if not len(rows):
            return hubs
        paths = np.bincount(rows, minlength=size) * np.bincount(columns, minlength=size)
        hubs[np.argsort(-paths)[: min(batch, max(np.count_nonzero(paths) // 2, 1))]] = True
        batch += batch // 2 + 1


def _suppliers_last(acyclic: Any) -> Ints:
    # SciPy numbers components in topological order. Were that to change, the solve would be slower, but still right.
    return np.argsort(csgraph.connected_components(acyclic, connection="strong")[1]).astype(np.int64)
