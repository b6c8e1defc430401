"""A role, a module and a timing for each line of a building, such that each flow is delayed once."""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .._arrays import Bools
from .._modules import BEYOND_BOUNDARY, module_name
from ..errors import TimecarbonError
from ..inventory import texts
from ..inventory.matching import Marking
from ..inventory.network import BIOSPHERE
from ..inventory.rules import Parameters
from ..inventory.words import folded
from ..profiles import Profile, every, pulse
from ..profiles.core import single_times
from . import vocabulary as words
from .natures import Nature
from .readings import ROLES, Reader, Reading
from .stages import CONSTRUCTION, END, USE
from .structure import Line

_A_DELAY = 1.0  # years. What is shorter belongs to the construction
_TIERS_OF_TREATMENT = 3  # a market, a sorting plant, and the furnace
_FIRST_MODULE = {"": "A1-A3", CONSTRUCTION: "A1-A3", USE: None, END: "C3"}


class Life(NamedTuple):
    """The years for which a building stands, and the parameter that holds them."""

    years: float
    name: str = "life"


class When(NamedTuple):
    """A timing as text, and the year of its last occurrence, or its mean year if it is spread."""

    text: str | None = None
    year: float = 0.0


class Place(NamedTuple):
    """Where a part lies: in which stage, how many years on, and under which module. `shared` if in several stages."""

    stage: str = ""
    year: float = 0.0
    module: str | None = None
    shared: bool = False
    is_timed: bool = False
    name: str = ""  # of the part that gave the stage, which may tell the years of a replacement


class Choice(NamedTuple):
    """`timing` and `sets_module` are what a rule must add. `module` is the one that the line then has."""

    line: Line
    runs: float  # of its consumer, for the whole demand
    role: str
    module: str | None
    reason: str
    year: float  # in which it happens
    is_part: bool
    is_timed: bool  # already, here or on the way here
    timing: str | None = None
    sets_module: bool = False
    other: tuple[str, str | None] | None = None  # the module and the timing of the other reading


