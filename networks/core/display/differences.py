"""How two plans differ, and how their scenarios do, in words."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from experimentdb.core.errors import count
from networks.core.operation.changes import changes
from networks.core.plan import Plan
from networks.core.scenario import Scenario


class Change(NamedTuple):
    kind: str
    sentence: str


class Changes:
    """What `changes` lists, and a step of a control loop stores, in words."""

    def __init__(self, listed: dict[str, Any]) -> None:
        self.torn_down: list[dict[str, Any]] = listed["tear_down"]
        self.set_up: list[dict[str, Any]] = listed["set_up"]
        self._moves = [_move_in_words(move) for move in listed["move"]]

    def summary(self) -> str:
        torn_down, set_up = (
            sum(one["count"] for one in circuits) for circuits in (self.torn_down, self.set_up)
        )
        moved = sum(change.kind in ("move", "switch") for change in self._moves)
        return (
            f"{count(torn_down, 'circuit')} torn down, {set_up:,} set up, "
            f"and {count(moved, 'demand')} on another route"
        )

    def changes(self) -> list[Change]:
        return [
            *(Change("tear down", f"Tear down {_circuits(one)}.") for one in self.torn_down),
            *(Change("set up", f"Set up {_circuits(one)}.") for one in self.set_up),
            *sorted(self._moves),
        ]

    def in_safe_order(self) -> list[Change]:
        """The same in the order that interrupts no traffic: set up, move, and then tear down."""
        return sorted(self.changes(), key=lambda change: change.kind == "tear down")


class Difference(Changes):
    """From an old plan to a new one. `scenario` is the new one's."""

    def __init__(self, scenario: Scenario, old: Plan, new: Plan) -> None:
        super().__init__(changes(scenario, old, new))


def _circuits(entry: dict[str, Any]) -> str:
    first, *between, last = entry["path"]
    mode = f" of mode {entry['mode']}" if "mode" in entry else ""
    passing = f", passing {', '.join(between)}" if between else ""
    return f"{count(entry['count'], 'circuit')}{mode} from {first} to {last}{passing}"


def _way(legs: Sequence[Sequence[str]]) -> str:
    return " | ".join(" > ".join(leg) for leg in legs)


def _move_in_words(move: dict[str, Any]) -> Change:
    demand = f"{move['source']} → {move['target']}"
    old, new = move["from"], move["to"]
    if not new:
        return Change("drop", f"{demand} is no longer carried.")
    if not old:
        return Change("add", f"{demand} is newly carried, on {_way(new)}.")
    if new == move.get("from_backup"):
        return Change("switch", f"{demand} switches to its backup, {_way(new)}.")
    if new != old:
        return Change("move", f"{demand} moves from {_way(old)} to {_way(new)}.")
    if backup := move.get("to_backup"):
        return Change("backup", f"{demand} keeps its route, with the new backup {_way(backup)}.")
    return Change("backup", f"{demand} keeps its route, and is left without a backup.")


class DemandChange(NamedTuple):
    """A demand's Gbit/s in two scenarios. None stands for one that lacks it."""

    source: str
    target: str
    first: float | None
    second: float | None


def demand_changes(first: Scenario, second: Scenario) -> list[DemandChange]:
    """List the demands that differ in size, or that only one of the scenarios has."""
    before, after = ({d.ends: d.gbps for d in scenario.demands} for scenario in (first, second))
    return [
        DemandChange(*ends, before.get(ends), after.get(ends))
        for ends in before | after
        if before.get(ends) != after.get(ends)
    ]


def scenario_differences(first: Scenario, second: Scenario) -> Iterator[str]:
    """Yield a phrase for each thing in which the second scenario departs from the first."""
    if first.index.keys() != second.index.keys():
        yield count(len(first.index.keys() ^ second.index.keys()), "node")
    for noun, old, new in (
        ("link", first.links, second.links),
        ("demand", first.demands, second.demands),
    ):
        if changed := {(a, b) for a, b, _ in set(old) ^ set(new)}:
            yield count(len(changed), noun)
    has_no_modes = not (first.modes or second.modes)
    differs = {
        "the modes": first.modes != second.modes,
        "the rate of a circuit": has_no_modes and first.circuit_gbps != second.circuit_gbps,
        "the reach": has_no_modes and first.reach_km != second.reach_km,
        "whether circuits are duplex": first.duplex != second.duplex,
        "protection": first.protected != second.protected,
        "the most circuits on a path": first.max_circuits != second.max_circuits,
        "the installed transceivers": _installed(first) != _installed(second),
    }
    yield from (phrase for phrase in differs if differs[phrase])


def _installed(scenario: Scenario) -> dict[str, int]:
    return {
        node.name: node.transceivers for node in scenario.nodes if node.transceivers is not None
    }
