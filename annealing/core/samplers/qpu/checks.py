"""What a solver's properties allow, and how long it takes. All is checked before anything is sent."""

from collections.abc import Mapping
from itertools import pairwise
from types import SimpleNamespace
from typing import Any, NamedTuple

from annealing.core.samplers.base import Points, State
from annealing.core.samplers.ticket import QpuError
from annealing.core.settings.chip import Delays
from experimentdb.core.errors import InputError, described, some
from qubo.core.hardware.chip import Chip
from qubo.core.hardware.families import Family

Properties = Mapping[str, Any]

_SHARE_OF_CAP = 0.95
"""The estimate is not exact, and a problem that runs longer than the solver's cap fails."""


class ProblemSize(NamedTuple):
    reads: int
    estimated_us: float
    """The QPU access time, which is what D-Wave charges for."""


def solver_parameters(
    properties: Properties, points: Points, start: State | None, delays: Delays
) -> dict[str, Any]:
    """Return these settings as the solver takes them, or raise InputError if it would not."""
    points = _as_sent(properties, points, has_start=start is not None)
    parameters: dict[str, Any] = {"anneal_schedule": points}
    if start is not None:
        parameters |= {"initial_state": dict(start), "reinitialize_state": True}
    elif len(points) == 2:
        duration_us, _ = points[-1]
        parameters = {"annealing_time": duration_us}
    parameters |= delays.keywords()
    if missing := parameters.keys() - set(properties["parameters"]):
        raise InputError(f"the solver does not take {', '.join(sorted(missing))}")
    if rest_us := delays.readout_thermalization:
        least, most = properties.get("readout_thermalization_range", (0, rest_us))
        if not least <= rest_us <= most:
            raise InputError(
                f"the solver takes a readout thermalization of {least:g} to {most:g} µs, not {rest_us:g}"
            )
    return parameters


def _as_sent(properties: Properties, points: Points, has_start: bool) -> Points:
    """Round the times as D-Wave does, and raise InputError if the solver would refuse the result."""
    rounded = [[round(time_us, 2), s] for time_us, s in points]
    if not (rule := _broken_rule(properties, rounded, has_start)):
        return rounded
    if not _broken_rule(properties, points, has_start):
        changes = [
            f"{exact_us:.10g} µs to {sent_us:.10g}"
            for (exact_us, _), (sent_us, _) in zip(points, rounded, strict=True)
            if exact_us != sent_us
        ]
        rule += (
            ". The schedule breaks this only because its times are rounded to 0.01 µs "
            f"({some(changes)}); choose times that need no rounding, or longer ones"
        )
    raise InputError(f"the solver {rule}", "schedule")


def _broken_rule(properties: Properties, points: Points, has_start: bool) -> str | None:
    first_us, first_s = points[0]
    duration_us, last_s = points[-1]
    is_reverse = first_s == 1
    shortest_us, longest_us = properties["annealing_time_range"]
    most_points = properties.get("max_anneal_schedule_points", 2) + is_reverse
    steps = [
        (ended_us - began_us, abs(s_to - s_from))
        for (began_us, s_from), (ended_us, s_to) in pairwise(points)
    ]
    rules = {
        f"takes 2 to {most_points} points": 2 <= len(points) <= most_points,
        "needs it to start at t = 0 with s = 0 or 1, and to end with s = 1": (
            first_us == 0 and first_s in (0, 1) and last_s == 1
        ),
        "needs s to stay from 0 to 1": all(0 <= s <= 1 for _, s in points),
        f"anneals for {shortest_us:g} to {longest_us:g} µs, not {duration_us:g}": (
            shortest_us <= duration_us <= longest_us
        ),
        "needs every step to last at least 0.01 µs": all(step_us > 0 for step_us, _ in steps),
        f"changes s no faster than in a whole anneal of {shortest_us:g} µs": all(
            change * shortest_us <= step_us + 1e-9 for step_us, change in steps
        ),
        "needs an initial state for a reverse anneal, and only then": is_reverse == has_start,
    }
    return next((rule for rule, holds in rules.items() if not holds), None)


def problem_sizes(chip: Chip, qubits: int, reads: int, parameters: Properties) -> list[ProblemSize]:
    """Split reads into as few problems, of even size, as the limits on reads and run time allow."""
    programming_us = _access_us(chip, qubits, 0, parameters)
    read_us = _access_us(chip, qubits, 1, parameters) - programming_us
    if not read_us > 0:
        raise QpuError(f"the timing data of {chip.name} give a read no time")
    _, cap_us = chip.properties["problem_run_duration_range"]
    fewest, most = chip.properties["num_reads_range"]
    most = int(min(most, (_SHARE_OF_CAP * cap_us - programming_us) // read_us))
    if most < 1:
        raise InputError(f"one read would pass the solver's cap of {cap_us:g} µs per problem")
    sizes = even_parts(reads, max(-(-reads // most), 1))
    if min(sizes) < fewest:
        raise InputError(f"the solver takes at least {fewest} reads per problem")
    return [ProblemSize(size, programming_us + size * read_us) for size in sizes]


def _access_us(chip: Chip, qubits: int, reads: int, parameters: Properties) -> float:
    """Estimate by D-Wave's own timing model."""
    from dwave.cloud.solver import StructuredSolver

    if chip.family == Family.ZEPHYR:
        # An Advantage2 adds no delay for this, though its timing data still state one.
        parameters = {**parameters, "reduce_intersample_correlation": False}
    # The method reads only the solver's properties, so it needs no connection.
    solver = SimpleNamespace(properties=chip.properties)
    try:
        return float(
            StructuredSolver.estimate_qpu_access_time(solver, max(qubits, 1), reads, **parameters)
        )
    except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError) as error:
        raise QpuError(
            f"{chip.name} gives no timing data to budget with ({described(error)})"
        ) from None


def even_parts(total: int, parts: int) -> list[int]:
    return [(total + parts - 1 - k) // parts for k in range(parts)]
