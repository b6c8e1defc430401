"""The activities that stand for a result, and whether they still do."""

import hashlib
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from ..._modules import ALL_MODULES, BEYOND_BOUNDARY
from ...errors import TimecarbonError
from ...inventory.network import Key
from ...inventory.rows import counted, summed
from ...profiles.grid import Series
from ...results.result import Result
from ..ownership import MARKER, node_marker
from ..reading.documents import Documents, document, holding
from ..writing import tagged
from ..writing.tagged import Tag
from . import recipe as recipes
from .recipe import Recipe
from .snapshot import Snapshot, snapshot_of

DATABASE = "timecarbon results"
_MAX_INPUTS = 20
_MAX_FLOWS = 50_000
_SAME = 1e-6  # of each gas's gross amount; amounts are stored to 7 digits
STATIC = "static"
Amounts = dict[Tag, float]


class Published(NamedTuple):
    code: str
    name: str
    recipe: Recipe


def published_activities() -> list[Published]:
    words, values = holding([recipes.KEY])
    query = f"SELECT code, name, data FROM activitydataset WHERE database = ? AND {words} ORDER BY name"
    rows = Documents.current().rows(query, [DATABASE, *values])
    nodes = [(code, name, document(blob)) for code, name, blob in rows]
    ours = [(code, name, node) for code, name, node in nodes if node.get(MARKER) == node_marker(code)]
    return [Published(code, name, Recipe.read(node[recipes.KEY])) for code, name, node in ours]


def root_code(recipe: Recipe, name: str) -> str:
    return hashlib.sha256(repr((recipe.demand, name)).encode()).hexdigest()[:32]


def datasets_of(result: Result, published: Published) -> dict[str, dict[str, Any]]:
    """The root buys an activity for each module, which buys one for each input. Those emit the tagged flows.

    It buys nothing of the user's, so it can be out of date, but never wrong.
    """
    root, name, recipe = published
    datasets, modules = {}, []
    for module, inputs in _by_module_and_input(result, recipe.settings.until).items():
        children = {f"{root}/{module}/{_short_digest(title)}": title for title in inputs}
        for code, title in children.items():
            datasets[code] = _dataset(code, f"{title}, {module} | {name}", emits=_by_key(inputs[title]))
        modules.append(code := f"{root}/{module}")
        datasets[code] = _dataset(code, f"Module {module} | {name}", buys=children)
    datasets[f"{root}/{STATIC}"] = static_dataset(published, snapshot_of(recipe))
    comment = (
        f"{result.name} with its greenhouse gases placed in time, from {result.start:g}. Score it with the Timecarbon "
        "methods, which leave out module D. Other methods score it like the original as it was when it was published. "
        "Publishing again replaces it."
    )
    datasets[root] = _dataset(root, name, buys=[*modules, f"{root}/{STATIC}"])
    datasets[root] |= {"comment": comment, recipes.KEY: str(recipe)}
    return datasets


def static_dataset(published: Published, snapshot: Snapshot) -> dict[str, Any]:
    flows, taken_back = snapshot
    code, title = f"{published.code}/{STATIC}", f"Static inventory | {published.name}"
    comment = "All flows of the original, for other impact categories. Its greenhouse gases are taken back in year 0."
    return _dataset(code, title, emits=flows | _by_key(taken_back)) | {"comment": comment}


def _dataset(code: str, title: str, buys: Iterable[str] = (), emits: Mapping[Key, float] = {}) -> dict[str, Any]:
    exchanges = [{"input": (DATABASE, code), "amount": 1.0, "type": "production"}]
    exchanges += [{"input": (DATABASE, part), "amount": 1.0, "type": "technosphere"} for part in buys]
    exchanges += [{"input": flow, "amount": amount, "type": "biosphere"} for flow, amount in emits.items()]
    return {"name": title, "reference product": title, "unit": "unit", "exchanges": exchanges}


def _by_key(amounts: Amounts) -> dict[Key, float]:
    return {(tagged.DATABASE, tag.code): kg for tag, kg in amounts.items()}


def tags_in(datasets: Mapping[str, Mapping[str, Any]]) -> set[Tag]:
    exchanges = (exchange for dataset in datasets.values() for exchange in dataset["exchanges"])
    codes = {exchange["input"][1] for exchange in exchanges if exchange["input"][0] == tagged.DATABASE}
    if len(codes) > _MAX_FLOWS:
        raise TimecarbonError(
            f"Publishing this needs {len(codes):,} time-tagged flows, and the limit is {_MAX_FLOWS:,}. "
            "Calculate with a larger step."
        )
    return set(map(Tag.of, codes))


def why_outdated(published: Published) -> str | None:
    """None if calculating again would give the flows that are stored."""
    try:
        fresh = datasets_of(published.recipe.result(), published)
    except TimecarbonError as error:
        return f"It can no longer be calculated: {error}"
    query = "SELECT output_code, data FROM exchangedataset WHERE output_database = ? AND output_code LIKE ?"
    rows = Documents.current().rows(query, [DATABASE, f"{published.code}%"])
    stored = ((code, document(blob)) for code, blob in rows)
    expected = ((code, exchange) for code, dataset in fresh.items() for exchange in dataset["exchanges"])
    difference: dict[tuple[str, str, str], float] = defaultdict(float)
    gross: dict[str, float] = defaultdict(float)
    for sign, exchanges in ((1, stored), (-1, expected)):
        for code, exchange in exchanges:
            database, source = exchange["input"]
            what = Tag.of(source).gas if database == tagged.DATABASE else f"{database} {source}"
            difference[what, code, source] += sign * exchange["amount"]
            gross[what] += abs(exchange["amount"]) / 2
    changed = any(abs(amount) > _SAME * gross[what] for (what, _, _), amount in difference.items())
    return "Its supply chain or its timing has changed." if changed else None


def _short_digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:12]


def _by_module_and_input(result: Result, until: float) -> dict[str, dict[str, Amounts]]:
    parts = result._parts("input", until, include_d=False)
    scorer = result._scorer("gwp_minus1_plus1", 100)
    size = {title: sum(abs(scorer.score(row, series)) for row, series in rows.items()) for title, rows in parts.items()}
    largest = sorted(parts, key=lambda title: (-size[title], title))[:_MAX_INPUTS]
    by_input: dict[tuple[str, str], list[tuple[tuple[str, str], float, Series]]] = defaultdict(list)
    for title, rows in parts.items():
        shown = title if title in largest else "All other inputs"
        for row, series in counted(rows, include_d=False).items():
            by_input[row.module, shown].append(((row.gas, row.origin), 1.0, series))
    found: dict[str, dict[str, Amounts]] = {module: {} for module in ALL_MODULES if module != BEYOND_BOUNDARY}
    for (module, shown), gases in by_input.items():
        if amounts := dict(_tagged(summed(gases), result.step)):
            found[module][shown] = amounts
    return {module: inputs for module, inputs in found.items() if inputs}


def _tagged(gases: Mapping[tuple[str, str], Series], step: float) -> Iterator[tuple[Tag, float]]:
    for (gas, origin), series in gases.items():
        years, amounts = np.append(series.times(step), np.inf), np.append(series.values, series.after)
        for year, kg in zip(years[amounts != 0].tolist(), amounts[amounts != 0].tolist(), strict=True):
            yield Tag(gas, origin, year + 0.0), kg
