"""One run of a calculation: values for its parameters, and the gases in time that follow."""

import math
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import replace
from functools import cached_property, partial
from itertools import product
from typing import Any

import numpy as np

from .._arrays import Floats, Ints
from .._modules import BEYOND_BOUNDARY
from ..carbon import CarbonFlows, CarbonModel, Transfer
from ..engine.system import Outputs, Propagation
from ..engine.timing import Grid, Timing
from ..errors import TimecarbonError, located
from ..profiles.grid import Series, check_size
from .calculation import Calculation
from .fit import check_fit
from .forests import AS_WRITTEN
from .held import AT_ONCE, as_emitted, model_flows, module_of
from .measuring import Accounts
from .rows import Row, Rows, summed
from .rules import Parameters
from .wiring import MODULE_NAMES, Emitted, Output, Unrecognised

Worth = Callable[[Row, Series], Floats]  # of each row of a series of that gas
Recast = Callable[[Any], Any]  # gives another value for a profile, or for the models of one place
_MAX_KG = 1e100
_ROUND_OFF = 1e-12  # of the amounts that cancel where a flow is moved


class Run:
    """Exact up to the year `until`, with the total of what comes later."""

    def __init__(
        self,
        calculation: Calculation,
        parameters: Parameters,
        until: float,
        recast: Recast = AS_WRITTEN.applied_to,
        accounts: type[Accounts] = Accounts,
    ) -> None:
        self.calculation, self.parameters, self._outputs = calculation, parameters, calculation.wiring.outputs
        settings = calculation.settings
        timings = (calculation.timing(key, parameters) for key in calculation.wiring.timings)
        self.timings: list[Timing] = [replace(timing, profile=recast(timing.profile)) for timing in timings]
        self.marks = {number: output.put.mark for number, output in calculation.wiring.modelled.items()}
        by_mark = {mark: recast(calculation.value(mark, parameters)) for mark in dict.fromkeys(self.marks.values())}
        self.models: dict[int, tuple[CarbonModel, ...]] = {number: by_mark[mark] for number, mark in self.marks.items()}
        self.own_flows = {mark: self._checked_flows(mark, alike) for mark, alike in by_mark.items()}
        models = [model for alike in by_mark.values() for model in alike]
        # Past the last change, one factor holds for all that comes later.
        changes = [*(timing.last_change for timing in self.timings), *(model.last_change for model in models)]
        self.until = max([until, *(year - settings.start + 1 for year in changes if year is not None)])
        check_size(self.until / settings.step)
        grid = Grid(settings.start, settings.step, math.ceil(round(self.until / settings.step, 6)))
        for key, timing in zip(calculation.wiring.timings, self.timings, strict=True):
            with located(partial(calculation.wiring.place, key.timing)):
                grid.reach(timing.profile)
        flows = (flow for alike in self.own_flows.values() for one in alike for flow in one.flows)
        reach = max((grid.reach(flow.profile) for flow in flows), default=0)
        self._last = grid.last
        with calculation.naming_loops(), np.errstate(over="ignore", invalid="ignore"):
            self._propagation = Propagation(calculation.system, self.timings, grid, reach)
            self._check_matched()
            self.accounts = accounts(calculation, self._propagation, self.models)
            self.rows: Rows = self._rows(self._propagation.outputs)
            for row, series in self.rows.items():
                if not np.abs(series.values).sum() + abs(series.after) < _MAX_KG:
                    raise TimecarbonError(
                        f"The amount of {row.gas} is too large to compute. Check amounts and factors."
                    )

    @property
    def grid(self) -> Grid:
        return self._propagation.grid

    def recast(self, recast: Recast) -> "Run":
        """The same run under another accounting choice. Where that changes nothing, it is not run again."""
        values = {*(timing.profile for timing in self.timings), *self.models.values()}
        if all(recast(value) == value for value in values):
            return self
        return Run(self.calculation, self.parameters, self.until, recast)

    @cached_property
    def model_rows(self) -> Rows:
        """The part of the rows that models add, take back or move."""
        return self._rows({key: series for key, series in self._propagation.outputs.items() if key[1] in self.models})

    def rows_by_label(self, labels: Ints) -> dict[int, Rows]:
        """The rows behind each label on the foreground's links."""
        with self.calculation.naming_loops():
            parts = self._propagation.by_label(self.calculation.system.labelled(labels))
            return {label: self._rows(outputs) for label, outputs in parts}

    def by_activity(self, worth: Worth, *, added_only: bool = False) -> Any:
        """A sparse matrix of the worth of each output at each activity of the links."""

        def value(module: int, output: int, series: Series) -> Floats:
            gases = () if added_only and output not in self.models else self._gases(module, output, series)
            return sum((amount * worth(one.row, timed) for one, amount, timed in gases), np.zeros(series.after.shape))

        return self._propagation.by_activity(value, len(self._outputs))

    def outputs(self) -> Iterator[tuple[int, Output, Series]]:
        """Each output of the supply chain with its number, outside module D."""
        for (module, number), series in self._propagation.outputs.items():
            if MODULE_NAMES[module] != BEYOND_BOUNDARY:
                yield number, self._outputs[number], series

    def series_of(self, output: Output) -> Iterator[tuple[str, Series]]:
        """An output in each of its modules."""
        for (module, number), series in self._propagation.outputs.items():
            if self._outputs[number] == output:
                yield MODULE_NAMES[module], series

    def gases(self) -> Iterator[tuple[Emitted, float, Series]]:
        """What the rows are summed from: each gas in its module, and a factor on its series."""
        for (module, number), series in self._propagation.outputs.items():
            yield from self._gases(module, number, series)

    def transfers(self) -> Iterator[tuple[str, Transfer, Series]]:
        """The carbon that the models keep from the air, with its module and the share of it in each year."""
        for (module, number), series in self._propagation.outputs.items():
            for flows, runs in self._runs(number, series):
                for one in flows.transfers:
                    yield module_of(one, MODULE_NAMES[module]), one, self.grid.spread(runs, one.profile)

    def totals_by_activity(self, numbers: Collection[int]) -> Floats:
        """The sum of these outputs over all time, outside module D, at each node of the network."""

        def value(module: int, output: int, series: Series) -> Floats:
            return series.total * (output in numbers and MODULE_NAMES[module] != BEYOND_BOUNDARY)

        found = np.asarray(self._propagation.by_activity(value, len(self._outputs)).sum(axis=1)).ravel()
        return np.bincount(self.calculation.wiring.node + 1, found)[1:].astype(float)  # the demand itself is node -1

    def emitted(self) -> Iterator[tuple[Emitted, float]]:
        """The kg of each gas over all time, outside module D. What a model gives counts as timed."""
        for number, output, series in self.outputs():
            if isinstance(output, Emitted):
                yield output, float(series.total)
            for flows, runs in self._runs(number, series):
                yield from ((as_emitted(flow), flow.amount * float(runs.total)) for flow in flows.flows)

    def rows_of(self, products: Iterable[int]) -> dict[int, Rows]:
        """The gases of one unit of each product in year 0, for those that the solved system can tell."""
        found = self.calculation.per_unit(set(products), self._propagation)
        return {node: self._rows(outputs) for node, outputs in found.items()}

    def model_runs(self) -> Iterator[tuple[int, CarbonFlows, Series]]:
        """Each model's output number and flows, and when how many units of them occur, outside module D."""
        for (module, output), series in self._propagation.outputs.items():
            if output in self.models and MODULE_NAMES[module] != BEYOND_BOUNDARY:
                yield from ((output, flows, runs) for flows, runs in self._runs(output, series))

    def unrecognised(self) -> dict[int, float]:
        """The total amount of each flow that only looks like a greenhouse gas."""
        totals: dict[int, float] = {}
        for (_, number), series in self._propagation.outputs.items():
            if isinstance(output := self._outputs[number], Unrecognised):
                totals[output.flow] = totals.get(output.flow, 0.0) + float(series.total)
        return totals

    def _check_matched(self) -> None:
        """Only now is it known which years have a share. A model's account must see its whole supply chain too."""
        calculation, outputs = self.calculation, self._propagation.outputs
        calculation.wiring.check_matched(outputs)
        modelled = calculation.wiring.modelled
        products = {modelled[number].put.product for _, number in outputs if number in modelled}
        for node, behind in calculation.behind_products(self._propagation).items() if products else ():
            if node in products:
                name = calculation.network.nodes.describe(node)
                calculation.wiring.check_matched(behind, f"The carbon of {name} is measured as if bought in year 0.")

    def _checked_flows(self, mark: int, models: tuple[CarbonModel, ...]) -> list[CarbonFlows]:
        """Those of the models alone, in year 0."""
        wiring = self.calculation.wiring
        with located(partial(wiring.place, mark)):
            found = [model_flows(model, self.calculation.settings.start) for model in models]
            for (model, flows), unit in product(zip(models, found, strict=True), wiring.units.get(mark, ())):
                check_fit(model, flows, unit)
        return found

    def _rows(self, outputs: Outputs) -> Rows:
        gases = (gas for (module, output), series in outputs.items() for gas in self._gases(module, output, series))
        parts = [(emitted.row, weight, series) for emitted, weight, series in gases]
        rows = summed(parts)
        if self.accounts.by_place:
            gross = summed(
                (row, abs(weight), Series(one.first, np.abs(one.values), one.after)) for row, weight, one in parts
            )
            for row, series in rows.items():
                series.values[np.abs(series.values) < _ROUND_OFF * gross[row].values] = 0
        return {row: series.until(self._last) for row, series in rows.items() if series}

    def _gases(self, module: int, number: int, series: Series) -> Iterator[tuple[Emitted, float, Series]]:
        if isinstance(output := self._outputs[number], Emitted):
            yield _in_module(output, MODULE_NAMES[module]), 1.0, series
        for flows, runs in self._runs(number, series):
            for flow in flows.flows:
                emitted = _in_module(as_emitted(flow), module_of(flow, MODULE_NAMES[module]))
                yield emitted, flow.amount, runs if flow.profile == AT_ONCE else self.grid.spread(runs, flow.profile)

    def _runs(self, output: int, bought: Series) -> Iterator[tuple[CarbonFlows, Series]]:
        """A model that follows the calendar is worked out for each whole year, and shared linearly between them."""
        start = self.grid.start
        for part in self.accounts.parts(output):
            series = (bought.at_node_0() if part.from_year_0 else bought).convolve(part.start, self.grid.last)
            if part.last_change is None:
                yield part.flows(start), series
                continue
            settled = math.ceil(part.last_change - start)
            level = np.minimum(series.times(self.grid.step), settled)
            active = level[series.values.reshape(series.after.size, -1).any(axis=0)]
            for year in np.unique([*np.floor(active), *np.ceil(active), settled]).tolist():
                share = np.maximum(1 - np.abs(level - year), 0)
                if runs := Series(series.first, series.values * share, series.after * (year == settled)):
                    yield part.flows(start + year), runs


def _in_module(emitted: Emitted, module: str) -> Emitted:
    return emitted._replace(row=emitted.row._replace(module=module))
