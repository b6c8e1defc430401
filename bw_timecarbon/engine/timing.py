"""What a link does to a series in time: a factor, a spread, and a factor again."""

import math
from dataclasses import dataclass, field

import numpy as np

from .._arrays import Floats
from ..profiles import Profile
from ..profiles.core import earliest, on_grid
from ..profiles.grid import Series, check_size


@dataclass(frozen=True)
class Schedule:
    """A factor by calendar year: linear (or the nearest) between the years given, and level before and after."""

    years: tuple[float, ...]
    factors: tuple[float, ...]
    nearest: bool = False

    def at(self, years: Floats) -> Floats:
        if self.nearest:
            midpoints = (np.array(self.years[1:]) + self.years[:-1]) / 2
            return np.array(self.factors)[np.searchsorted(midpoints, years)]
        return np.asarray(np.interp(years, self.years, self.factors))

    @classmethod
    def share_of(cls, year: float, years: tuple[float, ...], *, nearest: bool = False) -> "Schedule":
        """The weight of one of some years. Those of all the years sum to 1 at any time."""
        return cls(years, tuple(float(other == year) for other in years), nearest)


@dataclass(frozen=True)
class Timing:
    """`before` scales by the year in which the consumer runs, and `after` by the year of the exchange itself."""

    profile: Profile | None = None
    before: tuple[Schedule, ...] = ()
    after: tuple[Schedule, ...] = ()

    @property
    def last_change(self) -> float:
        return max((schedule.years[-1] for schedule in self.before + self.after), default=-math.inf)

    def factor_in(self, year: float) -> float:
        return math.prod(float(schedule.at(np.array(year))) for schedule in self.before + self.after)


@dataclass(frozen=True)
class Grid:
    """Nodes `step` years apart, up to node `last`. Node 0 lies at the calendar year `start`."""

    start: float
    step: float
    last: int
    _kernels: dict[Profile, Series] = field(default_factory=dict, compare=False, repr=False)

    def __post_init__(self) -> None:
        check_size(self.last)

    def apply(self, timing: Timing, series: Series) -> Series:
        series = self._scaled(series, timing.before)
        if timing.profile is not None:
            series = self.spread(series, timing.profile)
        return self._scaled(series, timing.after)

    def spread(self, series: Series, profile: Profile) -> Series:
        if profile not in self._kernels:
            self._kernels[profile] = on_grid(profile, self.step, self.last, self._origin(profile))
        if profile.absolute:
            series = series.at_node_0()
        return series.convolve(self._kernels[profile], self.last)

    def reach(self, profile: Profile | None) -> int:
        """How many nodes back in time a profile can move an amount."""
        if profile is None:
            return 0
        nodes = max(self._origin(profile) - earliest(profile), 0) / self.step
        check_size(nodes)
        return math.ceil(nodes) + 2 * (nodes > 0)

    def _origin(self, profile: Profile) -> float:
        return self.start if profile.absolute else 0.0

    def _scaled(self, series: Series, schedules: tuple[Schedule, ...]) -> Series:
        for schedule in schedules:
            factors = schedule.at(self.start + series.times(self.step))
            series = Series(series.first, series.values * factors, series.after * schedule.factors[-1])
        return series
