"""What one unit of every activity is worth, all at once: the transpose of a `Propagation`.

A score is linear, so an output has a worth in each year. That is carried backwards through the timings of the links,
round by round, and one transposed solve then hands it to every activity. A *worth* is a `Series` on a window of nodes,
whose `after` holds for each later node.
"""

from collections.abc import Callable, Sequence

import numpy as np
from scipy import sparse

from .._arrays import Floats, Ints
from ..profiles.grid import Series, at_once, check_size, convolve
from .background import Background
from .links import Links, groups
from .loops import MAX_ROUNDS, NEGLIGIBLE, circulate, diverging
from .solver import blocks
from .timing import Grid, Timing

# Given an output, whether it lies in the module that is kept apart, some of the scores, and a window.
OutputWorth = Callable[[int, bool, slice, range], Series]
_SPARE_ROUNDS = 4


def before_kernel(worth: Series, kernel: Series) -> Series:
    """The worth of a unit that is yet to be spread by this kernel."""
    filled = np.flatnonzero(kernel.values)
    first, stop = (kernel.first + int(filled[0]), kernel.first + int(filled[-1]) + 1) if filled.size else (0, 0)
    shares = kernel.window(first, stop)
    inside = Series(worth.first - (stop - 1), convolve(worth.values, shares[::-1]), worth.after)
    from_there_on = np.cumsum(np.append(shares, kernel.after)[::-1])[::-1]
    nodes_left = worth.stop - np.arange(worth.first, worth.stop)
    beyond = from_there_on[np.clip(nodes_left - first, 0, len(shares))]
    values = inside.window(worth.first, worth.stop) + worth.after[..., None] * beyond
    return Series(worth.first, values, worth.after * kernel.total)


def before_timing(worth: Series, timing: Timing, grid: Grid) -> Series:
    """The worth of a unit that is yet to pass through this timing. The grid is at least as long as the window."""
    worth = grid.apply(Timing(after=timing.after), worth)
    if timing.profile is not None:
        worth = before_kernel(worth, grid.spread(at_once(), timing.profile))
        if timing.profile.absolute:  # it falls in the same years whenever its consumer runs
            fixed = worth.values[..., -worth.first]
            worth = Series(worth.first, np.broadcast_to(fixed[..., None], worth.values.shape), fixed)
    return grid.apply(Timing(before=timing.before), worth)


