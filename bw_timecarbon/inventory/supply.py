"""A quick look up the supply chains, before anything is solved. It decides between readings, and gives no score."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from .._arrays import Bools, Floats
from .network import SUBSTITUTION, TECHNOSPHERE, Network

_MAX_TIERS = 20
_SETTLED = 1e-6


class Supply:
    """`uses[i, j]` is the amount of product j that one unit of product i needs."""

    def __init__(self, network: Network) -> None:
        self._network, size = network, len(network.nodes)
        bought = network.kind == TECHNOSPHERE
        avoided = network.kind == SUBSTITUTION
        used = np.where(avoided, -network.amount, network.amount) * (bought | avoided)
        of_itself = network.consumer == network.input
        net = network.production - np.bincount(network.consumer, used * of_itself, size)
        self.per_product: Floats = np.divide(1, net, out=np.zeros(size), where=net != 0)
        kept = (used != 0) & ~of_itself
        consumer, supplier = network.consumer[kept], network.input[kept]
        self.uses = sparse.csr_matrix((used[kept] * self.per_product[consumer], (consumer, supplier)), (size, size))

    def reached(self, products: Sequence[int]) -> Bools:
        """Which activities lie in the supply chains of these products, themselves included."""
        tiers = csgraph.dijkstra(abs(self.uses), indices=products, unweighted=True, min_only=True)
        return np.asarray(np.isfinite(tiers))

    def direct(self, amounts: Floats) -> Floats:
        """Amounts on the exchanges, summed for one unit of each activity's product."""
        return np.bincount(self._network.consumer, amounts, len(self.per_product)) * self.per_product

    def with_upstream(self, direct: Floats, ends: Bools | None = None) -> Floats:
        """Direct amounts, or each column of them, with those of the supply chain up to its `ends`."""
        uses = self.uses if ends is None else sparse.diags((~ends).astype(float)) @ self.uses
        total, tier = direct.copy(), direct
        with np.errstate(all="ignore"):
            for _ in range(_MAX_TIERS):
                tier = uses @ tier
                total += tier
                if (np.abs(tier) <= _SETTLED * np.abs(total)).all():
                    break
        return np.nan_to_num(total, posinf=0, neginf=0)
