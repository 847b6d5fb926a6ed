"""Running experiments in memory. The runner in annealing/services also stores them."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

from annealing.core.methods.decomposition import complete, round_structure
from annealing.core.methods.experiment import (
    Experiment,
    References,
    breaks_limits,
    evaluate,
    schedule_used,
    starting_bits,
)
from annealing.core.methods.findings import Findings
from annealing.core.methods.rounds import DecompositionRun, Rounds, run_rounds
from annealing.core.sampling.external import chip_of
from annealing.core.sampling.qpu_parts import access_seconds, parts_of
from annealing.core.sampling.reads import Reads, copies_in, draw
from annealing.core.settings.anneal import AnnealOptions
from annealing.core.settings.samplers import SamplerEntry
from annealing.core.settings.sampling import ALL_COPIES, QPU_BUDGET_SECONDS, Sampling
from experimentdb.core.amounts import amount
from experimentdb.core.arrays import Bits
from experimentdb.core.errors import InputError
from experimentdb.core.hashing import content_hash
from networks.core.reference import solve_reference
from networks.core.result import Result
from networks.core.scenario import Scenario
from qubo.core.embedding.chain_search import require_room
from qubo.core.embedding.layout import Chains, Layout
from qubo.core.embedding.processes import find_best_chains
from qubo.core.embedding.tiling import find_tiling, repeated
from qubo.core.encoding import Encoding
from qubo.core.hardware.chip import Chip
from qubo.core.hardware.placement import Placement, emulated_chip
from qubo.core.qubo import CouplingGraph, QuboMatrix
from qubo.core.registry import Formulation

_FOUND_CHAINS: dict[str, Chains] = {}
"""Kept while the process lives, since a search can take a minute and its result is small."""


@dataclass(frozen=True, kw_only=True)
class Estimate:
    """What a run would take. These are the keys of `qnet anneal --dry-run --json`."""

    sampler: str
    sampler_label: str
    quantum: bool
    solver: str | None = None
    logical_qubits: int
    physical_qubits: int | None
    reads: int
    qpu_problems: int = 0
    qpu_seconds: float = 0.0
    budget_seconds: float = QPU_BUDGET_SECONDS


@dataclass(kw_only=True)
class ExperimentRunner:
    """Embeds, samples and evaluates. The workflow decides what to run, and a runner runs it."""

    placement: Placement = field(default_factory=Placement)
    say: Callable[[str], None] = lambda line: None
    """Receives lines of progress."""
    warn: Callable[[str], None] = lambda line: None
    tick: Callable[[], None] | None = None
    """Called now and then; what it raises ends the work."""

    def chip_for(self, sampler: SamplerEntry) -> Chip:
        """The graph that an embedded sampler runs on, and for any other the emulator's."""
        if sampler.uses_qpu:
            raise InputError("a QPU's answers are paid for, so they are always stored")
        if sampler.embedded and not sampler.emulated:
            return chip_of(sampler.instance, sampler.name)
        return emulated_chip(self.placement)

    def known_qubits(self, structure: CouplingGraph, chip: Chip) -> int | None:
        """The qubits of the structure's embedding, if one has been found before."""
        chains = _FOUND_CHAINS.get(self._chains_key(structure, chip))
        return None if chains is None else sum(map(len, chains))

    def estimate(
        self, structure: CouplingGraph, sampling: Sampling, qubits: int | None = None
    ) -> Estimate:
        """What sampling this structure once would take. Nothing is searched, sent or stored.

        On a real solver's chip that includes the QPU time. Until the `qubits` of an embedding are
        known, it is the time for reading out the whole chip, and so an upper bound.
        """
        estimate = Estimate(
            sampler=sampling.sampler.name,
            sampler_label=sampling.sampler.label,
            quantum=sampling.sampler.quantum,
            logical_qubits=structure.size,
            physical_qubits=None,
            reads=sampling.reads,
        )
        if not sampling.sampler.embedded:
            return estimate
        chip = self.chip_for(sampling.sampler)
        require_room(structure, chip)
        if not qubits and sampling.copies == 1:
            qubits = self.known_qubits(structure, chip)
        if not chip.properties:
            return replace(estimate, physical_qubits=qubits)
        parts = parts_of(chip, qubits or len(chip.qubits), sampling) if structure.size else []
        return replace(
            estimate,
            physical_qubits=qubits,
            solver=chip.name,
            qpu_problems=len(parts),
            qpu_seconds=access_seconds(parts),
        )

    def begin(self, scenario: Scenario, options: AnnealOptions) -> None:
        """Called before anything else is asked for one anneal."""

    def stored_sample(self, sample_id: int, encoded: Encoding, sampling: Sampling) -> Bits:
        """The bits of a stored sample, for a reverse anneal of this QUBO."""
        raise InputError("names a stored sample, so it needs store=True", "initial_sample")

    def run(
        self,
        encoded: Encoding,
        formulation: Formulation,
        sampling: Sampling,
        start: Bits | None = None,
    ) -> Experiment:
        """Sample one whole QUBO. Raise NoEmbedding if it does not fit the sampler's graph."""
        scenario = encoded.problem.scenario
        structure = encoded.qubo.structure
        if sampling.copies != 1 and structure.size:
            layout: Layout | None = self._tiled_layout(structure, sampling.sampler, sampling.copies)
        else:
            layout = self._layout(structure, sampling.sampler)
        drawn = draw(encoded.qubo, layout, sampling, starting_bits(encoded, sampling, start))
        references = References(
            rounded=solve_reference(scenario, formulation.accuracy, formulation.candidates),
            true=solve_reference(scenario, None, formulation.candidates),
        )
        evaluation = evaluate(encoded, drawn, sampling, references)
        summary = evaluation.summary
        reference_plan = references.rounded.plan
        findings = Findings(
            sampler=sampling.sampler,
            encoding=formulation.encoding,
            accuracy=formulation.accuracy,
            penalty=formulation.penalty,
            schedule=schedule_used(sampling),
            emulator_model=sampling.emulator_model,
            logical_qubits=encoded.qubo.size,
            physical_qubits=len(layout.qubits) if layout else None,
            copies=copies_in(layout, encoded.qubo.size),
            chain_strength=drawn.chain_strength,
            chain_break_fraction=evaluation.chain_break_fraction,
            requested_reads=len(drawn.bits),
            reads=summary.reads,
            feasible_reads=summary.feasible_reads,
            best_raw_cost=summary.best_raw_cost,
            model_cost=evaluation.model_cost,
            best_repaired_cost=summary.best_repaired_cost,
            control_cost=min(map(amount, evaluation.random_repaired_by_cost), default=None),
            reference_cost=reference_plan.cost if reference_plan else None,
            reference_is_impossible=references.rounded.lower_bound is None,
            seconds=drawn.seconds,
        )
        return Experiment(
            formulation=formulation,
            encoded=encoded,
            findings=findings,
            raw=evaluation.raw,
            repaired=evaluation.repaired,
            true_reference=references.true,
            breaks_limits=breaks_limits(summary.reads_by_broken),
            load_samples=lambda: evaluation.samples,
        )

    def decompose(self, scenario: Scenario, request: Rounds) -> DecompositionRun:
        """Improve the scenario's plan in rounds, which share one embedding."""
        sampler = request.sampling.sampler
        if request.tile_bits and sampler.embedded:
            layout: Layout | None = self._tiled_layout(complete(request.tile_bits), sampler)
            request = replace(request, tiles=copies_in(layout, request.tile_bits))
        else:
            layout = self._layout(round_structure(request.problem), sampler)

        def draw_round(qubo: QuboMatrix, sampling: Sampling, start: Bits | None, _: int) -> Reads:
            return draw(qubo, layout, sampling, start)

        return run_rounds(request, draw_round, len(layout.qubits) if layout else None, self.say)

    def reference(self, scenario: Scenario, candidates: str) -> Result:
        """The classical solver's result on the true demands."""
        return solve_reference(scenario, None, candidates)

    def tiling(
        self, tile: CouplingGraph, sampler: SamplerEntry, copies: int = ALL_COPIES
    ) -> Chains:
        """The chains of this many copies of the structure, side by side on the sampler's chip."""
        chip = self.chip_for(sampler)
        key = f"{copies} copies of {self._chains_key(tile, chip)}"
        if key not in _FOUND_CHAINS:
            self.say(f"Embedding {copies or 'many'} copies of {tile.size:,} bits in {chip.name} …")
            placement = self.placement
            _FOUND_CHAINS[key] = find_tiling(
                tile,
                chip,
                placement.number,
                placement.timeout,
                copies or None,
                self.tick,
            )
        return _FOUND_CHAINS[key]

    def _tiled_layout(
        self, tile: CouplingGraph, sampler: SamplerEntry, copies: int = ALL_COPIES
    ) -> Layout:
        chains = self.tiling(tile, sampler, copies)
        return Layout.of(repeated(tile, len(chains) // tile.size), chains, self.chip_for(sampler))

    def announce_search(self, bits: int, chip: Chip) -> None:
        self.say(
            f"Embedding {bits:,} bits in {chip.name}, for up to {self.placement.timeout:g} s …"
        )

    def _layout(self, structure: CouplingGraph, sampler: SamplerEntry) -> Layout | None:
        if not sampler.embedded:
            return None
        chip = self.chip_for(sampler)
        key = self._chains_key(structure, chip)
        if key not in _FOUND_CHAINS:
            self.announce_search(structure.size, chip)
            placement = self.placement
            _FOUND_CHAINS[key] = find_best_chains(
                structure, chip, placement.number, placement.timeout
            )
        return Layout.of(structure, _FOUND_CHAINS[key], chip)

    def _chains_key(self, structure: CouplingGraph, chip: Chip) -> str:
        return content_hash(*structure, chip.qubits, chip.couplers, self.placement.number)
