"""Which demands the fibres can carry at all."""

from bisect import bisect_left
from collections.abc import Iterable
from decimal import Decimal
from itertools import pairwise

from experimentdb.core.errors import InputError, count, quoted
from networks.core.scenario import Demand, Link, Scenario


def islands(names: Iterable[str], pairs: Iterable[tuple[str, str]]) -> dict[str, str]:
    """Map each node to one node that stands for its connected part of the network (union-find)."""
    leader = {name: name for name in names}

    def find(name: str) -> str:
        while leader[name] != name:
            leader[name] = leader[leader[name]]
            name = leader[name]
        return name

    for a, b in pairs:
        leader[find(a)] = find(b)
    return {name: find(name) for name in leader}


def cut_off(scenario: Scenario, reach_km: float) -> list[Demand]:
    """The demands whose ends no chain of links within the reach joins."""
    usable = (link.ends for link in scenario.links if link.km <= reach_km)
    island = islands(scenario.index, usable)
    return [d for d in scenario.demands if island[d.source] != island[d.target]]


def require_connected(scenario: Scenario) -> None:
    """Raise InputError if a demand cannot be carried, or cannot have the backup that it needs."""
    _require_a_path(scenario)
    if exposed := unprotectable(scenario):
        (source, target), (a, b) = next(iter(exposed.items()))
        others = f"; nor can {count(len(exposed) - 1, 'other')}" if len(exposed) > 1 else ""
        raise InputError(
            f"the demand from {quoted(source)} to {quoted(target)} cannot be protected: within the "
            f"reach it cannot avoid the fibre between {quoted(a)} and {quoted(b)}{others}",
            scenario.name,
        )


def unprotectable(scenario: Scenario) -> dict[tuple[str, str], tuple[str, str]]:
    """For each protected demand that has one, a link that all of its paths run over."""
    if not scenario.protected:
        return {}
    import networkx as nx

    fibres = nx.Graph(link.ends for link in scenario.links if link.km <= scenario.reach_km)
    bridges = {frozenset(ends) for ends in nx.bridges(fibres)}
    part = islands(
        scenario.index, (ends for ends in fibres.edges if frozenset(ends) not in bridges)
    )
    exposed = {}
    for source, target in scenario.protected:
        if part[source] != part[target]:
            hops = pairwise(nx.shortest_path(fibres, source, target))
            a, b = sorted(next(hop for hop in hops if frozenset(hop) in bridges))
            exposed[source, target] = (a, b)
    return exposed


def _require_a_path(scenario: Scenario) -> None:
    """The message names the reach that would carry every demand."""
    if not (stranded := cut_off(scenario, scenario.reach_km)):
        return
    if hopeless := cut_off(scenario, float("inf")):
        raise InputError(f"no chain of links carries {_named(hopeless)}", scenario.name)
    link = _bottleneck(scenario)
    km = f"{Decimal(repr(link.km)).normalize():f}"
    advice = f"{km} km" if scenario.modes else f"--reach {km}"
    raise InputError(
        f"links longer than the reach of {scenario.reach_km:g} km cut off {_named(stranded)}. "
        f"The smallest reach that works is {advice}, for the link from "
        f"{quoted(link.source)} to {quoted(link.target)}",
        scenario.name,
    )


def _bottleneck(scenario: Scenario) -> Link:
    """The longest link that some demand cannot avoid."""
    links = sorted(scenario.links, key=lambda link: link.km)

    def suffices_as_reach(link: Link) -> bool:
        return not cut_off(scenario, link.km)

    return links[bisect_left(links, True, hi=len(links) - 1, key=suffices_as_reach)]


def _named(demands: list[Demand]) -> str:
    first = f"the demand from {quoted(demands[0].source)} to {quoted(demands[0].target)}"
    return first + (f" and {count(len(demands) - 1, 'other')}" if demands[1:] else "")
