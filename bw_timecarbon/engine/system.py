"""Foreground and background together: from one unit of demand to outputs in time."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from .._arrays import Bools, Floats, Ints
from ..profiles.grid import Series, add, check_size
from .background import Background
from .foreground import NO_LABEL, Shapes, Walk, foreground_order, walk
from .links import Links, distinct, groups
from .loops import circulate
from .solver import blocks
from .timing import Grid, Timing

Outputs = dict[tuple[int, int], Series]  # by module and output
Value = Callable[[int, int, Series], Floats]  # of each row of a series, given its module and its output
_USUAL_ROUNDS = 24


class System:
    """The supply chain of one unit of `root`. The `preferred` activities go in the foreground where they can.

    It also `answers_for` the `asked` activities.
    """

    def __init__(
        self, links: Links, root: int, preferred: Bools, previous: "System | None" = None, asked: Sequence[int] = ()
    ) -> None:
        self.links, self.size = links, len(preferred)
        wanted = preferred.copy()
        wanted[links.consumer[(links.timing != 0) | (links.module != 0)]] = wanted[root] = True
        self._order = foreground_order(links, root, wanted)
        self.in_foreground = np.zeros(self.size, dtype=bool)
        self.in_foreground[self._order] = True
        in_front = self.in_foreground[links.consumer]
        self.foreground = links[in_front]
        self.walk = self.labelled(np.full(len(self.foreground), NO_LABEL))
        wanted_too = np.array([one for one in asked if not self.in_foreground[one]], dtype=np.int64)
        bought = np.append(self.walk.target[self.walk.target >= 0], wanted_too)
        self.background: Background = Background(links, ~in_front, bought, previous.background if previous else None)

    def labelled(self, labels: Ints) -> Walk:
        """A walk that keeps apart what passes through the foreground's links with different labels."""
        return walk(self.foreground, self._order, labels)

    def answers_for(self, activity: int) -> bool:
        """Whether `unit_walk` can buy from it."""
        return bool(self.in_foreground[activity] or activity in self.background.entries)

    def unit_walk(self, activities: Ints, amounts: Floats) -> Walk:
        """A walk on which the root buys these in place of its own demand. Each has its place in the list as a label."""
        root, none = self._order[0], np.zeros(len(activities), dtype=np.int64)
        others = self.foreground[self.foreground.consumer != root]
        links = Links.joined(Links(none + root, activities, amounts, none, none, none), others)
        return walk(links, self._order, np.append(np.arange(len(activities)), np.full(len(others), NO_LABEL)))


@dataclass(frozen=True, eq=False)
class _Purchases:
    """Demands on the background: those of the foreground by module and entry, and what its own links deliver."""

    modules: Ints
    bought: list[tuple[Ints, Shapes]]
    delivered: Series | None


