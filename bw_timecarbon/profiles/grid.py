"""Amounts on a grid of evenly spaced times, and their convolution."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from .._arrays import Floats
from ..errors import TimecarbonError

MAX_CELLS = 60_000_000  # 480 MB for one array, of which a calculation holds a few
MAX_NODES = 4_000_000
_ON_NODE = 1e-8  # in steps: 5/12 of a year is the fifth monthly node, though floats say otherwise
_DIRECT_WORK = 3_000_000
_FEW_TAPS = 24


def check_size(nodes: float, rows: int = 1) -> None:
    if not (nodes <= MAX_NODES and nodes * rows <= MAX_CELLS):
        raise TimecarbonError(
            f"The time grid would need {nodes:.3g} nodes for {rows:,} series, which is too large for memory. "
            "Use a larger step or a shorter span of time."
        )


@dataclass(frozen=True, eq=False)
class Series:
    """Amounts at nodes `first`, `first + 1` and so on, along the last axis. `after` holds what comes later."""

    first: int
    values: Floats
    after: Floats

    @property
    def stop(self) -> int:
        return self.first + int(self.values.shape[-1])

    @property
    def total(self) -> Floats:
        return np.asarray(self.values.sum(axis=-1) + self.after)

    def times(self, step: float) -> Floats:
        """The years of the nodes, rounded so that the twelfth month is year 1 exactly."""
        return np.round(np.arange(self.first, self.stop) * step, 10)

    def __getitem__(self, rows: Any) -> "Series":
        return Series(self.first, self.values[rows], np.asarray(self.after[rows]))

    def __bool__(self) -> bool:
        return bool(self.values.any() or self.after.any())

    def until(self, last: int) -> "Series":
        if self.stop <= last + 1:
            return self
        keep = max(last + 1 - self.first, 0)
        after = self.after + self.values[..., keep:].sum(axis=-1)
        return Series(min(self.first, last), self.values[..., :keep], after)

    def at_node_0(self) -> "Series":
        """The whole of each row, moved there."""
        return Series(0, self.total[..., None], np.zeros_like(self.after))

    def window(self, first: int, stop: int) -> Floats:
        """The values from node `first` up to `stop`, with zeros where there are none."""
        values = np.zeros((*self.values.shape[:-1], stop - first))
        low, high = max(first, self.first), min(stop, self.stop)
        if low < high:
            values[..., low - first : high - first] = self.values[..., low - self.first : high - self.first]
        return values

    def convolve(self, kernel: "Series", last: int) -> "Series":
        """Each row spread over time by a kernel of one row."""
        after = self.after * kernel.total + self.values.sum(axis=-1) * kernel.after
        return Series(self.first + kernel.first, convolve(self.values, kernel.values), after).until(last)


def at_once() -> Series:
    return Series(0, np.ones(1), np.zeros(()))


def add(parts: list[tuple[float, Series]]) -> Series:
    """The weighted sum of series that have the same rows."""
    filled = [series for _, series in parts if series.values.shape[-1]] or [parts[0][1]]
    first, stop = min(series.first for series in filled), max(series.stop for series in filled)
    after = np.zeros(np.shape(parts[0][1].after))
    check_size(stop - first, after.size)
    values = np.zeros((*after.shape, stop - first))
    for weight, series in parts:
        after += weight * series.after
        if series.values.shape[-1]:
            values[..., series.first - first : series.stop - first] += weight * series.values
    return Series(first, values, after)


def share_between_nodes(times: Floats, amounts: Floats, step: float, last: int) -> Series:
    """Share each amount linearly between the nodes around it, which keeps its total and its mean time."""
    position = np.minimum(times / step, last + 1)
    nearest = np.round(position)
    position = np.where(np.abs(position - nearest) < _ON_NODE, nearest, position)
    inside = position < last + 1
    beyond = np.asarray(amounts[~inside].sum())
    position, amounts = position[inside], amounts[inside]
    if not len(position):
        return Series(last, np.zeros(0), beyond)
    left = np.floor(position)
    first, size = left.min(), np.ceil(position.max()) - left.min() + 1
    check_size(max(size, -first))
    index, later = (left - first).astype(np.int64), amounts * (position - left)
    values = np.bincount(index, amounts - later, int(size) + 1) + np.bincount(index + 1, later, int(size) + 1)
    return Series(int(first), np.asarray(values[:-1], dtype=float), beyond).until(last)


def convolve(values: Floats, kernel: Floats) -> Floats:
    """Convolve along the last axis. A node that no pair of amounts reaches stays exactly zero."""
    rows, width = values.shape[:-1], values.shape[-1]
    if not width or not len(kernel):
        return np.zeros((*rows, 0))
    if width == 1 or len(kernel) == 1:
        return values * kernel
    size = width + len(kernel) - 1
    check_size(size, values.size // width)
    if width * len(kernel) <= _DIRECT_WORK:
        flat = [np.convolve(row, kernel) for row in values.reshape(-1, width)]
        return np.array(flat).reshape((*rows, size))
    taps = np.flatnonzero(kernel)
    if len(taps) <= _FEW_TAPS:
        result = np.zeros((*rows, size))
        for tap in taps:
            result[..., tap : tap + width] += kernel[tap] * values
        return result
    reached = _by_fft(values != 0, kernel != 0, size) > 0.5
    return np.where(reached, _by_fft(values, kernel, size), 0.0)


def _by_fft(values: ArrayLike, kernel: ArrayLike, size: int) -> Floats:
    padded = fft.next_fast_len(size, real=True)
    return np.asarray(fft.irfft(fft.rfft(values, padded) * fft.rfft(kernel, padded), padded)[..., :size])
