"""Reads from a QPU, through the journal and within a budget."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from django.db.models import Sum
from django.db.models.functions import Coalesce

from annealing.core.samplers import QpuSampler
from annealing.core.samplers.ticket import ProblemFailed, QpuError
from annealing.core.sampling import EmbeddedProblem, Reads, transforms
from annealing.core.settings import QPU_BUDGET_SECONDS, Sampling, check_reads
from annealing.models import QpuProblem
from experimentdb.core.arrays import Bits
from experimentdb.core.errors import InputError
from experimentdb.core.hashing import derived_seed
from experimentdb.locks import locked_transaction
from qubo.core.qubo import QuboMatrix
from qubo.models import Embedding


class OverBudget(QpuError):
    """Nothing more was sent."""


@dataclass(frozen=True)
class Budget:
    """The QPU time that all problems of one account may take together."""

    seconds: float = QPU_BUDGET_SECONDS
    account: str = ""
    """By default each request is its own."""

    def __post_init__(self) -> None:
        if not 0 <= self.seconds < 1e9:
            raise InputError(f"the QPU budget must be a number of seconds, not {self.seconds}")


class Part(NamedTuple):
    transform: int
    reads: int
    estimated_us: float


def parts_of(qpu: QpuSampler, qubits: int, sampling: Sampling) -> list[Part]:
    """The problems that a request needs. Raises if the solver would refuse them."""
    start = dict.fromkeys(qpu.nodelist[:qubits], 1) if sampling.schedule.reverse else None
    return [
        Part(transform, *problem)
        for transform, reads in transforms(sampling).items()
        for problem in qpu.problems(qubits, reads, sampling.schedule.points(), start)
    ]


def committed_us(account: str) -> float:
    """What the account's problems have cost, and what those that await an answer should."""
    live = QpuProblem.objects.filter(error="", account=account)
    return live.aggregate(us=Sum(Coalesce("access_us", "estimated_us")))["us"] or 0.0


def draw_on_qpu(
    qpu: QpuSampler,
    request: str,
    qubo: QuboMatrix,
    embed: Callable[[], Embedding],
    sampling: Sampling,
    start: Bits | None,
    budget: Budget,
    owner: Any = None,
) -> tuple[Reads, list[QpuProblem]]:
    """Fetch what the request has sent already, and send the rest.

    `embed` gives the chains for the solver's present graph. It is called only if something is
    left to send, so a paid answer is fetched even where the problem has stopped fitting the chip.
    """
    check_reads(qubo.size, sampling.reads)
    budget = Budget(budget.seconds, budget.account or request)
    problems, drawn = _journal(qpu, request, embed, sampling, budget, owner), []
    for problem in problems:
        try:
            if not qpu.reattach(problem):
                _require(budget, 0)
                problem.embedding = embed()
                posed = EmbeddedProblem(
                    qubo, problem.embedding.layout, sampling, problem.transform, start
                )
                qpu.send(problem, posed.bqm, problem.reads, sampling.schedule.points(), posed.start)
            if problem.answer is None:
                problem.note_answer(qpu.answer(problem.problem_id))
        except ProblemFailed as failure:
            problem.note_fields(error=str(failure))
            raise
        posed = EmbeddedProblem(qubo, problem.embedding.layout, sampling, problem.transform, start)
        spins = problem.stored_answer().of(posed.labels)
        drawn.append(posed.reads(spins, derived_seed(sampling.seed, problem.part)))
    return Reads.joined(drawn, sum(p.access_us or 0 for p in problems) / 1e6), problems


def _journal(
    qpu: QpuSampler,
    request: str,
    embed: Callable[[], Embedding],
    sampling: Sampling,
    budget: Budget,
    owner: Any,
) -> list[QpuProblem]:
    """The request's problems, all stored before the first is sent. A failed one is replaced."""
    rows = QpuProblem.objects.filter(request=request).order_by("part", "pk")
    embedding = rows[0].embedding if rows.exists() else embed()
    with locked_transaction("qpu budget", budget.account):
        latest = {row.part: row for row in rows.all()}
        parts = [Part(row.transform, row.reads, row.estimated_us) for row in latest.values()]
        parts = parts or parts_of(qpu, len(embedding.layout.qubits), sampling)
        due = {k: part for k, part in enumerate(parts) if k not in latest or latest[k].error}
        if due:
            _require(budget, sum(part.estimated_us for part in due.values()))
        QpuProblem.objects.bulk_create(
            QpuProblem(
                request=request,
                part=k,
                account=budget.account,
                embedding=embedding,
                owner=owner,
                **part._asdict(),
            )
            for k, part in due.items()
        )
    return list(rows.filter(error=""))


def _require(budget: Budget, more_us: float) -> None:
    if (needed := (committed_us(budget.account) + more_us) / 1e6) > budget.seconds:
        raise OverBudget(
            f"this needs {needed:.3g} s of QPU time in all, and the budget is {budget.seconds:g} s; "
            "nothing more was sent, and answers so far are kept. Raise the budget, or ask for fewer reads"
        )
