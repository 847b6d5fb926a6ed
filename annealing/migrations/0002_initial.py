import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("annealing", "0001_initial"),
        ("experimentdb", "0001_initial"),
        ("networks", "0001_initial"),
        ("qubo", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.AddField(
            model_name="decomposition",
            name="embedding",
            field=models.ForeignKey(
                blank=True,
                help_text="The one that all rounds share.",
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="qubo.embedding",
            ),
        ),
        migrations.AddField(
            model_name="decomposition",
            name="owner",
            field=models.ForeignKey(
                blank=True,
                help_text="Who stored it; empty for the command line, or once that user is deleted.",
                null=True,
                on_delete=django.db.models.deletion.SET_NULL,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddField(
            model_name="decomposition",
            name="plan",
            field=models.ForeignKey(
                blank=True,
                help_text="The best plan of any round.",
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="networks.plan",
            ),
        ),
        migrations.AddField(
            model_name="decomposition",
            name="scenario",
            field=models.ForeignKey(
                help_text="What was solved, on its true demands.",
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="networks.scenario",
            ),
        ),
        migrations.AddField(
            model_name="decomposition",
            name="tags",
            field=models.ManyToManyField(
                blank=True, help_text="Curators' tags.", related_name="+", to="experimentdb.tag"
            ),
        ),
        migrations.AddField(
            model_name="qpuproblem",
            name="embedding",
            field=models.ForeignKey(
                help_text="The chains that it was sent on.",
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="qubo.embedding",
            ),
        ),
        migrations.AddField(
            model_name="qpuproblem",
            name="owner",
            field=models.ForeignKey(
                blank=True,
                help_text="Who stored it; empty for the command line, or once that user is deleted.",
                null=True,
                on_delete=django.db.models.deletion.SET_NULL,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddField(
            model_name="qpuproblem",
            name="tags",
            field=models.ManyToManyField(
                blank=True, help_text="Curators' tags.", related_name="+", to="experimentdb.tag"
            ),
        ),
        migrations.AddField(
            model_name="round",
            name="decomposition",
            field=models.ForeignKey(
                help_text="What it belongs to.",
                on_delete=django.db.models.deletion.PROTECT,
                related_name="rounds",
                to="annealing.decomposition",
            ),
        ),
        migrations.AddField(
            model_name="study",
            name="owner",
            field=models.ForeignKey(
                blank=True,
                help_text="Who stored it; empty for the command line, or once that user is deleted.",
                null=True,
                on_delete=django.db.models.deletion.SET_NULL,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddField(
            model_name="study",
            name="tags",
            field=models.ManyToManyField(
                blank=True, help_text="Curators' tags.", related_name="+", to="experimentdb.tag"
            ),
        ),
        migrations.AddField(
            model_name="submission",
            name="embedding",
            field=models.ForeignKey(
                blank=True,
                help_text="Its chains; empty where the logical problem was sampled.",
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="submissions",
                to="qubo.embedding",
            ),
        ),
        migrations.AddField(
            model_name="submission",
            name="owner",
            field=models.ForeignKey(
                blank=True,
                help_text="Who stored it; empty for the command line, or once that user is deleted.",
                null=True,
                on_delete=django.db.models.deletion.SET_NULL,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddField(
            model_name="submission",
            name="plan",
            field=models.ForeignKey(
                blank=True,
                help_text="The best sample's routes, with the circuits that the true demands need.",
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="submissions",
                to="networks.plan",
            ),
        ),
        migrations.AddField(
            model_name="submission",
            name="qubo",
            field=models.ForeignKey(
                help_text="What was sampled.",
                on_delete=django.db.models.deletion.PROTECT,
                related_name="submissions",
                to="qubo.qubo",
            ),
        ),
        migrations.AddField(
            model_name="submission",
            name="reference",
            field=models.ForeignKey(
                help_text="The classical plan on the same rounded demands.",
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="networks.plan",
            ),
        ),
        migrations.AddField(
            model_name="submission",
            name="repaired_plan",
            field=models.ForeignKey(
                blank=True,
                help_text="The best repaired sample's routes, with the circuits that the true demands need.",
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="networks.plan",
            ),
        ),
        migrations.AddField(
            model_name="submission",
            name="tags",
            field=models.ManyToManyField(
                blank=True, help_text="Curators' tags.", related_name="+", to="experimentdb.tag"
            ),
        ),
        migrations.AddField(
            model_name="study",
            name="submissions",
            field=models.ManyToManyField(
                blank=True,
                help_text="Its results. Studies that ask for the same one share it.",
                related_name="studies",
                to="annealing.submission",
            ),
        ),
        migrations.AddField(
            model_name="sample",
            name="submission",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                help_text="Where it was drawn.",
                on_delete=django.db.models.deletion.PROTECT,
                related_name="samples",
                to="annealing.submission",
            ),
        ),
        migrations.AddField(
            model_name="qpuproblem",
            name="submission",
            field=models.ForeignKey(
                blank=True,
                help_text="Where its samples are, once all parts are answered.",
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="qpu_problems",
                to="annealing.submission",
            ),
        ),
        migrations.AddIndex(
            model_name="sample",
            index=models.Index(fields=["submission", "id"], name="samples_in_order"),
        ),
        migrations.AddIndex(
            model_name="sample",
            index=models.Index(
                condition=models.Q(("feasible", True)),
                fields=["submission", "id"],
                name="feasible_samples",
            ),
        ),
        migrations.AddConstraint(
            model_name="qpuproblem",
            constraint=models.UniqueConstraint(
                condition=models.Q(("error", "")),
                fields=("request", "part"),
                name="one_live_problem_a_part",
            ),
        ),
    ]