class Worths:
    """Of the activities of these links, in year 0. Past the grid's last node, no output's worth and no factor changes.

    Outputs may be worth something else within the module `apart`.
    """

    def __init__(self, links: Links, timings: Sequence[Timing], grid: Grid, apart: int | None) -> None:
        self._timings, self._grid, self._apart = timings, grid, apart
        self._background = background = Background(links, np.ones(len(links), dtype=bool), np.zeros(0, dtype=np.int64))
        channels = background.channels
        self._onward, self._ends = np.flatnonzero(channels.target >= 0), np.flatnonzero(channels.target < 0)
        self._within = [False, True] if (channels.module == apart).any() else [False]
        self._gain = background.response[np.ix_(background.entry(channels.target[self._onward]), self._onward)]
        reaches = np.array([grid.reach(timing.profile) for timing in timings])
        self._loop_reach = int(reaches[channels.timing[self._onward]].max(initial=0))
        self._end_reach = int(reaches[channels.timing[self._ends]].max(initial=0))
        self._rounds = self._rounds_of_a_unit() + _SPARE_ROUNDS

    @property
    def reach(self) -> int:
        """How many nodes before year 0 an output can lie. Where `of` has raised it, `of` must be asked again."""
        return self._rounds * self._loop_reach + self._end_reach

    def of(self, output_worth: OutputWorth, scores: int, size: int, margin: int = 0) -> Floats:
        """A row for each of `size` activities. The worth of outputs needs `margin` more nodes on either side."""
        background, found = self._background, np.zeros((size, scores))
        if not len(self._ends):
            return found
        window = range(-self.reach - margin, self._grid.last + self.reach + margin + 1)
        check_size(len(window), len(self._onward) * len(self._within))
        grid = Grid(self._grid.start, self._grid.step, len(window))
        worth = np.zeros((len(background.channels), scores))
        for block in blocks(scores, max(len(self._onward), 1) * len(self._within) * len(window)):
            worth[self._ends, block], of_targets = self._of_ends(output_worth, block, window, grid)
            if len(self._onward):
                worth[self._onward, block] = self._of_onward(of_targets, grid)
        found[background.members] = background.solver.solve(background.feeds @ worth, transposed=True)
        return found

    def _rounds_of_a_unit(self) -> int:
        """It refuses a loop that diverges, even where the scores cannot see that far."""
        onward = self._background.channels[self._onward]
        if not len(onward):
            return 0
        unit = Series(0, np.ones((1, len(onward), 1)), np.zeros((1, len(onward))))
        links = onward.changed(module=np.zeros_like(onward.module))
        return circulate(unit, links, self._gain, np.zeros(1, dtype=np.int64), self._timings, self._grid)[1]

    def _of_ends(self, output_worth: OutputWorth, scores: slice, window: range, grid: Grid) -> tuple[Floats, Series]:
        """The worth in year 0 of each channel to an output, and what they give at once to each onward link's target."""
        background = self._background
        channels, targets = background.channels, background.entry(background.channels.target[self._onward])
        entries, entry_of_link = np.unique(targets, return_inverse=True)
        in_year_0, values, after = [], None, None
        for end in self._ends.tolist():
            module, timing = int(channels.module[end]), self._timings[channels.timing[end]]
            places = [module == self._apart] * len(self._within) if module else self._within
            parts = [output_worth(~int(channels.target[end]), within, scores, window) for within in places]
            both = Series(window.start, np.array([one.values for one in parts]), np.array([one.after for one in parts]))
            worth = before_timing(both, timing, grid)
            in_year_0.append(worth.values[0, :, -window.start].copy())
            if values is None or after is None:
                values, after = (np.zeros((len(entries), *array.shape)) for array in (worth.values, worth.after))
            amounts = background.response[entries, end]
            fed = np.flatnonzero(amounts)
            values[fed] += np.multiply.outer(amounts[fed], worth.values)
            after[fed] += np.multiply.outer(amounts[fed], worth.after)
        assert values is not None and after is not None
        return np.array(in_year_0), Series(window.start, values, after)[entry_of_link]

    def _of_onward(self, of_targets: Series, grid: Grid) -> Floats:
        """The worth in year 0 of each onward link. Each round adds the paths through one more of them."""
        onward = self._background.channels[self._onward]
        gain, by_timing = sparse.csr_matrix(self._gain), groups(onward.timing)
        total, gross = (np.zeros(of_targets.after[:, 0].shape) for _ in range(2))
        for rounds in range(1, MAX_ROUNDS + 1):
            latest = self._before_links(of_targets, onward, by_timing, grid)
            total += latest.values[:, 0, :, -latest.first]
            size = np.maximum(np.abs(latest.values).max(axis=-1), np.abs(latest.after)).max(axis=1)
            gross += size
            if not np.isfinite(gross).all():
                break
            if (size <= NEGLIGIBLE * gross).all():
                self._rounds = max(self._rounds, rounds)
                return total
            of_targets = Series(latest.first, _mixed(gain, latest.values), _mixed(gain, latest.after))
        raise diverging(onward, self._gain, _most_looped(gain, size))

    def _before_links(self, of_targets: Series, links: Links, by_timing: list[Ints], grid: Grid) -> Series:
        values, after = np.empty(of_targets.values.shape), np.empty(of_targets.after.shape)
        for alike in by_timing:
            worth = before_timing(of_targets[alike], self._timings[links.timing[alike[0]]], grid)
            values[alike], after[alike] = worth.values, worth.after
        tagged = np.flatnonzero(links.module)
        within = (links.module[tagged] == self._apart).astype(int)
        for array in (values, after):  # a link's own module wins over that of its consumer
            array[tagged] = array[tagged, within][:, None]
        return Series(of_targets.first, values, after)


def _mixed(gain: sparse.csr_matrix, rows: Floats) -> Floats:
    return np.asarray(gain @ rows.reshape(len(rows), -1)).reshape(rows.shape)


def _most_looped(gain: sparse.csr_matrix, size: Floats) -> int:
    """Of the links that lie in a loop, the one whose worth has grown most."""
    _, component = sparse.csgraph.connected_components(gain, connection="strong")
    looped = (np.bincount(component)[component] > 1) | (gain.diagonal() != 0)
    return int(np.argmax(np.nan_to_num(size, nan=np.inf).max(axis=1) * looped))
