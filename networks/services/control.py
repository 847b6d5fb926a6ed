"""Setting a loop up and stepping it."""

import uuid
from collections.abc import Callable, Sequence
from dataclasses import asdict, replace
from itertools import count
from typing import Any, NamedTuple

from django.contrib.auth.models import User
from django.db.models import QuerySet

from experimentdb.access import require_owner_or_curator, require_permission
from experimentdb.core.errors import InputError, did_you_mean, quoted
from experimentdb.jobs.services import Work, add_jobs
from experimentdb.locks import locked_transaction
from experimentdb.models import Job
from experimentdb.models.jobs import UNFINISHED
from networks.core import scenario as plain
from networks.core.basics import caps
from networks.core.basics.outage import FailureChange, Failures
from networks.core.operation import control
from networks.core.operation.changes import NO_PLAN, moved
from networks.core.operation.restoration import require_known
from networks.core.replay import TimedMatrix
from networks.core.solvers.registry import SOLVERS
from networks.models import ControlLoop, ControlStep, Scenario, TrafficMatrix
from networks.permissions import SOLVER_PERMISSIONS
from networks.queues import SOLVING_QUEUE
from networks.services.plans import store_plan
from networks.services.scenarios import store_scenario

ANNEALERS: dict[str, Callable[[ControlLoop], control.Proposer]] = {}
"""For each sampler's name, what makes a loop's planning function. The annealing app fills it in."""


def solver_names() -> list[str]:
    """What can plan a loop's steps: the classical solvers, then the samplers."""
    return [*SOLVERS.names(), *ANNEALERS]


def require_solver(name: str, place: str = "") -> None:
    """Raise InputError unless exactly one solver or sampler has this name."""
    if name in SOLVERS.built_in:
        return
    names = solver_names()
    if name not in names:
        hint = did_you_mean(name, names)
        raise InputError(f"{quoted(name)} is none of {', '.join(names)}{hint}", place)
    if names.count(name) > 1:
        raise InputError(f"both a solver and a sampler are named {quoted(name)}", place)


def set_up(
    scenario: Scenario,
    policy: control.Policy,
    name: str = "",
    annealing: dict[str, Any] | None = None,
    owner: User | None = None,
) -> ControlLoop:
    """Store a new loop, without any step. `annealing` holds the settings of a sampler."""
    require_solver(policy.solver)
    require_permission(owner, SOLVER_PERMISSIONS.get(policy.solver))
    return ControlLoop.objects.create(
        name=name or _unused_name(scenario.name),
        scenario=scenario,
        **vars(policy),
        annealing=annealing or {},
        owner=owner,
    )


def _unused_name(network: str) -> str:
    """The first loop is named after its network, and later ones as in "ring (loop 2)"."""
    stem = network[: caps.NAME_LENGTH - len(" (loop 99999)")]
    taken = set(ControlLoop.objects.filter(name__startswith=stem).values_list("name", flat=True))
    names = (network if number == 1 else f"{stem} (loop {number})" for number in count(1))
    return next(name for name in names if name not in taken)


def latest(loop: ControlLoop) -> ControlStep | None:
    return loop.steps.select_related("plan", "traffic").order_by("-number").first()


def step_now(
    loop: ControlLoop, matrix: TimedMatrix | None, change: FailureChange | None, user: User | None
) -> ControlStep:
    """Take a step without a worker, after the failures that were reported before it."""
    _require_stepping(user, loop, change)
    for earlier in _queued_failures(loop):
        _take_steps_of(earlier, loop)
    return take_step(loop, matrix, change)


def request_steps(
    loop: ControlLoop,
    matrices: Sequence[TimedMatrix | None],
    change: FailureChange | None,
    user: User | None,
) -> Job:
    """Queue one job that takes a step for each matrix. The failures change at the first step."""
    _require_stepping(user, loop, change)
    steps = [matrix and _as_arguments(matrix, loop) for matrix in matrices]
    arguments = {
        "steps": steps,
        "failures": change and asdict(change),
        "request": uuid.uuid4().hex,
    }
    work = Work(
        "control",
        SOLVING_QUEUE,
        f"Step {loop.name}",
        arguments,
        len(steps) * loop.time_limit,
        needs_permission=loop.job_permission is not None,
    )
    [job] = add_jobs(loop, [work], user, urgent=True)
    return Job.objects.get(pk=job.pk)


def _as_arguments(matrix: TimedMatrix, loop: ControlLoop) -> list[object]:
    """A job holds the fields of a matrix in their order, with an id in place of the demands."""
    label, demands, *others = matrix
    return [label, _store_traffic(demands, loop).pk, *others]


def run_job(job: Job, tick: Callable[[], None]) -> list[ControlStep]:
    """Take a job's steps. Several workers may hold jobs of one loop, so earlier failures come first."""
    loop = ControlLoop.objects.get(pk=job.subject_id)
    for earlier in _queued_failures(loop).filter(pk__lt=job.pk):
        _take_steps_of(earlier, loop, tick)
    return _take_steps_of(job, loop, tick)


def _require_stepping(user: User | None, loop: ControlLoop, change: FailureChange | None) -> None:
    require_owner_or_curator(user, loop)
    require_permission(user, loop.job_permission)
    if change:
        require_known(loop.scenario.core, change.named)


def _queued_failures(loop: ControlLoop) -> QuerySet[Job]:
    """The loop's unfinished jobs that change its failures, the earliest first."""
    unfinished = Job.objects.of(loop).filter(state__in=UNFINISHED)
    # Every stored FailureChange has the key "cuts". A job without a change stores null instead.
    return unfinished.filter(arguments__failures__has_key="cuts").order_by("pk")


