"""Drawings of lines and dots on a plane, such as maps. static/qnet/scenes.js draws and zooms them.

Widths and sizes are in pixels at every zoom. All text is plain, and is never read as markup.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from experimentdb.core.colours import ColourScale

Point = tuple[float, float]

HOW_TO_ZOOM = "Zoom with the buttons, or with Ctrl and the wheel, and then drag."


@dataclass(frozen=True, kw_only=True)
class Shape:
    colour: str = ""
    """By default it has the colour of the page's text."""
    opacity: float = 1
    text: str = ""
    """Shown while the pointer is on it."""
    link: str = ""
    """Followed on a click."""
    key: str = ""
    """Pointing at anything with this key, anywhere on the page, highlights it."""
    hidden: bool = False
    """Whether it is drawn only while it is highlighted."""


@dataclass(frozen=True, kw_only=True)
class Line(Shape):
    curves: Sequence[Sequence[Point]]
    """Each runs through its points. A curve of one point is drawn as a small disc."""
    width: float = 2
    dashed: bool = False
    lanes: Sequence[float] = ()
    """For a line of one curve: how many lanes to the right of each of its stretches it runs."""


@dataclass(frozen=True, kw_only=True)
class Dot(Shape):
    position: Point
    size: float = 9
    label: str = ""
    """Written beside it where there is room. Earlier dots get the first choice."""


@dataclass(frozen=True)
class Scene:
    lines: Sequence[Line]
    """Later ones lie on top."""
    dots: Sequence[Dot] = ()
    legend: dict[str, str] = field(default_factory=dict)
    """The colour that stands for each word."""
    scale: ColourScale | None = None
    stretch: float = 1
    """By what factor it may be drawn out of proportion, to fill its card."""

    def document(self) -> dict[str, Any]:
        return {
            "lines": [_set_fields(line) for line in self.lines],
            "dots": [_set_fields(dot) for dot in self.dots],
            "legend": list(self.legend.items()),
            "scale": self.scale and vars(self.scale),
            "stretch": self.stretch,
        }


def _set_fields(shape: Shape) -> dict[str, Any]:
    return {name: value for name, value in vars(shape).items() if value}
