"""The work that is measured. `python cases.py PROJECT CASE` runs one case, and prints what each piece of it cost.

What is imported before `measured` is not timed. Reading the project is.
"""

import datetime
import sys
import warnings

import bw2data as bd
from measuring import BACKGROUND, BUILDING, METHOD, measured

MANY_ELEMENTS, UNTIMED = ("many elements", BUILDING[1]), ("untimed", BUILDING[1])
ELEMENT = BUILDING[0], "element 0"


def scored(result):
    result.score("dynamic_gwp", 100)
    result.series("agtp", 300)
    return result


def calculated(name, demand=BUILDING, **options):
    from bw_timecarbon import calculate

    with measured(name):
        return scored(calculate({demand: 1}, **options))


def static():
    import bw2calc

    with measured("static LCA"):
        lca = bw2calc.LCA({bd.get_activity(BUILDING): 1}, METHOD)
        lca.lci()
        lca.lcia()


def first():
    calculated("first calculate")


def session():
    """It leaves the building published, with one amount changed."""
    from bw_timecarbon import publish

    first()
    calculated("calculate again")
    calculated("another demand", ELEMENT)
    purchase = next(iter(bd.get_activity(ELEMENT).technosphere()))
    purchase["amount"] *= 1.25
    purchase.save()
    result = calculated("after a foreground edit")
    with measured("publish"):
        publish(result)


def status():
    """Of what `session` published. It then removes that, so that each `publish` has the methods to write too."""
    from bw_timecarbon import remove, status

    with measured("status"):
        table = status()
    assert len(table) and not table["outdated"].any()
    remove(everything=True)


def whole_database():
    from bw_timecarbon import score_database

    with measured("score_database"):
        table = score_database(BACKGROUND)
    assert not table["problem"].any()


def more_buildings():
    """Adds one with ten times the elements, and one with no timing."""
    import workload

    size, elements = len(bd.Database(BACKGROUND)), len(bd.Database(BUILDING[0])) - 1
    bd.Database(MANY_ELEMENTS[0]).write(workload.building(size, 10 * elements, MANY_ELEMENTS[0]), searchable=False)
    data = workload.building(size, elements, UNTIMED[0])
    for activity in data.values():
        for exchange in activity["exchanges"]:
            exchange.pop("temporal_distribution", None)
    bd.Database(UNTIMED[0]).write(data, searchable=False)


def real_names():
    import workload

    workload.name_as_real()


def without_pypardiso():
    sys.modules["pypardiso"] = None  # importing it now fails
    calculated("without pypardiso")


def monthly():
    calculated("monthly steps", step=1 / 12)


def many_elements():
    calculated("ten times the elements", MANY_ELEMENTS)


def untimed():
    calculated("an untimed building", UNTIMED)


def life():
    calculated("with life=", UNTIMED, life=60)


def what_ifs():
    from bw_timecarbon import calculate

    result = calculate({BUILDING: 1})
    with measured("what-if on a timing"):
        scored(result.what_if({"input": "Carbon dioxide, in air", "timing": "regrowth(rotation=50)"}))
    model = {"consumer": "element 1*", "model": "wood(co2=1.6, rotation=rotation, service_life=60)"}
    result = calculate({BUILDING: 1}, model, parameters={"rotation": 75})
    with measured("what-if on a model"):
        scored(result.what_if(parameters={"rotation": 50}))


def thousand_draws():
    from monte_carlo import draws

    with measured("1,000 draws"):
        draws(BUILDING, 1000)


def timex():
    from bw_timex import TimexLCA

    with measured("bw_timex"):
        dates = {BACKGROUND: datetime.datetime(2026, 1, 1), BUILDING[0]: "dynamic"}
        lca = TimexLCA({bd.get_activity(BUILDING): 1}, METHOD, dates)
        lca.build_timeline(graph_traversal="bfs")
        lca.lci(expand_technosphere=False, keep_activity_dimension=False)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    _, project, case = sys.argv
    bd.projects.set_current(project)
    globals()[case]()
