"""The cement in a building's products."""

import re
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .._arrays import Bools, Floats
from ..inventory.matching import Marking
from ..inventory.network import BIOSPHERE, PRODUCTION
from ..inventory.words import folded
from . import vocabulary as words
from .choices import Choice
from .natures import Nature
from .structure import CONCRETE_DENSITY, Line, Structure

# kg of cement and additions in 1 m³, by the cylinder strength in MPa: ICE v3.0 (2019), in-situ concrete in the UK, as
# seen in BHoM's LifeCycleAssessment_Toolkit. Classes between these are interpolated.
_CONTENT = {8: 220.0, 20: 285.0, 25: 305.0, 32: 360.0, 40: 420.0}
_UNKNOWN_CLASS = 20  # a low class, so that its uptake is not overstated
_CLINKER_IN_CEM_I = 0.95  # at least (EN 197-1)
_MORE_THAN_A_TRACE = 0.2  # kg of cement for each kg of a product's fossil CO2. Less comes from its factories and roads
_SOME_UPTAKE = 1e-3  # kg of CO2 for each kg of a product's fossil CO2. The same holds
_BINDS = re.compile(r"""\bconcrete\s*\(|["']carbonation["']""", re.IGNORECASE)


class Cement(NamedTuple):
    """kg in one unit of a product. It is None where a product holds cement, and nothing tells how much."""

    kg: float | None
    as_cem_i: float  # the kg of CEM I that hold as much clinker
    strength: float | None  # MPa, if the name gives it
    volume: float | None  # m³, if its unit is a volume
    basis: str


def cement_in(structure: Structure, choice: Choice) -> Cement | None:
    """That of a product which is built in, or None if it has none."""
    line = choice.line
    built_in = choice.role in ("product", "site work", "maintenance", "replacement")
    if not built_in or choice.is_part or line.kind == BIOSPHERE or structure.nature(line)[0] is not Nature.PRODUCT:
        return None
    node, holdings = line.input, structure.holdings
    name = structure.name(node)
    subject = name.partition(",")[0]
    is_named = words.CEMENTITIOUS.found_in(subject) and not words.FOR_CEMENT.found_in(subject)
    found = words.STRENGTH.search(folded(structure.network.nodes.label(node)))
    strength = float(found[1] or found[2]) if found else None
    m3 = structure.size(node, "cubic meter")
    from_clinker = max(float(holdings.clinker[node]), 0.0) / _CLINKER_IN_CEM_I
    kg = max(float(holdings.cement[node]), 0.0) or from_clinker
    if kg > _MORE_THAN_A_TRACE * abs(holdings.fossil[node]):
        as_cem_i = min(kg, from_clinker) if from_clinker > _MORE_THAN_A_TRACE * kg / 2 else kg
        most = structure.size(node, "kilogram") or kg  # losses on the way are not built in
        return Cement(min(kg, most), min(as_cem_i, most), strength, m3, "its supply chain")
    if not is_named or words.WITHOUT_CEMENT.found_in(name):
        return None
    volume = m3 or (structure.size(node, "kilogram") or 0.0) / CONCRETE_DENSITY
    if not volume:
        return Cement(None, 0.0, strength, m3, "its unit gives no mass")
    kg = volume * float(np.interp(strength or _UNKNOWN_CLASS, list(_CONTENT), list(_CONTENT.values())))
    return Cement(kg, kg, strength, m3, "its strength class" if strength else "the class C20/25, as it names none")


class Carbonated:
    """Tells whether a line's carbonation is counted already: by its supply chain, on itself, or in a part above it."""

    def __init__(self, structure: Structure, marking: Marking) -> None:
        self._structure, self._marking = structure, marking

    def __call__(self, line: Line) -> bool:
        holdings, node = self._structure.holdings, line.input
        in_chain = holdings.carbonated[node] > _SOME_UPTAKE * abs(holdings.fossil[node])
        modelled = self._modelled_fossil[node] > abs(holdings.fossil[node]) / 2 or node in self._modelled_activities
        return bool(in_chain or modelled or self._marked[list(line.exchanges)].all() or line.consumer in self._parts)

    @cached_property
    def _marked(self) -> Bools:
        """The exchanges with a concrete model, or with added carbonation."""
        marking = self._marking
        binds = np.array([_BINDS.search(str(mark.value)) is not None for mark in marking.marks])
        marked = binds[marking.chosen["model"]]
        for mark, exchanges in marking.added:
            marked[exchanges] |= binds[mark]
        return np.asarray(marked)

    @cached_property
    def _modelled_activities(self) -> set[int]:
        network = self._structure.network
        return set(network.consumer[self._marked & (network.kind == PRODUCTION)].tolist())

    @cached_property
    def _modelled_fossil(self) -> Floats:
        """For each product, the part of its fossil CO2 that comes from something with such a model."""
        network, holdings = self._structure.network, self._structure.holdings
        direct = holdings.supply.direct(self._marked * network.amount * holdings.fossil[network.input])
        return holdings.supply.with_upstream(direct) if direct.any() else direct

    @cached_property
    def _parts(self) -> set[int]:
        """Those whose carbonation is given as a whole."""
        structure, found = self._structure, set[int]()
        for part in structure.parts:
            lines = structure.lines(part)
            binds = any(
                one.kind == BIOSPHERE and structure.network.flows[one.input].origin == "carbonation" for one in lines
            )
            if binds or part in self._modelled_activities:
                found.add(part)
            onward = filter(structure.leads_to_part, lines)
            found.update(one.input for one in onward if part in found or self._marked[list(one.exchanges)].all())
        return found
