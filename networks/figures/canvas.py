"""What all of the site's maps share: the nodes and fibres, and lanes along them."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

from experimentdb.core.colours import ColourScale
from experimentdb.pages.figures import GREEN, GREY, RED
from experimentdb.pages.scenes import Dot, Line, Scene
from networks.core.basics.outage import Cut
from networks.core.display.drawing import flat_positions
from networks.core.display.focus import Focus, links_of
from networks.core.formats.building.geometry import Point
from networks.core.scenario import Path, Scenario

Linker = Callable[[Focus], str]
"""Gives the address that a click on a node or a fibre leads to."""

_STRETCH = 1.5


class Strand(NamedTuple):
    """Parallel circuits, as one line along their fibres."""

    path: Path
    colour: str
    opacity: float = 1


class NetworkCanvas:
    """A network's nodes and fibres, between which the lines of a map are laid."""

    def __init__(
        self,
        scenario: Scenario,
        positions: dict[str, Point] | None = None,
        link_to: Linker = lambda _: "",
    ) -> None:
        self.scenario = scenario
        self.link_to = link_to
        self.down = scenario.outage.failures
        self.focus = Focus()
        self.remarks: dict[Cut | str, str] = {}
        """What pointing at a fibre or a node says, after its name."""
        exact = positions or flat_positions(scenario)
        self._positions = {
            name: (float(f"{x:.6g}"), float(f"{y:.6g}")) for name, (x, y) in exact.items()
        }

    def curve(self, path: Sequence[str]) -> list[Point]:
        return [self._positions[name] for name in path]

    def strands(self, strands: Sequence[Strand]) -> list[Line]:
        """Give each strand a lane of its own on each of its links, around the link's middle."""
        lanes_in_all = Counter(link for strand in strands for link in links_of(strand.path))
        lanes_taken: Counter[Cut] = Counter()
        lines = []
        for path, colour, opacity in strands:
            lanes = []
            for hop, link in zip(pairwise(path), links_of(path), strict=True):
                lane = lanes_taken[link] - (lanes_in_all[link] - 1) / 2
                lanes.append(lane if hop == link else -lane)
                lanes_taken[link] += 1
            curves = [self.curve(path)]
            lines.append(
                Line(curves=curves, lanes=lanes, colour=colour, opacity=opacity, width=2.5)
            )
        return lines

    def scene(
        self, lines: Iterable[Line], legend: dict[str, str], scale: ColourScale | None = None
    ) -> Scene:
        fibres = [self.curve(link.ends) for link in self.scenario.links]
        beneath = [Line(curves=fibres, colour=GREY, opacity=0.22, width=6)]
        if self.focus.fibre:
            chosen = [self.curve(self.focus.fibre)]
            beneath.append(Line(curves=chosen, colour=GREEN, opacity=0.3, width=34))
        cut = Line(curves=list(map(self.curve, self.down.cuts)), colour=RED, width=6, dashed=True)
        return Scene(
            [*beneath, *lines, cut, *self._fibres_to_point_at()],
            self._dots(),
            legend | ({"down (dotted fibre or large node)": RED} if self.down else {}),
            scale,
            _STRETCH,
        )

    def _fibres_to_point_at(self) -> list[Line]:
        return [
            Line(
                curves=[self.curve((a, b))],
                width=16,
                opacity=0,
                text=f"Fibre {a} – {b}: {km:,.6g} km{self.remarks.get((a, b), '')}",
                link=self.link_to(Focus(fibre=(a, b))),
            )
            for a, b, km in self.scenario.links
        ]

    def _dots(self) -> list[Dot]:
        focus = self.focus
        chosen = {focus.node, *(focus.fibre or ()), *(focus.route.ends if focus.route else ())}
        marked = chosen | set(self.down.nodes)
        degree = Counter(name for link in self.scenario.links for name in link.ends)
        usual_size = 11 if len(self._positions) <= 100 else 6
        return [
            Dot(
                position=self._positions[name],
                size=17 if name in marked else usual_size,
                colour=RED if name in self.down.nodes else GREEN if name in chosen else "",
                label=name,
                text=f"Node {name}{self.remarks.get(name, '')}",
                link=self.link_to(Focus(node=name)),
            )
            for name in sorted(self._positions, key=lambda one: (one not in marked, -degree[one]))
        ]
