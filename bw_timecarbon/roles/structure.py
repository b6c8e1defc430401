"""Where a building ends and its suppliers begin.

A *part* is an element, a stage or any other activity that only groups the building's own exchanges. The walk goes into
parts and stops at suppliers, so that a sawmill's waste and power never become the building's.
"""

import heapq
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import csgraph

from .._arrays import Floats, Ints
from ..carbon import MATERIALS
from ..climate import CO2_PER_CARBON
from ..formats.units import size_in
from ..inventory.network import BIOSPHERE, PRODUCTION, SUBSTITUTION, Network
from . import vocabulary as words
from .holdings import Holdings
from .natures import BY_NAME, Nature, family_of, head_of, is_material, nature_of, unit_of
from .stages import named_stage

_LUMBER = MATERIALS["lumber"]
CO2_IN_WOOD = CO2_PER_CARBON * _LUMBER.carbon_fraction / (1 + _LUMBER.moisture)  # kg in 1 kg
CONCRETE_DENSITY = 2400.0  # kg/m³: the nominal 24 kN/m³ of EN 1991-1-1, table A.1
_DENSITIES = {"wood": _LUMBER.density or 0.0, "mineral": CONCRETE_DENSITY}
_OWN_END_OF_LIFE = 0.8  # of its materials' mass. A product that discards more is no mill, but holds its own disposal
_MAX_DEPTH = 50


class Line(NamedTuple):
    """All the exchanges of one type between two nodes, which no rule can tell apart.

    `amount` is for one unit of the consumer. It is positive for what is used or treated, and kg for a gas.
    """

    consumer: int
    input: int
    kind: int
    exchanges: tuple[int, ...]
    amount: float


class _Material(NamedTuple):
    family: str | None
    kg: float  # in one unit


