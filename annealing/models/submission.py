"""Submissions and their samples."""

from typing import Any

import numpy as np
from django.db import models
from django.urls import reverse

from annealing.core.findings import Findings
from annealing.core.registry import (
    LONGEST_NAME,
    QPU,
    SamplerEntry,
    is_imported,
    sampler_kind,
    sampler_label,
    stored_sampler,
)
from annealing.core.schedule import Schedule
from annealing.core.settings import (
    PRESOLVE_LABEL,
    USUAL_SCHEDULE,
    ChainBreaks,
    Sampling,
    parse_chain_strength,
)
from experimentdb.core.arrays import Bits
from experimentdb.core.errors import ConsistencyError
from experimentdb.core.machine import library_versions
from experimentdb.models import Checked, ContentAddressed
from networks.models import Plan
from qubo.core.encoding import kinds_broken
from qubo.models import Embedding, Qubo


class Submission(ContentAddressed):
    """One QUBO sampled with one set of parameters, and the summary of its samples.

    The row, its summary and its samples are written in one transaction.
    """

    identity = (
        *("qubo", "embedding", "sampler", "schedule", "requested_reads", "seed"),
        *("chain_rule", "chain_breaks", "spin_reversals", "noise", "initial_state"),
    )
    identity_if_set = ("samples_hash",)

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
        help_text="Its chains; empty where the logical problem was sampled.",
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
        editable=False, help_text="t_eff: one anneal with its pause, in µs."
    )
    requested_reads = models.PositiveIntegerField(help_text="The reads that were asked for.")
    seed = models.PositiveIntegerField(help_text="The seed of everything random on our side.")
    chain_rule = models.CharField(
        max_length=40, help_text="The chain strength as it was asked for: a number or a rule."
    )
    chain_strength = models.FloatField(
        null=True,
        blank=True,
        help_text="As used: chains have Ising J = -strength. For the rule local, the largest.",
    )
    chain_breaks = models.CharField(
        max_length=20, choices=ChainBreaks.choices(), help_text="What a broken chain counts as."
    )
    spin_reversals = models.PositiveIntegerField(
        help_text="The spin-reversal transforms that share the reads."
    )
    noise = models.FloatField(help_text="The deviation of the emulator's error on scaled h and J.")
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
    model_cost = models.PositiveIntegerField(
        null=True, blank=True, help_text="Those routes' cost on the rounded demands."
    )

    reads = models.PositiveIntegerField(
        help_text="The reads that are stored: all, unless broken chains are discarded."
    )
    distinct_samples = models.PositiveIntegerField(
        help_text="The different bit strings among them."
    )
    feasible_reads = models.PositiveIntegerField(
        help_text="The reads that meet every constraint as they came."
    )
    optimal_reads = models.PositiveIntegerField(
        editable=False, help_text="The feasible reads that cost no more than the reference."
    )
    best_raw_cost = models.PositiveIntegerField(
        null=True, blank=True, help_text="The lowest cost among those."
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
        blank=True, help_text="Reads by the route bits in which they differ from the reference."
    )
    energies = models.JSONField(
        help_text="Reads by energy: bin k starts at 2^(k/6), counted from `first`."
    )

    repaired_plan = models.ForeignKey(
        Plan,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        help_text="The best repaired sample's routes, with the circuits that the true demands need.",
    )
    best_repaired_cost = models.PositiveIntegerField(
        null=True, blank=True, help_text="Those routes' cost on the rounded demands."
    )
    repaired_by_cost = models.JSONField(blank=True, help_text="Reads by their cost after repair.")
    random_repaired_by_cost = models.JSONField(
        blank=True, help_text="The control: the same for as many random bit strings."
    )
    best_random_repaired_cost = models.PositiveIntegerField(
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
        self.duration_us = Schedule.parse(self.schedule).duration_us if self.schedule else 0.0
        self.presolved = not self.qubo.qubo_class.structure.size
        self.best_random_repaired_cost = min(map(int, self.random_repaired_by_cost), default=None)
        aim = self.reference.cost
        self.optimal_reads = sum(
            n for cost, n in self.reads_by_cost.items() if aim is not None and int(cost) <= aim
        )
        scenario, embedding = self.qubo.scenario_id, self.embedding
        rules = {
            "samples from outside qnet, and only those, have a hash": sampler.built_in
            != bool(self.samples_hash),
            "qnet's samplers have a schedule": bool(self.schedule) or not sampler.built_in,
            "only embedded samplers have an embedding": sampler.embedded == bool(embedding),
            "the embedding is of the QUBO's structure": not embedding
            or (
                not embedding.reason and embedding.structure_id == self.qubo.qubo_class.structure_id
            ),
            "the plans are of the QUBO's scenario": self.reference.scenario_id == scenario
            and all(
                plan.scenario_id == scenario for plan in (self.plan, self.repaired_plan) if plan
            ),
            "the histograms count reads": all(
                isinstance(counts, dict)
                and all(map(str.isdecimal, counts))
                and all(type(n) is int for n in counts.values())
                for counts in (
                    self.reads_by_distance,
                    self.repaired_by_cost,
                    self.random_repaired_by_cost,
                )
            )
            and type(self.energies["first"]) is int,
            "the counts add up": sum(self.energies["counts"]) == self.reads
            and sum(self.reads_by_cost.values()) == self.feasible_reads <= self.reads,
        }
        for rule, holds in rules.items():
            if not holds:
                raise ConsistencyError(f"the submission breaks the rule that {rule}")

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
            self.requested_reads,
            self.seed,
            parse_chain_strength(self.chain_rule),
            ChainBreaks(self.chain_breaks),
            self.spin_reversals,
            self.noise,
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
            logical_qubits=qubo.qubo_class.structure.size,
            physical_qubits=self.embedding.physical_qubits if self.embedding else None,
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

    def answered_problems(self) -> list[Any]:
        """What the QPU was sent for it, and what that took, as dictionaries."""
        columns = ("problem_id", "solver", "graph_id", "reads", "scale", "parameters", "timing")
        return list(self.qpu_problems.filter(error="").order_by("pk").values(*columns))


class Sample(Checked):
    """One distinct bit string of a submission, decoded and checked.

    Within a submission ids ascend from the cheapest feasible sample to the highest energy.
    """

    # PostgreSQL would check the key row by row, which takes longer than writing the rows.
    submission = models.ForeignKey(
        Submission,
        models.PROTECT,
        db_constraint=False,
        db_index=False,
        related_name="samples",
        help_text="Where it was drawn.",
    )
    bits = models.BinaryField(help_text="The logical bits, eight a byte, the first one highest.")
    occurrences = models.PositiveIntegerField(
        help_text="The reads that gave it. Weigh statistics by this."
    )
    energy = models.FloatField(help_text="The QUBO's value, with its offset.")
    cost = models.PositiveIntegerField(help_text="The circuits that it switches on.")
    feasible = models.BooleanField(
        help_text="Whether it meets every constraint, in exact arithmetic."
    )
    broken = models.PositiveSmallIntegerField(
        help_text="What it breaks, added up: 1 one route a demand, 2 capacity or ω_max, 4 transceivers."
    )
    chain_break_fraction = models.FloatField(
        help_text="The fraction of its chains that were broken."
    )

    repaired_cost = models.PositiveIntegerField(
        null=True,
        blank=True,
        help_text="Its cost after repair; empty if that cannot meet the limits.",
    )

    class Meta:
        indexes = [
            models.Index(fields=["submission", "id"], name="samples_in_order"),
            models.Index(
                fields=["submission", "id"],
                name="feasible_samples",
                condition=models.Q(feasible=True),
            ),
        ]

    def __str__(self) -> str:
        return f"sample {self.pk}"

    def get_absolute_url(self) -> str:
        return reverse("sample", args=[self.pk])

    @classmethod
    def public_rows(cls) -> Any:
        return cls.objects.filter(submission__published=True)

    @property
    def broken_kinds(self) -> list[str]:
        return kinds_broken(self.broken)

    def prepare(self) -> None:
        encoded = self.submission.qubo.encoded
        bits = self.unpacked(encoded.qubo.size)
        _, cost, broken = encoded.decode(bits)
        claimed = (self.cost, self.broken, self.feasible)
        if claimed != (cost[0], broken[0], not broken[0]) or not np.isclose(
            self.energy, encoded.qubo.energies(bits)[0]
        ):
            raise ConsistencyError(
                "the sample's cost, feasibility or energy is not that of its bits"
            )
        stored = self.submission.samples.aggregate(reads=models.Sum("occurrences"))["reads"] or 0
        if stored + self.occurrences > self.submission.reads:
            raise ConsistencyError("the submission already has all its reads")

    @classmethod
    def refuse_deletion(cls) -> None:
        raise ConsistencyError("samples are never deleted: exclude their submission instead")

    def unpacked(self, size: int) -> Bits:
        """The bits, as one row."""
        return np.unpackbits(np.frombuffer(self.bits, np.uint8), count=size)[None]
