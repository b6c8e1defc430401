"""Writes the benchmark projects. They are seeded and synthetic, and all their amounts are illustrative.

    BRIGHTWAY2_DIR=folder python benchmarks/workload.py [--activities 24000] [--elements 200] [PROJECT ...]

The background has the size and shape of a commercial database: about 12 inputs and 18 flows for each activity, a few
hundred hubs (power, heat, transport) that all buy from, and most activities in one loop. Timing is stored as
bw_temporalis' distributions, so that other packages read the same projects.

In bench-foreground only the building is timed. In bench-deep, so are 300 emissions and 60 purchases inside the loop.
"""

import argparse
import gzip
import json
from importlib.resources import files

import bw2data as bd
import numpy as np
from bw2data.backends import ActivityDataset, sqlite3_lci_db
from bw_temporalis import TemporalDistribution
from measuring import ACTIVITIES, BACKGROUND, BUILDING, DEEP, METHOD, PROJECTS

BIOSPHERE = "biosphere3"
AIR, RESOURCE = ("air",), ("natural resource", "in air")
GASES = {  # code: name, CAS number, categories, GWP100 (IPCC AR6, Table 7.15; that of fossil methane serves for both)
    "co2": ("Carbon dioxide, fossil", "000124-38-9", AIR, 1.0),
    "ch4": ("Methane, fossil", "000074-82-8", AIR, 29.8),
    "n2o": ("Dinitrogen monoxide", "010024-97-2", AIR, 273.0),
    "co2bio": ("Carbon dioxide, non-fossil", "000124-38-9", AIR, 1.0),
    "ch4bio": ("Methane, non-fossil", "000074-82-8", AIR, 29.8),
    "uptake": ("Carbon dioxide, in air", "000124-38-9", RESOURCE, -1.0),
}
EMITTED = (("co2", 0.5, 0.3), ("ch4", 0.3, 1e-3), ("n2o", 0.2, 2e-5))  # gas, share of activities, median kg
OTHER_FLOWS = 2000
ACTIVITIES_PER_HUB = 80
SHARE_IN_LOOP = 0.7
FORESTS, LANDFILLS, PLANTS = 200, 100, 60
LIFE = 60  # years


def spread(years, weights=None):
    weights = np.ones(len(years)) if weights is None else weights
    return TemporalDistribution(np.asarray(years).astype("timedelta64[Y]"), weights / weights.sum())


def regrowth():
    years = np.arange(75)
    return spread(years, np.exp(-(((years - 37) / 19) ** 2) / 2))


def landfill_gas():
    years = np.arange(100)
    return spread(years, np.exp(-years / 33))


def exchange(key, amount, kind, timing=None):
    untimed = {"input": key, "amount": float(amount), "type": kind}
    return untimed if timing is None else {**untimed, "temporal_distribution": timing}


def buys(number, amount, timing=None):
    return exchange((BACKGROUND, f"a{number}"), amount, "technosphere", timing)


def emits(code, amount, timing=None):
    return exchange((BIOSPHERE, code), amount, "biosphere", timing)


def activity(key, exchanges):
    described = {"name": key[1], "reference product": key[1], "unit": "kilogram", "location": "GLO"}
    return {key: {**described, "exchanges": [exchange(key, 1, "production"), *exchanges]}}


def biosphere():
    flows = {}
    for code, (name, cas, categories, _) in GASES.items():
        kind = "emission" if categories == AIR else "natural resource"
        flows[code] = {"name": name, "CAS number": cas, "categories": categories, "type": kind}
    for number in range(OTHER_FLOWS):
        flows[f"f{number}"] = {"name": f"substance {number}", "categories": ("water",), "type": "emission"}
    return {(BIOSPHERE, code): {**flow, "unit": "kilogram"} for code, flow in flows.items()}


def suppliers_of(number, size, rng):
    """A hub buys from all over the loop. Any other activity buys from its neighbours, and from the hubs."""
    hubs = size // ACTIVITIES_PER_HUB
    if number < hubs:
        chosen = [rng.integers(hubs, int(size * SHARE_IN_LOOP), 30), rng.integers(0, hubs, 4)]
    else:
        nearby = number - rng.integers(1, 60, 6)
        chosen = [nearby[nearby >= 0], (hubs * rng.random(7) ** 2).astype(int)]
    return np.setdiff1d(np.concatenate(chosen), [number])


