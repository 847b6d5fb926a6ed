"""What a solver's properties allow, checked before anything is sent."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Any

from annealing.core.samplers.base import Points, State
from experimentdb.core.errors import InputError

_SHARE_OF_CAP = 0.95
"""The estimate is not exact, and a problem over the cap fails."""


def timing_parameters(
    properties: Mapping[str, Any], points: Points, start: State | None
) -> dict[str, Any]:
    """The schedule as the solver takes it: rounded to 0.01 µs, and within its limits."""
    points = [[round(t, 2), s] for t, s in points]
    reverse = points[0][1] == 1
    shortest, longest = properties["annealing_time_range"]
    most = properties.get("max_anneal_schedule_points", 2) + reverse
    steps = [(t2 - t1, abs(s2 - s1)) for (t1, s1), (t2, s2) in pairwise(points)]
    rules = {
        f"takes 2 to {most} points": 2 <= len(points) <= most,
        "needs it to start at t = 0 with s = 0 or 1, and to end with s = 1": points[0]
        in ([0, 0], [0, 1])
        and points[-1][1] == 1,
        "needs s to stay from 0 to 1": all(0 <= s <= 1 for _, s in points),
        f"anneals for {shortest:g} to {longest:g} µs, not {points[-1][0]:g}": shortest
        <= points[-1][0]
        <= longest,
        "needs every step to last at least 0.01 µs": all(dt > 0 for dt, _ in steps),
        f"changes s by at most {1 / shortest:g} a µs": all(
            ds * shortest <= dt + 1e-9 for dt, ds in steps
        ),
        "needs an initial state for a reverse anneal, and only then": reverse
        == (start is not None),
    }
    for rule, holds in rules.items():
        if not holds:
            raise InputError(f"the solver {rule}", "schedule")
    parameters: dict[str, Any] = {"anneal_schedule": points}
    if len(points) == 2 and not reverse:
        parameters = {"annealing_time": points[-1][0]}
    if start is not None:
        parameters |= {"initial_state": dict(start), "reinitialize_state": True}
    if missing := parameters.keys() - properties["parameters"].keys():
        raise InputError(f"the solver does not take {', '.join(sorted(missing))}", "schedule")
    return parameters


def split_reads(
    properties: Mapping[str, Any], reads: int, fixed_us: float, read_us: float
) -> list[int]:
    """As few problems, of even size, as the limits on reads and on run time allow."""
    cap_us = properties["problem_run_duration_range"][1]
    fewest, most = properties["num_reads_range"]
    most = min(most, int((_SHARE_OF_CAP * cap_us - fixed_us) // read_us))
    if most < 1:
        raise InputError(f"one read would pass the solver's cap of {cap_us:g} µs a problem")
    sizes = even_parts(reads, max(-(-reads // most), 1))
    if min(sizes) < fewest:
        raise InputError(f"the solver takes at least {fewest} reads a problem")
    return sizes


def even_parts(total: int, parts: int) -> list[int]:
    return [(total + parts - 1 - k) // parts for k in range(parts)]
