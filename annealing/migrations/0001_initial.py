import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models

import annealing.core.samplers.ticket
import experimentdb.core.machine


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("experimentdb", "0001_initial"),
        ("networks", "0001_initial"),
        ("qubo", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Decomposition",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "created",
                    models.DateTimeField(auto_now_add=True, help_text="When the row was stored."),
                ),
                (
                    "modified",
                    models.DateTimeField(auto_now=True, help_text="When it was last annotated."),
                ),
                ("note", models.TextField(blank=True, help_text="A curator's note.")),
                (
                    "code_version",
                    models.CharField(
                        default=experimentdb.core.machine.code_version,
                        help_text="The version of qnet that stored it.",
                        max_length=80,
                    ),
                ),
                (
                    "published",
                    models.BooleanField(default=False, help_text="Whether anyone may read it."),
                ),
                (
                    "published_itself",
                    models.BooleanField(
                        default=False,
                        help_text="Whether a curator chose it, rather than something that rests on it.",
                    ),
                ),
                (
                    "licence",
                    models.CharField(
                        blank=True,
                        help_text="The licence that it is published under.",
                        max_length=100,
                    ),
                ),
                ("citation", models.TextField(blank=True, help_text="How to cite it.")),
                (
                    "sampler",
                    models.CharField(
                        choices=[
                            ("emulator", "emulator"),
                            ("qpu", "qpu"),
                            ("sa", "sa"),
                            ("path-integral", "path-integral"),
                            ("random", "random"),
                        ],
                        help_text="What drew the samples.",
                        max_length=20,
                    ),
                ),
                (
                    "quantum",
                    models.BooleanField(
                        help_text="Whether a QPU drew them. The emulator is classical."
                    ),
                ),
                (
                    "sampling",
                    models.JSONField(
                        help_text="The reads, schedule, seed and chain settings of each round."
                    ),
                ),
                (
                    "libraries",
                    models.JSONField(
                        default=experimentdb.core.machine.library_versions,
                        help_text="The versions of Python and the libraries.",
                    ),
                ),
                ("bits", models.PositiveIntegerField(help_text="The moves offered in each round.")),
                (
                    "account",
                    models.CharField(help_text="The account of its QPU problems.", max_length=80),
                ),
                ("rounds_run", models.PositiveIntegerField(help_text="The rounds that were run.")),
                ("stopped", models.TextField(blank=True, help_text="Why it ended early.")),
                (
                    "seconds",
                    models.FloatField(help_text="The time of the rounds, without the control."),
                ),
                (
                    "start_cost",
                    models.PositiveIntegerField(
                        blank=True,
                        help_text="Before the first round; empty if that broke a limit.",
                        null=True,
                    ),
                ),
                (
                    "control_cost",
                    models.PositiveIntegerField(
                        blank=True,
                        help_text="The best that random bits reached in as many rounds.",
                        null=True,
                    ),
                ),
                (
                    "embedding",
                    models.ForeignKey(
                        blank=True,
                        help_text="The one that all rounds share.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="qubo.embedding",
                    ),
                ),
                (
                    "owner",
                    models.ForeignKey(
                        blank=True,
                        help_text="Who stored it; empty for the command line, or once that user is deleted.",
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "plan",
                    models.ForeignKey(
                        blank=True,
                        help_text="The best plan of any round.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="networks.plan",
                    ),
                ),
                (
                    "scenario",
                    models.ForeignKey(
                        help_text="What was solved, on its true demands.",
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="networks.scenario",
                    ),
                ),
                (
                    "tags",
                    models.ManyToManyField(
                        blank=True,
                        help_text="Curators' tags.",
                        related_name="+",
                        to="experimentdb.tag",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Round",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("number", models.PositiveIntegerField(help_text="From 1.")),
                (
                    "routes",
                    models.JSONField(
                        help_text="The candidate route that each bit offers, by its number."
                    ),
                ),
                (
                    "reads",
                    models.BinaryField(
                        help_text="One read after the other, each packed into whole bytes, the first bit highest."
                    ),
                ),
                ("taken", models.PositiveSmallIntegerField(help_text="The moves that were made.")),
                (
                    "cost",
                    models.PositiveIntegerField(
                        blank=True,
                        help_text="The circuits after it; empty until the limits are met.",
                        null=True,
                    ),
                ),
                (
                    "control_cost",
                    models.PositiveIntegerField(
                        blank=True, help_text="The same for the loop on random bits.", null=True
                    ),
                ),
                (
                    "decomposition",
                    models.ForeignKey(
                        help_text="What it belongs to.",
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="rounds",
                        to="annealing.decomposition",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Submission",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "created",
                    models.DateTimeField(auto_now_add=True, help_text="When the row was stored."),
                ),
                (
                    "modified",
                    models.DateTimeField(auto_now=True, help_text="When it was last annotated."),
                ),
                ("note", models.TextField(blank=True, help_text="A curator's note.")),
                (
                    "code_version",
                    models.CharField(
                        default=experimentdb.core.machine.code_version,
                        help_text="The version of qnet that stored it.",
                        max_length=80,
                    ),
                ),
                (
                    "published",
                    models.BooleanField(default=False, help_text="Whether anyone may read it."),
                ),
                (
                    "published_itself",
                    models.BooleanField(
                        default=False,
                        help_text="Whether a curator chose it, rather than something that rests on it.",
                    ),
                ),
                (
                    "licence",
                    models.CharField(
                        blank=True,
                        help_text="The licence that it is published under.",
                        max_length=100,
                    ),
                ),
                ("citation", models.TextField(blank=True, help_text="How to cite it.")),
                (
                    "content_hash",
                    models.CharField(
                        editable=False,
                        help_text="SHA-256 of what identifies the row.",
                        max_length=64,
                        unique=True,
                    ),
                ),
                (
                    "sampler",
                    models.CharField(
                        choices=[
                            ("emulator", "emulator"),
                            ("qpu", "qpu"),
                            ("sa", "sa"),
                            ("path-integral", "path-integral"),
                            ("random", "random"),
                        ],
                        help_text="What drew the samples.",
                        max_length=20,
                    ),
                ),
                (
                    "quantum",
                    models.BooleanField(
                        editable=False,
                        help_text="Whether a QPU drew them. The emulator is classical.",
                    ),
                ),
                (
                    "schedule",
                    models.CharField(
                        help_text="In the paper's notation, as in 100@0.35+20.", max_length=80
                    ),
                ),
                (
                    "duration_us",
                    models.FloatField(
                        editable=False, help_text="t_eff: one anneal with its pause, in µs."
                    ),
                ),
                (
                    "requested_reads",
                    models.PositiveIntegerField(help_text="The reads that were asked for."),
                ),
                (
                    "seed",
                    models.PositiveIntegerField(
                        help_text="The seed of everything random on our side."
                    ),
                ),
                (
                    "chain_rule",
                    models.CharField(
                        help_text="The chain strength as it was asked for: a number or a rule.",
                        max_length=40,
                    ),
                ),
                (
                    "chain_strength",
                    models.FloatField(
                        blank=True,
                        help_text="As used: chains have Ising J = -strength. For the rule local, the largest.",
                        null=True,
                    ),
                ),
                (
                    "chain_breaks",
                    models.CharField(
                        choices=[
                            ("majority", "majority"),
                            ("discard", "discard"),
                            ("weighted-random", "weighted-random"),
                            ("minimize-energy", "minimize-energy"),
                        ],
                        help_text="What a broken chain counts as.",
                        max_length=20,
                    ),
                ),
                (
                    "spin_reversals",
                    models.PositiveIntegerField(
                        help_text="The spin-reversal transforms that share the reads."
                    ),
                ),
                (
                    "noise",
                    models.FloatField(
                        help_text="The deviation of the emulator's error on scaled h and J."
                    ),
                ),
                (
                    "initial_state",
                    models.TextField(
                        blank=True,
                        help_text="The bits that a reverse anneal starts from, as 0 and 1.",
                    ),
                ),
                (
                    "libraries",
                    models.JSONField(
                        default=experimentdb.core.machine.library_versions,
                        help_text="The versions of Python and the libraries.",
                    ),
                ),
                (
                    "seconds",
                    models.FloatField(
                        help_text="The measured time of sampling; on a QPU, its access time."
                    ),
                ),
                (
                    "model_cost",
                    models.PositiveIntegerField(
                        blank=True,
                        help_text="Those routes' cost on the rounded demands.",
                        null=True,
                    ),
                ),
                (
                    "reads",
                    models.PositiveIntegerField(
                        help_text="The reads that are stored: all, unless broken chains are discarded."
                    ),
                ),
                (
                    "distinct_samples",
                    models.PositiveIntegerField(help_text="The different bit strings among them."),
                ),
                (
                    "feasible_reads",
                    models.PositiveIntegerField(
                        help_text="The reads that meet every constraint as they came."
                    ),
                ),
                (
                    "optimal_reads",
                    models.PositiveIntegerField(
                        editable=False,
                        help_text="The feasible reads that cost no more than the reference.",
                    ),
                ),
                (
                    "best_raw_cost",
                    models.PositiveIntegerField(
                        blank=True, help_text="The lowest cost among those.", null=True
                    ),
                ),
                (
                    "lowest_energy",
                    models.FloatField(
                        blank=True, help_text="The lowest energy, feasible or not.", null=True
                    ),
                ),
                (
                    "chain_break_fraction",
                    models.FloatField(help_text="The mean fraction of broken chains."),
                ),
                (
                    "reads_by_cost",
                    models.JSONField(blank=True, help_text="Feasible reads by their cost."),
                ),
                (
                    "reads_by_broken",
                    models.JSONField(help_text="Reads by each kind of constraint that they break."),
                ),
                (
                    "reads_by_distance",
                    models.JSONField(
                        blank=True,
                        help_text="Reads by the route bits in which they differ from the reference.",
                    ),
                ),
                (
                    "energies",
                    models.JSONField(
                        help_text="Reads by energy: bin k starts at 2^(k/6), counted from `first`."
                    ),
                ),
                (
                    "best_repaired_cost",
                    models.PositiveIntegerField(
                        blank=True,
                        help_text="Those routes' cost on the rounded demands.",
                        null=True,
                    ),
                ),
                (
                    "repaired_by_cost",
                    models.JSONField(blank=True, help_text="Reads by their cost after repair."),
                ),
                (
                    "random_repaired_by_cost",
                    models.JSONField(
                        blank=True,
                        help_text="The control: the same for as many random bit strings.",
                    ),
                ),
                (
                    "best_random_repaired_cost",
                    models.PositiveIntegerField(
                        editable=False, help_text="The lowest cost in that control.", null=True
                    ),
                ),
                (
                    "excluded",
                    models.TextField(
                        blank=True,
                        help_text="A curator's reason to leave it out of the statistics. Nothing is deleted.",
                    ),
                ),
                (
                    "embedding",
                    models.ForeignKey(
                        blank=True,
                        help_text="Its chains; empty where the logical problem was sampled.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="submissions",
                        to="qubo.embedding",
                    ),
                ),
                (
                    "owner",
                    models.ForeignKey(
                        blank=True,
                        help_text="Who stored it; empty for the command line, or once that user is deleted.",
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "plan",
                    models.ForeignKey(
                        blank=True,
                        help_text="The best sample's routes, with the circuits that the true demands need.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="submissions",
                        to="networks.plan",
                    ),
                ),
                (
                    "qubo",
                    models.ForeignKey(
                        help_text="What was sampled.",
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="submissions",
                        to="qubo.qubo",
                    ),
                ),
                (
                    "reference",
                    models.ForeignKey(
                        help_text="The classical plan on the same rounded demands.",
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="networks.plan",
                    ),
                ),
                (
                    "repaired_plan",
                    models.ForeignKey(
                        blank=True,
                        help_text="The best repaired sample's routes, with the circuits that the true demands need.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="networks.plan",
                    ),
                ),
                (
                    "tags",
                    models.ManyToManyField(
                        blank=True,
                        help_text="Curators' tags.",
                        related_name="+",
                        to="experimentdb.tag",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Study",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "created",
                    models.DateTimeField(auto_now_add=True, help_text="When the row was stored."),
                ),
                (
                    "modified",
                    models.DateTimeField(auto_now=True, help_text="When it was last annotated."),
                ),
                ("note", models.TextField(blank=True, help_text="A curator's note.")),
                (
                    "code_version",
                    models.CharField(
                        default=experimentdb.core.machine.code_version,
                        help_text="The version of qnet that stored it.",
                        max_length=80,
                    ),
                ),
                (
                    "published",
                    models.BooleanField(default=False, help_text="Whether anyone may read it."),
                ),
                (
                    "published_itself",
                    models.BooleanField(
                        default=False,
                        help_text="Whether a curator chose it, rather than something that rests on it.",
                    ),
                ),
                (
                    "licence",
                    models.CharField(
                        blank=True,
                        help_text="The licence that it is published under.",
                        max_length=100,
                    ),
                ),
                ("citation", models.TextField(blank=True, help_text="How to cite it.")),
                (
                    "name",
                    models.CharField(
                        help_text="A file of the same name extends this study.",
                        max_length=200,
                        unique=True,
                    ),
                ),
                ("description", models.TextField(blank=True, help_text="What it is for.")),
                (
                    "designs",
                    models.JSONField(
                        default=list,
                        help_text="Each document that it was started or extended with.",
                    ),
                ),
                (
                    "imported_reads",
                    models.JSONField(
                        blank=True,
                        default=dict,
                        help_text="The reads of each cell that came in an archive, and so have no jobs here.",
                    ),
                ),
                (
                    "qpu_budget",
                    models.FloatField(
                        default=10.0, help_text="The QPU seconds that all of it may take."
                    ),
                ),
                (
                    "owner",
                    models.ForeignKey(
                        blank=True,
                        help_text="Who stored it; empty for the command line, or once that user is deleted.",
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "tags",
                    models.ManyToManyField(
                        blank=True,
                        help_text="Curators' tags.",
                        related_name="+",
                        to="experimentdb.tag",
                    ),
                ),
                (
                    "submissions",
                    models.ManyToManyField(
                        blank=True,
                        help_text="Its results. Studies that ask for the same one share it.",
                        related_name="studies",
                        to="annealing.submission",
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "studies",
            },
        ),
        migrations.CreateModel(
            name="Sample",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "bits",
                    models.BinaryField(
                        help_text="The logical bits, eight a byte, the first one highest."
                    ),
                ),
                (
                    "occurrences",
                    models.PositiveIntegerField(
                        help_text="The reads that gave it. Weigh statistics by this."
                    ),
                ),
                ("energy", models.FloatField(help_text="The QUBO's value, with its offset.")),
                (
                    "cost",
                    models.PositiveIntegerField(help_text="The circuits that it switches on."),
                ),
                (
                    "feasible",
                    models.BooleanField(
                        help_text="Whether it meets every constraint, in exact arithmetic."
                    ),
                ),
                (
                    "broken",
                    models.PositiveSmallIntegerField(
                        help_text="What it breaks, added up: 1 one route a demand, 2 capacity or ω_max, 4 transceivers."
                    ),
                ),
                (
                    "chain_break_fraction",
                    models.FloatField(help_text="The fraction of its chains that were broken."),
                ),
                (
                    "repaired_cost",
                    models.PositiveIntegerField(
                        blank=True,
                        help_text="Its cost after repair; empty if that cannot meet the limits.",
                        null=True,
                    ),
                ),
                (
                    "submission",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        help_text="Where it was drawn.",
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="samples",
                        to="annealing.submission",
                    ),
                ),
            ],
            options={
                "indexes": [
                    models.Index(fields=["submission", "id"], name="samples_in_order"),
                    models.Index(
                        condition=models.Q(("feasible", True)),
                        fields=["submission", "id"],
                        name="feasible_samples",
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="QpuProblem",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "created",
                    models.DateTimeField(auto_now_add=True, help_text="When the row was stored."),
                ),
                (
                    "modified",
                    models.DateTimeField(auto_now=True, help_text="When it was last annotated."),
                ),
                ("note", models.TextField(blank=True, help_text="A curator's note.")),
                (
                    "code_version",
                    models.CharField(
                        default=experimentdb.core.machine.code_version,
                        help_text="The version of qnet that stored it.",
                        max_length=80,
                    ),
                ),
                (
                    "published",
                    models.BooleanField(default=False, help_text="Whether anyone may read it."),
                ),
                (
                    "published_itself",
                    models.BooleanField(
                        default=False,
                        help_text="Whether a curator chose it, rather than something that rests on it.",
                    ),
                ),
                (
                    "licence",
                    models.CharField(
                        blank=True,
                        help_text="The licence that it is published under.",
                        max_length=100,
                    ),
                ),
                ("citation", models.TextField(blank=True, help_text="How to cite it.")),
                (
                    "request",
                    models.CharField(
                        db_index=True,
                        help_text="The hash of the request that it is part of.",
                        max_length=64,
                    ),
                ),
                (
                    "part",
                    models.PositiveIntegerField(help_text="Its place in that request, from 0."),
                ),
                (
                    "account",
                    models.CharField(
                        db_index=True, help_text="The budget that it counts against.", max_length=80
                    ),
                ),
                (
                    "label",
                    models.CharField(
                        default=annealing.core.samplers.ticket.new_label,
                        help_text="Its name at D-Wave.",
                        max_length=60,
                        unique=True,
                    ),
                ),
                (
                    "transform",
                    models.PositiveIntegerField(
                        help_text="Its spin-reversal transform; 0 for none."
                    ),
                ),
                ("reads", models.PositiveIntegerField(help_text="The reads that it asks for.")),
                (
                    "estimated_us",
                    models.FloatField(help_text="The QPU access time expected, in µs."),
                ),
                (
                    "sent_at",
                    models.DateTimeField(blank=True, help_text="When it was last sent.", null=True),
                ),
                (
                    "attempts",
                    models.PositiveIntegerField(
                        default=0, help_text="Tries to send it; at most one is accepted."
                    ),
                ),
                (
                    "solver",
                    models.CharField(blank=True, help_text="The solver's name.", max_length=200),
                ),
                (
                    "graph_id",
                    models.CharField(
                        blank=True,
                        help_text="The solver's working graph at that time.",
                        max_length=200,
                    ),
                ),
                (
                    "scale",
                    models.FloatField(
                        blank=True,
                        help_text="What h and J were divided by to fit its ranges.",
                        null=True,
                    ),
                ),
                (
                    "parameters",
                    models.JSONField(
                        blank=True, default=dict, help_text="The solver parameters, as sent."
                    ),
                ),
                (
                    "problem_id",
                    models.CharField(
                        blank=True, help_text="D-Wave's id, once it is known.", max_length=200
                    ),
                ),
                (
                    "timing",
                    models.JSONField(
                        blank=True, default=dict, help_text="All of the solver's timings, in µs."
                    ),
                ),
                (
                    "access_us",
                    models.FloatField(
                        blank=True, help_text="The QPU access time charged, in µs.", null=True
                    ),
                ),
                (
                    "answer",
                    models.BinaryField(
                        help_text="An .npz file of the physical reads: `qubits` and packed `bits`.",
                        null=True,
                    ),
                ),
                ("error", models.TextField(blank=True, help_text="Why the solver failed it.")),
                (
                    "embedding",
                    models.ForeignKey(
                        help_text="The chains that it was sent on.",
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="qubo.embedding",
                    ),
                ),
                (
                    "owner",
                    models.ForeignKey(
                        blank=True,
                        help_text="Who stored it; empty for the command line, or once that user is deleted.",
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "tags",
                    models.ManyToManyField(
                        blank=True,
                        help_text="Curators' tags.",
                        related_name="+",
                        to="experimentdb.tag",
                    ),
                ),
                (
                    "submission",
                    models.ForeignKey(
                        blank=True,
                        help_text="Where its samples are, once all parts are answered.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="qpu_problems",
                        to="annealing.submission",
                    ),
                ),
            ],
            options={
                "verbose_name": "QPU problem",
                "permissions": [("use_qpu", "Can spend QPU time")],
                "constraints": [
                    models.UniqueConstraint(
                        condition=models.Q(("error", "")),
                        fields=("request", "part"),
                        name="one_live_problem_a_part",
                    )
                ],
            },
        ),
    ]
