"""Which nodes a rule's pattern matches."""

import fnmatch
import re
from collections.abc import Callable, Mapping
from functools import lru_cache, partial
from typing import Any

import numpy as np

from .._arrays import Bools, Ints
from .._recent import Recent
from .network import UNTRIED, Nodes
from .rules import Pattern
from .words import Words

_WITHOUT_DOCUMENTS = ("database", "code", "location", "name", "product", "words")
_MATCHES = Recent[Any](room=10e6, size=lambda known: max(known.nbytes, 25_000))  # bytes, in at most 400 arrays


def matching_nodes(pattern: Pattern, nodes: Nodes, among: Ints | None = None) -> Bools:
    """Whether each of these nodes matches, by default each of all. No node is tried twice."""
    if pattern not in nodes.matches:
        nodes.matches[pattern] = _tried_before(pattern, nodes)
    known = nodes.matches[pattern]
    asked = np.arange(len(nodes)) if among is None else among
    is_asked = np.zeros(len(nodes), dtype=bool)
    is_asked[asked] = True
    untried = np.flatnonzero(is_asked & (known == UNTRIED))
    if len(untried):
        found = _matching(pattern, nodes, untried.tolist())
        known[untried] = np.isin(untried, found)
    return np.asarray(known[asked] == 1)


def _tried_before(pattern: Pattern, nodes: Nodes) -> Any:
    """Calls on the same names fill in one array. Documents may have changed, so a pattern on those starts afresh."""
    untried = partial(np.full, len(nodes), UNTRIED, dtype=np.int8)
    return untried() if needs_documents(pattern) else _MATCHES.get((nodes.identity(), pattern), len(nodes), untried)


def needs_documents(pattern: Pattern) -> bool:
    return any(key not in _WITHOUT_DOCUMENTS for key in pattern.globs) or any(map(needs_documents, pattern.unless))


def _matching(pattern: Pattern, nodes: Nodes, found: list[int]) -> list[int]:
    for key, globs in sorted(pattern.globs.items(), key=lambda item: item[0] not in _WITHOUT_DOCUMENTS):
        if key == "words":
            words = _words(globs)
            found = [node for node in found if words.found_in(nodes.label(node))]
        elif key in _WITHOUT_DOCUMENTS:
            column, matches = getattr(nodes, key), _matcher(globs)
            found = [node for node in found if matches(column[node])]
        else:
            details = zip(found, nodes.details(found), strict=True)
            found = [node for node, document in details if any(map(_matcher(globs), _spellings(key, document)))]
    for exception in pattern.unless:
        excepted = set(_matching(exception, nodes, found))
        found = [node for node in found if node not in excepted]
    return found


@lru_cache(maxsize=256)
def _words(globs: tuple[str, ...]) -> Words:
    return Words(*globs)


@lru_cache(maxsize=256)
def _matcher(globs: tuple[str, ...]) -> Callable[[str], object]:
    if not re.search(r"[*?\[]", "".join(globs)):
        names = {glob.lower() for glob in globs}
        return lambda text: text.lower() in names
    # A name with square brackets also matches itself.
    options = [form for glob in globs for form in {glob, glob.replace("[", "[[]")}]
    return re.compile("|".join(map(fnmatch.translate, options)), re.IGNORECASE).match


def _spellings(key: str, document: Mapping[str, Any]) -> list[str]:
    """The texts of which one must match: each part, and the whole."""
    if key == "classification":
        return classifications(document)
    value = document.get(key) or ""
    return [value] if isinstance(value, str) else [*map(str, value), "::".join(map(str, value))]


def classifications(document: Mapping[str, Any]) -> list[str]:
    """Each of a node's classes, alone and as "system: class"."""
    given = document.get("classifications")
    if not given:
        return []
    pairs = given.items() if isinstance(given, Mapping) else given
    listed = [(pair,) if isinstance(pair, str) else tuple(map(str, pair)) for pair in pairs]
    return [text for pair in listed for text in (pair[-1], ": ".join(pair))]
