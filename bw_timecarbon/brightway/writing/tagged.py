"""Time-tagged elementary flows: a gas of one origin in one year."""

from collections.abc import Iterable
from functools import lru_cache
from typing import Any, NamedTuple

import bw2data as bd

from ..._notation import write
from ..ownership import FLOWS
from ..reading.documents import Documents
from .databases import codes_in, write_database

DATABASE = "timecarbon flows"
_written = lru_cache(maxsize=2**14)(write)  # each of a published result's inputs has much the same years


class Tag(NamedTuple):
    gas: str
    origin: str
    year: float

    @property
    def code(self) -> str:
        return f"{self.gas}|{self.origin}|{_written(self.year)}"

    @classmethod
    def of(cls, code: str) -> "Tag":
        gas, origin, year = code.rsplit("|", 2)
        return cls(gas, origin, float(year))

    @property
    def dataset(self) -> dict[str, Any]:
        when = "after the last year" if self.year == float("inf") else f"year {self.year:.7g}"
        return {
            "name": f"{self.gas}, {self.origin}, {when}",
            "type": "emission",
            "unit": "kilogram",
            "categories": ("air", "timed"),
            "gas": self.gas,
            "origin": self.origin,
            "year": write(self.year),
        }


def ensure_tagged_flows(tags: Iterable[Tag]) -> None:
    """Write these flows, and those that are still emitted after a user has deleted them."""
    known = codes_in(DATABASE)
    query = "SELECT DISTINCT input_code, output_database FROM exchangedataset WHERE input_database = ?"
    used = Documents.current().rows(query, [DATABASE])
    lost = [(code, user) for code, user in used if code not in known and code.count("|") > 1]
    for name in {user for _, user in lost} & set(bd.databases):
        bd.databases.set_dirty(name)  # its arrays hold the ids of the deleted flows, which no method will know
    missing = {tag.code: tag.dataset for tag in (*tags, *(Tag.of(code) for code, _ in lost)) if tag.code not in known}
    if missing or DATABASE not in bd.databases or bd.databases[DATABASE].get("dirty"):
        description = (
            "Greenhouse gases by year, for the activities that bw_timecarbon publishes. Removals are negative."
        )
        write_database(DATABASE, missing, role=FLOWS, description=description)
