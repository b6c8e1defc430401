"""How much of what ought to have a timing has one."""

import math
from collections.abc import Callable, Mapping
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..errors import readable, shorten
from ..inventory.run import Run
from ..inventory.wiring import NOT_TIMED, Emitted
from ..roles.cement import Carbonated, cement_in
from ..roles.choices import Choice, Chooser, Life
from ..roles.natures import Nature
from ..roles.readings import Reader

_LISTED = 3
_ROUND_OFF = 1e-9  # of a row's kg
_ANY_LIFE = Life(100)  # the roles do not depend on it


class Share(NamedTuple):
    """kg with a timing, and kg without."""

    timed: float
    untimed: float

    @property
    def fraction(self) -> float:
        """Corrections can make either part negative, so their sizes count."""
        both = abs(self.timed) + abs(self.untimed)
        return abs(self.timed) / both if both else math.nan


class Coverage:
    """Uptake and landfill gas are those of the whole supply chain. Disposal and cement are the building's own."""

    def __init__(self, run: Run, reader: Reader) -> None:
        self._run, self.reader, self.structure = run, reader, reader.structure

    @cached_property
    def purchases(self) -> list[Choice]:
        """What the building and its parts buy from suppliers."""
        return self._choices(of_gases=False)

    def _choices(self, *, of_gases: bool) -> list[Choice]:
        calculation = self._run.calculation
        if not self.structure.is_building:
            return []
        chooser = Chooser(self.reader, calculation.marking, self._run.parameters, _ANY_LIFE, calculation.settings.start)
        return [choice for choice in chooser.choices(of_gases=of_gases) if not choice.is_part]

    @cached_property
    def disposals(self) -> list[Choice]:
        """The waste that the building leaves at the end of its life, or of an element's."""
        return [
            choice
            for choice in self.purchases
            if choice.role == "waste treatment"
            or (choice.role == "replacement" and self.structure.nature(choice.line)[0] is Nature.WASTE)
        ]

    @property
    def has_timed_life(self) -> bool:
        """Whether anything in the building's use or end of life has a timing."""
        return any(choice.is_timed for choice in self._later)

    @property
    def has_untimed_life(self) -> bool:
        return bool(self._later) and not self.has_timed_life

    @cached_property
    def _later(self) -> list[Choice]:
        return [choice for choice in self._choices(of_gases=True) if (choice.module or "A")[0] in "BC"]

    @property
    def uptake(self) -> Share:
        return self._gas_share(*_GASES["uptake"])

    @cached_property
    def shares(self) -> dict[str, Share]:
        gases = {name: self._gas_share(test, sign) for name, (test, sign) in _GASES.items()}
        return gases | {name: Share(timed, sum(untimed.values())) for name, (timed, untimed) in self._materials.items()}

    def table(self) -> pd.DataFrame:
        rows = []
        for name, share in self.shares.items():
            untimed = self._untimed_gas(*_GASES[name]) if name in _GASES else self._materials[name][1]
            largest = self._largest(untimed, _ROUND_OFF * abs(share.timed)) if share.fraction < 1 - _ROUND_OFF else ""
            rows.append((share.timed + share.untimed, share.fraction, largest))
        index = pd.Index(list(self.shares), name="what")
        return pd.DataFrame(rows, index=index, columns=["kg", "timed_share", "largest_untimed"])

    def _gas_share(self, test: Callable[[Emitted], bool], sign: float) -> Share:
        kg = {True: 0.0, False: 0.0}
        for emitted, amount in self._run.emitted():
            if test(emitted):
                kg[emitted.timed_by != NOT_TIMED] += sign * amount
        return Share(kg[True], kg[False] if abs(kg[False]) > _ROUND_OFF * abs(kg[True]) else 0.0)

    def _untimed_gas(self, test: Callable[[Emitted], bool], sign: float) -> dict[int, float]:
        outputs = enumerate(self._run.calculation.wiring.outputs)
        untimed = {n for n, one in outputs if isinstance(one, Emitted) and test(one) and one.timed_by == NOT_TIMED}
        kg = sign * self._run.totals_by_activity(untimed) if untimed else np.zeros(0)
        return {node: float(kg[node]) for node in np.flatnonzero(kg).tolist()}

    @cached_property
    def _materials(self) -> dict[str, tuple[float, dict[int, float]]]:
        structure = self.structure
        waste = [(choice, structure.mass(choice.line), choice.is_timed) for choice in self.disposals]
        carbonated = Carbonated(structure, self._run.calculation.marking)
        cement = [
            (choice, (found.kg or 0.0) * choice.line.amount, carbonated(choice.line))
            for choice in self.purchases
            if (found := cement_in(structure, choice))
        ]
        return {"disposal": _by_input(waste), "cement": _by_input(cement)}

    def _largest(self, untimed: Mapping[int, float], least: float) -> str:
        nodes = sorted(
            (node for node in untimed if not 0 < abs(untimed[node]) <= least), key=lambda n: -abs(untimed[n])
        )
        titles = self.structure.network.nodes.titles(nodes[:_LISTED])
        amounts = (f"{readable(untimed[node])} kg" if untimed[node] else "mass unknown" for node in nodes)
        return "; ".join(f"{shorten(title)} ({amount})" for title, amount in zip(titles, amounts, strict=False))


def _by_input(amounts: list[tuple[Choice, float, bool]]) -> tuple[float, dict[int, float]]:
    """The timed kg, and the untimed kg by supplier."""
    timed, untimed = 0.0, dict[int, float]()
    for choice, kg, is_timed in amounts:
        if is_timed:
            timed += choice.runs * kg
        else:
            untimed[choice.line.input] = untimed.get(choice.line.input, 0.0) + choice.runs * kg
    return timed, untimed


_GASES: dict[str, tuple[Callable[[Emitted], bool], float]] = {
    "uptake": (lambda one: one.row.removal and (one.row.gas, one.row.origin) == ("CO2", "biogenic"), -1.0),
    "landfill gas": (lambda one: one.from_landfill, 1.0),
}
