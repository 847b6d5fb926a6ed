"""A submission in the words and fields that users read."""

from collections.abc import Sequence
from typing import Any

from annealing.core.parameters import PARAMETERS, shown_value, varying_settings
from annealing.core.settings import SamplerName
from annealing.core.statistics import grouped
from annealing.models import Decomposition, Study, Submission
from annealing.statistics import LeftOut, left_out, summaries, uncounted_summaries
from experimentdb.core.errors import count
from experimentdb.jobs.services import progress
from experimentdb.models import Job
from networks.core.display.tables import Table
from networks.core.result import Result
from networks.services.plans import reference_plan
from qubo.core.choices import EncodingName, Formulation


def method(formulation: Formulation, bits: int, repair: bool) -> str:
    penalty = (
        "automatic penalty" if formulation.penalty is None else f"penalty {formulation.penalty:g}"
    )
    return (
        f"The {formulation.encoding} encoding at a = {formulation.accuracy}, {penalty}, "
        f"{'with' if repair else 'without'} repair: {count(bits, 'bit')}."
    )


def best_of(submissions: Sequence[Submission], repair: bool) -> Submission:
    """The one with the cheapest plan in the model; else the last."""
    costs = [row.best_repaired_cost if repair else row.model_cost for row in submissions]
    return submissions[min(reversed(range(len(costs))), key=lambda k: (costs[k] is None, costs[k]))]


def cost_word(cost: int | None) -> str:
    return "none" if cost is None else f"{cost:,}"


def account_of(submission: Submission, repair: bool) -> list[str]:
    if submission.presolved:
        return [*advice(submission), f"page {submission.get_absolute_url()}"]
    said = [
        f"{submission.sampler_label}: {submission.feasible_reads:,} of {submission.requested_reads:,} raw reads "
        f"feasible, the best costs {cost_word(submission.best_raw_cost)} "
        f"(reference {cost_word(submission.reference.cost)}); "
        f"page {submission.get_absolute_url()}"
    ]
    if repair:
        said.append(
            f"after repair the best costs {cost_word(submission.best_repaired_cost)}; "
            f"the same repair makes {cost_word(submission.best_random_repaired_cost)} of random bits"
        )
    return said + (
        advice(submission) if (submission.repaired_plan if repair else submission.plan) else []
    )


def account_of_decomposition(row: Decomposition) -> str:
    page = f"page {row.get_absolute_url()}"
    if not row.bits:
        return f"every demand has only one route, so nothing was sampled; {page}"
    end = row.plan.cost if row.plan else "no plan"
    return (
        f"{row.sampler_label}: from {cost_word(row.start_cost)} to {end} in {count(row.rounds_run, 'round')}; "
        f"random bits in the same loop reach {cost_word(row.control_cost)}; {page}"
    )


def result_of(submission: Submission, repair: bool) -> Result:
    """The submission's plan, or why it has none."""
    if plan := submission.repaired_plan if repair else submission.plan:
        return plan.result
    reference = reference_plan(submission.qubo.scenario, None, submission.qubo.candidates)
    reasons = reference.reasons if reference.lower_bound is None else advice(submission)
    return Result(
        None,
        reference.lower_bound,
        submission.seconds,
        submission.sampler_label,
        reasons=tuple(reasons),
        candidates=submission.qubo.candidates,
    )


def advice(submission: Submission) -> list[str]:
    """What to try where no read was feasible."""
    if submission.presolved:
        return [
            "the classical presolve leaves every demand one route, so the QUBO has no bits and no "
            "sampler had a part in the result",
            "for something to sample, try a higher --accuracy or --encoding published",
        ]
    if submission.feasible_reads:
        return []
    lost = submission.requested_reads - submission.reads
    stored = f"{lost:,} had broken chains and were discarded" if lost else "all are stored"
    said = [f"none of the {submission.requested_reads:,} reads is feasible; {stored}"]
    if submission.reference.lower_bound is None:
        return [*said, "no plan exists on the rounded demands; try a higher --accuracy"]
    if submission.sampler == SamplerName.RANDOM:
        return [*said, "that is expected of random guessing, which is only a baseline"]
    if submission.qubo.encoding == EncodingName.COMPACT:
        return [*said, "try a lower --accuracy, a longer --schedule, --sampler sa or --decompose"]
    if submission.embedding_id:
        return [
            *said,
            "the published QUBO is very hard once embedded, as it was on hardware; try --encoding compact, "
            "--repair, --sampler sa, "
            "more --reads, a longer --schedule, or another --penalty or --chain-strength",
        ]
    return [*said, "try more --reads, a longer --schedule or a higher --penalty"]


