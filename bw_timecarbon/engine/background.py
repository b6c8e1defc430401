"""The background: everything else. Its untimed supply chains act at once, so it is solved once, without time."""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from .._arrays import Bools, Floats, Ints
from .._recent import Recent
from .links import Links, distinct
from .solver import Solver, blocks, digest_of

_SOLVERS = Recent[Solver](room=2)
_RESPONSES = Recent[Floats](room=2)


class _Plain(NamedTuple):
    """The links that pass a demand on at once."""

    consumer: Ints
    target: Ints
    amount: Floats


class Background:
    """A *channel* is all the links with one target, timing and module that are not plain.

    `response[i, c]` is the amount that goes into channel c at once when one unit of `entries[i]` is demanded.
    Whatever a `previous` background has solved is taken over where it still holds.
    """

    def __init__(self, links: Links, own: Bools, bought: Ints, previous: "Background | None" = None) -> None:
        """It is made of its `own` among the links."""
        is_plain = links.plain
        plain, ends = np.flatnonzero(own & is_plain), links[own & ~is_plain]
        self._plain = _Plain(links.consumer[plain], links.target[plain], links.amount[plain])
        first, channel = distinct(ends.target, ends.timing, ends.module)
        self.channels = ends[first]
        self.entries = np.union1d(bought, ends.target[ends.target >= 0])
        listed = self.entries, self._plain.target, self._plain.consumer, ends.consumer
        is_member = np.zeros(max(activities.max(initial=-1) for activities in listed) + 1, dtype=bool)
        for activities in listed:
            is_member[activities] = True
        self.members, self._positions = np.flatnonzero(is_member), np.cumsum(is_member) - 1
        self.feeds = sparse.csc_matrix(
            (ends.amount, (self.position(ends.consumer), channel)), shape=(len(self.members), len(first))
        )
        self._matrix_digest = digest_of(self.members, *self._plain)
        asked = self.entries, self.feeds.indptr, self.feeds.indices, self.feeds.data
        self._digest = self._matrix_digest, digest_of(*asked)
        if previous and self._matrix_digest == previous._matrix_digest and "solver" in previous.__dict__:
            self.solver = previous.solver
        if previous and self._digest == previous._digest:
            self.response: Floats = previous.response
        else:
            self.response = _RESPONSES.get(self._digest, self.feeds.shape, self._response)

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in self.__dict__.items() if name != "solver"}  # SuperLU does not pickle

    def position(self, activities: Ints) -> Ints:
        return np.asarray(self._positions[activities])

    def entry(self, activities: Ints) -> Ints:
        return np.searchsorted(self.entries, activities)

    @cached_property
    def solver(self) -> Solver:
        """An edit of the foreground's amounts leaves the matrix as it was, so the last call's solver serves again."""
        return _SOLVERS.get(self._matrix_digest, len(self.members), self._new_solver)

    def _new_solver(self) -> Solver:
        plain, size = self._plain, len(self.members)
        uses = plain.amount, (self.position(plain.target), self.position(plain.consumer))
        return Solver(sparse.csr_matrix(uses, shape=(size, size)), self.members)

    def supply(self, demand: Floats) -> Floats:
        """What each member makes at once for each column of demands on the entries."""
        spread = np.zeros((len(self.members), demand.shape[1]))
        spread[self.position(self.entries)] = demand
        return self.solver.solve(spread)

    def _response(self) -> Floats:
        response = np.zeros((len(self.entries), len(self.channels)))
        if len(self.channels) <= len(self.entries):
            for block in blocks(len(self.channels), len(self.members)):
                solved = self.solver.solve(self.feeds[:, block].toarray(), transposed=True)
                response[:, block] = solved[self.position(self.entries)]
        else:
            units = sparse.identity(len(self.entries), format="csc")
            for block in blocks(len(self.entries), len(self.members)):
                response[block] = (self.feeds.T @ self.supply(units[:, block].toarray())).T
        return response
