"""Storing plans, and asking for them."""

from collections.abc import Callable
from typing import Any, cast

from django.contrib.auth.models import User
from django.db.models import QuerySet

from experimentdb.jobs.running import tell_progress
from experimentdb.jobs.services import Work, add_jobs, resume_for
from experimentdb.locks import locked_transaction
from experimentdb.models import Job
from networks.core.formats.writers.plan_file import plan_document
from networks.core.reference import solve_reference
from networks.core.result import Result
from networks.core.solve import solve
from networks.core.solvers.interface import REFERENCE
from networks.core.solvers.watch import Progress, Watch
from networks.models import Plan, Scenario
from networks.queues import SOLVING_QUEUE


def store_plan(scenario: Scenario, result: Result, owner: User | None = None) -> Plan:
    """The row of this result. Its plan is verified again as it is stored."""
    row, _ = Plan.objects.get_or_create_from_parameters(
        scenario=scenario,
        solver=str(result.solver),
        accuracy=result.accuracy,
        candidates=result.candidates,
        lower_bound=result.lower_bound,
        true_cost=result.true_cost,
        seconds=result.seconds,
        allocation=plan_document(result.plan) if result.plan else None,
        reasons=list(result.reasons),
        owner=owner,
    )
    return row


def reference_plan(
    scenario: Scenario, accuracy: int | None, candidates: str, owner: User | None = None
) -> Plan:
    """The classical plan that samples are compared with. It is solved only the first time."""
    key = accuracy, candidates
    stored = scenario.plans.filter(
        solver=REFERENCE, accuracy=accuracy, candidates=candidates, withdrawn=""
    ).order_by("pk")
    if not (found := scenario.references.get(key) or stored.first()):
        result = solve_reference(scenario.core, accuracy, candidates)
        with locked_transaction("reference", scenario.pk):
            found = stored.first() or store_plan(scenario, result, owner)
    scenario.references[key] = found
    return cast(Plan, found)


def request_plan(scenario: Scenario, options: dict[str, Any], owner: User | None) -> Job:
    """Queue a job that calls `solve` with these options. The same request from one user is one job.

    In place of `current`, the option `plan` holds the id of a stored plan to start from.
    """
    title = f"Solve {scenario.name} ({options['solver']}, {options['time_limit']:g} s)"
    work = Work("solve", SOLVING_QUEUE, title, options, options["time_limit"], personal=True)
    [job] = add_jobs(scenario, [work], owner, urgent=True)
    resume_for(owner, job)  # An equal request may have failed or been cancelled before.
    return Job.objects.get(pk=job.pk)


def start_of(plan: Plan, among: QuerySet[Plan]) -> Plan | None:
    """The plan that this one was last solved from, if it is among these."""
    jobs = Job.objects.of(plan.scenario).filter(result__plan=plan.pk, arguments__has_key="plan")
    job = jobs.order_by("ended").last()
    return among.filter(pk=job.arguments["plan"]).first() if job else None


def run_solve_job(job: Job, tick: Callable[[], None]) -> Plan:
    """Solve as `request_plan` asked, and store the result unless `tick` raises to stop the job."""
    scenario = Scenario.objects.get(pk=job.subject_id)

    def report(progress: Progress) -> None:
        tick()
        if progress.improved:
            tell_progress(job, str(progress))

    options = dict(job.arguments)
    if start := options.pop("plan", None):
        options["current"] = Plan.objects.get(pk=start).result.plan
    result = solve(scenario.core, **options, watch=Watch(report))
    tick()
    return store_plan(scenario, result, job.owner)
