"""One anneal that is asked for on the site, and runs as a job."""

from collections.abc import Mapping
from typing import Any

from django.contrib.auth.models import User
from django.urls import reverse

from annealing.core.anneal.workflow import anneal
from annealing.core.settings.anneal import AnnealOptions, SamplingOptions
from annealing.core.settings.samplers import SAMPLERS
from annealing.queues import SAMPLING_QUEUE
from annealing.services.experiments import StoringRunner
from experimentdb.core.errors import InputError, count
from experimentdb.jobs.running import Tick, tell_progress
from experimentdb.jobs.services import Work, add_jobs, resume_for
from experimentdb.models import Job
from networks.models import Scenario
from qubo.core.encode import encode
from qubo.core.registry import ENCODINGS
from qubo.core.stored import fingerprint

_ESTIMATED_SECONDS = 30
_LONGEST_SECONDS = 600


def options_of(arguments: Mapping[str, Any]) -> AnnealOptions:
    """With `calls` it is a decomposition, and otherwise one whole QUBO."""
    sampler = SAMPLERS.get(arguments["sampler"])
    if sampler.quantum:
        raise InputError("a quantum sampler runs only in a study, which has a budget")
    return AnnealOptions(
        sampler=sampler,
        sampling=SamplingOptions(reads=arguments.get("reads"), schedule=arguments.get("schedule")),
        seed=arguments["seed"],
        encoding=arguments.get("encoding"),
        accuracy=arguments.get("accuracy"),
        penalty=arguments.get("penalty"),
        decompose="calls" in arguments,
        calls=arguments.get("calls"),
        time_limit=_LONGEST_SECONDS,
    )


def request_anneal(scenario: Scenario, arguments: dict[str, Any], owner: User | None) -> Job:
    """The same request from one user is one job."""
    options = options_of(arguments)
    size = count(options.calls, "call") if options.calls else count(arguments["reads"], "read")
    title = f"Anneal {scenario.name} ({options.sampler.label}, {size})"
    if options.encoding not in (None, *ENCODINGS.built_in):
        # A plugin may have been edited since an equal request was answered.
        encoded = encode(scenario.core, options.formulation())
        arguments = arguments | {"qubo_fingerprint": fingerprint(encoded)}
    work = Work("anneal", SAMPLING_QUEUE, title, arguments, _ESTIMATED_SECONDS, personal=True)
    [job] = add_jobs(scenario, [work], owner, urgent=True)
    resume_for(owner, job)  # An equal request may have failed or been cancelled before.
    return Job.objects.get(pk=job.pk)


def run_anneal_job(job: Job, tick: Tick) -> dict[str, Any]:
    """Return the page of what was stored, or the reason why nothing was sampled."""
    scenario = Scenario.objects.get(pk=job.subject_id)
    runner = StoringRunner(owner=job.owner, tick=tick, say=lambda line: tell_progress(job, line))
    run = anneal(scenario.core, options_of(job.arguments), runner)
    for kind in ("submission", "decomposition"):
        if pk := run.experiment.get(kind):
            return {kind: pk, "url": reverse(kind, args=[pk])}
    return {"reason": "nothing was sampled: " + "; ".join(run.result.reasons)}