def background(size):
    rng = np.random.default_rng(1)
    data = {}
    for number in range(size):
        suppliers = suppliers_of(number, size, rng)
        amounts = rng.dirichlet(np.full(len(suppliers), 0.5)) * rng.uniform(0.4, 0.9)
        exchanges = list(map(buys, suppliers, amounts))
        exchanges += [emits(gas, kg * rng.lognormal()) for gas, share, kg in EMITTED if rng.random() < share]
        exchanges += [emits(f"f{flow}", 1e-6 * rng.lognormal()) for flow in np.unique(rng.integers(0, OTHER_FLOWS, 17))]
        data |= activity((BACKGROUND, f"a{number}"), exchanges)
    return data


def time_the_loop(data):
    """Forests regrow, landfills decay, and plants made one of their purchases over the past 20 years."""
    chosen = np.random.default_rng(2).choice(int(len(data) * SHARE_IN_LOOP), FORESTS + LANDFILLS + PLANTS, False)
    exchanges = [data[BACKGROUND, f"a{number}"]["exchanges"] for number in chosen]
    for forest in exchanges[:FORESTS]:
        forest.append(emits("uptake", 1.8, regrowth()))
    for landfill in exchanges[FORESTS:-PLANTS]:
        landfill.append(emits("ch4bio", 0.02, landfill_gas()))
    for _, first_purchase, *_ in exchanges[-PLANTS:]:
        first_purchase["temporal_distribution"] = spread(np.arange(-20, 0))


def building(size, elements, database=BUILDING[0]):
    """Each element is made, hauled, replaced and disposed of. Every fourth is of wood."""
    rng = np.random.default_rng(3)
    data, parts = {}, []
    for number in range(elements):
        key = database, f"element {number}"
        life = int(rng.choice([15, 20, 30, 60]))
        material, truck, waste = rng.choice(size, 3, replace=False)
        exchanges = [buys(material, 1, spread([-1, 0])), buys(truck, 0.1), buys(waste, 0.2, spread([life]))]
        if number % 4 == 0:
            exchanges += [emits("uptake", 1.6, regrowth()), emits("co2bio", 1.6, spread([life]))]
        data |= activity(key, exchanges)
        installed = np.arange(0, LIFE, life)
        parts.append(exchange(key, 1e3 * rng.lognormal() * len(installed), "technosphere", spread(installed)))
    energy = buys(0, 2e5, spread(np.arange(LIFE)))
    return data | activity((database, BUILDING[1]), [*parts, energy])


def write(project, size, elements):
    bd.projects.set_current(project)
    data = background(size)
    if project == DEEP:
        time_the_loop(data)
    bd.Database(BIOSPHERE).write(biosphere(), searchable=False)
    bd.Database(BACKGROUND).write(data, searchable=False)
    bd.Database(BUILDING[0]).write(building(size, elements), searchable=False)
    # The method comes last, so it also tells that the project is whole.
    bd.Method(METHOD).write([((BIOSPHERE, code), gwp) for code, (*_, gwp) in GASES.items()])


def name_as_real():
    """Give the current project ecoinvent's names at random, from bw2io's list, and comments of up to 7 kB.

    Names decide how much of a supply chain is read for its roles, and comments how large the file is.
    """
    listed = files("bw2io") / "data" / "lci" / "Simapro - ecoinvent 3.5 mapping.gzip"
    names, rng = json.loads(gzip.decompress(listed.read_bytes())), np.random.default_rng(4)
    with sqlite3_lci_db.db.atomic():
        for row in list(ActivityDataset.select()):
            if row.database == BACKGROUND:
                _, product, _, name, _ = names[rng.integers(len(names))]
                row.data |= {"name": name, "reference product": product, "comment": "x" * rng.choice([600, 1800, 7000])}
            elif row.code.startswith("element"):
                name = product = row.code.replace("element", rng.choice(["wall", "floor slab", "roof", "window"]))
                row.data |= {"name": name, "reference product": product, "unit": "square meter"}
            else:
                continue
            ActivityDataset.update(data=row.data, name=name, product=product).where(
                ActivityDataset.id == row.id
            ).execute()


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("projects", nargs="*", default=PROJECTS, metavar="PROJECT")
    parser.add_argument("--activities", type=int, default=ACTIVITIES)
    parser.add_argument("--elements", type=int, default=200)
    args = parser.parse_args()
    for project in args.projects:
        if project not in PROJECTS:
            parser.error(f"the projects are {' and '.join(PROJECTS)}")
        write(project, args.activities, args.elements)


if __name__ == "__main__":
    main()
