import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models

import experimentdb.core.machine


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("experimentdb", "0001_initial"),
        ("networks", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Hardware",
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
                    "name",
                    models.CharField(
                        help_text="The ideal graph's name, or the solver's.", max_length=200
                    ),
                ),
                (
                    "family",
                    models.CharField(help_text="pegasus, zephyr or chimera.", max_length=20),
                ),
                (
                    "shape",
                    models.JSONField(
                        help_text="The family's size parameters, as D-Wave gives them."
                    ),
                ),
                (
                    "qubits",
                    models.PositiveIntegerField(
                        editable=False, help_text="The number of working qubits."
                    ),
                ),
                (
                    "couplers",
                    models.PositiveIntegerField(
                        editable=False, help_text="The number of working couplers."
                    ),
                ),
                (
                    "graph",
                    models.BinaryField(
                        help_text="An .npz file with the arrays `qubits` and `couplers`."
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
            ],
            options={
                "verbose_name": "hardware graph",
            },
        ),
        migrations.CreateModel(
            name="Embedding",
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
                    "number",
                    models.PositiveIntegerField(
                        help_text="Tells a structure's embeddings apart, from 1, and seeds the search."
                    ),
                ),
                (
                    "chains",
                    models.JSONField(
                        blank=True,
                        help_text="The qubits of each bit; empty if none was found.",
                        null=True,
                    ),
                ),
                ("reason", models.TextField(blank=True, help_text="Why none was found.")),
                (
                    "physical_qubits",
                    models.PositiveIntegerField(
                        editable=False, help_text="The qubits in all chains.", null=True
                    ),
                ),
                (
                    "longest_chain",
                    models.PositiveIntegerField(
                        editable=False, help_text="The qubits in the longest.", null=True
                    ),
                ),
                (
                    "timeout",
                    models.FloatField(help_text="The seconds that the search was allowed."),
                ),
                ("seconds", models.FloatField(help_text="The seconds that it took.")),
                (
                    "origin",
                    models.ForeignKey(
                        blank=True,
                        help_text="The embedding on an earlier working graph that it was taken over or repaired from.",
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
                    "tags",
                    models.ManyToManyField(
                        blank=True,
                        help_text="Curators' tags.",
                        related_name="+",
                        to="experimentdb.tag",
                    ),
                ),
                (
                    "hardware",
                    models.ForeignKey(
                        help_text="Where it is embedded.",
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="embeddings",
                        to="qubo.hardware",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="QuboClass",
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
                    "penalty",
                    models.FloatField(
                        blank=True,
                        help_text="p: the weight of the constraints; empty where each kind of row gets its own.",
                        null=True,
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
            ],
            options={
                "verbose_name": "QUBO class",
                "verbose_name_plural": "QUBO classes",
            },
        ),
        migrations.CreateModel(
            name="Qubo",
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
                    "encoding",
                    models.CharField(
                        choices=[("compact", "compact"), ("published", "published")],
                        help_text="How the problem is written in bits.",
                        max_length=20,
                    ),
                ),
                (
                    "accuracy",
                    models.PositiveSmallIntegerField(
                        help_text="a: demands are rounded up to steps of 1/2^a circuits."
                    ),
                ),
                (
                    "candidates",
                    models.CharField(
                        default="published",
                        help_text="The routes: published, or wide with its limits.",
                        max_length=40,
                    ),
                ),
                (
                    "limits",
                    models.JSONField(
                        blank=True,
                        help_text="The limits that a compact QUBO holds: nodes by number, then circuit paths. Null for all.",
                        null=True,
                    ),
                ),
                (
                    "matrix",
                    models.BinaryField(
                        help_text="An .npz file of the upper triangle as CSR (data, indices, indptr) and the offset."
                    ),
                ),
                (
                    "random_energies",
                    models.JSONField(
                        editable=False, help_text="The energy histogram of random guessing."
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
                    "scenario",
                    models.ForeignKey(
                        help_text="What it encodes.",
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="qubos",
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
                (
                    "qubo_class",
                    models.ForeignKey(
                        help_text="Its penalty and structure.",
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="qubos",
                        to="qubo.quboclass",
                    ),
                ),
            ],
            options={
                "verbose_name": "QUBO",
            },
        ),
        migrations.CreateModel(
            name="ScalingPoint",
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
                ("nodes", models.PositiveSmallIntegerField(help_text="The network is grid:N.")),
                ("accuracy", models.PositiveSmallIntegerField(help_text="a.")),
                (
                    "encoding",
                    models.CharField(
                        choices=[("compact", "compact"), ("published", "published")],
                        help_text="How the problem is written in bits.",
                        max_length=20,
                    ),
                ),
                (
                    "family",
                    models.CharField(
                        choices=[("pegasus", "pegasus"), ("zephyr", "zephyr")],
                        help_text="The ideal chip.",
                        max_length=20,
                    ),
                ),
                ("seed", models.PositiveIntegerField(help_text="The seed of the demands.")),
                ("logical_qubits", models.PositiveIntegerField(help_text="The QUBO's bits.")),
                ("couplings", models.PositiveIntegerField(help_text="Its coupled pairs.")),
                (
                    "embedding",
                    models.ForeignKey(
                        blank=True,
                        help_text="The search's result; empty if it was too large to try.",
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
            name="ScalingStudy",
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
                ("seed", models.PositiveIntegerField(help_text="The seed of the demands.")),
                ("timeout", models.FloatField(help_text="The seconds allowed for each search.")),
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
                    "points",
                    models.ManyToManyField(
                        blank=True,
                        help_text="What it has measured.",
                        related_name="+",
                        to="qubo.scalingpoint",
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
                "verbose_name_plural": "scaling studies",
            },
        ),
        migrations.CreateModel(
            name="Structure",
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
                    "size",
                    models.PositiveIntegerField(help_text="The number of bits, or logical qubits."),
                ),
                (
                    "couplings",
                    models.PositiveIntegerField(
                        editable=False, help_text="The number of coupled pairs."
                    ),
                ),
                (
                    "pairs",
                    models.BinaryField(help_text="An .npz file whose array `pairs` lists them."),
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
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.AddField(
            model_name="quboclass",
            name="structure",
            field=models.ForeignKey(
                help_text="Its shape and structure.",
                on_delete=django.db.models.deletion.PROTECT,
                related_name="classes",
                to="qubo.structure",
            ),
        ),
        migrations.AddField(
            model_name="embedding",
            name="structure",
            field=models.ForeignKey(
                help_text="What is embedded.",
                on_delete=django.db.models.deletion.PROTECT,
                related_name="embeddings",
                to="qubo.structure",
            ),
        ),
    ]