def _take_steps_of(
    job: Job, loop: ControlLoop, tick: Callable[[], None] = lambda: None
) -> list[ControlStep]:
    """Take the steps that a job asks for, except those that some process has taken already."""
    asked = job.arguments
    taken = []
    change = FailureChange.from_document(asked["failures"] or {})
    for number, step in enumerate(asked["steps"]):
        tick()
        matrix = None
        if step:
            label, traffic_id, *others = step  # A job of an earlier release has fewer others.
            matrix = TimedMatrix(label, TrafficMatrix.objects.get(pk=traffic_id).demands, *others)
        request = f"{asked['request']}:{number}"
        taken.append(take_step(loop, matrix, change if number == 0 else None, request))
    return taken


def take_step(
    loop: ControlLoop, matrix: TimedMatrix | None, change: FailureChange | None, request: str = ""
) -> ControlStep:
    """Plan the loop's next step and store it. Traffic or failures that are not given stay as they were.

    The planning holds no lock, so if another step is stored meanwhile, this one is planned again
    from that. A step with the same `request` is taken only once.
    """
    policy = control.Policy(
        loop.solver, loop.candidates, loop.time_limit, loop.move_cost, loop.seed
    )
    while True:
        if request and (done := loop.steps.filter(request=request).first()):
            return done
        last = latest(loop)
        demands = matrix.demands if matrix else (last or loop.scenario).traffic.demands
        before = last.failures if last else Failures()
        down = change.applied_to(before) if change else before
        scenario = _with_traffic(loop.scenario.core, demands)
        protected = matrix.protected if matrix else last.protected if last else None
        if protected is not None:
            scenario = replace(scenario, protected=protected)
        current = last.plan.result.plan if last else None
        annealer = ANNEALERS[loop.solver](loop) if loop.solver in ANNEALERS else None
        step = control.step(scenario, current, down, policy, annealer)
        steps_before = last.number if last else 0
        with locked_transaction("loop", loop.pk):
            if loop.steps.count() != steps_before:
                continue
            traffic = _store_traffic(scenario.demands, loop)
            served = store_scenario(step.scenario, loop.owner, derived=True)
            row = ControlStep.objects.create(
                number=steps_before + 1,
                request=request,
                label=matrix.label if matrix else "",
                warnings=list(matrix.warnings) if matrix else [],
                hours=matrix.hours if matrix else 0,
                traffic=traffic,
                protected=scenario.protected,
                cuts=down.cuts,
                failed_nodes=down.nodes,
                plan=store_plan(served, step.result, loop.owner),
                replaced=step.replaced,
                unserved=[demand._asdict() for demand in step.unserved],
                changes=step.changes,
                set_up=sum(circuit["count"] for circuit in step.changes["set_up"]),
                torn_down=sum(circuit["count"] for circuit in step.changes["tear_down"]),
                moved=moved(current or NO_PLAN, step.result.plan or NO_PLAN),
                seconds=step.result.seconds,
                owner=loop.owner,
            )
            loop.steps.add(row)
            return row


def _with_traffic(network: plain.Scenario, demands: tuple[plain.Demand, ...]) -> plain.Scenario:
    """Return the network with these demands in place of its own.

    A demand that the network had lost before the loop stays lost, unless it is among them.
    """
    scenario = replace(network.with_demands(demands), warnings=())
    asked = {demand.ends for demand in scenario.demands}
    lost = tuple(demand for demand in network.outage.unserved if demand.ends not in asked)
    return replace(scenario, outage=replace(network.outage, unserved=lost))


def _store_traffic(demands: tuple[plain.Demand, ...], loop: ControlLoop) -> TrafficMatrix:
    row, _ = TrafficMatrix.objects.get_or_create_from_parameters(demands=demands, owner=loop.owner)
    return row


def step_document(step: ControlStep) -> dict[str, Any]:
    """A step as JSON, with the changes that a network controller has to carry out."""
    exposed = {"unprotected": step.plan.scenario.outage.get("unprotected", [])}
    return {
        "step": step.number,
        "label": step.label,
        "plan": step.plan_id,
        "cost": step.plan.cost,
        "solver": step.plan.solver,
        "replaced": step.replaced,
        "seconds": round(step.seconds, 4),
        **{
            key: step.changes[key]
            for key in ("set_up", "move", "tear_down", "short_of_transceivers")
        },
        "unserved": step.unserved,
        "cuts": step.cuts,
        "failed_nodes": step.failed_nodes,
        **(exposed if step.protected else {}),
    }


class Savings(NamedTuple):
    """What planning anew saves, against leaving the circuits of the busiest step switched on."""

    peak_circuits: int
    hours: float
    transceiver_hours_saved: float
    percent_saved: float


def savings(steps: QuerySet[ControlStep]) -> Savings:
    """Compare these steps with running the circuits of the busiest one all the time.

    A single fixed plan for all steps would need at least as many, so this understates the savings.

    A step that leaves demands unserved saves nothing, and is left out.
    """
    rows = [
        (circuits or 0, hours)
        for circuits, hours, lost in steps.values_list("plan__circuit_count", "hours", "unserved")
        if not lost
    ]
    peak = max((circuits for circuits, _ in rows), default=0)
    all_hours = sum(hours for _, hours in rows)
    # Each circuit has a transceiver at both ends.
    saved = sum(2 * (peak - circuits) * hours for circuits, hours in rows)
    at_the_peak = 2 * peak * all_hours
    return Savings(
        peak_circuits=peak,
        hours=round(all_hours, 3),
        transceiver_hours_saved=round(saved, 1),
        percent_saved=round(100 * saved / (at_the_peak or 1), 1),
    )
