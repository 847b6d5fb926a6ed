import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("networks", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="plan",
            name="withdrawn",
            field=models.TextField(
                blank=True,
                help_text="A bound or proof that an earlier release gave, and that does not hold.",
            ),
        ),
        migrations.AddField(
            model_name="scenario",
            name="outage",
            field=models.JSONField(
                blank=True,
                default=dict,
                help_text="For what failures left of a network: its `cuts`, `failed_nodes` and `unserved` demands.",
            ),
        ),
        migrations.AddField(
            model_name="scenario",
            name="outage_from_steps",
            field=models.BooleanField(
                default=False,
                help_text="Whether an upgrade took the outage from a control step. The hash then leaves it out.",
            ),
        ),
        migrations.AddField(
            model_name="scenario",
            name="unserved_count",
            field=models.PositiveIntegerField(
                default=0,
                editable=False,
                help_text="The demands of the outage, which no plan of it carries.",
            ),
        ),
        migrations.AddField(
            model_name="topology",
            name="source_citation",
            field=models.TextField(
                blank=True,
                help_text="The credit that it, and all that rests on it, is published with.",
            ),
        ),
        migrations.AddField(
            model_name="topology",
            name="source_licence",
            field=models.CharField(
                blank=True,
                help_text="The licence of its source, if known. It is published under no other.",
                max_length=100,
            ),
        ),
        migrations.AlterField(
            model_name="controlstep",
            name="traffic",
            field=models.ForeignKey(
                help_text="All that was asked for.",
                on_delete=django.db.models.deletion.PROTECT,
                related_name="steps",
                to="networks.trafficmatrix",
            ),
        ),
        migrations.AlterField(
            model_name="plan",
            name="status",
            field=models.CharField(
                choices=[
                    ("optimal", "optimal"),
                    ("feasible", "feasible"),
                    ("infeasible", "infeasible"),
                    ("unknown", "unknown"),
                ],
                editable=False,
                help_text="Optimal and infeasible are proven, within the candidates, for the demands of its scenario.",
                max_length=10,
            ),
        ),
    ]
