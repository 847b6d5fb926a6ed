"""Bringing back the limits that a compact QUBO left out, where its samples show that they bind."""

from collections.abc import Iterator
from dataclasses import replace

from annealing.models import Submission
from annealing.services.experiments import Bench
from annealing.services.submissions import Request
from experimentdb.core.errors import count
from qubo.core.choices import EncodingName
from qubo.core.embedding import NoEmbedding
from qubo.core.fit import require_chance
from qubo.services.qubos import store_qubo

_MOST_ADDITIONS = 5
_ONLY_LIMITS = (2, 4, 6)


def limits_that_bind(submission: Submission) -> list[int]:
    """Those broken by its cheapest choice of routes, if nothing as cheap keeps within them."""
    if submission.qubo.encoding != EncodingName.COMPACT:
        return []
    sample = (
        submission.samples.filter(broken__in=_ONLY_LIMITS).order_by("cost", "energy", "pk").first()
    )
    best = submission.best_repaired_cost
    if not sample or (best is not None and best <= sample.cost):
        return []
    encoded = submission.qubo.encoded
    [x] = encoded.variables(sample.unpacked(encoded.qubo.size))
    return encoded.problem.broken_limits(x[encoded.problem.candidates.routes :])


def run_with_limits(bench: Bench, request: Request) -> Iterator[Submission]:
    """The request's submission, and one more each time that limits must come back."""
    yield (submission := bench.run(request))
    for addition in range(1, _MOST_ADDITIONS + 1):
        formulation = submission.qubo.formulation
        if formulation.limits is None or not (
            new := set(limits_that_bind(submission)) - set(formulation.limits)
        ):
            return
        held = (*formulation.limits, *new) if addition < _MOST_ADDITIONS else None
        bench.say(
            f"The cheapest sample breaks {count(len(new), 'limit')} that the QUBO left out; sampling again with them."
        )
        qubo = store_qubo(request.qubo.scenario, replace(formulation, limits=held), request.owner)
        try:
            if request.sampling.sampler.embedded:
                require_chance(qubo.qubo_class.structure.core, bench.chip)
            yield (submission := bench.run(Request(qubo, request.sampling, owner=request.owner)))
        except NoEmbedding as failure:
            bench.say(f"That QUBO does not fit: {failure}")
            return
