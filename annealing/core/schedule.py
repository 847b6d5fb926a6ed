"""Annealing schedules, in the paper's notation and as D-Wave's points."""

import re
from dataclasses import dataclass

from experimentdb.core.errors import InputError, quoted

LONGEST_US = 100_000.0
SWEEPS_PER_US = 10
"""How classical samplers read a schedule. It is a convention, and no model of a QPU."""

_NUMBER = r"(\d+\.?\d*|\.\d+)"
_NOTATION = re.compile(rf"(reverse:)?{_NUMBER}(?:@{_NUMBER}(?:\+{_NUMBER})?(?:/{_NUMBER})?)?")
_DECORATION = re.compile(r"(?<=\d)\s*[µμu]s|\s+(?=[@+/])|(?<=[@+/:])\s+")
_FORMS = "100 (µs), 100@0.35+20 (pause), 100@0.5/1 (quench) or reverse:100@0.4+20"


def sweeps_in(duration_us: float) -> int:
    return max(1, round(duration_us * SWEEPS_PER_US))


@dataclass(frozen=True)
class Schedule:
    """The anneal fraction s moves at 1/anneal_us, except where it pauses or is quenched."""

    anneal_us: float
    """t_ps: the time of the whole ramp from 0 to 1, without the pause."""
    pause_at: float | None = None
    """s_p: where the pause, the quench or the turn of a reverse anneal lies."""
    pause_us: float = 0.0
    """t_p."""
    quench_us: float | None = None
    """The time from s_p to 1, in place of the rest of the ramp."""
    reverse: bool = False

    def __post_init__(self) -> None:
        special = self.pause_us or self.quench_us is not None or self.reverse
        if not special and self.pause_at is not None and 0 < self.pause_at < 1:
            object.__setattr__(self, "pause_at", None)
        if (
            not self.anneal_us > 0
            or self.pause_us < 0
            or (self.quench_us is not None and self.quench_us <= 0)
        ):
            cause = "times must be above 0 µs"
        elif self.pause_at is None and special:
            cause = "it needs a point, as in @0.4"
        elif self.pause_at is not None and not 0 < self.pause_at < 1:
            cause = f"the anneal fraction must lie between 0 and 1, not {self.pause_at:g}"
        elif not self.duration_us <= LONGEST_US:
            cause = f"it lasts longer than {LONGEST_US:,.0f} µs"
        else:
            return
        raise InputError(cause, f"schedule {quoted(str(self))}")

    @classmethod
    def parse(cls, text: "str | float | Schedule") -> "Schedule":
        match = _NOTATION.fullmatch(_DECORATION.sub("", str(text).lower().strip()))
        if not match or (match[3] and not (match[1] or match[4] or match[5])):
            raise InputError(f"write it as {_FORMS}", f"schedule {quoted(text)}")
        time, at, pause, quench = (group and float(group) for group in match.groups()[1:])
        return cls(time, at, pause or 0.0, quench, bool(match[1]))  # type: ignore[arg-type]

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
        """[t in µs, s], as D-Wave's anneal_schedule."""
        if (at := self.pause_at) is None:
            return [[0.0, 0.0], [self.anneal_us, 1.0]]
        start = float(self.reverse)
        arrival = abs(at - start) * self.anneal_us
        departure = arrival + self.pause_us
        end = departure + (self.quench_us or (1 - at) * self.anneal_us)
        points = [(0.0, start), (arrival, at), *[(departure, at)] * bool(self.pause_us), (end, 1.0)]
        return [[round(t, 9), s] for t, s in points]

    @property
    def duration_us(self) -> float:
        """t_eff."""
        return self.points()[-1][0]