def no_samples(sampler: SamplerName, bits: int) -> dict[str, Any]:
    """The fields that every experiment's document has."""
    counts = {"logical_qubits": bits, "physical_qubits": None, "reads": 0, "feasible_reads": 0}
    return {
        "sampler": sampler.value,
        "quantum": sampler.quantum,
        **counts,
        "best_raw_cost": None,
        "model_cost": None,
    }


def decomposition_document(row: Decomposition) -> dict[str, Any]:
    """A round's reads are moves and not plans, so none has a raw cost."""
    return no_samples(SamplerName(row.sampler), row.bits) | {
        "decomposition": row.pk,
        "physical_qubits": row.embedding.physical_qubits if row.embedding else None,
        "reads": row.rounds_run * row.sampling["reads"],
        "feasible_reads": None,
        "model_cost": row.plan.cost if row.plan else None,
        "rounds": row.rounds_run,
        "stopped": row.stopped,
        "start_cost": row.start_cost,
        "control_cost": row.control_cost,
    }


def experiment_document(submission: Submission, repair: bool) -> dict[str, Any]:
    qubo, embedding = submission.qubo, submission.embedding
    document = {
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
        "repair": repair,
        "model_cost": submission.best_repaired_cost if repair else submission.model_cost,
        "best_repaired_cost": submission.best_repaired_cost,
        "control_cost": submission.best_random_repaired_cost,
        "reference_cost": submission.reference.cost,
        "qpu_problems": qpu_problems(submission),
        "presolved": submission.presolved,
    }
    return document | ({"reads": 0, "feasible_reads": 0} if submission.presolved else {})


def qpu_problems(submission: Submission) -> list[Any]:
    columns = ("problem_id", "solver", "graph_id", "reads", "scale", "parameters", "timing")
    return list(submission.qpu_problems.filter(error="").order_by("pk").values(*columns))


def unembedded(study: Study) -> list[str]:
    """Why some of its cells have no samples."""
    results = Job.objects.of(study).filter(kind="embed").values_list("result", flat=True)
    return sorted({result["reason"] for result in results if result.get("reason")})


def study_left_out(study: Study) -> list[LeftOut]:
    return left_out(summaries(study.submissions, ()), uncounted_summaries(study.submissions))


def left_out_in_words(study: Study) -> list[str]:
    """One line for each setting that the study's table leaves out."""
    lines = []
    for one in study_left_out(study):
        sampler = SamplerName(one.group.key["sampler"]).label
        what = ", ".join(filter(None, [sampler, one.setting]))
        lines.append(f"left out: {count(one.group.reads, 'read')} ({what}); {one.reason}")
    return lines


def study_document(study: Study) -> dict[str, Any]:
    """Rates belong to each sampler alone. Of the totals, only `feasible_reads` leaves the presolve out."""
    groups, others = grouped(summaries(study.submissions, ())), study_left_out(study)
    presolved = [one.group for one in others if one.presolved and not one.group.key["excluded"]]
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
        "left_out": [one.document() for one in others],
        "submissions": sum(len(group.rows) for group in (*groups, *presolved)),
        "reads": sum(group.reads for group in (*groups, *presolved)),
        "feasible_reads": sum(group.feasible_reads for group in groups),
    }


def study_table(study: Study) -> Table:
    """One row for each setting that was swept, over all its embeddings."""
    rows = summaries(study.submissions, ())
    by = varying_settings(rows)
    return Table(
        (
            "Sampler",
            *(PARAMETERS[name].label for name in by),
            "Reads",
            "Feasible",
            "Per million (95 %)",
            "Best raw",
            "Repaired",
            "Random, repaired",
            "Reference",
        ),
        [
            (
                SamplerName(group.key["sampler"]).label,
                *(shown_value(name, group.rows[0]) for name in by),
                group.reads,
                group.feasible_reads,
                str(group.feasible_per_million),
                group.best_raw_cost,
                group.lowest("best_repaired_cost"),
                group.lowest("best_random_repaired_cost"),
                group.reference_cost,
            )
            for group in grouped(rows, by)
        ],
    )
