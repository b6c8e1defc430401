"""Warnings of timing that is missing, or is there twice."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import permutations

import numpy as np

from .._modules import ALL_MODULES, UNASSIGNED
from ..carbon import Balance
from ..climate import CO2_PER_CARBON
from ..climate.metrics import gwp100
from ..errors import Notice, readable, shorten
from ..inventory import texts
from ..inventory.matching import STORED
from ..inventory.rows import Rows, counted
from ..inventory.run import Run
from ..roles.natures import is_material
from .coverage import Coverage

_A_LONG_DELAY = 5.0  # years. Shorter lags, such as for storage, do add up along a supply chain
_MUCH, _NEARLY_ALL = 0.1, 0.99
_UNEQUAL = 0.5  # the difference between two timed shares
_MATTERS = 0.01  # of the kg of the same kind in the other alternative


def early_disposal(coverage: Coverage) -> Iterator[str]:
    """Regrowth with no storage is the worst case for wood, and is rarely what is meant."""
    structure = coverage.structure
    untimed = [choice for choice in coverage.disposals if not choice.is_timed]
    if not (untimed and coverage.uptake.timed > 0):
        return
    released = {choice: -choice.runs * choice.line.amount * structure.kept(choice.line.input) for choice in untimed}
    largest = max(released, key=released.__getitem__)
    if released[largest] > 0 or structure.family(largest.line) == "wood":
        message = (
            f"The regrowth is timed, but the disposal {structure.network.nodes.describe(largest.line.input)} falls in "
            "year 0, as if the building were demolished when it is built. Give life= with the years for which it "
            "stands (--life in the command), or time that exchange."
        )
        yield Notice(message, sum(released.values())) if released[largest] > 0 else message


def no_end_of_life(run: Run, coverage: Coverage, balance: Balance) -> Iterator[str]:
    structure = coverage.structure
    products = [choice for choice in coverage.purchases if choice.role == "product"]
    if not any(is_material(structure.name(choice.line.input)) for choice in products) or coverage.disposals:
        return
    if not (any(row.module.startswith("C") for row in run.rows) or balance.stored or balance.handed_on):
        message = (
            f"{', '.join(map(structure.network.nodes.describe, structure.demand))} has no end of life: nothing in it "
            "is demolished or treated as waste, so any carbon in it scores as stored for ever. Add the disposal of "
            "its materials, or a wood model."
        )
        yield Notice(message, balance.gap * CO2_PER_CARBON) if balance.gap > balance.released else message


def double_delays(run: Run) -> Iterator[str]:
    """A rule that matches both a market for waste and the treatment behind it adds its delay to itself."""
    calculation = run.calculation
    marking, links, nodes = calculation.marking, calculation.wiring.links, calculation.network.nodes
    if not any(mark.key == "timing" and mark.rule != STORED for mark in marking.marks):
        return
    bought = links[(links.target >= 0) & (links.exchange >= 0)]
    bought = bought[~np.isin(bought.consumer, list(calculation.demand))]  # a building inside its own supply chain
    marks = marking.chosen["timing"][bought.exchange]
    for mark in (np.flatnonzero(np.bincount(marks, minlength=1)[1:] > 1) + 1).tolist():
        if marking.marks[mark].rule == STORED:
            continue
        profile = texts.read("timing", marking.marks[mark].value, run.parameters)
        if profile.absolute or profile.mean < _A_LONG_DELAY:
            continue
        own = bought[marks == mark]
        again = own[bought.reached(own.target, calculation.system.size)[own.consumer]]
        if len(again):
            yield Notice(
                f"{marking.source(mark)} delays some flows twice, to year {readable(2 * profile.mean)} or later: it "
                f"also matches {nodes.describe(again.target[0])} in {nodes.describe(again.consumer[0])}, which lies "
                "behind another exchange that it delays. Give the rule a consumer.",
                _later_than(run, 1.5 * profile.mean),
            )


def _later_than(run: Run, year: float) -> float:
    return sum(_from_year(run.rows, year, run.grid.step).values())


def _from_year(rows: Rows, year: float, step: float) -> dict[str, float]:
    """For each module, the gross kg CO2e in that year and after it."""
    found: dict[str, float] = defaultdict(float)
    for row, series in counted(rows, include_d=False).items():
        # Uptake past the grid's end only squares a forest's baseline with the static total. No horizon should see it.
        is_regrowth = row.removal and row.origin == "biogenic"
        kg = np.abs(series.values[series.times(step) >= year]).sum() + (0 if is_regrowth else abs(series.after))
        found[row.module] += float(kg) * gwp100(row.gas, row.origin)
    return found


def beyond_horizon(rows: Rows, horizon: float, step: float) -> Iterator[str]:
    """The tails of regrowth and decay always reach past a horizon. A whole module, or a tenth of all, should not."""
    unseen, whole = _from_year(rows, horizon, step), _from_year(rows, -math.inf, step)
    modules = [module for module in ALL_MODULES if unseen[module] > _NEARLY_ALL * whole[module]]
    if modules or sum(unseen.values()) > _MUCH * sum(whole.values()):
        kg = sum(unseen.values())
        all_of = f", with all of {' and '.join(modules)}" if modules and modules != [UNASSIGNED] else ""
        yield Notice(
            f"The horizon of {horizon:g} years cannot see what happens from year {horizon:g} on: {readable(kg)} kg "
            f"CO2e{all_of}. Choices that differ only there tie. Read a longer horizon as well.",
            kg,
        )


def unequal_timing(coverages: Mapping[str, Coverage]) -> Iterator[str]:
    """A delay lowers most scores, so the timed one of two like alternatives would seem to lead."""
    behind: dict[str, tuple[str, list[str]]] = {}
    for (name, coverage), (other, reference) in permutations(coverages.items(), 2):
        lacking = [
            what
            for what, share in coverage.shares.items()
            if reference.shares[what].fraction - share.fraction > _UNEQUAL
            and abs(share.untimed) > _MATTERS * abs(reference.shares[what].timed)
        ]
        if coverage.has_untimed_life and reference.has_timed_life and "disposal" not in lacking:
            lacking.append("use and end of life")
        if lacking:
            behind.setdefault(name, (other, lacking))
    for name, (other, lacking) in behind.items():
        yield (
            f'"{shorten(other)}" is timed and "{shorten(name)}" is not, in its {" and ".join(lacking)}, so their '
            "temporal scores are not like for like. Calculate both with life=."
        )
