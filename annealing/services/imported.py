"""Storing samples that were drawn elsewhere."""

from django.db import transaction

from annealing.core.methods.experiment import Experiment
from annealing.core.sampling.reads import Reads
from annealing.core.settings.samplers import SamplerEntry
from annealing.core.settings.sampling import Sampling
from annealing.services.submissions import Request, experiment_of, store_reads
from networks.core.scenario import Scenario
from networks.services.scenarios import store_scenario
from qubo.core.registry import Formulation
from qubo.services.qubos import store_qubo


@transaction.atomic
def import_reads(
    scenario: Scenario, formulation: Formulation, origin: SamplerEntry, reads: Reads, seed: int
) -> tuple[Experiment, bool]:
    """Decode, check and store them like our own. Give the experiment, and whether it is new.

    The same reads from one origin are stored once. `seed` is that of the control's random bits.
    """
    qubo = store_qubo(store_scenario(scenario), formulation)
    sampling = Sampling(origin, reads=len(reads.bits), seed=seed)
    stored_before = qubo.submissions.count()
    submission = store_reads(Request(qubo, sampling), None, reads)
    return experiment_of(submission), qubo.submissions.count() > stored_before
