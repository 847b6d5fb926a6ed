"""Submissions: one QUBO sampled once, with the summary of its samples."""

from typing import Any

import numpy as np
from django.db import models
from django.urls import reverse

from annealing.core.methods.findings import Findings
from annealing.core.settings.chip import Delays, EmulatorModel
from annealing.core.settings.samplers import (
    EMULATOR,
    LONGEST_NAME,
    QPU,
    SamplerEntry,
    is_imported,
    sampler_kind,
    sampler_label,
    stored_sampler,
)
from annealing.core.settings.sampling import (
    PRESOLVE_LABEL,
    USUAL_SCHEDULE,
    ChainBreaks,
    Sampling,
    parse_chain_strength,
)
from annealing.core.settings.schedule import Schedule
from experimentdb.core.amounts import amount
from experimentdb.core.errors import ConsistencyError
from experimentdb.core.machine import library_versions
from experimentdb.models import ContentAddressed, Record
from experimentdb.models.fields import AmountField
from networks.models import Plan
from qubo.core.embedding.tiling import repeated
from qubo.models import Embedding, Qubo


def _is_tally(counts: object) -> bool:
    """Whether it maps numbers, written as text, to numbers of reads."""
    return isinstance(counts, dict) and all(
        key.replace(".", "", 1).isdecimal() and type(reads) is int for key, reads in counts.items()
    )