class Propagation:
    """A system with values for its timings. It is exact up to the node `last`, and knows the total after it.

    `extra_reach` is how many nodes back in time the caller will move the outputs.
    """

    def __init__(self, system: System, timings: Sequence[Timing], grid: Grid, extra_reach: int = 0) -> None:
        self._system, self.timings, self._wanted = system, timings, grid
        channels = system.background.channels
        self._onward, self._ends = np.flatnonzero(channels.target >= 0), np.flatnonzero(channels.target < 0)
        reaches = np.array([grid.reach(timing.profile) for timing in timings])
        self._loop_reach = int(reaches[channels.timing[self._onward]].max(initial=0))
        end_reach = int(reaches[channels.timing[self._ends]].max(initial=0))
        self._other_reach = system.walk.reach(reaches.tolist()) + end_reach + extra_reach
        self._widen(_USUAL_ROUNDS)
        self.outputs = next((outputs for _, outputs in self.by_label(system.walk)), {})

    def _widen(self, rounds: int) -> None:
        # What lies past the last node can come back through timings that reach back, so the grid is padded.
        wanted, self._rounds = self._wanted, rounds
        self.grid = Grid(wanted.start, wanted.step, wanted.last + self._other_reach + rounds * self._loop_reach)

    def by_label(self, walked: Walk) -> Iterator[tuple[int, Outputs]]:
        grid, shapes = self.grid, walked.shapes(self.timings, self.grid)
        for terms in groups(walked.label):
            purchases = self._purchases(walked, shapes, terms)
            while self.grid is not grid:
                grid, shapes = self.grid, walked.shapes(self.timings, self.grid)
                purchases = self._purchases(walked, shapes, terms)
            parts = defaultdict(list)
            for key, series in (*_direct(walked, shapes, terms), *self._from_background(purchases)):
                if series:
                    parts[key].append((1.0, series))
            yield int(walked.label[terms[0]]), {key: add(alike) for key, alike in parts.items()}

    def by_activity(self, value: Value, outputs: int) -> Any:
        """A sparse matrix of the value of each output at the activity where it arises."""
        system, walked = self._system, self._system.walk
        shapes, terms = walked.shapes(self.timings, self.grid), np.arange(len(walked.target))
        result = self._background_by_activity(self._purchases(walked, shapes, terms), value, outputs)
        terms = terms[walked.target < 0]
        worth = np.zeros(len(terms))
        for alike in groups(walked.module[terms], walked.target[terms]):
            own = terms[alike]
            used, index = np.unique(walked.shape[own], return_inverse=True)
            series = _stacked([shapes.row(shape) for shape in used.tolist()])
            worth[alike] = value(int(walked.module[own[0]]), ~int(walked.target[own[0]]), series)[index]
        entries = worth * walked.amount[terms], (walked.consumer[terms], ~walked.target[terms])
        return result + sparse.csr_matrix(entries, shape=(system.size, outputs))

    def _purchases(self, walked: Walk, shapes: Shapes, terms: Ints) -> _Purchases:
        background = self._system.background
        terms, onward = terms[walked.target[terms] >= 0], background.channels[self._onward]
        modules = np.union1d(walked.module[terms], onward.module[onward.module != 0]) if len(terms) else terms
        bought = []
        for module in modules:
            own = terms[walked.module[terms] == module]
            entries, rows = np.unique(background.entry(walked.target[own]), return_inverse=True)
            bought.append((entries, shapes.summed(rows, walked.shape[own], walked.amount[own], len(entries))))
        if not len(onward) or not len(terms):
            return _Purchases(modules, bought, None)
        response = background.response[:, self._onward]
        fed = _stacked([demand.dense(response[entries]) for entries, demand in bought])
        gain = response[background.entry(onward.target)]
        delivered, rounds = circulate(fed, onward, gain, modules, self.timings, self.grid)
        if rounds > self._rounds and self._loop_reach:
            self._widen(2 * rounds)
        return _Purchases(modules, bought, delivered)

    def _from_background(self, purchases: _Purchases) -> Iterator[tuple[tuple[int, int], Series]]:
        background = self._system.background
        ends, response = background.channels[self._ends], background.response[:, self._ends]
        onward = response[background.entry(background.channels.target[self._onward])]
        by_timing = groups(ends.timing)
        for row, (entries, demand) in enumerate(purchases.bought):
            fed = demand.dense(response[entries])
            if (delivered := purchases.delivered) is not None:
                again = Series(delivered.first, onward.T @ delivered.values[row], delivered.after[row] @ onward)
                fed = add([(1.0, fed), (1.0, again)])
            for alike in by_timing:
                timed = self.grid.apply(self.timings[ends.timing[alike[0]]], fed[alike])
                for number, end in enumerate(alike):
                    yield (int(ends.module[end] or purchases.modules[row]), ~int(ends.target[end])), timed[number]

    def _background_by_activity(self, purchases: _Purchases, value: Value, outputs: int) -> Any:
        background = self._system.background
        ends = background.channels[self._ends]
        worth = np.zeros((len(background.entries), len(ends)))
        onward = background.entry(background.channels.target[self._onward])
        for row, (entries, demand) in enumerate(purchases.bought):
            demands = [(entries, demand.dense())] if len(entries) else []
            if purchases.delivered is not None:
                demands.append((onward, purchases.delivered[row]))
            for alike in groups(ends.timing):
                for where, series in demands:
                    timed = self.grid.apply(self.timings[ends.timing[alike[0]]], series)
                    for end in alike:
                        module = int(ends.module[end] or purchases.modules[row])
                        np.add.at(worth[:, end], where, value(module, ~int(ends.target[end]), timed))
        result = sparse.csr_matrix((self._system.size, outputs))
        used = np.flatnonzero(worth.any(axis=0))
        for block in blocks(len(used), len(background.members)):
            own = used[block]
            found = background.feeds[:, self._ends[own]].multiply(background.supply(worth[:, own])).tocoo()
            cells = background.members[found.row], ~ends.target[own][found.col]
            result += sparse.csr_matrix((found.data, cells), shape=result.shape)
        return result


def _direct(walked: Walk, shapes: Shapes, terms: Ints) -> Iterator[tuple[tuple[int, int], Series]]:
    terms = terms[walked.target[terms] < 0]
    first, rows = distinct(walked.module[terms], walked.target[terms])
    summed = shapes.summed(rows, walked.shape[terms], walked.amount[terms], len(first))
    for row, term in enumerate(terms[first]):
        yield (int(walked.module[term]), ~int(walked.target[term])), summed.row(row)


def _stacked(parts: list[Series]) -> Series:
    first, stop = min(part.first for part in parts), max(part.stop for part in parts)
    check_size(stop - first, len(parts) * parts[0].after.size)
    return Series(first, np.array([part.window(first, stop) for part in parts]), np.array([p.after for p in parts]))
