"""The outcome of one anneal, as a user gets it."""

from dataclasses import dataclass
from functools import cached_property

from annealing.core.anneal.reports import Document
from annealing.core.methods.experiment import Experiment
from annealing.core.sampling.encoded import DecodedSamples
from experimentdb.core.amounts import Amount
from experimentdb.core.notebook import facts_html
from networks.core.plan import Plan
from networks.core.result import Result, Status
from networks.core.scenario import Scenario


@dataclass(frozen=True, eq=False, repr=False)
class Run:
    """The best verified plan of an anneal, and what the sampler did for it."""

    scenario: Scenario
    result: Result
    experiment: Document
    """The figures of the sampler, the control and the reference, as in `qnet anneal --json`."""
    _sampled: Experiment | None = None

    @property
    def plan(self) -> Plan | None:
        return self.result.plan

    @property
    def status(self) -> Status:
        return self.result.status

    @property
    def lower_bound(self) -> Amount | None:
        return self.result.lower_bound

    @cached_property
    def samples(self) -> DecodedSamples | None:
        """None unless a whole QUBO was sampled: a decomposition's reads are moves, not plans."""
        if self._sampled is None or self._sampled.findings.presolved:
            return None
        return DecodedSamples(self._sampled.encoded, self._sampled.load_samples())

    def __repr__(self) -> str:
        outcome = self.plan.size_in_words if self.plan else "no plan"
        return f"<Run of {self.scenario.name!r} by {self.result.solver}: {outcome}, {self.status}>"

    def _repr_html_(self) -> str:
        facts: dict[str, object] = {
            "found by": self.result.solver,
            "status": self.status,
            "cost": self.plan.cost if self.plan else "no plan",
            "lower bound": self.lower_bound,
            "reasons": "; ".join(self.result.reasons),
        }
        facts |= {label: self.experiment.get(key) for key, label in _SHOWN.items()}
        facts["steepest descent, as a control"] = self.experiment.get("controls", {}).get("descent")
        return facts_html(f"Anneal of {self.scenario.name}", facts)


_SHOWN = {
    "logical_qubits": "bits",
    "physical_qubits": "qubits",
    "reads": "reads",
    "feasible_reads": "feasible reads",
    "rounds": "rounds",
    "tiles": "tiles",
    "calls": "calls",
    "qpu_seconds": "QPU seconds (estimated, unless on a QPU)",
    "model_cost": "cost in the model",
    "control_cost": "random bits, as the control",
    "reference_cost": "the classical reference",
    "submission": "stored as submission",
    "decomposition": "stored as decomposition",
}
