"""The carbon that a supply chain holds, and the pieces from which a model's effect on it is put together."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from .._modules import BEYOND_BOUNDARY
from ..carbon import CarbonFlows, CarbonModel, TimedFlow, Transfer
from ..climate import carbon_share
from ..profiles import Profile, pulse, table
from ..profiles.grid import Series
from .rows import AS_CO2E, Row
from .wiring import BY_USER, NOT_TIMED, Emitted

AT_ONCE = pulse(at=0)
_ROUND_OFF = 1e-12  # of amounts that cancel, as where one product is bought and avoided alike
# EN 15978 books the whole life of what is wasted, repaired, replaced or avoided in that one module.
_WHOLE_LIFE_MODULES = ("A5", "B2", "B3", "B4", "B5", BEYOND_BOUNDARY)


@dataclass(frozen=True)
class Moved(TimedFlow):
    """A flow of the inventory that is taken back or put elsewhere. It stays what it was: uptake is no release."""

    emitted: Emitted


def as_emitted(flow: TimedFlow) -> Emitted:
    if isinstance(flow, Moved):
        return flow.emitted
    row = Row(flow.gas, flow.origin, "", removal=flow.amount < 0)
    return Emitted(row, NOT_TIMED if row.removal and flow.profile == AT_ONCE else BY_USER)


def as_declared_releases(flows: CarbonFlows) -> CarbonFlows:
    """They correct what an EPD releases, so a negative one is no uptake."""
    return CarbonFlows(
        tuple(Moved(**vars(flow), emitted=Emitted(Row(flow.gas, flow.origin, "", AS_CO2E))) for flow in flows.flows)
    )


def module_of(flow: TimedFlow | Transfer, above: str) -> str:
    """The module of a model's flow, whose exchange lies in the module `above`."""
    whole_life = above in _WHOLE_LIFE_MODULES and flow.module != BEYOND_BOUNDARY and not isinstance(flow, Moved)
    return above if flow.module is None or whole_life else flow.module


class Held(NamedTuple):
    """`kg` of one gas in time. A `module` of None is that of whoever buys the supply chain."""

    emitted: Emitted
    module: str | None
    kg: Series

    @property
    def carbon(self) -> float:
        """kg C taken up or released, whichever it is."""
        row, total = self.emitted.row, float(self.kg.total)
        if abs(total) < _ROUND_OFF * np.abs(self.kg.values).sum():  # its sign must not decide the account
            return 0.0
        return carbon_share(row.gas) * total * (-1 if row.removal else 1)

    def part(self, share: float, after: Profile = AT_ONCE, regrown: float = 1.0) -> "Part":
        """That share of it once more, or taken back if the share is negative."""
        row = self.emitted.row
        flow = Moved(row.gas, row.origin, regrown, after, self.module, self.emitted)
        lost = Transfer("not_regrown", -carbon_share(row.gas) * (1 - regrown), after, self.module)
        return Part(CarbonFlows((flow,), (lost,) if regrown < 1 else ()), scaled(self.kg, share))


@dataclass(frozen=True)
class Holding:
    """All that one unit of a product holds. `room` is the most kg C that its landfills can take."""

    flows: tuple[Held, ...] = ()
    room: float = 0.0

    @property
    def uptake(self) -> list[Held]:
        return [one for one in self.flows if one.emitted.row.origin == "biogenic" and one.emitted.row.removal]

    @property
    def release(self) -> list[Held]:
        return [one for one in self.flows if one.emitted.row.origin == "biogenic" and not one.emitted.row.removal]

    @property
    def carbonation(self) -> list[Held]:
        return [one for one in self.flows if one.emitted.row.origin == "carbonation"]

    @property
    def kept(self) -> float:
        return carbon_in(self.uptake) - carbon_in(self.release)


def carbon_in(flows: list[Held]) -> float:
    return sum(one.carbon for one in flows)


class Part(NamedTuple):
    """`source` runs `start` times for each unit of product, counted from its purchase, or else `from_year_0`.

    Of a model it may keep the flows of one `origin` or one `module` only.
    """

    source: CarbonModel | CarbonFlows
    start: Series
    origin: str | None = None
    module: str | None = None
    from_year_0: bool = False

    @classmethod
    def of(cls, source: CarbonModel | CarbonFlows, units: float = 1.0, **only: str) -> "Part":
        return cls(source, Series(0, np.array([units]), np.zeros(())), only.get("origin"), only.get("module"))

    @property
    def last_change(self) -> float | None:
        return _last_change(self.source) if isinstance(self.source, CarbonModel) else None

    def starts(self, step: float) -> Iterator[tuple[float, Profile]]:
        """`start` as amounts with a profile each."""
        years = np.append(self.start.times(step), self.start.stop * step)
        amounts = np.append(self.start.values, self.start.after)
        for alike in (amounts > 0, amounts < 0):
            if total := float(amounts[alike].sum()):
                shares = dict(zip(years[alike].tolist(), (amounts[alike] / total).tolist(), strict=True))
                yield total, table(shares) if len(shares) > 1 else pulse(at=years[alike][0])

    def flows(self, year: float) -> CarbonFlows:
        whole = model_flows(self.source, year) if isinstance(self.source, CarbonModel) else self.source
        if not (self.origin or self.module):
            return whole
        kept = tuple(one for one in whole.flows if self.origin == one.origin or self.module == one.module)
        return replace(whole, flows=kept) if self.origin == "biogenic" else CarbonFlows(kept)


@lru_cache(maxsize=2048)
def model_flows(model: CarbonModel, year: float) -> CarbonFlows:
    return model._flows(year)


@lru_cache(maxsize=2048)
def _last_change(model: CarbonModel) -> float | None:
    return model.last_change


def scaled(series: Series, factor: float) -> Series:
    return Series(series.first, series.values * factor, series.after * factor)
