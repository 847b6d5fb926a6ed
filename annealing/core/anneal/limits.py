"""Bringing back the limits that a QUBO left out, where its samples show that they bind.

The compact encoding leaves the limits on transceivers and parallel circuits out of its QUBO, since
they cost many bits and seldom matter. Every sample is still checked against them.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from annealing.core.anneal.runner import ExperimentRunner
from annealing.core.methods.experiment import Experiment
from annealing.core.settings.sampling import Sampling
from experimentdb.core.arrays import Bits
from experimentdb.core.errors import count
from networks.core.model.formulation import ROW_KINDS
from qubo.core.embedding.fit import require_chance
from qubo.core.embedding.layout import NoEmbedding
from qubo.core.encode import encode_problem
from qubo.core.encoding import Encoding
from qubo.core.registry import Formulation

_MOST_ADDITIONS = 5
"""How often limits are added and the QUBO is sampled again. The last time brings back all."""
_LACKS_A_ROUTE = 1 << ROW_KINDS.index("demands")


def limits_that_bind(experiment: Experiment) -> list[int]:
    """Return the limits that the cheapest sample with one route per demand breaks.

    Return none if the repair has found an equally cheap plan within the limits.
    """
    if not (experiment.formulation.entry.omits_limits and experiment.breaks_limits):
        return []
    samples = experiment.load_samples()
    breaks_only_limits = np.flatnonzero(~samples.feasible & (samples.broken & _LACKS_A_ROUTE == 0))
    if not len(breaks_only_limits):
        return []
    # Infeasible samples are sorted by energy, so the first of the cheapest has the lowest.
    cheapest = breaks_only_limits[samples.cost[breaks_only_limits].argmin()]
    within_limits = experiment.findings.best_repaired_cost
    if within_limits is not None and within_limits <= samples.cost[cheapest]:
        return []
    encoded = experiment.encoded
    bits = np.unpackbits(samples.packed[[cheapest]], axis=1, count=encoded.qubo.size)
    [variables] = encoded.variables(bits)
    circuits = variables[encoded.problem.candidates.routes :]
    return encoded.problem.broken_limits(circuits)


def run_with_limits(
    runner: ExperimentRunner,
    encoded: Encoding,
    formulation: Formulation,
    sampling: Sampling,
    start: Bits | None,
) -> Iterator[Experiment]:
    """The experiment that was asked for, and one more each time that limits must come back."""
    experiment = runner.run(encoded, formulation, sampling, start)
    yield experiment
    if sampling.sampler.is_unbudgeted:
        return
    for addition in range(1, _MOST_ADDITIONS + 1):
        if formulation.limits is None:
            return
        new = set(limits_that_bind(experiment)) - set(formulation.limits)
        if not new:
            return
        runner.say(
            f"The cheapest sample breaks {count(len(new), 'limit')} that the QUBO left out; "
            "sampling again with them."
        )
        held = (*formulation.limits, *new) if addition < _MOST_ADDITIONS else None
        formulation = replace(formulation, limits=held)
        encoded = encode_problem(encoded.problem, formulation)
        try:
            if sampling.sampler.embedded:
                require_chance(encoded.qubo.structure, runner.chip_for(sampling.sampler))
            experiment = runner.run(encoded, formulation, sampling)
        except NoEmbedding as failure:
            runner.say(f"That QUBO does not fit: {failure}")
            return
        yield experiment
