import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models

import experimentdb.core.machine


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("experimentdb", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Plan",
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
                    "solver",
                    models.CharField(
                        help_text="The solver or sampler that found it.", max_length=60
                    ),
                ),
                (
                    "accuracy",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        help_text="a, where circuits and bound are for rounded demands.",
                        null=True,
                    ),
                ),
                (
                    "candidates",
                    models.CharField(
                        default="published",
                        help_text="The routes that its bound and status speak of.",
                        max_length=40,
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("optimal", "optimal"),
                            ("feasible", "feasible"),
                            ("infeasible", "infeasible"),
                            ("unknown", "unknown"),
                        ],
                        editable=False,
                        help_text="Optimal and infeasible are proven, within the candidates.",
                        max_length=10,
                    ),
                ),
                (
                    "cost",
                    models.PositiveIntegerField(
                        editable=False, help_text="The number of circuits.", null=True
                    ),
                ),
                (
                    "lower_bound",
                    models.PositiveIntegerField(
                        blank=True,
                        help_text="No plan on the same candidates costs less; empty if none exists.",
                        null=True,
                    ),
                ),
                (
                    "true_cost",
                    models.PositiveIntegerField(
                        blank=True,
                        help_text="With an accuracy: the same routes' cost on the true demands.",
                        null=True,
                    ),
                ),
                ("seconds", models.FloatField(help_text="From the read scenario to the plan.")),
                (
                    "allocation",
                    models.JSONField(
                        blank=True,
                        help_text="The circuits and routes, as in a plan file.",
                        null=True,
                    ),
                ),
                (
                    "reasons",
                    models.JSONField(blank=True, default=list, help_text="Why there is no plan."),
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
            name="ControlStep",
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
                ("number", models.PositiveIntegerField(help_text="Its place in its loop, from 1.")),
                (
                    "request",
                    models.CharField(
                        blank=True,
                        db_index=True,
                        help_text="Keeps a job that runs twice from stepping twice.",
                        max_length=64,
                    ),
                ),
                (
                    "label",
                    models.CharField(
                        blank=True, help_text="The matrix's name or time.", max_length=60
                    ),
                ),
                ("hours", models.FloatField(help_text="How long the matrix holds.")),
                (
                    "cuts",
                    models.JSONField(
                        blank=True,
                        default=list,
                        help_text="The links that are down, as pairs of nodes.",
                    ),
                ),
                (
                    "failed_nodes",
                    models.JSONField(
                        blank=True, default=list, help_text="The nodes that are down."
                    ),
                ),
                (
                    "replaced",
                    models.BooleanField(help_text="Whether it differs from the plan before."),
                ),
                (
                    "unserved",
                    models.JSONField(
                        blank=True,
                        default=list,
                        help_text="The demands that cannot be carried, with the reason.",
                    ),
                ),
                (
                    "changes",
                    models.JSONField(
                        help_text="Circuits to set up, demands to move and circuits to tear down."
                    ),
                ),
                ("set_up", models.PositiveIntegerField(help_text="The circuits to set up.")),
                (
                    "moved",
                    models.PositiveIntegerField(help_text="The demands that change their route."),
                ),
                ("torn_down", models.PositiveIntegerField(help_text="The circuits to tear down.")),
                ("seconds", models.FloatField(help_text="From the matrix to the verified plan.")),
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
                    "plan",
                    models.ForeignKey(
                        help_text="Verified against the working fibres and the served demands.",
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="networks.plan",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Scenario",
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
                        help_text="The name under which it was first stored.", max_length=200
                    ),
                ),
                (
                    "circuit_gbps",
                    models.FloatField(
                        default=100, help_text="ξ: what one circuit carries, in Gbit/s."
                    ),
                ),
                (
                    "reach_km",
                    models.FloatField(default=1000, help_text="The longest circuit, in km."),
                ),
                (
                    "max_circuits",
                    models.PositiveBigIntegerField(
                        blank=True,
                        help_text="ω_max: parallel circuits on one path; empty for no limit.",
                        null=True,
                    ),
                ),
                (
                    "derived",
                    models.BooleanField(
                        default=False,
                        help_text="Whether a control loop made it for one step. Lists leave those out.",
                    ),
                ),
                (
                    "traffic_seed",
                    models.PositiveIntegerField(
                        blank=True,
                        help_text="The seed that it was first read with, which generated demands follow.",
                        null=True,
                    ),
                ),
                (
                    "warnings",
                    models.JSONField(
                        blank=True,
                        default=list,
                        help_text="What was assumed, merged or dropped on reading.",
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
        migrations.AddField(
            model_name="plan",
            name="scenario",
            field=models.ForeignKey(
                help_text="What it serves.",
                on_delete=django.db.models.deletion.PROTECT,
                related_name="plans",
                to="networks.scenario",
            ),
        ),
        migrations.CreateModel(
            name="ControlLoop",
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
                ("name", models.CharField(help_text="What it is called.", max_length=200)),
                (
                    "solver",
                    models.CharField(help_text="A classical solver, or a sampler.", max_length=20),
                ),
                (
                    "candidates",
                    models.CharField(
                        help_text="published, or wide with its limits.", max_length=40
                    ),
                ),
                ("time_limit", models.FloatField(help_text="The seconds of one step.")),
                (
                    "move_cost",
                    models.FloatField(help_text="The circuits that moving one demand must save."),
                ),
                (
                    "seed",
                    models.PositiveIntegerField(
                        help_text="The seed of the solver, and of a generated day."
                    ),
                ),
                (
                    "annealing",
                    models.JSONField(
                        blank=True,
                        default=dict,
                        help_text="For a sampler: its encoding, sampling and budget.",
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
                    "steps",
                    models.ManyToManyField(
                        blank=True,
                        help_text="Its steps, which are published with it.",
                        related_name="loops",
                        to="networks.controlstep",
                    ),
                ),
                (
                    "scenario",
                    models.ForeignKey(
                        help_text="The intact network, and its first traffic.",
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="networks.scenario",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Topology",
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
                        help_text="The name under which it was first stored.", max_length=200
                    ),
                ),
                (
                    "nodes",
                    models.JSONField(
                        help_text="[name, position or null, transceivers or null] each."
                    ),
                ),
                (
                    "links",
                    models.JSONField(
                        help_text="[node, node, km] each; a fibre runs in both directions."
                    ),
                ),
                (
                    "coordinates",
                    models.CharField(
                        default="pos",
                        help_text="What positions are: pos (degrees), xy_km, or xy (only for drawing).",
                        max_length=8,
                    ),
                ),
                (
                    "node_count",
                    models.PositiveIntegerField(editable=False, help_text="The number of nodes."),
                ),
                (
                    "link_count",
                    models.PositiveIntegerField(editable=False, help_text="The number of links."),
                ),
                (
                    "total_km",
                    models.FloatField(editable=False, help_text="The length of all links."),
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
                "verbose_name_plural": "topologies",
            },
        ),
        migrations.AddField(
            model_name="scenario",
            name="topology",
            field=models.ForeignKey(
                help_text="The network.",
                on_delete=django.db.models.deletion.PROTECT,
                related_name="scenarios",
                to="networks.topology",
            ),
        ),
        migrations.CreateModel(
            name="TrafficMatrix",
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
                ("demands", models.JSONField(help_text="[source, target, Gbit/s] each.")),
                (
                    "demand_count",
                    models.PositiveIntegerField(editable=False, help_text="The number of demands."),
                ),
                ("total_gbps", models.FloatField(editable=False, help_text="Their sum in Gbit/s.")),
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
                "verbose_name_plural": "traffic matrices",
            },
        ),
        migrations.AddField(
            model_name="scenario",
            name="traffic",
            field=models.ForeignKey(
                help_text="Its demands.",
                on_delete=django.db.models.deletion.PROTECT,
                related_name="scenarios",
                to="networks.trafficmatrix",
            ),
        ),
        migrations.AddField(
            model_name="controlstep",
            name="traffic",
            field=models.ForeignKey(
                help_text="All that was asked for.",
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="networks.trafficmatrix",
            ),
        ),
    ]
