"""What the supply chain of each product holds: fossil CO2, biogenic carbon and cement."""

import re
from functools import cached_property

import numpy as np

from .._arrays import Bools, Floats
from ..formats.units import size_in
from ..inventory.kinds import treats_waste
from ..inventory.network import Network
from ..inventory.supply import Supply
from . import vocabulary as words
from .natures import head_of, unit_of

_MAY_BE_BINDER = re.compile(r"ement|iment|linker|CEM", re.IGNORECASE)  # quick, so that few names are read in full


class Holdings:
    """Each array has kg for one unit of each node."""

    def __init__(self, network: Network) -> None:
        self._network, self.supply = network, Supply(network)

    def _emitted(self, origin: str) -> Floats:
        """CO2 in the whole supply chain."""
        is_of_origin = self._network.by_flow(lambda flow: (flow.gas, flow.origin) == ("CO2", origin))
        return self.supply.with_upstream(self.supply.direct(is_of_origin * self._network.kg))

    @cached_property
    def fossil(self) -> Floats:
        return self._emitted("fossil")

    @cached_property
    def kept(self) -> Floats:
        """Biogenic CO2 that is taken up and not released. It is negative for a waste that releases it."""
        return -self._emitted("biogenic") * self._network.direction(np.arange(len(self._network.nodes)))

    @cached_property
    def carbonated(self) -> Floats:
        return -self._emitted("carbonation")

    @cached_property
    def cement(self) -> Floats:
        return self._upstream_of(self._binders[0])

    @cached_property
    def clinker(self) -> Floats:
        return self._upstream_of(self._binders[1])

    def _upstream_of(self, kg: Floats) -> Floats:
        ends: Bools = kg > 0
        return self.supply.with_upstream(kg, ends) if ends.any() else kg

    @cached_property
    def _binders(self) -> tuple[Floats, Floats]:
        """The kg in one unit of each activity that makes cement, and of each that makes clinker."""
        network = self._network
        cement, clinker = np.zeros(len(network.nodes)), np.zeros(len(network.nodes))
        for node, name in enumerate(network.nodes.name):
            if network.production[node] > 0 and _MAY_BE_BINDER.search(name):
                head = head_of(network, node)
                subject = head.partition(",")[0]
                if (
                    words.FOR_CEMENT.found_in(head)
                    or words.MADE_WITH_CEMENT.found_in(subject)
                    or treats_waste(network, node)
                ):
                    continue
                if words.CEMENT.found_in(subject):
                    cement[node] = size_in(unit_of(network, node), "kilogram") or 0.0
                elif words.CLINKER.found_in(subject) and not words.MINERAL.found_in(subject):
                    clinker[node] = size_in(unit_of(network, node), "kilogram") or 0.0
        return cement, clinker
