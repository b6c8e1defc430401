"""What an exchange or an activity is, whatever its database calls it."""

from functools import lru_cache

import numpy as np

from .._arrays import Bools, Floats, Ints
from .network import Network
from .patterns import matching_nodes
from .rules import Pattern
from .words import Words

LANDFILL = Pattern.from_mapping(
    {
        "words": "landfill, landfills, landfilled, landfilling, open dump, dumpsite, final disposal type E, "
        "*deponie, deponierung, décharge, enfouissement, ISDND",
        # These name a landfill, but their own emissions are not its gas.
        "unless": {
            "words": "burned in, burnt in, at furnace, at boiler, power plant, from landfill gas, of landfill gas, "
            "facility, landfill construction, process-specific, market for, transport"
        },
    }
)
TREATMENT = Words(
    "treatment of, waste treatment, waste processing, waste management, market for waste, market group for waste",
    "disposal, disposed, incinerat*, landfill*, open dump, open burning, sorting plant, rubble, debris",
    "*entsorgung*, *verbrennung*, *deponie, deponierung, kva, mva, bauschutt*, *abfall, *abfälle, abfallbehandlung",
    "élimination, incinération, décharge, enfouissement, déchet*, gravats",
)
_WASTE_FIRST = Words("waste, scrap, recycling, burning, used, inert waste, municipal solid waste, altholz")
_MADE_FROM_WASTE = Words("at plant, recovered, recycled, from waste, facility, furnace production")
_CORRECTION = Words("correction")
_IN_KG = Pattern.from_mapping({"unit": ["kilogram", "kg"]})
_MOST_CARBON = 0.5  # kg C in 1 kg of bio-based waste: that of oven-dry wood (Pittau et al. 2022, section 5.2)


def treats_waste(network: Network, node: int) -> bool:
    """By the sign of what it makes, as in ecoinvent, or else by its name."""
    return bool(network.production[node] < 0) or _is_named_as_treatment(network.nodes.name[node])


@lru_cache(maxsize=2**15)
def _is_named_as_treatment(name: str) -> bool:
    return (TREATMENT.found_in(name) or _WASTE_FIRST.begin(name)) and not _MADE_FROM_WASTE.found_in(name)


def uptake(network: Network) -> Bools:
    """The exchanges of biogenic CO2 from the air, with those that correct them."""
    from_air = network.by_flow(lambda flow: flow.kg < 0)
    biogenic_co2 = network.by_flow(lambda flow: (flow.gas, flow.origin) == ("CO2", "biogenic"))
    return biogenic_co2 & (from_air | (network.amount < 0))


def corrections(network: Network, exchanges: Ints) -> Bools:
    """Which of these uptakes are called a correction, or hand carbon back."""
    names, flows = network.nodes.name, network.input[exchanges]
    named = [_CORRECTION.found_in(names[flow]) for flow in flows.tolist()]
    return np.asarray(np.array(named, dtype=bool) | (network.kg[exchanges] > 0))


def landfill_gas(network: Network) -> Bools:
    """The exchanges of methane and of biogenic carbon that landfills emit."""
    decayed = network.by_flow(lambda flow: flow.kg > 0 and (flow.origin == "biogenic" or flow.gas == "CH4"))
    candidates = np.flatnonzero(decayed & (network.amount > 0))
    found = np.zeros(len(network.amount), dtype=bool)
    found[candidates] = matching_nodes(LANDFILL, network.nodes, network.consumer[candidates])
    return found


def most_buried(network: Network, of_landfills: Bools) -> Floats:
    """For each landfill of bio-based waste, the most kg C that one unit of its waste can hold. Elsewhere 0."""
    gas = of_landfills & network.by_flow(lambda flow: flow.origin == "biogenic")
    landfills = np.unique(network.consumer[gas])
    carbon = np.zeros(len(network.nodes))
    carbon[landfills] = _MOST_CARBON * matching_nodes(_IN_KG, network.nodes, landfills)
    return carbon


KINDS = {"uptake": uptake, "landfill gas": landfill_gas}
