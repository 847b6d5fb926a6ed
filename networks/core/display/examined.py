"""One plan with all that can be worked out about it, each only once."""

from functools import cached_property
from time import perf_counter

from networks.core.basics.outage import Cut, Failures
from networks.core.display.drawing import flat_positions
from networks.core.display.tables import (
    CircuitLoad,
    Table,
    circuit_loads,
    circuits_table,
    route_lengths,
    routes_table,
)
from networks.core.formats.building.geometry import Point
from networks.core.operation.bill import Bill, bill_of
from networks.core.operation.recovery import Impact, RunningPlan
from networks.core.operation.wavelengths import Spectrum, assign_wavelengths
from networks.core.plan import Plan
from networks.core.scenario import Scenario


class ExaminedPlan:
    def __init__(self, scenario: Scenario, plan: Plan) -> None:
        self.scenario = scenario
        self.plan = plan
        self._impacts: dict[Cut, Impact] = {}

    @cached_property
    def positions(self) -> dict[str, Point]:
        return flat_positions(self.scenario)

    @cached_property
    def loads(self) -> list[CircuitLoad]:
        return circuit_loads(self.scenario, self.plan)

    @cached_property
    def circuits(self) -> Table:
        return circuits_table(self.scenario, self.plan)

    @cached_property
    def routes(self) -> Table:
        return routes_table(self.scenario, self.plan)

    @cached_property
    def route_km(self) -> list[float]:
        return route_lengths(self.scenario, self.plan)

    @cached_property
    def bill(self) -> Bill:
        return bill_of(self.scenario, self.plan)

    @cached_property
    def spectrum(self) -> Spectrum:
        return assign_wavelengths(self.plan, scenario=self.scenario)

    @cached_property
    def _running(self) -> RunningPlan:
        return RunningPlan(self.scenario, self.plan)

    def single_cuts(self, seconds: float) -> list[Impact]:
        """Go on cutting one fibre after another for about this long. Return all that are known."""
        deadline = perf_counter() + seconds
        for link in self.scenario.links:
            if link.ends not in self._impacts:
                cut = Failures((link.ends,))
                self._impacts[link.ends] = self._running.impact_of(cut)
                if perf_counter() > deadline:
                    break
        return list(self._impacts.values())
