"""What an activity supplies, from its sign, unit and classification, and only then from its name."""

import re
from enum import Enum
from functools import lru_cache

from ..formats.units import size_in
from ..inventory.kinds import treats_waste
from ..inventory.network import Network
from ..inventory.patterns import classifications
from . import vocabulary as words


class Nature(Enum):
    PRODUCT = "a product"
    TRANSPORT = "freight"
    TRAVEL = "travel"
    MACHINE = "the work of a machine"
    ENERGY = "energy"
    WATER = "water"
    WASTE = "waste treatment"
    WASTEWATER = "wastewater treatment"
    GAS = "a direct emission"


# ISIC revision 4. Waste (38) is left to signs and names, since that class also holds recycled products.
_BY_ISIC = {
    "35": Nature.ENERGY,
    "36": Nature.WATER,
    "37": Nature.WASTEWATER,
    "431": Nature.MACHINE,
    "4912": Nature.TRANSPORT,
    "4923": Nature.TRANSPORT,
}
BY_NAME = "its name"
_ISIC = re.compile(r"ISIC.*?: *(\d{2,4})", re.IGNORECASE)
_ISIC_OF_TREATMENT = "382"
_BEFORE_HEAD = re.compile(r"^(x+ |market (group )?for )", re.IGNORECASE)
_AFTER_HEAD = re.compile(r"[{|]")
_NAMES_KEPT = 2**15


def unit_of(network: Network, node: int) -> str:
    return network.nodes.unit(node)


def head_of(network: Network, node: int) -> str:
    """The start of the name, which says what it is. The rest says how it is made, or what for."""
    return _head(network.nodes.name[node])


@lru_cache(maxsize=_NAMES_KEPT)
def _head(name: str) -> str:
    return _AFTER_HEAD.split(_BEFORE_HEAD.sub("", name))[0]


def nature_of(network: Network, node: int) -> tuple[Nature, str]:
    """Also what shows it."""
    name, unit = network.nodes.label(node), unit_of(network, node)
    subject = head_of(network, node).partition(",")[0]
    waste = Nature.WASTEWATER if words.WASTEWATER.found_in(subject) else Nature.WASTE
    if network.production[node] < 0:
        return waste, "its negative output"
    if size_in(unit, "ton kilometer"):
        return Nature.TRANSPORT, "its unit"
    if size_in(unit, "person kilometer"):
        return Nature.TRAVEL, "its unit"
    if size_in(unit, "megajoule"):
        return Nature.MACHINE if _works_on_site(name) else Nature.ENERGY, "its unit"
    isic = [found[1] for text in classifications(network.nodes.details([node])[0]) if (found := _ISIC.match(text))]
    for code, nature in _BY_ISIC.items():
        if any(one.startswith(code) for one in isic):
            return nature, "its classification"
    if treats_waste(network, node) or waste is Nature.WASTEWATER:
        return waste, BY_NAME
    if any(one.startswith(_ISIC_OF_TREATMENT) for one in isic) and not words.DATASET.found_in(name):
        return waste, "its classification"
    return _by_name(subject, name, unit), BY_NAME


def _works_on_site(name: str) -> bool:
    return words.MACHINE.found_in(name) and not words.ENERGY.begin(name)


@lru_cache(maxsize=_NAMES_KEPT)
def _by_name(subject: str, name: str, unit: str) -> Nature:
    if words.TRANSPORT.found_in(subject):
        return Nature.TRAVEL if words.TRAVEL.found_in(name) else Nature.TRANSPORT
    if words.TRAVEL.found_in(subject):
        return Nature.TRAVEL
    if words.EQUIPMENT.found_in(subject) or words.ELEMENT.found_in(subject) or words.BUILDING.begin(subject):
        return Nature.MACHINE if size_in(unit, "hour") else Nature.PRODUCT
    if words.MACHINE.found_in(subject) or size_in(unit, "hour"):
        return Nature.MACHINE
    if words.WATER.found_in(subject) or subject.strip().casefold() == "water":
        return Nature.WATER
    return Nature.ENERGY if words.ENERGY.found_in(subject) else Nature.PRODUCT


@lru_cache(maxsize=_NAMES_KEPT)
def family_of(name: str) -> str | None:
    """The kind of material, by which a waste is matched with the products that it may come from."""
    if words.CEMENTITIOUS.found_in(name) or words.MINERAL.found_in(name):
        return "mineral"
    return "wood" if words.WOOD.found_in(name) else "metal" if words.METAL.found_in(name) else None


@lru_cache(maxsize=_NAMES_KEPT)
def is_material(name: str) -> bool:
    return family_of(name) is not None or words.OTHER_MATERIAL.found_in(name)
