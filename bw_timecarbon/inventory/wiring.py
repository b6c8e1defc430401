"""From a marked network and a demand to the engine's links."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from itertools import compress
from typing import NamedTuple

import numpy as np

from .._arrays import Bools, Floats, Ints
from .._modules import MODULES, UNASSIGNED, module_name
from ..engine.links import Links, distinct
from ..engine.system import Outputs
from ..errors import TimecarbonError, located
from ..profiles import pulse
from . import kinds
from .dated import NO_MATCH, Backgrounds
from .faults import faults, net_output
from .matching import Marking
from .network import BIOSPHERE, PRODUCTION, Network
from .rows import AS_CO2E, AS_GAS, Row

MODULE_NAMES = (UNASSIGNED, *MODULES)
DEMANDED = -1  # the exchange of a link that is the demand itself
NO_PRODUCT = -1
NOT_TIMED, BY_DEFAULT, BY_USER = range(3)
_AT_ONCE = str(pulse(at=0))


class TimingKey(NamedTuple):
    """Two marks, and one more than the number of a dated background. 0 stands for none."""

    timing: int
    evolution: int
    vintage: int


class Put(NamedTuple):
    """A model, and the product that it is put on. Products with no supply chain are all NO_PRODUCT."""

    mark: int
    product: int


@dataclass(frozen=True)
class Modelled:
    """What goes `with_chain` follows an evolution of the exchange. The product's own carbon does not."""

    put: Put
    with_chain: bool


@dataclass(frozen=True)
class Unrecognised:
    flow: int


@dataclass(frozen=True)
class Buried:
    """The most kg C that can lie in the waste that a landfill takes."""


@dataclass(frozen=True)
class Unmatched:
    """Stands for a supplier that a dated background lacks. That is a fault only if something is drawn from it."""

    exchange: int
    why: str
    own_carbon: bool  # of a model, which counts even where an evolution leaves nothing of the purchase


@dataclass(frozen=True)
class Made:
    """The product of an activity with uncounted flows. It tells how often that runs, for the cost of one channel."""


class Emitted(NamedTuple):
    """A gas of the inventory. For uptake and landfill gas it says what timed them."""

    row: Row
    timed_by: int = NOT_TIMED
    from_landfill: bool = False


Output = Emitted | Modelled | Unrecognised | Buried | Unmatched | Made


def _without_zeros(links: Links) -> Links:
    return links if links.amount.all() else links[links.amount != 0]


