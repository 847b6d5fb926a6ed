"""Reads from a QPU, within a budget, and through the journal of problems in the QpuProblem table."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from django.contrib.auth.models import User
from django.db.models import Q, QuerySet, Sum
from django.db.models.functions import Coalesce

from annealing.core.samplers.qpu.session import QpuSession
from annealing.core.samplers.ticket import ProblemFailed, QpuError
from annealing.core.sampling.qpu_parts import Part, parts_of
from annealing.core.sampling.reads import EmbeddedProblem, Reads
from annealing.core.settings.sampling import QPU_BUDGET_SECONDS, Sampling, check_reads
from annealing.models import QpuProblem
from experimentdb.core.arrays import Bits
from experimentdb.core.errors import InputError
from experimentdb.core.hashing import derived_seed
from experimentdb.locks import locked_transaction
from qubo.core.qubo import QuboMatrix
from qubo.models import Embedding, Hardware


class OverBudget(QpuError):
    """Nothing more was sent."""


@dataclass(frozen=True)
class Budget:
    """The QPU time that all problems of one *account* may take together.

    An account stands for one command, study or control loop, over all its runs.
    """

    seconds: float = QPU_BUDGET_SECONDS
    account: str = ""
    """By default each request has its own."""
    keeps_solver: bool = False
    """Whether all of the account's problems go to one solver."""

    def __post_init__(self) -> None:
        if not 0 <= self.seconds < 1e9:
            raise InputError(f"the QPU budget must be a number of seconds, not {self.seconds}")


def _live_problems() -> QuerySet[QpuProblem]:
    """Those that are answered, or may still be."""
    return QpuProblem.objects.filter(error="").order_by("pk")


def committed_us(account: str, request: str) -> float:
    """What the account's problems have cost, and what those that await an answer should.

    The request's problems count too, since it may have begun under another account.
    """
    problems = _live_problems().filter(Q(account=account) | Q(request=request))
    return problems.aggregate(us=Sum(Coalesce("access_us", "estimated_us")))["us"] or 0.0


def keep_solver_of_account(qpu: QpuSession, budget: Budget) -> None:
    """Go back to the account's solver, so that its answers are fetched even while it is away.

    An account that need not keep its solver goes back only to the one that the user names.
    """
    problems = _live_problems().filter(account=budget.account)
    if not budget.keeps_solver:
        problems = problems.filter(embedding__hardware__name=qpu.named_solver)
    if last := problems.last():
        qpu.keep(last.embedding.hardware.chip)


def keep_solver_of_request(
    qpu: QpuSession, request_on: Callable[[str], str], has_sequels: bool = False
) -> None:
    """Go back to the solver that this request was put to before, if there is one.

    `request_on` gives the request's key for a solver's name. A solver that the user or the account
    has chosen gives way only to one that still owes the request an answer. With `has_sequels`, as
    for the first round of a decomposition, an answer to any request of its account counts too.
    """
    names = Hardware.objects.values_list("name", flat=True).distinct()
    earlier = _live_problems().filter(request__in=[request_on(name) for name in names])
    related = (
        _live_problems().filter(account__in=earlier.values("account")) if has_sequels else earlier
    )
    unanswered = related.filter(attempts__gt=0, answer=None)
    problem = next(filter(qpu.reattach, unanswered), None)  # One that was refused is not owed.
    if problem is None and qpu.leaves_choice_to_ocean:
        problem = earlier.first()
    if problem:
        qpu.keep(problem.embedding.hardware.chip)


def embedding_of_request(request: str) -> Embedding | None:
    """Return the embedding on which a request began, if it has."""
    first = QpuProblem.objects.filter(request=request).order_by("pk").first()
    return first.embedding if first else None