class Structure:
    def __init__(self, network: Network, demand: Mapping[int, float]) -> None:
        self.network, self.demand = network, demand
        self._own_databases = {network.nodes.database[root] for root in demand}
        self._lines: dict[int, list[Line]] = {}
        self._runs: dict[int, dict[int, float]] = {}
        self._materials: dict[int, _Material] = {}
        self._natures: dict[int, tuple[Nature, str]] = {}

    @cached_property
    def holdings(self) -> Holdings:
        return Holdings(self.network)

    def name(self, node: int) -> str:
        return head_of(self.network, node)

    def size(self, node: int, unit: str) -> float | None:
        """One unit of a node in another unit, if that measures the same."""
        return size_in(unit_of(self.network, node), unit)

    def kept(self, node: int) -> float:
        """kg of biogenic CO2 that one unit holds, or less that which one unit of its waste releases."""
        return float(self.holdings.kept[node])

    def lines(self, node: int) -> list[Line]:
        if node not in self._lines:
            self._lines[node] = self._read_lines(node)
        return self._lines[node]

    def _read_lines(self, node: int) -> list[Line]:
        network, (order, starts) = self.network, self._by_consumer
        own = order[starts[node] : starts[node + 1]]
        columns = own, network.input[own], network.kind[own], self._amounts[own]
        exchanges, amounts = defaultdict(list), defaultdict[tuple[int, int], float](float)
        for exchange, source, kind, amount in zip(*(column.tolist() for column in columns), strict=True):
            exchanges[source, kind].append(exchange)
            amounts[source, kind] += amount
        made = abs(float(network.production[node])) or 1.0
        return [Line(node, *ends, tuple(alike), amounts[ends] / made) for ends, alike in exchanges.items()]

    def _suppliers(self, node: int) -> list[int]:
        """The inputs of its lines that are no gas. It spares making the lines of most activities."""
        network, (order, starts) = self.network, self._by_consumer
        own = order[starts[node] : starts[node + 1]]
        suppliers: list[int] = network.input[own[network.kind[own] != BIOSPHERE]].tolist()
        return suppliers

    @cached_property
    def _by_consumer(self) -> tuple[Ints, Ints]:
        """The exchanges that lines are made of, and where those of each node start."""
        network = self.network
        is_used = (network.kind != PRODUCTION) & (network.amount != 0) & (network.input != network.consumer)
        used = np.flatnonzero(is_used)
        consumers = network.consumer[used]
        starts = np.append(0, np.cumsum(np.bincount(consumers, minlength=len(network.nodes))))
        narrow = consumers.astype(np.min_scalar_type(len(network.nodes)))  # NumPy sorts 16 bits ten times as fast
        return used[np.argsort(narrow, kind="stable")], starts

    @cached_property
    def _amounts(self) -> Floats:
        """Each exchange's, with the sign and the unit that a line gives it."""
        network = self.network
        is_reversed = (network.kind == SUBSTITUTION) != (network.production < 0)[network.input]
        return np.where(network.kind == BIOSPHERE, network.kg, np.where(is_reversed, -network.amount, network.amount))

    def nature(self, line: Line) -> tuple[Nature, str]:
        """What the input is, and what shows it."""
        if line.kind == BIOSPHERE:
            return Nature.GAS, "its type"
        if line.input not in self._natures:
            self._natures[line.input] = self._read_nature(line.input)
        return self._natures[line.input]

    def _read_nature(self, node: int) -> tuple[Nature, str]:
        nature, sign = nature_of(self.network, node)
        if nature is Nature.PRODUCT:
            if self._only_releases(node):
                return Nature.WASTE, "its supply chain, which releases biogenic carbon"
        elif sign == BY_NAME and not self.is_dataset(node) and self._is_built_of_materials(node):
            return Nature.PRODUCT, "what it buys"  # such as "concrete, with its disposal"
        return nature, sign

    def _is_built_of_materials(self, node: int) -> bool:
        """Whether the materials that it buys weigh at least half as much as its waste."""
        materials = [supplier for supplier in self._suppliers(node) if is_material(self.name(supplier))]
        if not materials:
            return False
        self.network.nodes.units(materials)  # in one reading
        kg = defaultdict[Nature, float](float)
        for line in self.lines(node):
            if line.kind != BIOSPHERE and line.amount > 0 and is_material(self.name(line.input)):
                kg[nature_of(self.network, line.input)[0]] += self.mass(line)
        own = self.size(node, "kilogram") or 0.0
        return kg[Nature.PRODUCT] > max(kg[Nature.WASTE], own) / 2

    def _only_releases(self, node: int) -> bool:
        if -self.kept(node) <= 2 * abs(self.holdings.fossil[node]):
            return False
        # Allocation can leave a product with more release than uptake.
        is_product = is_material(self.name(node)) and (
            self.is_dataset(node) or words.PRODUCER.found_in(self.name(node))
        )
        buys_materials = any(one.kind != BIOSPHERE and is_material(self.name(one.input)) for one in self.lines(node))
        return not (is_product or buys_materials)

    @cached_property
    def is_building(self) -> bool:
        """A building, one of its elements, or a list of what buildings are made of."""
        roots = [node for node in self.demand if self._may_be_building(node)]
        names = [self.name(node).partition(",")[0] for node in roots]
        if any(words.BUILDING.found_in(name) or words.ELEMENT.found_in(name) for name in names):
            return True
        if not (roots := [node for node in roots if not self.is_bulk(node)]):
            return False
        inputs = {self.name(line.input) for part in self._walked(roots) for line in self.lines(part)}
        families = {family_of(name) for name in inputs}
        has_stages = any(named_stage(name, dataset=False) for name in inputs if not is_material(name))
        return "mineral" in families or any(map(words.ELEMENT.begin, inputs)) or ("wood" in families and has_stages)

    def _may_be_building(self, node: int) -> bool:
        if self.network.in_co2e[node] or nature_of(self.network, node)[0] is not Nature.PRODUCT:
            return False
        name = self.name(node)
        if words.BUILDING.begin(name):
            return True
        produced = words.PRODUCER.found_in(name) and not words.BUILDING.found_in(name)
        return not (produced or self.is_dataset(node) or (is_material(name) and self.size(node, "kilogram")))

    def is_dataset(self, node: int) -> bool:
        """Whether it is named as in the large databases, whose words say how a thing is made and not when."""
        name = self.network.nodes.name[node]
        return words.DATASET.found_in(name) or (words.PRODUCER.found_in(name) and ("," in name or "|" in name))

    def is_own(self, node: int) -> bool:
        """Whether it lies in the building's database."""
        return self.network.nodes.database[node] in self._own_databases

    def is_bulk(self, node: int) -> bool:
        return bool(self.size(node, "kilogram") or self.size(node, "cubic meter"))

    @cached_property
    def parts(self) -> list[int]:
        """The demanded activities and their parts, each after all those that buy it."""
        return self._walked(self.demand)

    def _walked(self, roots: Iterable[int]) -> list[int]:
        entered, finished = set[int](), list[int]()
        for root in roots:
            if root not in entered:
                finished += self._enter(root, 0, entered)
        return finished[::-1]

    def _enter(self, node: int, depth: int, entered: set[int]) -> Iterator[int]:
        """The parts of a node that have not been entered yet, and then the node itself."""
        entered.add(node)
        inputs = [line.input for line in self.lines(node)]
        behind = [line.input for one in inputs if self.is_own(one) for line in self.lines(one)]
        self.network.nodes.units(inputs + behind)  # in one reading
        for line in self.lines(node):
            if line.input not in entered and depth < _MAX_DEPTH and self._is_part(line):
                yield from self._enter(line.input, depth + 1, entered)
        yield node

    @cached_property
    def _places(self) -> dict[int, int]:
        return {node: place for place, node in enumerate(self.parts)}

    def leads_to_part(self, line: Line) -> bool:
        """A line that closes a loop does not."""
        return line.kind != BIOSPHERE and self._places.get(line.input, -1) > self._places[line.consumer]

    def _is_part(self, line: Line) -> bool:
        node, nodes = line.input, self.network.nodes
        if line.kind == BIOSPHERE or line.amount < 0 or self.network.in_co2e[node]:
            return False
        if not self._suppliers(node):
            return False
        name, nature = self.name(node), self.nature(line)[0]
        is_own = self.is_own(node) or nodes.database[node] == nodes.database[line.consumer]
        if is_own and any(one.exchanges[0] in self.network.stored.get("module", ()) for one in self.lines(node)):
            return True
        if words.BUILDING.begin(name) and nature is Nature.PRODUCT and words.BUILDING.begin(self.name(line.consumer)):
            return True  # the market for a building, and its construction
        if self.is_dataset(node) or self._in_loop[node]:
            return False
        if nature is not Nature.PRODUCT:  # the user's own treatment may hold a credit
            return is_own and self.network.production[node] > 0 and any(one.amount < 0 for one in self.lines(node))
        if words.PRODUCER.found_in(name) and not (named_stage(name, dataset=False) or words.BUILDING.found_in(name)):
            return False
        if words.ELEMENT.found_in(name) or words.BUILDING.found_in(name):
            return is_own or all(one.kind != BIOSPHERE for one in self.lines(node))
        if not (self.is_bulk(node) or is_material(name)):
            return is_own or named_stage(name, dataset=False) is not None
        return is_own and (named_stage(name, dataset=False) is not None or self._holds_its_disposal(node))

    @cached_property
    def _in_loop(self) -> np.ndarray:
        _, component = csgraph.connected_components(self.holdings.supply.uses, connection="strong")
        return np.asarray(np.bincount(component)[component] > 1)

    def _holds_its_disposal(self, node: int) -> bool:
        kg = defaultdict[Nature, float](float)
        for line in self.lines(node):
            if line.kind != BIOSPHERE:
                kg[self.nature(line)[0]] += self.mass(line)
        return kg[Nature.WASTE] >= _OWN_END_OF_LIFE * kg[Nature.PRODUCT] > 0

    def family(self, line: Line) -> str | None:
        return self._material(line.input).family

    def mass(self, line: Line) -> float:
        """Roughly, in kg. It is 0 if nothing tells it."""
        return line.amount * self._material(line.input).kg

    def _material(self, node: int) -> _Material:
        if node not in self._materials:
            kept = self.kept(node)
            family = family_of(self.name(node)) or ("wood" if abs(kept) > abs(self.holdings.fossil[node]) else None)
            by_volume = (self.size(node, "cubic meter") or 0.0) * _DENSITIES.get(family or "", 0.0)
            by_unit, by_carbon = self.size(node, "kilogram") or by_volume, abs(kept) / CO2_IN_WOOD
            releases_more = kept < 0 and by_carbon > 2 * by_unit  # as a whole lot does that is entered as 1 kg
            self._materials[node] = _Material(family, by_carbon if releases_more or not by_unit else by_unit)
        return self._materials[node]

    def runs(self, part: int) -> dict[int, float]:
        """How many units of itself and of each of its parts one unit of a part holds."""
        if part not in self._runs:
            runs = self._runs[part] = {part: 1.0}
            waiting = [self._places[part]]  # in the order of the parts, so each has all its runs when its turn comes
            while waiting:
                node = self.parts[heapq.heappop(waiting)]
                for line in filter(self.leads_to_part, self.lines(node)):
                    if line.input not in runs:
                        heapq.heappush(waiting, self._places[line.input])
                    runs[line.input] = runs.get(line.input, 0.0) + runs[node] * line.amount
        return self._runs[part]

    def supplied(self, part: int) -> Iterator[Line]:
        """The lines to suppliers in a part and all its parts, with amounts for one unit of it."""
        for node, runs in self.runs(part).items():
            for line in self.lines(node):
                if not self.leads_to_part(line):
                    yield line._replace(amount=runs * line.amount)