class Wiring:
    """The links of a demand's supply chain.

    Each demanded activity is copied, so that its first run can be told from later ones in a loop. `node` gives the
    network's node for each activity of the links.
    """

    def __init__(self, network: Network, marking: Marking, demand: Mapping[int, float], dated: Backgrounds) -> None:
        self._network, self._marking, self.root = network, marking, len(network.nodes)
        self.outputs: list[Output] = []
        chosen, size = marking.chosen, len(network.nodes)
        self._used, self._folded, self._net, self._barren = net_output(network, marking)
        untimed = (chosen["timing"] | chosen["evolution"]) == 0
        timed = np.append(~untimed, True)
        landfill_gas = kinds.landfill_gas(network)

        ends = self._emissions(landfill_gas), self._buried(landfill_gas), self._made()
        bought = (self._redrawn(links, dated, timed) for links in (self._demanded(demand), self._purchases()))
        links, self.node = self._with_copies([*bought, *ends, *self._models(dated, timed)])
        reached = links.reached([self.root], len(self.node))
        self.in_chain = np.zeros(size, dtype=bool)
        self.in_chain[self.node[reached & (self.node >= 0)]] = True
        self.exchanges: Bools = self.in_chain[network.consumer]
        if fault := next(faults(network, marking, self._barren, self.in_chain), None):
            raise TimecarbonError(fault[1])
        self.units = self._units_by_model()
        self.links, self.timings = self._numbered(links[reached[links.consumer]])
        used = np.flatnonzero(np.bincount(~self.links.target[self.links.target < 0])).tolist()
        self.modelled = {number: output for number in used if isinstance(output := self.outputs[number], Modelled)}

    def _links(self, exchanges: Ints, target: Ints, amount: Floats) -> Links:
        """Links per unit of their consumers' net output. Until they are numbered, `timing` holds the vintage."""
        consumer, none = self._network.consumer[exchanges], np.zeros(len(exchanges), dtype=np.int64)
        per_unit = amount / np.where(self._barren, 1, self._net)[consumer]
        return _without_zeros(Links(consumer, target, per_unit, none, none, exchanges))

    def runs_per_product(self, nodes: Ints) -> Floats:
        """How often each of these activities of the supply chain runs for one unit of its net output."""
        return 1 / self._net[nodes]

    def _demanded(self, demand: Mapping[int, float]) -> Links:
        none = np.zeros(len(demand), dtype=np.int64)
        nodes, amounts = np.array(list(demand), dtype=np.int64), np.array(list(demand.values()), dtype=float)
        return _without_zeros(Links(none + self.root, nodes, amounts, none, none, none + DEMANDED))

    def _purchases(self) -> Links:
        network = self._network
        exchanges = np.flatnonzero((network.kind != PRODUCTION) & (network.kind != BIOSPHERE) & ~self._folded)
        return self._links(exchanges, network.input[exchanges], self._used[exchanges])

    def _emissions(self, landfill_gas: Bools) -> Links:
        network, marking = self._network, self._marking
        exchanges = np.flatnonzero(network.kind == BIOSPHERE)
        is_uptake, from_landfill = kinds.uptake(network)[exchanges], landfill_gas[exchanges]
        timed_by = np.array([self._timed_by(mark) for mark in range(len(marking.marks))])
        columns = (
            network.input[exchanges],
            network.in_co2e[network.consumer[exchanges]],
            is_uptake | (network.kg[exchanges] < 0),  # an uptake that allocation hands back is no release
            timed_by[marking.chosen["timing"][exchanges]] * (is_uptake | from_landfill),
            from_landfill,
        )
        first, number = distinct(*columns)
        outputs: list[Output] = []
        for node, in_co2e, removal, *details in zip(*(column[first].tolist() for column in columns), strict=True):
            gas, origin, _ = network.flows[node]
            row = Row(gas or "", origin, "", AS_CO2E if in_co2e else AS_GAS, removal)
            outputs.append(Emitted(row, *details) if gas else Unrecognised(node))
        return self._links(exchanges, self._targets(outputs)[number], network.kg[exchanges])

    def _timed_by(self, mark: int) -> int:
        if not mark or str(self._marking.marks[mark].value) == _AT_ONCE:
            return NOT_TIMED
        return BY_DEFAULT if self._marking.by_default(mark) else BY_USER

    def _buried(self, landfill_gas: Bools) -> Links:
        network, carbon = self._network, kinds.most_buried(self._network, landfill_gas)
        exchanges = np.flatnonzero((network.kind == PRODUCTION) & (carbon[network.consumer] > 0))
        target = self._targets([Buried()] * len(exchanges))
        return self._links(exchanges, target, np.abs(network.amount[exchanges]) * carbon[network.consumer[exchanges]])

    def _made(self) -> Links:
        network = self._network
        emits = np.bincount(network.uncounted.consumer, minlength=len(network.nodes)) > 0
        exchanges = np.flatnonzero((network.kind == PRODUCTION) & emits[network.consumer])
        target = np.repeat(self._targets([Made()] if len(exchanges) else []), len(exchanges))
        return self._links(exchanges, target, network.amount[exchanges])

    def _models(self, dated: Backgrounds, timed: Bools) -> Iterator[Links]:
        """Each is drawn from the dated backgrounds as its product is."""
        network, chosen = self._network, self._marking.chosen["model"]
        modelled = [(mark, np.flatnonzero(chosen == mark)) for mark in np.unique(chosen[chosen != 0]).tolist()]
        if not (modelled or self._marking.added):
            return
        has_exchanges = np.bincount(network.consumer, network.kind != PRODUCTION, len(network.nodes)) > 0
        has_model = np.zeros(len(network.nodes), dtype=bool)
        for _, exchanges in (*modelled, *self._marking.added):
            has_model[network.consumer[exchanges]] = True
        for mark, exchanges in (*modelled, *self._marking.added):
            products = network.input[exchanges]
            links = self._links(exchanges, products, self._used[exchanges] * network.direction(products))
            links = self._redrawn(links, dated, timed, own_carbon=self._marking.marks[mark].key == "model")
            yield links[links.target < 0]  # unmatched
            links = links[links.target >= 0]
            is_bought = network.kind[links.exchange] != PRODUCTION
            has_chain = has_exchanges[links.target] | (has_model[links.target] & is_bought)
            puts = [Put(mark, product) for product in np.where(has_chain, links.target, NO_PRODUCT).tolist()]
            yield links.changed(target=self._targets([Modelled(put, False) for put in puts]))
            yield links[has_chain].changed(
                target=self._targets([Modelled(put, True) for put in compress(puts, has_chain)])
            )

    def _targets(self, outputs: list[Output]) -> Ints:
        numbers = {output: number for number, output in enumerate(dict.fromkeys(outputs), len(self.outputs))}
        self.outputs += numbers
        return ~np.array([numbers[output] for output in outputs], dtype=np.int64)

    def activity(self, node: int) -> int:
        """The activity of the links that stands for a node: its copy, if it is demanded."""
        copies = np.flatnonzero(self.node[self.root + 1 :] == node)
        return self.root + 1 + int(copies[0]) if len(copies) else node

    def _redrawn(self, links: Links, dated: Backgrounds, timed: Bools, *, own_carbon: bool = False) -> Links:
        if not dated.years:
            return links
        inside = np.append(dated.holds(self._network.nodes), False)
        crossing = (links.target >= 0) & inside[np.maximum(links.target, 0)]
        crossing &= ~inside[links.consumer] | timed[links.exchange]
        purchases = links[crossing]
        redrawn = dated.redraw(purchases.target, self._network.nodes, self._network.production != 0)
        drawn = purchases[redrawn.purchase].changed(target=redrawn.supplier, timing=redrawn.vintage + 1)
        unmatched = redrawn.supplier == NO_MATCH
        faults = zip(drawn.exchange[unmatched].tolist(), redrawn.missing, strict=True)
        drawn.target[unmatched] = self._targets([Unmatched(exchange, why, own_carbon) for exchange, why in faults])
        return Links.joined(links[~crossing], drawn)

    def _with_copies(self, parts: list[Links]) -> tuple[Links, Ints]:
        """The first part is the demand."""
        from_root = parts[0].target >= 0
        demanded, copy = np.unique(parts[0].target[from_root], return_inverse=True)
        parts[0].target[from_root] = self.root + 1 + copy
        copied = Links.joined(*(part[np.isin(part.consumer, demanded)] for part in parts))
        copied = copied.changed(consumer=self.root + 1 + np.searchsorted(demanded, copied.consumer))
        return Links.joined(*parts, copied), np.concatenate([np.arange(self.root), [DEMANDED], demanded])

    def check_matched(self, outputs: Outputs, when: str = "") -> None:
        """Refuse outputs for which something was drawn from a year that lacks its supplier."""
        for (_, number), series in outputs.items():
            if isinstance(output := self.outputs[number], Unmatched) and series:
                place = "The demand" if output.exchange == DEMANDED else self._network.describe(output.exchange)
                raise TimecarbonError(f"{place}: {output.why} {when}".strip())

    def _numbered(self, links: Links) -> tuple[Links, list[TimingKey]]:
        timing, evolution, module = (
            np.append(self._marking.chosen[key], 0)[links.exchange] for key in ("timing", "evolution", "module")
        )
        marks = self._marking.marks
        own_carbon = [
            ~number
            for number, output in enumerate(self.outputs)
            if (isinstance(output, Modelled) and not output.with_chain and marks[output.put.mark].key == "model")
            or (isinstance(output, Unmatched) and output.own_carbon)
        ]
        evolution[np.isin(links.target, own_carbon)] = 0  # cleaner production leaves as much carbon in the product
        timed = np.flatnonzero(timing | evolution | links.timing)
        columns = timing[timed], evolution[timed], links.timing[timed]
        first, number = distinct(*columns)
        keys = [TimingKey(0, 0, 0), *map(TimingKey, *(column[first].tolist() for column in columns))]
        links.timing[timed] = number + 1
        modules = np.zeros(len(self._marking.marks), dtype=np.int64)
        for mark in np.unique(module[module != 0]).tolist():
            with located(partial(self.place, mark)):
                modules[mark] = MODULE_NAMES.index(module_name(self._marking.marks[mark].value))
        return links.changed(module=modules[module]), keys

    def _units_by_model(self) -> dict[int, set[str]]:
        """For each mark of a model, the units of the products that it is put on.

        Those outside the chain are read too, since a draw may reach them on a worker, which has no project.
        """
        network, chosen = self._network, self._marking.chosen["model"]
        exchanges = np.flatnonzero((chosen != 0) & (network.kind != BIOSPHERE))
        found: dict[int, set[str]] = {}
        for exchange, unit in zip(exchanges, network.nodes.units(network.input[exchanges].tolist()), strict=True):
            if self.exchanges[exchange]:
                found.setdefault(int(chosen[exchange]), set()).add(unit)
        return found

    def place(self, mark: int) -> str:
        """Where a user finds this mark."""
        if self._marking.marks[mark].rule >= 0:
            return self._marking.source(mark)
        holders = self._marking.holders(mark)
        return self._network.describe(holders[self.exchanges[holders]][0])