def draw_on_qpu(
    qpu: QpuSession,
    request: str,
    qubo: QuboMatrix,
    embed: Callable[[], Embedding],
    sampling: Sampling,
    start: Bits | None,
    budget: Budget,
    owner: User | None = None,
) -> tuple[Reads, list[QpuProblem]]:
    """Fetch what the request has sent already, and send the rest.

    `embed` gives the chains for the solver's present graph. It is called only if something is
    left to send, so a paid answer is fetched even where the problem has stopped fitting the chip.
    """
    check_reads(qubo.size, sampling.reads)
    budget = replace(budget, account=budget.account or request)
    _recover_missing_problems(qpu, request, budget)
    problems = _journal(qpu, request, embed, sampling, budget, owner)

    def embedded(problem: QpuProblem) -> EmbeddedProblem:
        return EmbeddedProblem(qubo, problem.embedding.layout, sampling, problem.transform, start)

    drawn = []
    for problem in problems:
        try:
            if not qpu.reattach(problem):
                qpu.require_solver()
                _require_budget(budget, request, more_us=0)
                problem.embedding = embed()
                on_chip = embedded(problem)
                points = sampling.schedule.points()
                qpu.send(
                    problem, on_chip.bqm, problem.reads, points, on_chip.start, sampling.delays
                )
            if problem.answer is None:
                problem.note_answer(qpu.answer(problem.problem_id))
        except ProblemFailed as failure:
            problem.note_fields(error=str(failure))
            raise
        on_chip = embedded(problem)
        spins = problem.stored_answer().of(on_chip.labels)
        drawn.append(on_chip.reads(spins, derived_seed(sampling.seed, problem.part)))
    access_us = sum(problem.access_us or 0 for problem in problems)
    reads = replace(Reads.joined(drawn, access_us / 1e6), qpu_problems=len(problems))
    if len({problem.embedding_id for problem in problems}) > 1:
        reads = replace(reads, breaks_by_chain=None)  # They would be those of different chains.
    return reads, problems


def _recover_missing_problems(qpu: QpuSession, request: str, budget: Budget) -> None:
    """Ask for a failed problem once more before it is replaced.

    It may only have been sought under the wrong token, or in the wrong region.
    """
    rows = QpuProblem.objects.filter(request=request)
    for row in rows.exclude(error="").exclude(problem_id=""):
        live_successors = rows.filter(part=row.part, error="")
        if live_successors.exists() or qpu.has_failed(row.problem_id):
            continue
        with locked_transaction("qpu budget", budget.account):
            if not live_successors.exists():
                row.note_fields(error="")


def _journal(
    qpu: QpuSession,
    request: str,
    embed: Callable[[], Embedding],
    sampling: Sampling,
    budget: Budget,
    owner: User | None,
) -> list[QpuProblem]:
    """Return the request's problems, all stored before the first is sent. A failed one is replaced."""
    rows = QpuProblem.objects.filter(request=request).order_by("part", "pk")
    if first := rows.first():
        embedding = first.embedding
    else:
        qpu.require_solver()
        embedding = embed()
    with locked_transaction("qpu budget", budget.account):
        latest = {row.part: row for row in rows.all()}
        live = set(rows.filter(error="").values_list("part", flat=True))
        parts = [Part(row.transform, row.reads, row.estimated_us) for row in latest.values()]
        if not parts:
            _require_same_solver(budget, qpu.name)
            parts = parts_of(qpu.chip, len(embedding.layout.qubits), sampling)
        due = {k: part for k, part in enumerate(parts) if k not in live}
        if due:
            _require_budget(
                budget, request, more_us=sum(part.estimated_us for part in due.values())
            )
        QpuProblem.objects.bulk_create(
            QpuProblem(
                request=request,
                part=number,
                account=budget.account,
                embedding=embedding,
                owner=owner,
                **part._asdict(),
            )
            for number, part in due.items()
        )
    return list(rows.filter(error=""))


def _require_same_solver(budget: Budget, name: str) -> None:
    """Two workers may begin a study at once, and Ocean may give each another solver."""
    if not budget.keeps_solver:
        return
    problems = _live_problems().filter(account=budget.account)
    names = problems.values_list("embedding__hardware__name", flat=True)
    if (kept := names.last()) not in (None, name):
        raise QpuError(f"this work has meanwhile begun on {kept}, and not on {name}; run it again")


def _require_budget(budget: Budget, request: str, more_us: float) -> None:
    if (needed := (committed_us(budget.account, request) + more_us) / 1e6) > budget.seconds:
        raise OverBudget(
            f"this needs {needed:.3g} s of QPU time in all, and the budget is {budget.seconds:g} s; "
            "nothing more was sent, and answers so far are kept. Raise the budget, or ask for fewer reads"
        )
