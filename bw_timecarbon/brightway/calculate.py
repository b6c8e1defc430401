"""The timed inventory of a demand on the current project."""

import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import bw2data as bd

from .._garbage import not_collected
from .._notation import finite
from ..climate.parameters import Climate, find_climate
from ..errors import TimecarbonError, TimecarbonWarning, shorten
from ..inventory.calculation import Calculation
from ..inventory.network import Network
from ..inventory.rules import Parameters, Rules, RulesLike, checked_changes, load_rules
from ..inventory.scenario import Scenario
from ..inventory.settings import UNTIL, Settings
from ..inventory.vintages import BackgroundsLike
from ..results.result import Result
from ..roles.choices import Life
from ..suggestions.proposal import checked_life, propose
from ..suggestions.suggestion import Suggestion
from .other_packages.export import export_warnings
from .reading.load import Loaded, load
from .reading.lookup import key_of
from .scenarios.applying import under


def calculate(
    demand: Mapping[Any, float],
    rules: RulesLike = None,
    start: float | None = None,
    step: float = 1.0,
    climate: str = "ar6",
    *,
    life: float | None = None,
    parameters: Parameters | None = None,
    backgrounds: BackgroundsLike = None,
    interpolation: str = "linear",
    until: float = UNTIL,
) -> Result:
    """Time the supply chain of a demand, such as `{activity: 1}`, with no cut-off. It changes no database.

    With `life`, the years for which a building stands, all that is still untimed is timed as `suggest` shows.
    `rules` is a path, a shipped pack's name, rule objects, or a list of these, and `parameters` sets the names that
    their texts use. `start` is the calendar year of year 0, by default this one, and `step` is in years.
    `backgrounds` lists dated databases, whose years are in their metadata, or maps each to its year. Between those
    years the `interpolation` is "linear" or "nearest".
    The inventory lists each year up to `until`, and the total after it. Scores reach further when asked to.
    """
    settings, chosen = Settings.checked(start, step, until, backgrounds, interpolation), find_climate(climate)
    files, life = load_rules(rules), None if life is None else checked_life(life)
    with not_collected():
        result = result_on(*read_demand(demand, files, settings), settings, files, life, parameters, chosen)
    warn_of(result)
    return result


def suggest(
    demand: Mapping[Any, float],
    life: float,
    *,
    rules: RulesLike = None,
    parameters: Parameters | None = None,
    start: float | None = None,
    climate: str = "ar6",
) -> Suggestion:
    """The choices of `calculate(demand, life=life)`, to review as a `.table`, to `.write`, or to give as `rules=`.

    What is stored on exchanges, or set by your `rules`, is left as it is. It changes no database.
    """
    settings, chosen, files = Settings.checked(start), find_climate(climate), load_rules(rules)
    suggestion = _whole_life(*read_demand(demand, files, settings), settings, files, life, parameters, chosen)
    warn_of(suggestion._result)
    return suggestion


def prepare(
    demand: Mapping[Any, float], rules: Sequence[Rules], settings: Settings, overrides: Sequence[Rules] = ()
) -> Calculation:
    """Read the project and match the rules. Nothing is solved yet."""
    return Calculation(*read_demand(demand, rules, settings), settings, rules, overrides)


def read_demand(
    demand: Mapping[Any, float], rules: Sequence[Rules], settings: Settings
) -> tuple[Network, dict[int, float]]:
    scenarios = [settings.scenario] if settings.scenario else []
    loaded = load_for(demand, rules, settings, scenarios)
    return under(settings.scenario, loaded, rules).network, demanded(demand, loaded)


def load_for(
    demand: Mapping[Any, float], rules: Sequence[Rules], settings: Settings, scenarios: Sequence[Scenario]
) -> Loaded:
    """All that the demand can draw on, in any of these scenarios."""
    if not isinstance(demand, Mapping) or not demand or hasattr(demand, "key"):  # an activity is a mapping too
        raise TimecarbonError(
            f"The demand gives activities their amounts, as in {{activity: 1}}, not {shorten(demand)}."
        )
    others = (name for scenario in scenarios for name in scenario.databases)
    return load([*(key_of(activity)[0] for activity in demand), *settings.backgrounds, *others], rules)


def demanded(demand: Mapping[Any, float], loaded: Loaded) -> dict[int, float]:
    amounts: dict[int, float] = {}
    for activity, amount in demand.items():
        node = loaded.activity(key_of(activity))
        amounts[node] = amounts.get(node, 0.0) + finite("The demanded amount", amount)
    return amounts


def result_on(
    network: Network,
    amounts: Mapping[int, float],
    settings: Settings,
    rules: Sequence[Rules],
    life: object,
    parameters: Parameters | None,
    climate: Climate,
) -> Result:
    if life is None:
        return Result(Calculation(network, amounts, settings, rules), parameters, climate, bd.projects.current)
    return _whole_life(network, amounts, settings, rules, life, parameters, climate)._result


def _whole_life(
    network: Network,
    amounts: Mapping[int, float],
    settings: Settings,
    rules: Sequence[Rules],
    life: object,
    parameters: Parameters | None,
    climate: Climate,
) -> Suggestion:
    years, changes = checked_life(life), checked_changes(parameters)
    if changes.get("life", years) != years:
        raise TimecarbonError(f"life is {years:g}, and the parameter life is {shorten(changes['life'])}. Give one.")
    proposal = propose(network, amounts, rules, changes, Life(years), settings.start)
    calculation = Calculation(network, amounts, settings, proposal.before(rules))
    result = Result(calculation, {**changes, "life": years}, climate, bd.projects.current, proposal.reader)
    return Suggestion(proposal, result)


def warn_of(*results: Result) -> None:
    exported = export_warnings(results[0]._calculation.network.nodes.database)
    for message in dict.fromkeys((*(one for result in results for one in result.warnings), *exported)):
        warnings.warn(message, TimecarbonWarning, stacklevel=3)
