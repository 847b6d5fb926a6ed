"""A submission in the words and fields that users read."""

from typing import Any

from annealing.core.settings import SamplerName
from annealing.core.statistics import grouped
from annealing.models import Study, Submission
from annealing.statistics import PARAMETERS, summaries, varying, word_for
from experimentdb.jobs.services import progress
from experimentdb.models import Job
from networks.core.result import Result
from networks.core.tables import Table
from networks.models import Plan


def result_of(submission: Submission, true_reference: Plan) -> Result:
    """The submission's plan, or why it has none."""
    if submission.plan:
        return submission.plan.result
    bound = true_reference.lower_bound
    reasons = true_reference.reasons if bound is None else advice(submission)
    return Result(None, bound, submission.seconds, submission.sampler_label, reasons=tuple(reasons))


def advice(submission: Submission) -> list[str]:
    """What to try where no read was feasible."""
    if submission.feasible_reads:
        return []
    lost = submission.requested_reads - submission.reads
    stored = f"{lost:,} had broken chains and were discarded" if lost else "all are stored"
    said = [f"none of the {submission.requested_reads:,} reads is feasible; {stored}"]
    if submission.reference.lower_bound is None:
        return [*said, "no plan exists on the rounded demands; try a higher --accuracy"]
    if submission.sampler == SamplerName.RANDOM:
        return [*said, "that is expected of random guessing, which is only a baseline"]
    if submission.embedding_id:
        return [
            *said,
            "the published QUBO is very hard once embedded, as it was on hardware; try --sampler sa, "
            "more --reads, a longer --schedule, or another --penalty or --chain-strength",
        ]
    return [*said, "try more --reads, a longer --schedule or a higher --penalty"]


def experiment_document(submission: Submission) -> dict[str, Any]:
    qubo, embedding = submission.qubo, submission.embedding
    return {
        "submission": submission.pk,
        "sampler": submission.sampler,
        "quantum": submission.quantum,
        "encoding": qubo.encoding,
        "accuracy": qubo.accuracy,
        "penalty": qubo.qubo_class.penalty or "auto",
        "schedule": submission.schedule,
        "logical_qubits": qubo.qubo_class.structure.size,
        "physical_qubits": embedding.physical_qubits if embedding else None,
        "chain_strength": submission.chain_strength,
        "chain_break_fraction": submission.chain_break_fraction,
        "reads": submission.reads,
        "feasible_reads": submission.feasible_reads,
        "best_raw_cost": submission.best_raw_cost,
        "model_cost": submission.model_cost,
        "reference_cost": submission.reference.cost,
        "qpu_problems": qpu_problems(submission),
    }


def qpu_problems(submission: Submission) -> list[Any]:
    columns = ("problem_id", "solver", "graph_id", "reads", "scale", "parameters", "timing")
    return list(submission.qpu_problems.filter(error="").order_by("pk").values(*columns))


def unembedded(study: Study) -> list[str]:
    """Why some of its cells have no samples."""
    results = Job.objects.of(study).filter(kind="embed").values_list("result", flat=True)
    return sorted({result["reason"] for result in results if result.get("reason")})


def study_document(study: Study) -> dict[str, Any]:
    """Its totals are those of its samplers added up; rates belong to each sampler alone."""
    groups = grouped(summaries(study.submissions, ()))
    now = progress(study)
    return {
        "id": study.pk,
        "name": study.name,
        "state": now.state,
        "jobs": now.jobs,
        "no_embedding": unembedded(study),
        "samplers": [
            {**g.key, "quantum": g.quantum, "reads": g.reads, "feasible_reads": g.feasible_reads}
            for g in groups
        ],
        "submissions": sum(len(group.rows) for group in groups),
        "reads": sum(group.reads for group in groups),
        "feasible_reads": sum(group.feasible_reads for group in groups),
    }


def study_table(study: Study) -> Table:
    """One row for each setting that was swept, over all its embeddings."""
    rows = summaries(study.submissions, ())
    by = [name for name in varying(rows) if name != "embedding"]
    return Table(
        (
            "Sampler",
            *(PARAMETERS[name].label for name in by),
            "Reads",
            "Feasible",
            "Per million (95 %)",
            "Best cost",
            "Reference",
        ),
        [
            (
                SamplerName(group.key["sampler"]).label,
                *(word_for(name, group.key[name]) for name in by),
                group.reads,
                group.feasible_reads,
                str(group.feasible_per_million),
                group.best_raw_cost,
                group.lowest("reference_cost"),
            )
            for group in grouped(rows, by)
        ],
    )
