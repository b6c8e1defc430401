"""Activities, flows and their exchanges, as plain values that can be sent to another process."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from .._arrays import Bools, Floats, Ints
from .._recent import Recent
from ..errors import TimecarbonError, shorten
from ..profiles import Profile
from .flows import Flow
from .formulas import ProjectParameters
from .source import Source
from .uncounted import Uncounted

Key = tuple[str, str]
PRODUCTION, TECHNOSPHERE, SUBSTITUTION, BIOSPHERE = range(4)
KINDS = ("production", "technosphere", "substitution", "biosphere")
# A row of stats_arrays' parameters. What is drawn from it, times its sign, is the network's amount.
UNCERTAINTY = np.dtype(
    [
        ("uncertainty_type", "u1"),
        *((name, "f8") for name in ("loc", "scale", "shape", "minimum", "maximum")),
        ("negative", "?"),
        ("sign", "f8"),
    ]
)
UNTRIED = -1  # in a node's place in `Nodes.matches`, beside 0 and 1
Stored = str | Profile | TimecarbonError  # a fault counts only if the demand reaches its exchange
_NUMBERS = Recent[dict[Key, int]](room=4)
_IDENTITIES = Recent[object](room=4)


@dataclass(frozen=True, eq=False)
class Nodes:
    """A list for each attribute that is cheap to read. `fetch` gives whole documents, which few rules need."""

    database: list[str]
    code: list[str]
    name: list[str]
    product: list[str]
    location: list[str]
    fetch: Callable[[Sequence[Key]], Sequence[Mapping[str, Any]]]
    documents: dict[int, Mapping[str, Any]] = field(default_factory=dict)
    matches: dict[object, Any] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.code)

    def key(self, node: int) -> Key:
        return self.database[node], self.code[node]

    def label(self, node: int) -> str:
        """The name, and the product where that says something else."""
        name, product = self.name[node], self.product[node]
        return name if product in name else f"{name} | {product}"

    @cached_property
    def numbers(self) -> Mapping[Key, int]:
        def numbered() -> dict[Key, int]:
            return {key: number for number, key in enumerate(zip(self.database, self.code, strict=True))}

        return _NUMBERS.get(len(self), (tuple(self.database), tuple(self.code)), numbered)

    def identity(self) -> object:
        """The same object for all recent nodes whose lists are equal. Clear `matches` after changing a list."""
        if "identity" not in self.matches:
            lists = self.database, self.code, self.name, self.product, self.location
            self.matches["identity"] = _IDENTITIES.get(len(self), tuple(map(tuple, lists)), object)
        return self.matches["identity"]

    def in_databases(self, names: Iterable[str]) -> Bools:
        wanted = frozenset(names)
        if wanted not in self.matches:
            self.matches[wanted] = np.fromiter(map(wanted.__contains__, self.database), bool, len(self))
        return np.asarray(self.matches[wanted])

    def details(self, nodes: Sequence[int]) -> list[Mapping[str, Any]]:
        if missing := [node for node in nodes if node not in self.documents]:
            self.documents.update(zip(missing, self.fetch([self.key(node) for node in missing]), strict=True))
        return [self.documents[node] for node in nodes]

    def units(self, nodes: Sequence[int]) -> list[str]:
        """They are kept with the matches, which a worker gets too."""
        known: dict[int, str] = self.matches.setdefault("units", {})
        if missing := [node for node in dict.fromkeys(nodes) if node not in known]:
            known.update(zip(missing, (str(one.get("unit") or "") for one in self.details(missing)), strict=True))
        return [known[node] for node in nodes]

    def unit(self, node: int) -> str:
        known: dict[int, str] = self.matches.get("units", {})
        return known[node] if node in known else self.units([node])[0]

    def describe(self, node: int) -> str:
        where = ", ".join(part for part in (self.location[node], self.database[node]) if part)
        return f'"{shorten(self.name[node] or self.code[node], 120)}" ({where})'

    def titles(self, nodes: Sequence[int]) -> list[str]:
        """The names of distinct nodes, with as much added as tells them apart."""
        titles = [self.name[node] or self.code[node] for node in nodes]
        for column in (self.product, self.location, self.database, self.code):
            alike = Counter(titles)
            same = Counter((title, column[node]) for title, node in zip(titles, nodes, strict=True))
            titles = [
                f"{title} | {column[node]}" if column[node] and same[title, column[node]] < alike[title] else title
                for title, node in zip(titles, nodes, strict=True)
            ]
        return titles


@dataclass(frozen=True, eq=False)
class Network:
    """Exchange k takes `amount[k]` of node `input[k]` to node `consumer[k]`, as Brightway stores it.

    An activity stands for its own product. Only the biosphere exchanges of `flows` are kept.
    `stored` has the marks on exchanges, by kind of mark. Those of an activity are on its production exchange.
    """

    nodes: Nodes
    consumer: Ints
    input: Ints
    amount: Floats
    kind: Ints
    flows: Mapping[int, Flow]
    stored: Mapping[str, Mapping[int, Stored]]
    in_co2e: Bools  # the activities whose emissions were given as CO2e, not as gases
    uncertain: Ints  # the exchanges that have a row of stats_arrays parameters in `uncertainty`
    uncertainty: Any
    faults: Mapping[int, str]  # activities that cannot be calculated, and why
    undecided: frozenset[int] = frozenset()  # activities with several products, none of which is marked as their own
    parameters: ProjectParameters = field(default_factory=ProjectParameters)
    metadata: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)  # each database's year and scenario
    uncounted: Uncounted = field(default_factory=Uncounted)
    source: Source | None = None  # the project, with its methods and the flows that are no greenhouse gas
    # The activities that are in memory alone, each with its exchanges of those flows.
    laid: Mapping[int, Sequence[Mapping[str, Any]]] = field(default_factory=dict)

    @cached_property
    def production(self) -> Floats:
        """What each activity makes. It is negative for waste treatment, in databases like ecoinvent."""
        return np.bincount(self.consumer, self.amount * (self.kind == PRODUCTION), len(self.nodes)).astype(float)

    @cached_property
    def kg(self) -> Floats:
        """For each exchange, the kg of its gas that go to the air. It is 0 for a product."""
        per_unit = np.zeros(len(self.nodes))
        per_unit[list(self.flows)] = [flow.kg for flow in self.flows.values()]
        return np.asarray(self.amount * per_unit[self.input] * (self.kind == BIOSPHERE))

    def direction(self, nodes: Ints) -> Floats:
        """-1 for an activity that makes a negative amount, so that amounts can count per unit that it treats."""
        return np.where(self.production[nodes] < 0, -1.0, 1.0)

    def by_flow(self, test: Callable[[Flow], bool]) -> Bools:
        """Which exchanges are of a flow that passes the test."""
        passed = np.zeros(len(self.nodes), dtype=bool)
        passed[[node for node, flow in self.flows.items() if test(flow)]] = True
        return np.asarray(passed[self.input] & (self.kind == BIOSPHERE))

    def describe(self, exchange: int) -> str:
        consumer = self.nodes.describe(self.consumer[exchange])
        if self.kind[exchange] == PRODUCTION:
            return f"Activity {consumer}"
        return f"The exchange of {self.nodes.describe(self.input[exchange])} in {consumer}"