class Submission(ContentAddressed):
    """One QUBO sampled with one set of parameters, and the summary of its samples.

    The row, its summary and its samples are written in one transaction.
    """

    identity = (
        *("qubo", "embedding", "sampler", "schedule", "requested_reads", "seed"),
        *("chain_rule", "chain_breaks", "spin_reversals", "noise", "initial_state"),
    )
    identity_if_set = ("samples_hash", "emulator_model", *Delays._fields)

    mutable = ContentAddressed.mutable | {"excluded"}
    source_paths = ("qubo__scenario__topology",)

    qubo = models.ForeignKey(
        Qubo, models.PROTECT, related_name="submissions", help_text="What was sampled."
    )
    embedding = models.ForeignKey(
        Embedding,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="submissions",
        help_text="The chains of qubits that held its bits; empty where the sampler needs none.",
    )
    sampler = models.CharField(
        max_length=LONGEST_NAME,
        help_text="What drew the samples: a registered name, package.module:Class with its "
        "parameters, or `imported: ` and the origin that their owner gives.",
    )
    samples_hash = models.CharField(
        max_length=64,
        blank=True,
        editable=False,
        help_text="Set unless a sampler of qnet's drew them, since the parameters then do not "
        "determine the samples.",
    )
    quantum = models.BooleanField(
        editable=False, help_text="Whether a QPU drew them. The emulator is classical."
    )
    presolved = models.BooleanField(
        default=False,
        editable=False,
        help_text="Whether the QUBO has no bits. Its reads are then the classical presolve's, and no sampler's.",
    )
    schedule = models.CharField(
        max_length=80,
        blank=True,
        help_text="In the paper's notation, as in 100@0.35+20; empty if the sampler takes none.",
    )
    duration_us = models.FloatField(
        editable=False,
        help_text="The time of one anneal with its pause, in µs (the paper's t_eff).",
    )
    requested_reads = models.PositiveIntegerField(
        help_text="The reads that were asked for: anneals times copies."
    )
    copies = models.PositiveIntegerField(default=1, help_text="How often the QUBO lay on the chip.")
    seed = models.PositiveIntegerField(help_text="The seed of everything random on our side.")
    chain_rule = models.CharField(
        max_length=40, help_text="The chain strength as it was asked for: a number or a rule."
    )
    chain_strength = models.FloatField(
        null=True,
        blank=True,
        help_text="The strength that was used: a chain's couplers have J = -strength. "
        "With the rule local, the largest of any chain.",
    )
    chain_breaks = models.CharField(
        max_length=20,
        choices=ChainBreaks.choices(),
        help_text="How a chain whose qubits disagree is turned into a bit.",
    )
    spin_reversals = models.PositiveIntegerField(
        help_text="The number of spin-reversal transforms among which the reads are shared."
    )
    noise = models.FloatField(
        help_text="The standard deviation of the error that the emulator adds to scaled h and J."
    )
    emulator_model = models.CharField(
        max_length=20,
        blank=True,
        choices=EmulatorModel.choices(),
        help_text="Which model the classical emulator ran; empty for any other sampler.",
    )
    reduce_intersample_correlation = models.BooleanField(
        default=False, help_text="Whether the chip rested between reads until it forgot each."
    )
    readout_thermalization = models.FloatField(
        default=0, help_text="The µs for which the chip rested after each read."
    )
    initial_state = models.TextField(
        blank=True, help_text="The bits that a reverse anneal starts from, as 0 and 1."
    )
    libraries = models.JSONField(
        default=library_versions, help_text="The versions of Python and the libraries."
    )
    seconds = models.FloatField(
        help_text="The measured time of sampling; on a QPU, its access time."
    )

    reference = models.ForeignKey(
        Plan,
        models.PROTECT,
        related_name="+",
        help_text="The classical plan on the same rounded demands.",
    )
    plan = models.ForeignKey(
        Plan,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="submissions",
        help_text="The best sample's routes, with the circuits that the true demands need.",
    )
    model_cost = AmountField(
        null=True, blank=True, help_text="The cost of that plan's routes on the rounded demands."
    )

    reads = models.PositiveIntegerField(
        help_text="The reads that are stored: all, unless broken chains are discarded."
    )
    distinct_samples = models.PositiveIntegerField(
        help_text="The number of different bit strings among its reads."
    )
    feasible_reads = models.PositiveIntegerField(
        help_text="The reads that meet every constraint without repair."
    )
    optimal_reads = models.PositiveIntegerField(
        editable=False, help_text="The feasible reads that cost no more than the reference."
    )
    best_raw_cost = AmountField(
        null=True, blank=True, help_text="The lowest cost of a feasible read."
    )
    lowest_energy = models.FloatField(
        null=True, blank=True, help_text="The lowest energy, feasible or not."
    )
    chain_break_fraction = models.FloatField(help_text="The mean fraction of broken chains.")
    reads_by_cost = models.JSONField(blank=True, help_text="Feasible reads by their cost.")
    reads_by_broken = models.JSONField(
        help_text="Reads by each kind of constraint that they break."
    )
    reads_by_distance = models.JSONField(
        blank=True,
        help_text="Reads by the number of routes that either they or the reference take, but not both.",
    )
    energies = models.JSONField(
        help_text="Reads by energy: bin k starts at 2^(k/6), counted from `first`."
    )
    energy_gaps = models.JSONField(
        default=dict,
        blank=True,
        help_text="Reads by how far their energy lies from the reference's cost, counted from bin `first`.",
    )
    breaks_by_chain = models.JSONField(
        null=True,
        blank=True,
        help_text="For each chain of its embedding, the anneals in which it broke. Release 0.1.0 kept none.",
    )

    repaired_plan = models.ForeignKey(
        Plan,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        help_text="The best repaired sample's routes, with the circuits that the true demands need.",
    )
    best_repaired_cost = AmountField(
        null=True,
        blank=True,
        help_text="The cost of the repaired plan's routes on the rounded demands.",
    )
    repaired_by_cost = models.JSONField(blank=True, help_text="Reads by their cost after repair.")
    random_repaired_by_cost = models.JSONField(
        blank=True,
        help_text="The control: as many random bit strings, by their cost after the same repair.",
    )
    best_random_repaired_cost = AmountField(
        null=True, editable=False, help_text="The lowest cost in that control."
    )

    excluded = models.TextField(
        blank=True,
        help_text="A curator's reason to leave it out of the statistics. Nothing is deleted.",
    )

    def __str__(self) -> str:
        return f"submission {self.pk}"

    def get_absolute_url(self) -> str:
        return reverse("submission", args=[self.pk])

    def prepare(self) -> None:
        super().prepare()
        sampler = self.sampler_entry
        self.quantum = sampler.quantum
        if self.sampler == EMULATOR and not self.emulator_model:
            self.emulator_model = EmulatorModel.THERMAL  # Release 0.1.0 had no other.
        self.duration_us = Schedule.parse(self.schedule).duration_us if self.schedule else 0.0
        self.presolved = not self.qubo.qubo_class.structure.size
        self.best_random_repaired_cost = min(
            map(amount, self.random_repaired_by_cost), default=None
        )
        reference_cost = self.reference.cost
        self.optimal_reads = sum(
            reads
            for cost, reads in self.reads_by_cost.items()
            if reference_cost is not None and amount(cost) <= reference_cost
        )
        for rule, holds in self._rules(sampler).items():
            if not holds:
                raise ConsistencyError(f"the submission breaks the rule that {rule}")

    def parts(self) -> list[Record]:
        return list(filter(None, (self.plan, self.repaired_plan, self.reference, self.qubo)))

    def _identifying(self, name: str) -> Any:
        """The thermal model is left out of the hash, which release 0.1.0 made without it."""
        is_thermal = name == "emulator_model" and self.emulator_model == EmulatorModel.THERMAL
        return None if is_thermal else super()._identifying(name)

    def _rules(self, sampler: SamplerEntry) -> dict[str, bool]:
        """What must hold of a new row, and whether it does."""
        embedding = self.embedding
        on_chip = repeated(self.qubo.qubo_class.structure.core, self.copies if embedding else 1)
        embedding_fits = (
            self.copies == 1
            if embedding is None
            else (
                not embedding.reason
                and embedding.structure.size == on_chip.size
                and np.array_equal(embedding.structure.core.pairs, on_chip.pairs)
            )
        )
        plans = [plan for plan in (self.reference, self.plan, self.repaired_plan) if plan]
        tallies = (self.reads_by_distance, self.repaired_by_cost, self.random_repaired_by_cost)
        return {
            "samples from outside qnet, and only those, have a hash": (
                sampler.built_in != bool(self.samples_hash)
            ),
            "qnet's samplers have a schedule": bool(self.schedule) or not sampler.built_in,
            "only the emulator has a model, and that is a known one": (
                self.emulator_model in (list(EmulatorModel) if self.sampler == EMULATOR else [""])
            ),
            "only embedded samplers have an embedding": sampler.embedded == bool(embedding),
            "the embedding is of the QUBO's structure": embedding_fits,
            "the plans are of the QUBO's scenario": (
                all(plan.scenario_id == self.qubo.scenario_id for plan in plans)
            ),
            "the histograms count reads": (
                all(map(_is_tally, tallies)) and type(self.energies["first"]) is int
            ),
            "each chain has a number of breaks": (
                self.breaks_by_chain is None or self._has_breaks_of(on_chip.size)
            ),
            "the counts add up": (
                sum(self.energies["counts"]) == self.reads
                and sum(self.reads_by_cost.values()) == self.feasible_reads <= self.reads
            ),
        }

    def _has_breaks_of(self, chains: int) -> bool:
        breaks = self.breaks_by_chain
        return (
            isinstance(breaks, list)
            and len(breaks) == chains
            and all(type(one) is int and 0 <= one <= self.requested_reads for one in breaks)
        )

    @property
    def sampler_entry(self) -> SamplerEntry:
        return stored_sampler(self.sampler, bool(self.quantum), self.embedding is not None)

    @property
    def imported(self) -> bool:
        """Whether the samples were drawn elsewhere and brought here as a file."""
        return is_imported(self.sampler)

    @property
    def sampling(self) -> Sampling:
        return Sampling(
            self.sampler_entry,
            Schedule.parse(self.schedule or USUAL_SCHEDULE),
            self.requested_reads // self.copies,
            self.seed,
            parse_chain_strength(self.chain_rule),
            ChainBreaks(self.chain_breaks),
            self.spin_reversals,
            self.noise,
            EmulatorModel(self.emulator_model) if self.emulator_model else None,
            self.reduce_intersample_correlation,
            self.readout_thermalization,
            self.copies,
        )

    @property
    def sampler_kind(self) -> str:
        return sampler_kind(self.sampler, self.quantum)

    @property
    def sampler_label(self) -> str:
        return PRESOLVE_LABEL if self.presolved else sampler_label(self.sampler)

    @property
    def findings(self) -> Findings:
        qubo = self.qubo
        return Findings(
            sampler=self.sampler_entry,
            encoding=qubo.encoding,
            accuracy=qubo.accuracy,
            penalty=qubo.qubo_class.penalty,
            schedule=self.schedule,
            emulator_model=self.emulator_model or None,
            logical_qubits=qubo.qubo_class.structure.size,
            physical_qubits=self.embedding.physical_qubits if self.embedding else None,
            copies=self.copies,
            chain_strength=self.chain_strength,
            chain_break_fraction=self.chain_break_fraction,
            requested_reads=self.requested_reads,
            reads=self.reads,
            feasible_reads=self.feasible_reads,
            best_raw_cost=self.best_raw_cost,
            model_cost=self.model_cost,
            best_repaired_cost=self.best_repaired_cost,
            control_cost=self.best_random_repaired_cost,
            reference_cost=self.reference.cost,
            reference_is_impossible=self.reference.lower_bound is None,
            seconds=self.seconds,
            submission=self.pk,
            page=self.get_absolute_url(),
            qpu_problems=self.answered_problems() if self.sampler == QPU else [],
        )

    def answered_problems(self) -> list[dict[str, Any]]:
        """What the QPU was sent for it, and what that took, as dictionaries."""
        columns = ("problem_id", "solver", "graph_id", "reads", "scale", "parameters", "timing")
        answered = self.qpu_problems.filter(error="").order_by("pk")
        return [dict(row) for row in answered.values(*columns)]