class Chooser:
    """What is stored, or given by rules, stays. It also decides the stage of all that lies behind it."""

    def __init__(self, reader: Reader, marking: Marking, parameters: Parameters, life: Life, start: float) -> None:
        self._structure, self._marking, self._parameters, self._life = reader.structure, marking, parameters, life
        self._start_year = start
        self._reader = reader
        self._delays: dict[int, float] = {}
        self._delayed_inside: dict[tuple[int, bool, int], bool] = {}

    def choices(self, *, of_gases: bool = True) -> Iterator[Choice]:
        structure = self._structure
        places = {root: [self._start(root)] for root in structure.demand}
        runs = {root: abs(amount) for root, amount in structure.demand.items()}
        for part in structure.parts:
            place = _merged(places[part])
            for line in structure.lines(part):
                if line.kind == BIOSPHERE and not of_gases:
                    continue
                choice, onward = self._choose(line, place, runs[part])
                if choice.is_part:
                    places.setdefault(line.input, []).append(onward)
                    runs[line.input] = runs.get(line.input, 0.0) + runs[part] * line.amount
                yield choice

    def _start(self, root: int) -> Place:
        """A single demand is the whole life, whatever it is called. Several may be its stages."""
        named = self._reader.named(root, is_part=True) if len(self._structure.demand) > 1 else None
        return Place(named.stage, name=self._structure.name(root)) if named else Place()

    def _choose(self, line: Line, place: Place, runs: float) -> tuple[Choice, Place]:
        is_part = self._structure.leads_to_part(line)
        given_module, given_delay = self._given_module(line), self._given_delay(line)
        reading = self._reading(line, place, given_module, given_delay)
        name = place.name if reading.stage == place.stage else self._structure.name(line.input)
        when = When(None, given_delay) if given_delay is not None else self._when(line, reading.stage, place, name)
        module = reading.stage if reading.stage in ROLES else _FIRST_MODULE[reading.stage]
        keeps_module = place.shared and module != BEYOND_BOUNDARY and not when.text
        if keeps_module or module is None:
            module = given_module or place.module
        other = None
        if reading.other and given_delay is None and not place.year:
            other = _FIRST_MODULE.get(reading.other) or reading.other, self._when(line, reading.other, place, "").text
        elif when.text and reading.stage in ("B4", "B5") and not self._named_years(name):
            reading = reading._replace(reason=f"{reading.reason}. No year is given, so it is spread over the life")
            other = reading.stage, str(pulse(at=self._life.years / 2))
        if other and other[1] == when.text and BEYOND_BOUNDARY not in (module, other[0]):
            other = None  # it would change no score
        year = place.year + when.year
        is_timed = place.is_timed or given_delay is not None
        if reading.stage[:1] == END and not is_part and line.kind != BIOSPHERE:
            is_timed = is_timed or self._is_delayed_inside(line.input, False)
        choice = Choice(
            line=line,
            runs=runs,
            role=self._role(line, reading.stage, is_part),
            module=module,
            reason=reading.reason,
            year=year,
            is_part=is_part,
            is_timed=is_timed,
            timing=when.text,
            sets_module=module not in (None, given_module, place.module) or (place.shared and not keeps_module),
            other=other,
        )
        return choice, Place(reading.stage, year, module, keeps_module, is_timed and year >= _A_DELAY, name)

    def _reading(self, line: Line, place: Place, module: str | None, delay: float | None) -> Reading:
        reading = self._reader.read(line, place.stage)
        if module:
            # Parts are often put in A1-A3 as a whole, with their disposal still inside.
            is_element = self._structure.leads_to_part(line) and module == "A1-A3" and reading.stage in _FIRST_MODULE
            return Reading(reading.stage if is_element and reading.stage != END else module, "its module is given")
        if delay is None or line.kind == BIOSPHERE:
            return reading
        if delay < _A_DELAY and reading.stage[:1] in (USE, END) and not place.year:
            return Reading("A5", "it is timed at construction")
        if delay >= _A_DELAY and reading.stage in ("A4", "A5"):
            stage = END if self._is_pulse(line) else USE
            return self._reader.read(line, stage)._replace(reason="it is timed after construction")
        return reading._replace(other=None)

    def _role(self, line: Line, stage: str, is_part: bool) -> str:
        if stage not in ROLES:
            return "stage" if stage else "element"
        if line.kind == BIOSPHERE and line.amount < 0:
            return "uptake"
        is_waste = not is_part and self._structure.nature(line)[0] is Nature.WASTE
        return "site waste" if stage == "A5" and is_waste else ROLES[stage]

    def _when(self, line: Line, stage: str, place: Place, name: str) -> When:
        life = self._life
        if line.kind == BIOSPHERE and line.amount < 0:
            is_carbonation = self._structure.network.flows[line.input].origin == "carbonation"
            return When(f"carbonation(years={life.name})") if is_carbonation and not place.year else When()
        is_part = self._structure.leads_to_part(line)
        if stage == BEYOND_BOUNDARY and place.stage[:1] in (USE, CONSTRUCTION) and place.stage != CONSTRUCTION:
            stage = "B6" if place.stage[0] == USE else "A5"
        if (stage == USE and is_part) or stage[:1] in ("", CONSTRUCTION):
            return When()
        if line.kind != BIOSPHERE and self._is_delayed_inside(line.input, is_part):
            return When()  # a part passes its stage on to what is still untimed in it
        if place.year >= _A_DELAY:
            left = life.years - place.year
            ends_element = stage[0] != USE and place.stage in ("", CONSTRUCTION) and left >= _A_DELAY
            return When(str(pulse(at=left)), left) if ends_element else When()
        if stage[0] != USE:
            return When(f"pulse(at={life.name})", life.years)
        named = self._named_years(name) if stage in ("B2", "B3", "B4", "B5") else None
        return named or When(f"uniform(start=0, end={life.name})", life.years / 2)

    def _named_years(self, name: str) -> When | None:
        """Nothing is replaced in the year of demolition, or after it."""
        text, life = folded(name), self._life.years
        if (found := words.EVERY.search(text)) and 0 < (period := int(found[1])) < life:
            last = period * (math.ceil(life / period) - 1)
            return When(str(every(period, start=period, until=last)), last)
        if (found := words.IN_YEAR.search(text)) and 0 < (year := int(found[1] or found[2])) < life:
            return When(str(pulse(at=year)), year)
        return None

    def _marks(self, line: Line, key: str) -> list[int]:
        """Those of the line, if each of its exchanges has one."""
        marks = list(map(self._marking.chosen[key].item, line.exchanges))
        return marks if all(marks) else []

    def _given_module(self, line: Line) -> str | None:
        marks = self._marks(line, "module")
        try:
            return module_name(self._marking.marks[marks[-1]].value) if marks else None
        except TimecarbonError:  # the calculation reports it, with its place
            return None

    def _given_delay(self, line: Line) -> float | None:
        return max(map(self._delay, self._marks(line, "timing")), default=None)

    def _profile(self, mark: int) -> Profile:
        try:
            found: Profile = texts.read("timing", self._marking.marks[mark].value, self._parameters)
        except TimecarbonError:  # the calculation reports it, with its place
            return pulse()
        return found

    def _is_pulse(self, line: Line) -> bool:
        return single_times(self._profile(self._marks(line, "timing")[-1])) is not None

    def _delay(self, mark: int) -> float:
        if mark not in self._delays:
            profile = self._profile(mark)
            pulses = single_times(profile)
            year = float(pulses[0].max()) if pulses else profile.mean
            self._delays[mark] = max(year - self._start_year * profile.absolute, 0.0)
        return self._delays[mark]

    def _is_delayed_inside(self, node: int, is_part: bool, tiers: int = _TIERS_OF_TREATMENT) -> bool:
        if (node, is_part, tiers) not in self._delayed_inside:
            self._delayed_inside[node, is_part, tiers] = self._has_delay_inside(node, is_part, tiers)
        return self._delayed_inside[node, is_part, tiers]

    def _has_delay_inside(self, node: int, is_part: bool, tiers: int) -> bool:
        """Whether the user has delayed something in a part, or on the way of a waste to its treatment."""
        structure = self._structure
        if not (is_part or self._is_near_delay[node]):
            return False
        structure.network.nodes.units([line.input for line in structure.lines(node)])  # in one reading
        for line in structure.lines(node):
            is_gas = line.kind == BIOSPHERE
            is_waste = not is_gas and structure.nature(line)[0] is Nature.WASTE
            if (is_part or is_waste or is_gas) and any(
                self._postpones(mark, is_gas) for mark in self._users_timing(line)
            ):
                return True
            if is_part and structure.leads_to_part(line):
                if self._is_delayed_inside(line.input, True):
                    return True
            elif is_waste and tiers and self._is_delayed_inside(line.input, False, tiers - 1):
                return True
        return False

    @cached_property
    def _is_near_delay(self) -> Bools:
        """The nodes with a delay of the user's within the tiers of a treatment. It spares reading most background."""
        network, timing = self._structure.network, self._marking.chosen["timing"]
        timed = np.flatnonzero(timing)
        uses = list(zip(timing[timed].tolist(), (network.kind[timed] == BIOSPHERE).tolist(), strict=True))
        delays = {
            (mark, is_gas)
            for mark, is_gas in set(uses)
            if not self._marking.by_default(mark) and self._postpones(mark, is_gas)
        }
        is_delay = np.array([use in delays for use in uses], dtype=bool)
        is_near = np.zeros(len(network.nodes), dtype=bool)
        is_near[network.consumer[timed[is_delay]]] = True
        for _ in range(_TIERS_OF_TREATMENT):
            is_near[network.consumer[is_near[network.input]]] = True
        return is_near

    def _users_timing(self, line: Line) -> list[int]:
        marks = self._marking.chosen["timing"][list(line.exchanges)].tolist()
        return [mark for mark in marks if mark and not self._marking.by_default(mark)]

    def _postpones(self, mark: int, is_gas: bool) -> bool:
        """Regrowth and landfill gas are slow in themselves, and still begin when their activity runs."""
        return self._delay(mark) >= _A_DELAY and not (is_gas and self._profile(mark).cdf(_A_DELAY) != 0)


def _merged(places: list[Place]) -> Place:
    """A part that several stages buy takes its module from each of them, and runs at the latest of their times."""
    first = min(places, key=lambda place: (place.year, len(place.stage)))
    if all(place[:3] == first[:3] for place in places):
        return first._replace(shared=any(place.shared for place in places))
    return first._replace(year=max(place.year for place in places), shared=True)
