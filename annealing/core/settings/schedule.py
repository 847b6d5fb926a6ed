"""Annealing schedules, in the paper's notation and as D-Wave's points.

A schedule says how the anneal fraction s moves over time. `100@0.35+20` is a ramp of 100 µs from
s = 0 to s = 1, which pauses at s = 0.35 for another 20 µs.
"""

import re
from dataclasses import dataclass

from experimentdb.core.errors import InputError, quoted

LONGEST_US = 100_000.0
SWEEPS_PER_US = 10
"""The sweeps that classical samplers run per µs of a schedule. This does not model a QPU."""

_NUMBER = r"(?:\d+\.?\d*|\.\d+)"
_NOTATION = re.compile(
    rf"(?P<reverse>reverse:)?(?P<anneal>{_NUMBER})"
    rf"(?:@(?P<at>{_NUMBER})(?:\+(?P<pause>{_NUMBER}))?(?:/(?P<quench>{_NUMBER}))?)?"
)
_UNITS_AND_SPACES = re.compile(r"(?<=\d)\s*[µμu]s|\s+(?=[@+/])|(?<=[@+/:])\s+")
_FORMS = "100 (µs), 100@0.35+20 (pause), 100@0.5/1 (quench) or reverse:100@0.4+20"


def sweeps_in(duration_us: float) -> int:
    return max(1, round(duration_us * SWEEPS_PER_US))


@dataclass(frozen=True)
class Schedule:
    """The anneal fraction s changes by 1/anneal_us per µs, except in a pause or a quench."""

    anneal_us: float
    """The time of the whole ramp from 0 to 1, without the pause (the paper's t_ps)."""
    pause_at: float | None = None
    """The s at which it pauses, starts its quench, or turns round (the paper's s_p)."""
    pause_us: float = 0.0
    """The length of the pause (the paper's t_p)."""
    quench_us: float | None = None
    """The time from `pause_at` to s = 1, if that replaces the rest of the ramp."""
    reverse: bool = False
    """Whether it starts at s = 1, goes back to `pause_at`, and returns."""

    def __post_init__(self) -> None:
        if self._is_plain_ramp and self.pause_at is not None and 0 < self.pause_at < 1:
            # Nothing happens at that point, so 100@0.5+0 must equal 100.
            object.__setattr__(self, "pause_at", None)
        if fault := self._fault():
            raise InputError(fault, f"schedule {quoted(str(self))}")

    @property
    def _is_plain_ramp(self) -> bool:
        return not self.pause_us and self.quench_us is None and not self.reverse

    def _fault(self) -> str | None:
        quench_is_instant = self.quench_us is not None and self.quench_us <= 0
        if not self.anneal_us > 0 or self.pause_us < 0 or quench_is_instant:
            return "times must be above 0 µs"
        if self.pause_at is None and not self._is_plain_ramp:
            return "it needs a point, as in @0.4"
        if self.pause_at is not None and not 0 < self.pause_at < 1:
            return f"the anneal fraction must lie between 0 and 1, not {self.pause_at:g}"
        if not self.duration_us <= LONGEST_US:
            return f"it lasts longer than {LONGEST_US:,.0f} µs"
        return None

    @classmethod
    def parse(cls, text: "str | float | Schedule") -> "Schedule":
        match = _NOTATION.fullmatch(_UNITS_AND_SPACES.sub("", str(text).lower().strip()))
        # A point is refused unless something happens there.
        if not match or (match["at"] and not any(match.group("reverse", "pause", "quench"))):
            raise InputError(f"write it as {_FORMS}", f"schedule {quoted(text)}")
        return cls(
            anneal_us=float(match["anneal"]),
            pause_at=float(match["at"]) if match["at"] else None,
            pause_us=float(match["pause"] or 0),
            quench_us=float(match["quench"]) if match["quench"] else None,
            reverse=bool(match["reverse"]),
        )

    def __str__(self) -> str:
        def part(mark: str, value: float | None) -> str:
            return "" if value is None else mark + f"{value:.9f}".rstrip("0").rstrip(".")

        return (
            part("reverse:" if self.reverse else "", self.anneal_us)
            + part("@", self.pause_at)
            + part("+", self.pause_us or None)
            + part("/", self.quench_us)
        )

    def points(self) -> list[list[float]]:
        """Return the corners as pairs of the time in µs and s, as D-Wave's `anneal_schedule`."""
        if self.pause_at is None:
            return [[0.0, 0.0], [self.anneal_us, 1.0]]
        first_s = 1.0 if self.reverse else 0.0
        arrival_us = abs(self.pause_at - first_s) * self.anneal_us
        departure_us = arrival_us + self.pause_us
        end_us = departure_us + (self.quench_us or (1 - self.pause_at) * self.anneal_us)
        corners = [(0.0, first_s), (arrival_us, self.pause_at)]
        if self.pause_us:
            corners.append((departure_us, self.pause_at))
        corners.append((end_us, 1.0))
        return [[round(time_us, 9), s] for time_us, s in corners]

    @property
    def duration_us(self) -> float:
        """The time of one anneal with its pause (the paper's t_eff)."""
        end_us, _ = self.points()[-1]
        return end_us
