"""Scales that turn a number into a colour."""

import math
from dataclasses import dataclass

import numpy as np

VIRIDIS = ("#440154", "#3b528b", "#21918c", "#5ec962", "#fde725")
"""Five even stops of van der Walt and Smith's scale, whose lightness rises steadily."""
COOL_TO_HOT = ("#56b4e9", "#e6b800", "#d52b00")
"""For lines, since all of it stands out on both white and black."""


@dataclass(frozen=True)
class ColourScale:
    title: str
    low: float
    high: float
    stops: tuple[str, ...] = VIRIDIS
    logarithmic: bool = False

    def colour(self, value: float) -> str:
        channels = np.array([_channels(stop) for stop in self.stops]).T
        places = np.linspace(0, 1, len(self.stops))
        mixed = (round(np.interp(self.share(value), places, channel)) for channel in channels)
        return f"#{bytes(mixed).hex()}"

    def share(self, value: float) -> float:
        """How far along the scale a value lies, from 0 to 1."""
        if value >= self.high or value <= self.low:
            return float(value >= self.high)
        if self.logarithmic:
            return math.log(value / self.low) / math.log(self.high / self.low)
        return (value - self.low) / (self.high - self.low)


def text_colour_on(background: str) -> str:
    """Black or white, whichever has the higher contrast by the WCAG's measure."""
    levels = np.array(_channels(background)) / 255
    linear = np.where(levels <= 0.04045, levels / 12.92, ((levels + 0.055) / 1.055) ** 2.4)
    luminance = linear @ (0.2126, 0.7152, 0.0722)
    return "#000000" if luminance > 0.179 else "#ffffff"


def _channels(colour: str) -> list[int]:
    return list(bytes.fromhex(colour.removeprefix("#")))
