"""The foreground: activities that no loop leads to, walked once from the demand down.

The walk only notes which timings follow each other. So it serves every value that those timings may take.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from .._arrays import Bools, Floats, Ints
from ..profiles.grid import Series, add, at_once, check_size
from .links import Links, groups
from .timing import Grid, Timing

NO_LABEL = -1
Step = tuple[int, int] | list[tuple[float, int]]  # an earlier shape and a timing, or a weighted sum of earlier shapes


def foreground_order(links: Links, root: int, wanted: Bools) -> list[int]:
    """The wanted activities whose consumers are all in the foreground too, each after its consumers."""
    inward = (links.target >= 0) & wanted[np.maximum(links.target, 0)]
    waiting = np.bincount(links.target[inward], minlength=len(wanted))
    inward &= wanted[links.consumer]
    suppliers = defaultdict(list)
    for consumer, target in zip(links.consumer[inward].tolist(), links.target[inward].tolist(), strict=True):
        suppliers[consumer].append(target)
    order = [root]
    for activity in order:
        for supplier in suppliers[activity]:
            waiting[supplier] -= 1
            if not waiting[supplier]:
                order.append(supplier)
    return order


@dataclass(frozen=True, eq=False)
class Walk:
    """What leaves the foreground: `amount` of `target`, shaped in time by `shape`. Shape k + 1 is made by step k."""

    steps: list[Step]
    label: Ints
    module: Ints
    shape: Ints
    consumer: Ints
    target: Ints
    amount: Floats

    def reach(self, reaches: Sequence[int]) -> int:
        """How many nodes back in time any path can go, if each timing can go so many."""
        back = [0]
        for step in self.steps:
            back.append(back[step[0]] + reaches[step[1]] if isinstance(step, tuple) else max(back[s] for _, s in step))
        return max(back)

    def shapes(self, timings: Sequence[Timing], grid: Grid) -> "Shapes":
        made = [at_once()]
        for step in self.steps:
            if isinstance(step, tuple):
                made.append(grid.apply(timings[step[1]], made[step[0]]))
            else:
                made.append(add([(weight, made[shape]) for weight, shape in step]))
        return Shapes.of(made)


@dataclass(frozen=True, eq=False)
class Shapes:
    """Series as the rows of a sparse matrix, since most are a few pulses."""

    first: int
    values: Any
    after: Floats

    @classmethod
    def of(cls, series: Sequence[Series]) -> "Shapes":
        first = min(one.first for one in series)
        filled = [np.flatnonzero(one.values) for one in series]
        nodes = np.concatenate([at + (one.first - first) for one, at in zip(series, filled, strict=True)])
        values = np.concatenate([one.values[at] for one, at in zip(series, filled, strict=True)])
        matrix = sparse.csr_matrix((values, nodes, np.cumsum([0, *map(len, filled)])))
        return cls(first, matrix, np.array([one.after for one in series]))

    def summed(self, rows: Ints, shapes: Ints, amounts: Floats, size: int) -> "Shapes":
        weights = sparse.csr_matrix((amounts, (rows, shapes)), shape=(size, len(self.after)))
        return Shapes(self.first, weights @ self.values, weights @ self.after)

    def row(self, number: int) -> Series:
        filled = slice(*self.values.indptr[number : number + 2])
        nodes = self.values.indices[filled]
        low = int(nodes.min()) if len(nodes) else 0
        values = np.bincount(nodes - low, self.values.data[filled]).astype(float)
        return Series(self.first + low, values, np.asarray(self.after[number]))

    def dense(self, mixing: Floats | None = None) -> Series:
        """All the rows, or one mix of them for each column of `mixing`."""
        nodes = self.values.indices
        low, stop = (int(nodes.min()), int(nodes.max()) + 1) if len(nodes) else (0, 1)
        check_size(stop - low, len(self.after) if mixing is None else mixing.shape[1])
        values = self.values[:, low:stop]
        if mixing is None:
            return Series(self.first + low, values.toarray(), self.after)
        return Series(self.first + low, np.asarray(values.T @ mixing).T, self.after @ mixing)


def walk(links: Links, order: list[int], labels: Ints) -> Walk:
    """Follow the foreground's links. Each path takes the first label on it, and the last module."""
    columns = links.target, links.amount, links.timing, links.module, labels
    links_of = {
        int(links.consumer[own[0]]): list(zip(*(column[own].tolist() for column in columns), strict=True))
        for own in groups(links.consumer)
    }
    demand: dict[int, dict[tuple[int, int], dict[int, float]]] = {activity: {} for activity in order}
    demand[order[0]][NO_LABEL, 0] = {0: 1.0}
    steps: list[Step] = []
    known: dict[tuple[int, int], int] = {}
    leaving, amounts = [], []

    def timed(shape: int, timing: int) -> int:
        if timing and (shape, timing) not in known:
            steps.append((shape, timing))
            known[shape, timing] = len(steps)
        return known[shape, timing] if timing else shape

    for activity in order:
        for (label, module), weights in demand[activity].items():
            if len(weights) == 1:
                ((shape, weight),) = weights.items()
            else:
                steps.append([(weight, shape) for shape, weight in weights.items()])
                shape, weight = len(steps), 1.0
            for target, amount, timing, own_module, own_label in links_of.get(activity, ()):
                tag, later = (own_label if label == NO_LABEL else label, own_module or module), timed(shape, timing)
                if target in demand:
                    shapes = demand[target].setdefault(tag, {})
                    shapes[later] = shapes.get(later, 0.0) + weight * amount
                else:
                    leaving.append((*tag, later, activity, target))
                    amounts.append(weight * amount)
    label_of, module_of, shape_of, consumers, targets = np.array(leaving, dtype=np.int64).reshape(-1, 5).T
    return Walk(steps, label_of, module_of, shape_of, consumers, targets, np.array(amounts, dtype=float))
