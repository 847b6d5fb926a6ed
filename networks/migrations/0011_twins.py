"""Each owner gets their own networks and plans. Stored rows are twin 0, which keeps their hashes."""

from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("networks", "0010_workbench"),
    ]

    operations = [
        migrations.AddField(
            model_name="plan",
            name="twin",
            field=models.PositiveIntegerField(
                db_index=True,
                default=0,
                editable=False,
                help_text="Tells apart the rows of equal content that different owners stored, from 0.",
            ),
        ),
        migrations.AddField(
            model_name="scenario",
            name="twin",
            field=models.PositiveIntegerField(
                db_index=True,
                default=0,
                editable=False,
                help_text="Tells apart the rows of equal content that different owners stored, from 0.",
            ),
        ),
        migrations.AddField(
            model_name="topology",
            name="twin",
            field=models.PositiveIntegerField(
                db_index=True,
                default=0,
                editable=False,
                help_text="Tells apart the rows of equal content that different owners stored, from 0.",
            ),
        ),
        migrations.AddField(
            model_name="trafficmatrix",
            name="twin",
            field=models.PositiveIntegerField(
                db_index=True,
                default=0,
                editable=False,
                help_text="Tells apart the rows of equal content that different owners stored, from 0.",
            ),
        ),
    ]
